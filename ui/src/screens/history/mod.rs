//! What was published, by whom, and going back to it.

use endcap_api::{Remedy, Revision, calls};
use endcap_rules::wording::{count, moment};
use leptos::prelude::*;

use super::publish::StepRow;
use crate::bridge::Loaded;
use crate::desk::{Sheet, use_desk};
use crate::widgets::{Choice, Empty, Failure, Glyph, Loading, Notice, Pill, Tone};

const AT_A_TIME: usize = 50;

#[component]
pub fn History() -> impl IntoView {
    let desk = use_desk();
    let history = Loaded::new(move || {
        desk.draft.track();
        calls::GetHistory {}
    });
    let (all, is_empty) = (history.part(Clone::clone), history.part(Vec::is_empty));
    let latest = history.part(|all| all.first().map(|revision| revision.number));
    let (picked, limit) = (RwSignal::new(None), RwSignal::new(AT_A_TIME));
    let chosen = Memo::new(move |_| picked.get().or(latest.get()));
    let row = move |Revision { number, at, by, note, rules, .. }| {
        view! {
            <li>
                <button class="quiet" aria-pressed=move || (chosen.get() == Some(number)).to_string() on:click=move |_| picked.set(Some(number))>
                    <span class="row">
                        <strong class="grow">"Version " {number}</strong>
                        <Show when=move || latest.get() == Some(number)><Pill tone=Tone::Good>"Latest"</Pill></Show>
                    </span>
                    <span>{note}</span>
                    <span class="hint">{by} " · " {moment(at, desk.locale.get_untracked().zone)} " · " {count(rules, "rule")}</span>
                </button>
            </li>
        }
    };
    view! {
        <div class="page history">
            <header>
                <h1>"History"</h1>
                <p class="soft">"Every publish to this shop, from any computer."</p>
            </header>
            {move || history.error.get().map(|error| view! { <Failure title="The history could not be read" error retry=move || history.reload() /> })}
            <Show when=move || history.is_stale.get() && latest.get().is_none()><Loading text="Reading the history…" /></Show>
            <Show when=move || is_empty.get()>
                <Empty glyph=Glyph::Clock title="Nothing has been published yet"><p>"Each publish will be listed here, and you can go back to any of them."</p></Empty>
            </Show>
            <div class="versions" hidden=move || latest.get().is_none()>
                <ol class="list">
                    <For each=move || all.get().into_iter().take(limit.get()) key=|revision| revision.id.clone() children=row />
                    <li hidden=move || all.read().len() <= limit.get()><button class="quiet" on:click=move |_| *limit.write() += AT_A_TIME>"Show older ones"</button></li>
                </ol>
                {move || chosen.get().zip(latest.get()).map(|(number, latest)| view! { <Version number latest /> })}
            </div>
        </div>
    }
}

#[component]
fn Version(number: u64, latest: u64) -> impl IntoView {
    let (desk, from) = (use_desk(), RwSignal::new(number.saturating_sub(1)));
    let steps = Loaded::new(move || calls::Compare { from: from.get(), to: number });
    let name = |other| {
        if other == 0 { "Compared with no rules".into() } else { format!("Compared with version {other}") }
    };
    let others: Vec<_> =
        (0..=latest).rev().filter(|other| *other != number).map(|other| (other, name(other))).collect();
    let go_back = move |_| {
        desk.change(calls::ApplyRemedy { remedy: Remedy::GoBackTo(number) }, move |_| {
            desk.sheet.set(Some(Sheet::Publish(format!("Back to version {number}"))))
        });
    };
    view! {
        <section class="box stack" aria-busy=move || steps.is_stale.get().to_string()>
            <div class="row">
                <h2 class="grow">"Version " {number}</h2>
                <Choice label="Compare with" options=others value=move || from.get() on_choose=move |other| from.set(other) />
                <button hidden=number == latest on:click=go_back>"Go back to this version"</button>
            </div>
            <Show when=move || { number != latest && desk.draft.read().changes > 0 }>
                <Notice tone=Tone::Warn>
                    "Going back replaces the " {move || count(desk.draft.read().changes, "unpublished change")} " in your draft. Undo takes that back, until you close Endcap."
                </Notice>
            </Show>
            {move || steps.error.get().map(|error| view! { <Failure title="The versions could not be compared" error retry=move || steps.reload() /> })}
            <p class="soft" hidden=move || !steps.value.read().as_ref().is_some_and(Vec::is_empty)>"Both hold the same rules."</p>
            <ol class="steps">{move || steps.value.get().into_iter().flatten().map(|step| view! { <StepRow step /> }).collect_view()}</ol>
        </section>
    }
}
