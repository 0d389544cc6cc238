use std::collections::BTreeSet;
use std::sync::Arc;

use endcap_api::DraftRule;
use endcap_rules::edit::Edit;
use endcap_rules::model::{IndexName, Rule, RuleId};
use leptos::prelude::*;

use crate::desk::{Desk, Sheet, use_desk};
use crate::drag::{Cargo, Drag};
use crate::widgets::{FindingNotice, Glyph, Icon, Item, MenuButton, Pill, StatusPill, Tone};

const MOST_INDEXES: usize = 5;

#[component]
pub(super) fn Row(id: RuleId, ticked: RwSignal<BTreeSet<RuleId>>) -> impl IntoView {
    let (desk, drag, id) = (use_desk(), expect_context::<Drag>(), StoredValue::new(id));
    let saved = Memo::new(move |_| desk.rule(&id.read_value()));
    let place = Memo::new(move |_| place_of(desk, &id.read_value()));
    let label =
        Memo::new(move |_| saved.get().map(|saved| saved.rule.label().to_owned()).unwrap_or_default());
    let cargo = move || {
        let id = id.get_value();
        Cargo {
            label: label.get_untracked(),
            picture: None,
            zone: ".rules .own",
            on_drop: Arc::new(move |to| move_to(desk, &id, to)),
        }
    };
    let tick = move |event| {
        let is_on = event_target_checked(&event);
        if is_on {
            ticked.write().insert(id.get_value())
        } else {
            ticked.write().remove(&id.get_value())
        };
    };
    let details = move |DraftRule { rule, sentence, findings, .. }| {
        let elsewhere = (rule.index != desk.catalogue.read().index).then(|| format!("Index: {}", rule.index));
        view! {
            <div class="row wrap">
                <button class="link" on:click=move |_| desk.open_rule(&id.get_value(), true)>{label}</button>
                {elsewhere.into_iter().chain(rule.tags).map(|tag| view! { <Pill tone=Tone::Plain>{tag}</Pill> }).collect_view()}
            </div>
            <p class="soft">{sentence}</p>
            {findings.into_iter().map(|finding| view! { <FindingNotice finding /> }).collect_view()}
        }
    };
    view! {
        <li class="rule" data-drop=place class:over=move || drag.over.get() == Some(place.get())>
            <input type="checkbox" aria-label=move || format!("Select {}", label.get()) prop:checked=move || ticked.read().contains(&id.read_value()) on:change=tick />
            <span class="handle" title="Drag to reorder" on:pointerdown=move |event| drag.begin(&event, cargo())><Icon glyph=Glyph::Grip /></span>
            <div class="grow stack tight">{move || saved.get().map(details)}</div>
            <div class="row">
                {move || saved.get().map(|saved| view! { <StatusPill status=saved.status is_published=saved.is_published /> })}
                <MenuButton
                    label=Signal::derive(move || format!("More for {}", label.get()))
                    items=move || saved.get().map(|saved| rule_menu(desk, &saved.rule)).unwrap_or_default()
                />
            </div>
        </li>
    }
}

fn place_of(desk: Desk, id: &RuleId) -> usize {
    desk.place_of(id).unwrap_or_default()
}

fn move_to(desk: Desk, id: &RuleId, to: usize) {
    let draft = desk.draft.get_untracked();
    let before = draft.rules.iter().map(|view| &view.rule.id).filter(|other| *other != id).nth(to).cloned();
    desk.edit(Edit::Move { rule: id.clone(), before });
}

pub fn rule_menu(desk: Desk, rule: &Rule) -> Vec<Item> {
    let item = |glyph, text: &str, action: fn(Desk, &Rule, usize)| {
        let (rule, place) = (rule.clone(), place_of(desk, &rule.id));
        Item::new(glyph, text, move || action(desk, &rule, place))
    };
    let (place, last) = (place_of(desk, &rule.id), desk.draft.read().rules.len().saturating_sub(1));
    let (glyph, switch) = if rule.enabled { (Glyph::Pause, "Pause") } else { (Glyph::Play, "Resume") };
    let mut items = vec![
        item(glyph, switch, |desk, rule, _| {
            desk.edit(Edit::SetEnabled { rules: vec![rule.id.clone()], enabled: !rule.enabled })
        }),
        item(Glyph::Copy, "Duplicate", |desk, rule, _| {
            let is_editing = desk.screen.get_untracked() == crate::desk::Screen::Results;
            desk.edit_and(Edit::Duplicate(rule.id.clone()), move |copy| {
                copy.iter().filter(|_| is_editing).for_each(|id| desk.open_rule(id, false))
            });
        }),
        item(Glyph::Up, "Move to the top", |desk, rule, _| move_to(desk, &rule.id, 0)).unless(place == 0, ""),
        item(Glyph::Up, "Move up", |desk, rule, place| move_to(desk, &rule.id, place - 1))
            .unless(place == 0, ""),
        item(Glyph::Down, "Move down", |desk, rule, place| move_to(desk, &rule.id, place + 1))
            .unless(place == last, ""),
    ];
    items.extend(other_indexes(desk, rule).into_iter().map(|index| {
        let rule = Rule { index, ..rule.clone() };
        Item::new(Glyph::Forward, format!("Move to “{}”", rule.index), move || {
            let news = format!("“{}” is now for the index “{}”.", rule.label(), rule.index);
            desk.editing.set(None);
            desk.edit_and_tell(Edit::Save(Box::new(rule.clone())), |_| news);
        })
    }));
    items.extend([
        item(Glyph::Export, "Export…", |desk, rule, _| {
            desk.sheet.set(Some(Sheet::Export(Some(vec![rule.id.clone()]))))
        }),
        item(Glyph::Trash, "Delete", |desk, rule, _| {
            let news = format!("Deleted “{}” from the draft.", rule.label());
            desk.edit_and_tell(Edit::Delete(vec![rule.id.clone()]), |_| news);
        }),
    ]);
    items
}

/// Of more indexes than a menu can hold, only the open one is offered.
fn other_indexes(desk: Desk, rule: &Rule) -> Vec<IndexName> {
    let all = desk.workspace.get_untracked().map(|open| open.indexes).unwrap_or_default();
    let mut offered = if all.len() > MOST_INDEXES { vec![desk.catalogue.get_untracked().index] } else { all };
    offered.retain(|index| *index != rule.index);
    offered
}
