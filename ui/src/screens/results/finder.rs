//! Choosing products by searching for them, or by pasting a column from a spreadsheet.

use endcap_api::{Card, Error, calls};
use endcap_rules::model::ProductId;
use endcap_rules::wording::{count, listing};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::bridge::{Loaded, call};
use crate::desk::use_desk;
use crate::drag::{Cargo, Drag};
use crate::widgets::{
    CardBody, Empty, Failure, Field, Glyph, Icon, IconButton, Notice, Pill, ProductRow, SearchBox, Tone,
    are_wordy,
};

const AT_A_TIME: usize = 24;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Rows,
    Cards,
}

#[component]
pub fn Finder(
    layout: Layout,
    on_pick: impl Fn(Vec<Card>) + Copy + Send + Sync + 'static,
    #[prop(optional)] query: String,
    #[prop(optional, into)] chosen: Signal<Vec<ProductId>>,
    /// Lets a row be dragged.
    #[prop(optional)]
    cargo: Option<Callback<Card, Cargo>>,
) -> impl IntoView {
    let drag = expect_context::<Drag>();
    let (query, limit, is_pasting) = (RwSignal::new(query), RwSignal::new(AT_A_TIME), RwSignal::new(false));
    let found = Loaded::new(move || calls::FindProducts { query: query.get(), limit: limit.get() });
    let (like, similar) = (RwSignal::new(None::<Card>), RwSignal::new(None::<Result<Vec<Card>, Error>>));
    let cards = Memo::new(move |_| match similar.get() {
        Some(outcome) => outcome.unwrap_or_default(),
        None => found.value.get().unwrap_or_default().cards,
    });
    let has_more = found.part(move |found| found.total > limit.get() && like.read().is_none());
    let desk = use_desk();
    let find_similar = move |card: Option<Card>| {
        similar.set(None);
        like.set(card.clone());
        let Some(card) = card else { return };
        spawn_local(async move {
            let reply = call(calls::FindSimilar { product: card.id.clone() }).await;
            if like.try_get_untracked().flatten() == Some(card) {
                similar.set(Some(reply.map(|products| products.cards)));
            }
        });
    };
    let search = move |text| {
        find_similar(None);
        query.set(text);
        limit.set(AT_A_TIME);
    };
    let add_pasted = move |mut cards: Vec<Card>| {
        cards.retain(|card| !chosen.read_untracked().contains(&card.id));
        on_pick(cards);
        is_pasting.set(false);
    };
    let entry = move |card: Card| {
        let own = StoredValue::new(card.clone());
        let (pick, is_chosen) =
            (move |_| on_pick(vec![own.get_value()]), move || chosen.read().contains(&own.read_value().id));
        let more_like = (!desk.catalogue.read_untracked().embedders.is_empty()).then(|| view! {
    <button class="small" aria-label=format!("Similar to {}", own.read_value().title) on:click=move |_| find_similar(Some(own.get_value()))>"Similar"</button>
});
        match layout {
            Layout::Cards => view! {
                <div class="similar">
                    <button class="card" aria-pressed=move || is_chosen().to_string() on:click=pick>
                        <CardBody card />
                        <span class="place" hidden=move || !is_chosen()><Icon glyph=Glyph::Check /></span>
                    </button>
                    {more_like}
                </div>
            }
            .into_any(),
            Layout::Rows => view! {
                <div class="row found" on:pointerdown=move |event| cargo.iter().for_each(|cargo| drag.begin(&event, cargo.run(own.get_value())))>
                    <Icon glyph=Glyph::Grip />
                    <ProductRow card />
                    {more_like}
                    <Show when=is_chosen><Pill tone=Tone::Good>"Pinned"</Pill></Show>
                    <IconButton attr:hidden=is_chosen glyph=Glyph::Plus label=format!("Pin {}", own.read_value().title) on:click=pick />
                </div>
            }
            .into_any(),
        }
    };
    view! {
        <div class="finder stack" aria-busy=move || found.is_stale.get().to_string()>
            <SearchBox label="Find a product" autofocus=true value=move || query.get() on_input=search />
            <button class="link" aria-expanded=move || is_pasting.get().to_string() on:click=move |_| is_pasting.update(|on| *on = !*on)>
                "Paste a column of product ids"
            </button>
            <Show when=move || is_pasting.get()>
                <Paste on_pick=add_pasted />
            </Show>
            {move || found.error.get().map(|error| view! { <Failure title="The products could not be searched" error retry=move || found.reload() /> })}
            {move || like.get().map(|card| view! {
                <div class="row"><strong class="grow">"Similar to " {card.title}</strong><button class="link" on:click=move |_| find_similar(None)>"Back to the search"</button></div>
            })}
            {move || similar.get().and_then(Result::err).map(|error| view! { <Notice tone=Tone::Bad>{error.message}</Notice> })}
            <div class:cards=layout == Layout::Cards class:wordy=move || are_wordy(cards.read().iter())>
                <For each=move || cards.get() key=|card| card.id.clone() children=entry />
            </div>
            <Show when=move || found.value.with(|found| found.as_ref().is_some_and(|found| found.cards.is_empty()))>
                <Empty glyph=Glyph::Search title="No product matches"><p>"Try fewer or other words."</p></Empty>
            </Show>
            <button hidden=move || !has_more.get() on:click=move |_| *limit.write() += AT_A_TIME>"Show more"</button>
        </div>
    }
}

#[component]
fn Paste(on_pick: impl Fn(Vec<Card>) + 'static) -> impl IntoView {
    let text = RwSignal::new(String::new());
    let pasted = Loaded::new(move || calls::PasteProducts { text: text.get() });
    let (found, unknown) =
        (pasted.part(|pasted| pasted.found.clone()), pasted.part(|pasted| pasted.unknown.clone()));
    let warning = move || {
        let quoted: Vec<_> = unknown.get().iter().map(|id| format!("“{id}”")).collect();
        (!quoted.is_empty()).then(|| view! { <Notice tone=Tone::Warn>"Not in the catalogue: " {listing(quoted, "and", "ids")} "."</Notice> })
    };
    view! {
        <Field label="Product ids, one on each line">
            <textarea rows="4" spellcheck="false" bind:value=text></textarea>
        </Field>
        {move || pasted.error.get().map(|error| view! { <Notice tone=Tone::Bad>{error.message}</Notice> })}
        {warning}
        <button class="primary start" disabled=move || found.read().is_empty() || pasted.is_stale.get() on:click=move |_| on_pick(found.get_untracked())>
            "Add " {move || count(found.read().len(), "product")}
        </button>
    }
}
