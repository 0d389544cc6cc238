//! The main screen: the draft's results, the live ones beside them on request, and the rules behind them.

mod actions;
mod column;
mod content;
mod controls;
mod exactness;
mod facet;
mod finder;
mod shopper;
mod suggestions;
mod tile;
mod why;

use std::time::Duration;

use column::{Column, Side};
use controls::Controls;
pub(super) use controls::sorts;
use endcap_api::{Caveat, Comparison, Doubt, calls};
pub(super) use finder::{Finder, Layout};
use leptos::prelude::*;
use why::{Why, WhyOpenRule};

use super::editor::Editor;
use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::widgets::{Failure, Glyph, IconButton, Loading, Notice, Tone, are_wordy};

/// The catalogue and the clock move on while nobody types.
const REFRESH: Duration = Duration::from_secs(30);

type Preview = Loaded<Comparison>;

#[component]
pub fn Results() -> impl IntoView {
    let desk = use_desk();
    let open_id = Memo::new(move |_| desk.editing.with(|rule| rule.as_ref().map(|rule| rule.id.clone())));
    let preview = Loaded::new(move || {
        desk.draft.track();
        desk.workspace.track();
        calls::Preview { visit: desk.visit.get(), focus: open_id.get() }
    });
    preview.reload_every(REFRESH);
    // The refresh may have taken in a colleague's publish, which the editor and the lists must show too.
    let version = preview.part(|comparison| comparison.version);
    Effect::new(move || {
        if version.get() > desk.draft.read_untracked().version && untrack(|| desk.has_draft()) {
            desk.check();
        }
    });
    // Other results are read from their top, where it says whether they are exact.
    Effect::new(move || {
        desk.visit.track();
        crate::dom::find(".pages").iter().for_each(|pages| pages.set_scroll_top(0));
    });
    provide_context(actions::Actions::new(desk, preview));
    let is_stale = move || preview.is_stale.get() || desk.pending.get() > 0;
    let columns = Memo::new(move |_| desk.catalogue.read().storefront.columns());
    let has_value = preview.part(|_| true);
    let is_wordy = preview.part(|comparison| are_wordy(comparison.draft.hits.iter().map(|hit| &hit.card)));

    view! {
        <div class="results">
            <h1 class="unseen">"Results"</h1>
            <aside aria-label="Rules for this search">
                {move || match open_id.get() {
                    Some(_) => view! { <Editor /> }.into_any(),
                    None => view! { <Why preview /> }.into_any(),
                }}
            </aside>
            <section class="preview" aria-label="Preview">
                <Controls preview />
                <div class="pages" data-drag-scrolls aria-busy=move || is_stale().to_string() data-query=preview.part(|comparison| comparison.query.clone())>
                    {move || preview.error.get().map(|error| view! { <Failure title="There is no preview" error retry=move || preview.reload() /> })}
                    <Show when=move || has_value.get() fallback=move || move || is_stale().then(|| view! { <Loading text="Searching…" /> })>
                        <div class="stack tight remarks" role="status">
                            <WhyOpenRule preview />
                            <Caveats preview />
                        </div>
                        <div
                            class="sides"
                            class:alone=move || !desk.compares.get()
                            class:wordy=move || is_wordy.get() && desk.compares.get()
                            style=("--columns", move || columns.get().to_string())
                        >
                            <Show when=move || desk.compares.get()>
                                <Column preview side=Side::Live />
                            </Show>
                            <Column preview side=Side::Draft />
                        </div>
                        <Pager preview />
                    </Show>
                </div>
            </section>
        </div>
    }
}

#[component]
fn Caveats(preview: Preview) -> impl IntoView {
    let caveats = preview.part(|comparison| comparison.caveats.clone());
    let notice = |Caveat { doubt, text }| {
        let tone = if matches!(doubt, Doubt::Nothing | Doubt::Counts) { Tone::Plain } else { Tone::Warn };
        view! { <Notice tone>{text}</Notice> }
    };
    move || caveats.get().into_iter().map(notice).collect_view()
}

#[component]
fn Pager(preview: Preview) -> impl IntoView {
    let desk = use_desk();
    let (page, has_next) =
        (move || desk.visit.read().page, preview.part(|comparison| comparison.has_next_page));
    let turn = move |by: isize| desk.visit.update(|visit| visit.page = visit.page.saturating_add_signed(by));
    view! {
        <nav class="row pager" aria-label="Pages" hidden=move || page() == 0 && !has_next.get()>
            <IconButton glyph=Glyph::Back label="Previous page" disabled=Signal::derive(move || page() == 0) on:click=move |_| turn(-1) />
            <span>"Page " {move || page() + 1}</span>
            <IconButton glyph=Glyph::Forward label="Next page" disabled=Signal::derive(move || !has_next.get()) on:click=move |_| turn(1) />
        </nav>
    }
}
