//! Beside the results: which rules fired, and why the others did not.

use endcap_rules::edit::Edit;
use endcap_rules::model::RuleId;
use endcap_rules::review::{Explanation, Note};
use leptos::prelude::*;

use super::actions::Actions;
use super::{Finder, Layout, Preview};
use crate::desk::{Screen, use_desk};
use crate::widgets::{Choice, FixButton, Glyph, Icon, Notice, Pill, StatusPill, Tone};

#[component]
pub(super) fn Why(preview: Preview) -> impl IntoView {
    let (desk, actions) = (use_desk(), expect_context::<Actions>());
    let is_finding = RwSignal::new(false);
    let group = move |fired| {
        preview.part(move |comparison| {
            comparison.why.iter().filter(|why| why.fired == fired).cloned().collect::<Vec<_>>()
        })
    };
    let (fired, missed) = (group(true), group(false));
    let list = |all: Memo<Vec<Explanation>>| {
        move || all.get().into_iter().map(|why| view! { <Reason why /> }).collect_view()
    };
    let is_bare = preview.part(|comparison| comparison.draft.hits.is_empty());
    let pinned = preview.part(|comparison| {
        let pins = comparison.draft.hits.iter().filter(|hit| hit.pinned_by.is_some());
        pins.map(|hit| hit.card.id.clone()).collect::<Vec<_>>()
    });
    let turn_to = move |finds| {
        is_finding.set(finds);
        crate::dom::focus_soon(".why .finder input");
    };
    let tab = move |finds, text| {
        view! { <button aria-pressed=move || (is_finding.get() == finds).to_string() on:click=move |_| turn_to(finds)>{text}</button> }
    };
    view! {
        <div class="why stack">
            <div class="tabs">{tab(false, "Why these results?")} {tab(true, "Add products")}</div>
            <Show when=move || is_finding.get()>
                <p class="hint">"Find any product, then press + or drag it to its place in the draft."</p>
                <Finder layout=Layout::Rows chosen=pinned on_pick=move |cards| actions.pin_next(&cards) cargo=Callback::new(move |card| actions.cargo(card)) />
            </Show>
            <Show when=move || !is_finding.get()>
                <h2>"Rules that apply"</h2>
                <ul class="stack">{list(fired)}</ul>
                <p class="soft" hidden=move || !fired.read().is_empty() || preview.value.with(Option::is_none)>
                    {move || if is_bare.get() {
                        "None, and shoppers find nothing. Add products above, or make a rule with a banner or a redirect."
                    } else {
                        "None. Drag a product in the draft to where you want it, and Endcap makes the rule."
                    }}
                </p>
                <button class="start" on:click=move |_| desk.create_rule()>
                    <Icon glyph=Glyph::Plus />
                    {move || if desk.visit.read().query.trim().is_empty() { "New rule" } else { "New rule for this search" }}
                </button>
                <h2 hidden=move || missed.read().is_empty()>"Rules that nearly apply"</h2>
                <ul class="stack">{list(missed)}</ul>
                <Borrow fired />
            </Show>
        </div>
    }
}

#[component]
fn Reason(why: Explanation) -> impl IntoView {
    let desk = use_desk();
    let Explanation { rule, label, fired, notes, .. } = why;
    let id = StoredValue::new(rule);
    let saved = Memo::new(move |_| desk.rule(&id.get_value()?));
    let open = move |_| {
        id.get_value().map_or_else(|| desk.screen.set(Screen::Rules), |id| desk.open_rule(&id, false))
    };
    let status = move || match saved.get() {
        Some(saved) => {
            view! { <StatusPill status=saved.status is_published=saved.is_published /> }.into_any()
        }
        None if id.read_value().is_some() => ().into_any(),
        None => view! { <Pill tone=Tone::Plain>"Made outside Endcap"</Pill> }.into_any(),
    };
    view! {
        <li class="reason stack tight" class:fired=fired>
            <div class="row wrap">
                <button class="link grow" title="Open this rule" on:click=open>{label}</button>
                {status}
            </div>
            <p class="soft">{move || saved.get().map(|saved| saved.sentence)}</p>
            {notes.into_iter().map(|note| notice(note, if fired { Tone::Warn } else { Tone::Plain }, String::new())).collect_view()}
        </li>
    }
}

fn notice(Note { text, fix, .. }: Note, tone: Tone, lead: String) -> impl IntoView {
    view! { <Notice tone>{lead} {text} " " <FixButton fix /></Notice> }
}

/// While the editor has the side panel, what would be said there of its rule.
#[component]
pub(super) fn WhyOpenRule(preview: Preview) -> impl IntoView {
    let desk = use_desk();
    let why = preview.part(move |comparison| {
        let open = desk.editing.with(|rule| rule.as_ref().map(|rule| rule.id.clone()))?;
        comparison.why.iter().find(|why| why.rule.as_ref() == Some(&open)).cloned()
    });
    let start = Memo::new(move |_| {
        let span = desk.rule(&why.get()?.rule?)?.span;
        span.start.filter(|_| span.starts_after(desk.visit.read().at.unwrap_or_else(chrono::Utc::now)))
    });
    move || {
        let why = why.get()?;
        let lead =
            if why.fired { String::new() } else { format!("“{}” does not apply here. ", why.label) };
        // The editor shows a fault at its field.
        let notes = why
            .notes
            .into_iter()
            .filter(|note| !note.is_fault)
            .map(|note| notice(note, Tone::Info, lead.clone()));
        let travel = start.get().map(|at| {
            view! { <button class="small start" on:click=move |_| desk.visit.update(|visit| visit.at = Some(at))><Icon glyph=Glyph::Clock />"Preview its first day"</button> }
        });
        Some((notes.collect_view(), travel))
    }
}

/// A longer list is slow to draw, and no one would read it.
const MOST_TO_BORROW: usize = 200;

/// For a miss that nothing hints at, such as "couch" for a rule on "sofa".
#[component]
fn Borrow(fired: Memo<Vec<Explanation>>) -> impl IntoView {
    let desk = use_desk();
    let query = Memo::new(move |_| desk.visit.read().query.trim().to_owned());
    let rules = Memo::new(move |_| {
        let (draft, index, fired) = (desk.draft.get(), desk.catalogue.get().index, fired.get());
        let others = draft
            .rules
            .iter()
            .map(|view| &view.rule)
            .filter(|rule| rule.index == index && !rule.phrases().is_empty());
        let quiet = others.filter(|rule| fired.iter().all(|why| why.rule.as_ref() != Some(&rule.id)));
        let named = quiet.take(MOST_TO_BORROW).map(|rule| (Some(rule.id.clone()), rule.label().to_owned()));
        [(None, "Add this search to another rule…".to_owned())].into_iter().chain(named).collect::<Vec<_>>()
    });
    let add = move |id: Option<RuleId>| {
        if let Some(rule) = id {
            let phrase = query.get_untracked();
            let news = format!("Added “{phrase}” to the rule.");
            desk.edit_and_tell(Edit::AddPhrase { rule, phrase }, |_| news);
        }
    };
    let nothing = move || {
        desk.draft.track();
        None
    };
    view! {
        <Show when=move || { !query.read().is_empty() && rules.read().len() > 1 }>
            <Choice label="Add this search to another rule" options=rules value=nothing on_choose=add />
        </Show>
    }
}
