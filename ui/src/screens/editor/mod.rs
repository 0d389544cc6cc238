//! The form for one rule. Every change is saved as it is made.

mod actions;
mod banner;
mod conditions;
mod field_test;
mod gateway;
mod products;
mod schedule;

use endcap_api::DraftRule;
use endcap_rules::edit::Edit;
use endcap_rules::model::Rule;
use endcap_rules::review::Finding;
use leptos::prelude::*;

use super::rules::rule_menu;
use crate::desk::{Desk, use_desk};
use crate::widgets::{Chips, FindingNotice, Glyph, Icon, MenuButton, StatusPill};

/// The open rule, and what the console last said of it.
#[derive(Clone, Copy)]
struct Form {
    desk: Desk,
    saved: Memo<Option<DraftRule>>,
}

impl Form {
    fn part<T: Default + PartialEq + Send + Sync + 'static>(
        self,
        part: impl Fn(&Rule) -> T + Send + Sync + 'static,
    ) -> Memo<T> {
        Memo::new(move |_| self.desk.editing.with(|rule| rule.as_ref().map(&part).unwrap_or_default()))
    }

    fn change(self, change: impl FnOnce(&mut Rule)) {
        self.desk.edit_open_rule(None, change);
    }

    /// Draws the findings whose field passes the test. One about the whole rule has the field "".
    fn findings(self, is_here: impl Fn(&str) -> bool + Send + Sync + 'static) -> impl IntoView {
        let here = Memo::new(move |_| {
            let all = self.saved.get().into_iter().flat_map(|saved| saved.findings);
            all.filter(|finding| is_here(finding.field.as_deref().unwrap_or_default()))
                .collect::<Vec<Finding>>()
        });
        move || here.get().into_iter().map(|finding| view! { <FindingNotice finding /> }).collect_view()
    }
}

#[component]
pub fn Editor() -> impl IntoView {
    let desk = use_desk();
    let saved = Memo::new(move |_| desk.editing.with(|rule| desk.rule(&rule.as_ref()?.id)));
    let form = Form { desk, saved };
    let (name, tags) = (form.part(|rule| rule.name.clone()), form.part(|rule| rule.tags.clone()));
    let needs_phrase = desk.editing.get_untracked().is_some_and(|rule| {
        rule.phrases().is_empty() && rule.match_kind().is_some_and(|kind| kind.takes_phrases())
    });
    crate::dom::focus_soon(if needs_phrase { ".editor .chips input" } else { ".editor .done" });

    // A new rule that was never filled in would only block publishing.
    let done = move |_| {
        let is_blank = |rule: &Rule| {
            let has_condition = !rule.phrases().is_empty() || rule.when.window.is_some();
            needs_phrase
                && !has_condition
                && rule.when.facets.is_empty()
                && rule.actions.is_empty()
                && rule.name.is_empty()
        };
        if let Some(blank) = desk.editing.get_untracked().filter(is_blank) {
            desk.edit(Edit::Delete(vec![blank.id]));
        }
        desk.editing.set(None);
    };

    view! {
        <div class="editor" aria-busy=move || (desk.pending.get() > 0).to_string()>
            <header class="row">
                <button class="quiet done" on:click=done><Icon glyph=Glyph::Back />"Done"</button>
                <span class="hint grow clip">{move || if desk.is_saving() { "Saving…" } else { "Saved" }}</span>
                {move || saved.get().map(|saved| view! { <StatusPill status=saved.status is_published=saved.is_published /> })}
                <MenuButton label="More for this rule" items=move || desk.editing.get().map(|rule| rule_menu(desk, &rule)).unwrap_or_default() />
            </header>
            <section class="stack">
                <input
                    type="text"
                    class="rule-name"
                    aria-label="Rule name"
                    placeholder="Name this rule"
                    prop:value=name
                    on:input=move |event| desk.edit_open_rule(Some("name"), |rule| rule.name = event_target_value(&event))
                />
                <p class="sentence">{move || saved.get().map(|saved| saved.sentence)}</p>
                {form.findings(|field| matches!(field, "" | "id" | "index"))}
            </section>
            <section class="stack">
                <h2>"When"</h2>
                <conditions::Search form />
                <conditions::Category form />
                <schedule::Schedule form />
            </section>
            <section class="stack">
                <h2>"Then"</h2>
                <actions::Actions form />
            </section>
            <section class="stack">
                <h2>"Tags"</h2>
                <Chips
                    items=tags
                    label="Add a tag"
                    on_add=move |new| form.change(|rule| rule.tags.extend(new))
                    on_remove=move |n| form.change(|rule| drop(rule.tags.drain(n..=n)))
                />
            </section>
        </div>
    }
}
