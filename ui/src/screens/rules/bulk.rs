use std::collections::BTreeSet;

use endcap_rules::edit::Edit;
use endcap_rules::model::RuleId;
use endcap_rules::wording::count;
use leptos::prelude::*;

use crate::desk::{Sheet, use_desk};
use crate::widgets::{Field, Glyph, Icon, Popover, Tick};

/// The head of the list, with what can be done to the ticked rules.
#[component]
pub(super) fn Bulk(listed: Memo<Vec<RuleId>>, ticked: RwSignal<BTreeSet<RuleId>>) -> impl IntoView {
    let desk = use_desk();
    // A rule that a filter hides is left alone, even if it was ticked before.
    let chosen = Memo::new(move |_| {
        ticked
            .with(|ticked| listed.read().iter().filter(|id| ticked.contains(id)).cloned().collect::<Vec<_>>())
    });
    let act = move |done: String, edit: &dyn Fn(Vec<RuleId>) -> Edit| {
        let rules = chosen.get_untracked();
        let news = format!("{done} {}.", count(rules.len(), "rule"));
        desk.edit_and_tell(edit(rules), |_| news);
    };
    let switch = move |glyph, text, done: &'static str, enabled| {
        view! { <button class="quiet" on:click=move |_| act(done.into(), &|rules| Edit::SetEnabled { rules, enabled })><Icon glyph />{text}</button> }
    };
    let tag = RwSignal::new(String::new());
    let tagging = move |text, done: &'static str, present| {
        let apply =
            move |_| act(done.into(), &|rules| Edit::Tag { rules, tag: tag.get_untracked(), present });
        view! { <button disabled=move || tag.read().trim().is_empty() on:click=apply>{text}</button> }
    };
    view! {
        <div class="bulk row">
            <Tick
                checked=move || chosen.read().len() == listed.read().len()
                on_toggle=move |all| ticked.set(listed.get_untracked().into_iter().filter(|_| all).collect())
            >
                <span class="soft">
                    {move || match chosen.read().len() {
                        0 => count(listed.read().len(), "rule"),
                        n => format!("{n} selected"),
                    }}
                </span>
            </Tick>
            <div class="row" hidden=move || chosen.read().is_empty()>
                {switch(Glyph::Pause, "Pause", "Paused", false)}
                {switch(Glyph::Play, "Resume", "Resumed", true)}
                <Popover glyph=Glyph::Tag text="Tag" is_set=false>
                    <div class="stack">
                        <Field label="Tag name"><input type="text" bind:value=tag /></Field>
                        <div class="row">{tagging("Add tag", "Tagged", true)} {tagging("Remove tag", "Untagged", false)}</div>
                    </div>
                </Popover>
                <button class="quiet" on:click=move |_| desk.sheet.set(Some(Sheet::Export(Some(chosen.get_untracked()))))>
                    <Icon glyph=Glyph::Export />
                    "Export selected"
                </button>
                <button class="quiet danger" on:click=move |_| act("Deleted".into(), &Edit::Delete)><Icon glyph=Glyph::Trash />"Delete"</button>
            </div>
        </div>
    }
}
