//! A chart with its table beside it, and saving either.

use endcap_api::{Attachment, Error, calls};
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsCast;
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement, HtmlImageElement, js_sys};

use super::chart::{Drawing, Spot};
use crate::desk::use_desk;

/// A picture has this many pixels for each of the drawing's, to stay sharp in a slide.
const PICTURE_SCALE: u32 = 3;

/// The children are the table. `csv` gives its rows, the header first.
#[component]
pub(super) fn Panel(
    #[prop(into)] title: String,
    #[prop(into)] legend: Signal<Vec<(&'static str, &'static str)>>,
    drawing: Memo<Drawing>,
    csv: impl Fn() -> Vec<Vec<String>> + 'static,
    #[prop(optional)] is_list: bool,
    children: Children,
) -> impl IntoView {
    let (desk, name, outcome) = (use_desk(), StoredValue::new(title.clone()), RwSignal::new(None::<String>));
    let tell = move |reply: Result<Option<String>, Error>| {
        _ = outcome.try_set(
            reply.map_or_else(|error| Some(error.message), |path| Some(format!("Saved as {}", path?))),
        )
    };
    let save = move |name, attachment| desk.send(calls::Save { name, attachment }, tell);
    let save_picture = move |_| {
        let (name, drawing) = (name.get_value(), drawing.get_untracked());
        spawn_local(async move {
            match picture(&drawing).await {
                Some(png) => save(name, Attachment::Png(png)),
                None => tell(Err(Error::bad_input(
                    "The chart could not be turned into a picture. Save it as SVG.",
                ))),
            }
        });
    };
    let spot = |Spot { area, lines }: Spot| {
        let [left, top, width, height] = area.map(|share| format!("{}%", share * 100.0));
        view! {
            <span class="spot" class:late={area[0] > 0.6} style:left=left style:top=top style:width=width style:height=height>
                <span class="tip">{lines.into_iter().map(|line| view! { <span>{line}</span> }).collect_view()}</span>
            </span>
        }
    };
    let label = |format| format!("Save {title} as {format}");
    let (as_csv, as_png, as_svg) = (label("CSV"), label("PNG"), label("SVG"));
    let (chart_name, table_name) =
        (format!("Chart of {title}. The table beside it has the figures."), format!("Table of {title}"));
    view! {
        <section class="box figure" class:is-list=is_list>
            <header class="row">
                <h2>{title}</h2>
                <span class="row grow legend">{move || legend.get().into_iter().map(|(class, text)| view! { <span class=class>{text}</span> }).collect_view()}</span>
                <span class="hint">"Save as"</span>
                <button class="small" aria-label=as_csv on:click=move |_| save(name.get_value(), Attachment::Csv(csv()))>"CSV"</button>
                <button class="small" aria-label=as_png on:click=save_picture>"PNG"</button>
                <button class="small" aria-label=as_svg on:click=move |_| save(name.get_value(), Attachment::Svg(drawing.get_untracked().svg))>"SVG"</button>
            </header>
            <p class="hint outcome" role="status">{outcome}</p>
            <div class="chart" role="img" aria-label=chart_name>
                // plotters escapes the text that it draws.
                <div inner_html=move || drawing.get().svg></div>
                {move || drawing.get().spots.into_iter().map(spot).collect_view()}
            </div>
            <div class="table" tabindex="0" role="group" aria-label=table_name>{children()}</div>
        </section>
    }
}

/// A PNG in Base64, on white.
async fn picture(drawing: &Drawing) -> Option<String> {
    let image = HtmlImageElement::new().ok()?;
    image.set_src(&format!("data:image/svg+xml,{}", js_sys::encode_uri_component(&drawing.svg)));
    wasm_bindgen_futures::JsFuture::from(image.decode()).await.ok()?;
    let canvas: HtmlCanvasElement = document().create_element("canvas").ok()?.dyn_into().ok()?;
    let (width, height) = (drawing.size.0 * PICTURE_SCALE, drawing.size.1 * PICTURE_SCALE);
    canvas.set_width(width);
    canvas.set_height(height);
    let pen: CanvasRenderingContext2d = canvas.get_context("2d").ok()??.dyn_into().ok()?;
    pen.set_fill_style_str("white");
    pen.fill_rect(0.0, 0.0, width.into(), height.into());
    pen.draw_image_with_html_image_element_and_dw_and_dh(&image, 0.0, 0.0, width.into(), height.into())
        .ok()?;
    Some(canvas.to_data_url().ok()?.split_once(',')?.1.into())
}
