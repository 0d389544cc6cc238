use endcap_api::{Comparison, Doubt, Page, calls};
use endcap_rules::model::Placement;
use endcap_rules::wording::count;
use leptos::prelude::*;

use super::Preview;
use super::content::{Banners, RedirectNotice};
use super::exactness::Exactness;
use super::tile::Tile;
use crate::desk::use_desk;
use crate::drag::Drag;
use crate::widgets::{Empty, Glyph, Pill, ProductRow, Tone};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Live,
    Draft,
}

impl Side {
    pub fn of(self, comparison: &Comparison) -> &Page {
        if self == Self::Live { &comparison.live } else { &comparison.draft }
    }
}

#[component]
pub(super) fn Column(preview: Preview, side: Side) -> impl IntoView {
    let (desk, drag, is_draft) = (use_desk(), expect_context::<Drag>(), side == Side::Draft);
    let ids = preview.part(move |comparison| {
        side.of(comparison).hits.iter().map(|hit| hit.card.id.clone()).collect::<Vec<_>>()
    });
    let shown = preview.part(move |comparison| side.of(comparison).shown.clone());
    let total = preview.part(move |comparison| {
        let about = if is_draft && comparison.doubts(Doubt::Counts) { "about " } else { "" };
        format!("{about}{}", count(side.of(comparison).total, "result"))
    });
    let unplaced =
        preview.part(move |comparison| if is_draft { comparison.unplaced.clone() } else { Vec::new() });
    // Dropping beside the cards pins after the last one.
    let end = preview.part(|comparison| comparison.offset + comparison.draft.hits.len() + 1);
    let heading = move || match (side, desk.visit.read().at) {
        (Side::Live, _) => "Live now".to_owned(),
        (Side::Draft, None) => "With your draft".into(),
        (Side::Draft, Some(at)) => {
            format!("Draft on {}", at.with_timezone(&desk.locale.get().zone).format("%-d %b"))
        }
    };
    view! {
        <section class="side" class:draft=is_draft class:live=!is_draft aria-label=if is_draft { "Draft results" } else { "Live results" }>
            <header class="row">
                <h2>{heading}</h2>
                <span class="hint grow clip">{total}</span>
                {is_draft.then(|| view! { <Exactness preview /> })}
                // Side by side, the draft's header has no room for it.
                <Show when=move || is_draft != desk.compares.get()>
                    <CompareButton />
                </Show>
            </header>
            <RedirectNotice shown />
            <Banners shown placement=Placement::Top />
            {move || unplaced.get().into_iter().map(|card| view! { <div class="row unplaced"><ProductRow card /><Pill tone=Tone::Warn>"Place unknown"</Pill></div> }).collect_view()}
            <div class="row top">
                <ol class="cards grow">
                    <For each=move || ids.get() key=Clone::clone let:id>
                        <Tile preview side id />
                    </For>
                    <li class="inline" hidden=move || !shown.read().banners.iter().any(|banner| banner.placement == Placement::Inline)>
                        <Banners shown placement=Placement::Inline />
                    </li>
                </ol>
                <Banners shown placement=Placement::Sidebar />
            </div>
            <Banners shown placement=Placement::Bottom />
            <div class="rest" data-drop=move || is_draft.then(|| end.get()) class:over=move || is_draft && drag.over.get() == Some(end.get())>
                <Show when=move || ids.read().is_empty()>
                    <Empty glyph=Glyph::Search title="No products">
                        <p>{if is_draft { "Pin products to show some here." } else { "Shoppers find nothing with this search." }}</p>
                    </Empty>
                </Show>
            </div>
        </section>
    }
}

/// Switches between the draft alone and the draft beside the live page.
#[component]
fn CompareButton() -> impl IntoView {
    let desk = use_desk();
    let toggle = move |_| {
        let on = !desk.compares.get_untracked();
        desk.compares.set(on);
        crate::dom::focus_soon(".side .compare");
        desk.send(calls::SetComparing { on }, move |reply| {
            reply.unwrap_or_else(|error| desk.toasts.fail(error))
        });
    };
    view! {
        <button class="small compare" on:click=toggle>
            {move || if desk.compares.get() { "Draft only" } else { "Compare with live" }}
        </button>
    }
}
