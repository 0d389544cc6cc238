//! Other places that rules can come from.

use endcap_api::{Connection, calls};
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::desk::{Sheet, use_desk};
use crate::widgets::{Glyph, Icon};

#[component]
pub(super) fn MovingIn() -> impl IntoView {
    let desk = use_desk();
    let shops = Loaded::new(|| calls::GetHome {}).part(move |home| {
        let here = desk.workspace.get().map(|open| open.connection.id);
        home.connections.iter().filter(|shop| Some(shop.id) != here).cloned().collect::<Vec<_>>()
    });
    let save_template = move |_| {
        desk.send(calls::SaveTemplate {}, move |reply| match reply {
            Ok(path) => path
                .into_iter()
                .for_each(|path| desk.toasts.tell(format!("Saved as {path}. Fill it in, then import it."))),
            Err(error) => desk.toasts.fail(error),
        });
    };
    let copy = move |Connection { id, name, .. }| {
        let ask = move |_| {
            desk.send(calls::CopyFrom { connection: id }, move |reply| {
                reply.map_or_else(
                    |error| desk.toasts.fail(error),
                    |report| desk.sheet.set(Some(Sheet::Import(report))),
                );
            });
        };
        view! { <button on:click=ask><Icon glyph=Glyph::Copy />"Copy from " {name}</button> }
    };
    view! {
        <section class="stack">
            <h2>"Bring rules in"</h2>
            <p class="soft">"Import reads files from Algolia, Typesense, Elastic, Querqy and Meilisearch, and spreadsheets. You see what each rule becomes before anything changes."</p>
            <div class="row wrap">
                <button on:click=save_template><Icon glyph=Glyph::Export />"Save a spreadsheet template…"</button>
                {move || shops.get().into_iter().map(copy).collect_view()}
            </div>
        </section>
    }
}
