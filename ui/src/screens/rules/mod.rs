//! Every rule, in order of priority.

mod bulk;
mod moving_in;
mod outside;
mod row;

use std::collections::BTreeSet;

use endcap_api::{DraftRule, Status};
use endcap_rules::engine::fold;
use endcap_rules::model::RuleId;
use endcap_screen_state::list_window::{BATCH, ListWindow};
use leptos::html::Ol;
use leptos::prelude::*;
pub(super) use row::rule_menu;
use web_sys::HtmlOListElement;

use super::choose_import;
use crate::desk::{Sheet, use_desk};
use crate::widgets::{Choice, Empty, Glyph, Icon, SearchBox, options};

#[derive(Clone, Copy, PartialEq)]
enum Only {
    All,
    With(Status),
    Unpublished,
    Flagged,
}

impl Only {
    fn admits(self, view: &DraftRule) -> bool {
        match self {
            Self::All => true,
            Self::With(status) => view.status == status,
            Self::Unpublished => !view.is_published,
            Self::Flagged => !view.findings.is_empty(),
        }
    }
}

#[component]
pub fn Rules() -> impl IntoView {
    let desk = use_desk();
    let (search, only, tag) =
        (RwSignal::new(String::new()), RwSignal::new(Only::All), RwSignal::new(None::<String>));
    let ticked = RwSignal::new(BTreeSet::<RuleId>::new());
    // Folded once for each draft, and only once someone searches.
    let texts = Memo::new(move |_| {
        let text = |DraftRule { rule, sentence, .. }: &DraftRule| {
            [&rule.name, sentence]
                .into_iter()
                .chain(&rule.tags)
                .chain(rule.phrases())
                // Without its quotes most text is ASCII, which folds many times faster.
                .flat_map(|text| text.split(['“', '”']))
                .map(|text| fold(text) + " ")
                .collect()
        };
        desk.draft.read().rules.iter().map(text).collect::<Vec<String>>()
    });
    let listed = Memo::new(move |_| {
        let (draft, words, tag, only) = (desk.draft.get(), fold(&search.get()), tag.get(), only.get());
        let texts = (!words.is_empty()).then(|| texts.read());
        let is_found =
            |n: usize| texts.iter().all(|texts| words.split_whitespace().all(|word| texts[n].contains(word)));
        let admitted = draft.rules.iter().enumerate().filter(|(n, view)| {
            only.admits(view) && tag.iter().all(|tag| view.rule.tags.contains(tag)) && is_found(*n)
        });
        admitted.map(|(_, view)| view.rule.id.clone()).collect::<Vec<_>>()
    });
    let tags = Memo::new(move |_| {
        let used: BTreeSet<_> =
            desk.draft.read().rules.iter().flat_map(|view| view.rule.tags.clone()).chain(tag.get()).collect();
        options(
            [(None, "Any tag".to_owned())]
                .into_iter()
                .chain(used.into_iter().map(|tag| (Some(tag.clone()), tag))),
        )
    });
    let kinds = options([
        (Only::All, "Any status"),
        (Only::With(Status::Running), "Running"),
        (Only::With(Status::Scheduled), "Scheduled"),
        (Only::With(Status::Paused), "Paused"),
        (Only::With(Status::Expired), "Expired"),
        (Only::Unpublished, "Unpublished"),
        (Only::Flagged, "Needs attention"),
    ]);
    let clear = move |_| {
        search.set(String::new());
        only.set(Only::All);
        tag.set(None);
    };
    let (rows, is_long) = (NodeRef::<Ol>::new(), Memo::new(move |_| listed.read().len() > BATCH));
    // Other filters start the list from its top, in the same step that changes it.
    let filters = Memo::new(move |_| (search.get(), only.get(), tag.get()));
    let scrolled = RwSignal::new((filters.get_untracked(), ListWindow::at_top(0)));
    let window = Memo::new(move |_| match scrolled.get() {
        (own, window) if own == filters.get() => window.with_rows(listed.read().len()),
        _ => ListWindow::at_top(listed.read().len()),
    });
    let follow = move |_| {
        if let Some(list) = rows.get_untracked() {
            let moved = window.get_untracked().follow(
                batch_heights(&list),
                list.scroll_top().into(),
                list.client_height().into(),
            );
            scrolled.set((filters.get_untracked(), moved));
        }
    };
    Effect::new(move || {
        scrolled.set((filters.get(), ListWindow::at_top(0)));
        is_long.track();
        rows.get().inspect(|rows| rows.set_scroll_top(0));
    });
    let shown = move || listed.read().get(window.read().shown()).unwrap_or_default().to_vec();
    let has_rules = Memo::new(move |_| !desk.draft.read().rules.is_empty());
    let nothing = move || {
        match has_rules.get() {
        true => view! { <Empty glyph=Glyph::Filter title="No rule matches"><button on:click=clear>"Show all rules"</button></Empty> }.into_any(),
        false => view! {
            <Empty glyph=Glyph::List title="No rules yet">
                <p>"A rule pins products, shows a banner or redirects when a shopper searches for something. Nothing reaches shoppers until you publish."</p>
                <button class="primary" on:click=move |_| desk.create_rule()>"Make the first rule"</button>
            </Empty>
        }
        .into_any(),
    }
    };
    view! {
        <div class="page rules" data-drag-scrolls=move || !is_long.get()>
            <header class="row">
                <div class="grow">
                    <h1>"Rules"</h1>
                    <p class="soft">"Where two rules disagree, the one higher in this list wins."</p>
                </div>
                <button on:click=move |_| choose_import(desk)><Icon glyph=Glyph::Import />"Import"</button>
                <button disabled=move || !has_rules.get() on:click=move |_| desk.sheet.set(Some(Sheet::Export(None)))><Icon glyph=Glyph::Export />"Export"</button>
                <button class="primary" on:click=move |_| desk.create_rule()><Icon glyph=Glyph::Plus />"New rule"</button>
            </header>
            <div class="row filters" hidden=move || !has_rules.get()>
                <SearchBox label="Search rules by name, phrase or product" lead=true value=move || search.get() on_input=move |text| search.set(text) />
                <Choice label="Status" options=kinds value=move || only.get() on_choose=move |kind| only.set(kind) />
                <Choice label="Tag" options=tags value=move || tag.get() on_choose=move |chosen| tag.set(chosen) />
            </div>
            <div class="list">
                <Show when=move || !listed.read().is_empty() fallback=move || nothing>
                    <bulk::Bulk listed ticked />
                    <ol class="own" class:long=is_long data-drag-scrolls=is_long node_ref=rows on:scroll=follow
                        style=("--above", move || format!("{}px", window.read().room_above())) style=("--below", move || format!("{}px", window.read().room_below()))>
                        <For each=shown key=Clone::clone let:id>
                            <row::Row id ticked />
                        </For>
                    </ol>
                </Show>
            </div>
            <outside::Outside search />
            <moving_in::MovingIn />
        </div>
    }
}

/// The height of each batch of rows that is in the page.
fn batch_heights(list: &HtmlOListElement) -> Vec<f64> {
    let rows = list.children();
    let count = rows.length() as usize;
    let edges = |row: usize| Some(rows.item(row as u32)?.get_bounding_client_rect());
    let height = |first: usize| Some(edges(count.min(first + BATCH) - 1)?.bottom() - edges(first)?.top());
    (0..count).step_by(BATCH).map_while(height).collect()
}
