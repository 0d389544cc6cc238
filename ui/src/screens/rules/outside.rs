use endcap_api::{OutsideRule, calls};
use endcap_rules::engine::fold;
use leptos::prelude::*;

use crate::desk::use_desk;
use crate::widgets::{Pill, Tone};

/// The server's rules that Endcap does not manage.
#[component]
pub(super) fn Outside(search: RwSignal<String>) -> impl IntoView {
    let desk = use_desk();
    let listed = Memo::new(move |_| {
        let words = fold(&search.get());
        let is_found = |rule: &&OutsideRule| {
            words
                .split_whitespace()
                .all(|word| fold(&format!("{} {}", rule.label, rule.sentence)).contains(word))
        };
        desk.draft.read().outside.iter().filter(is_found).cloned().collect::<Vec<_>>()
    });
    let row = move |OutsideRule { uid, label, sentence, active, can_adopt, notes, .. }| {
        let (name, news) = (format!("Adopt {label}"), format!("“{label}” is now one of your rules."));
        let adopt = move |_| {
            let news = news.clone();
            desk.change(calls::Adopt { uid: uid.clone() }, move |_| {
                desk.toasts.tell_and_offer(news, "Undo", move || desk.undo())
            });
        };
        let lead = if can_adopt { "If adopted: " } else { "" };
        view! {
            <li class="rule">
                <div class="grow stack tight">
                    <strong>{label}</strong>
                    <p class="soft">{sentence}</p>
                    {notes.into_iter().map(|note| view! { <p class="hint">{lead} {note}</p> }).collect_view()}
                </div>
                <div class="row">
                    <Pill tone=if active { Tone::Good } else { Tone::Plain }>{if active { "On" } else { "Paused" }}</Pill>
                    <button aria-label=name disabled=!can_adopt on:click=adopt>"Adopt"</button>
                </div>
            </li>
        }
    };
    view! {
        <section class="stack" hidden=move || listed.read().is_empty()>
            <div>
                <h2>"Made outside Endcap"</h2>
                <p class="soft">"These are on the server and count in every preview. Endcap leaves them alone unless you adopt them."</p>
            </div>
            <ul class="list">{move || listed.get().into_iter().map(row).collect_view()}</ul>
        </section>
    }
}
