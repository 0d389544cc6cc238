use endcap_api::{Look, calls};
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::widgets::{CardBody, Choice, Field, Notice, Tick, Tone, options};

#[component]
pub(super) fn Cards() -> impl IntoView {
    let desk = use_desk();
    let look = Memo::new(move |_| desk.catalogue.get().look);
    let change = move |change: &dyn Fn(&mut Look)| {
        let mut look = look.get_untracked();
        change(&mut look);
        // At once, so that a second change builds on this one.
        desk.workspace.update(|open| {
            open.iter_mut()
                .flat_map(|open| &mut open.catalogue)
                .for_each(|catalogue| catalogue.look = look.clone())
        });
        desk.reconfigure(calls::SetLook { look });
    };
    let examples = Loaded::new(move || {
        desk.draft.track();
        calls::FindProducts { query: String::new(), limit: 4 }
    });
    let cards = examples.part(|found| found.cards.clone());

    type Part = fn(&mut Look) -> &mut String;
    let field = move |label: &'static str, part: Part| {
        let names = Memo::new(move |_| {
            let mut fields = desk.catalogue.get().fields;
            fields.extend(
                Some(part(&mut look.get()).clone()).filter(|own| !own.is_empty() && !fields.contains(own)),
            );
            options(
                [(String::new(), "None".to_owned())]
                    .into_iter()
                    .chain(fields.into_iter().map(|field| (field.clone(), field))),
            )
        });
        let choose = move |name: String| change(&|look| *part(look) = name.clone());
        view! { <Field label><Choice options=names value=move || part(&mut look.get()).clone() on_choose=choose /></Field> }
    };
    let text = move |label: &'static str, hint: &'static str, part: Part| {
        let typed = move |event| change(&|look| *part(look) = event_target_value(&event));
        view! { <Field label hint><input type="text" prop:value=move || part(&mut look.get()).clone() on:change=typed /></Field> }
    };
    let is_bad_size = RwSignal::new(false);
    let set_size = move |event| {
        let size =
            event_target_value(&event).trim().parse().ok().filter(|size| Look::PAGE_SIZES.contains(size));
        is_bad_size.set(size.is_none());
        size.into_iter().for_each(|size| change(&|look| look.page_size = size));
    };
    view! {
        <section class="box stack">
            <h2>"Product cards for the index “" {move || desk.catalogue.read().index.to_string()} "”"</h2>
            <p class="soft">"Endcap guessed these from your products. Correct them if the cards look wrong."</p>
            <div class="fields">
                {field("Title", |look| &mut look.title)}
                {field("Brand", |look| &mut look.brand)}
                {field("Colour or variant", |look| &mut look.variant)}
                {field("Picture", |look| &mut look.picture)}
                {text("Pictures are at", "Only needed where a picture's address does not start with https://.", |look| &mut look.picture_base)}
                {field("Price", |look| &mut look.price)}
                {text("Currency sign", "", |look| &mut look.currency)}
                <div class="stack tight">
                    <Field label="Products on a page" hint="Use your storefront's number, so that pages break where they do there.">
                        <input type="text" inputmode="numeric" prop:value=Memo::new(move |_| look.read().page_size.to_string()) on:change=set_size />
                    </Field>
                    <Show when=move || is_bad_size.get()><Notice tone=Tone::Bad>"Enter a number from 1 to " {*Look::PAGE_SIZES.end()} "."</Notice></Show>
                </div>
                <div class="stack tight">
                    {field("Stock", |look| &mut look.stock)}
                    <Tick checked=move || look.read().stock_inverted on_toggle=move |on| change(&|look| look.stock_inverted = on)>"Here “true” means sold out"</Tick>
                </div>
            </div>
            {move || examples.error.get().map(|error| view! { <Notice tone=Tone::Bad>{error.message}</Notice> })}
            <ul class="cards" aria-label="Example cards">
                {move || cards.get().into_iter().map(|card| view! { <li class="card"><CardBody card /></li> }).collect_view()}
            </ul>
        </section>
    }
}
