//! Which real searches the draft changes, with each one before and after.

use endcap_api::{Basis, ChangedSearch, Comparison, Error, ErrorCode, Job, Page, Visit, calls};
use endcap_rules::wording::{count, listing};
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::figures::percent;
use crate::widgets::{Field, JobProgress, Loading, Notice, Picture, Pill, Tone, cancel_job};

const AT_A_TIME: usize = 8;

/// `on_new_list` runs when the user has chosen other searches, which the checks use too.
#[component]
pub(super) fn Impact(on_new_list: impl Fn() + Copy + Send + Sync + 'static) -> impl IntoView {
    let desk = use_desk();
    let impact = Loaded::new(move || {
        desk.draft.track();
        calls::GetPartialImpact { held_back: desk.held_back.get() }
    });
    on_cleanup(|| cancel_job(Job::Impact));
    let is_choosing = RwSignal::new(false);
    let changes_a_page = move || {
        desk.draft.read().rules.iter().any(|view| !view.is_published && !view.rule.when.facets.is_empty())
    };
    let chosen = move || {
        is_choosing.try_set(false);
        on_new_list();
    };
    let failure = move |error: Error| {
        let text = if error.code == ErrorCode::Cancelled { "Cancelled.".into() } else { error.message };
        view! { <Notice tone=Tone::Plain>{text} " " <button class="small fix" on:click=move |_| impact.reload()>"Try again"</button></Notice> }
    };
    view! {
        <section class="impact stack tight">
            <div class="row">
                <h3 class="grow">"What shoppers will notice"</h3>
                <button class="link" aria-expanded=move || is_choosing.get().to_string() on:click=move |_| is_choosing.update(|on| *on = !*on)>"Use other searches"</button>
            </div>
            <Show when=move || is_choosing.get()><OwnList on_chosen=chosen /></Show>
            <Show when=move || !impact.is_stale.get() fallback=|| view! { <JobProgress job=Job::Impact text="Trying the draft on real searches…" /> }>
                {move || impact.error.get().map(failure)}
                {move || impact.value.get().map(summary)}
                <p class="hint" hidden=move || !changes_a_page()>"Category pages and filters are not counted here."</p>
            </Show>
        </section>
    }
}

fn summary(impact: endcap_api::Impact) -> impl IntoView {
    let endcap_api::Impact {
        basis,
        searches,
        traffic,
        changed,
        changed_elsewhere,
        untried_phrases,
        other_indexes,
        ..
    } = impact;
    let share =
        move |count: u64| (basis != Basis::Phrases).then(|| percent(count as f64 / traffic.max(1) as f64));
    let of_traffic = share(changed.iter().map(|search| search.count).sum())
        .map(|share| format!(", {share} of their traffic"));
    let verb = match changed.iter().filter(|search| search.is_exact).count() {
        0 => "may change",
        sure if sure < changed.len() => "change or may change",
        1 => "changes",
        _ => "change",
    };
    let tried = count(searches, "search");
    let headline = match changed.len() {
        0 => format!("Nothing changes today in the {tried} tried."),
        n => format!("{n} of {tried} {verb}{}.", of_traffic.unwrap_or_default()),
    };
    let origin = match basis {
        Basis::OwnList => "Tried on your own list.",
        Basis::TopSearches => "Tried on the top searches of the latest month on record.",
        Basis::Phrases => "Endcap knows no real searches yet, so it tried only the rules' own phrases.",
    };
    let elsewhere = (!changed_elsewhere.is_empty()).then(|| {
        let names = listing(changed_elsewhere.iter().map(|query| quoted(query)).collect(), "and", "searches");
        view! { <p class="hint">"Your draft also applies to " {names} ", but does not change today's first page there."</p> }
    });
    let unheard = (!untried_phrases.is_empty()).then(|| {
        let names = listing(untried_phrases.iter().map(|phrase| quoted(phrase)).collect(), "and", "phrases");
        view! { <p class="hint">"Your changed rules are also for " {names} ", which those searches do not include."</p> }
    });
    let untried = (!other_indexes.is_empty()).then(|| {
        let names = listing(other_indexes.iter().map(|index| format!("“{index}”")).collect(), "and", "indexes");
        view! { <Notice tone=Tone::Plain>"Your draft also changes " {names} ", whose searches are not counted here. To see those, switch at the top of the window and review again."</Notice> }
    });
    let (limit, total) = (RwSignal::new(AT_A_TIME), changed.len());
    let row = move |ChangedSearch { query, count: times, is_exact }| {
        let (is_open, name) = (RwSignal::new(false), quoted(&query));
        view! {
            <details class="fold" on:toggle=move |_| is_open.set(true)>
                <summary>
                    <strong class="grow clip">{name}</strong>
                    {(!is_exact).then(|| view! { <Pill tone=Tone::Warn>"Not certain"</Pill> })}
                    <span class="hint">{share(times).map(|share| format!("{} · {share}", count(times as usize, "search")))}</span>
                </summary>
                {move || is_open.get().then(|| view! { <BeforeAndAfter query=query.clone() /> })}
            </details>
        }
    };
    view! {
        <p>{headline} " " <span class="soft">{origin}</span></p>
        <For each=move || changed.clone().into_iter().take(limit.get()) key=|search| search.query.clone() children=row />
        <button class="link" hidden=move || total <= limit.get() on:click=move |_| *limit.write() += 5 * AT_A_TIME>"Show more"</button>
        {elsewhere}
        {unheard}
        {untried}
    }
}

fn quoted(query: &str) -> String {
    if query.is_empty() { "the empty search".into() } else { format!("“{query}”") }
}

#[component]
fn BeforeAndAfter(query: String) -> impl IntoView {
    let held_back = use_desk().held_back;
    let preview = Loaded::new(move || calls::PreviewPart {
        held_back: held_back.get(),
        visit: Visit { query: query.clone(), ..Visit::default() },
    });
    let strip = |label, page: Page| {
        let banners = page.shown.banners.into_iter().map(|banner| format!("Banner “{}”", banner.title));
        let content = page.shown.redirect.map(|url| format!("Redirects to {url}")).into_iter().chain(banners);
        let product = move |hit: endcap_api::Placed| {
            view! {
                <li class:pinned=hit.pinned_by.is_some()>
                    <Picture address=hit.card.picture />
                    <span class="clip" title=hit.card.title.clone()>{hit.position} ". " {hit.card.title.clone()}</span>
                </li>
            }
        };
        view! {
            <div class="row wrap">
                <span class="hint">{label} ": " {count(page.total, "result")}</span>
                {content.map(|text| view! { <Pill tone=Tone::Info>{text}</Pill> }).collect_view()}
            </div>
            <ol class="strip" tabindex="0" aria-label=label>{page.hits.into_iter().map(product).collect_view()}</ol>
        }
    };
    let both = move |Comparison { live, draft, caveats, .. }| {
        view! {
            {caveats.into_iter().map(|caveat| view! { <Notice tone=Tone::Plain>{caveat.text}</Notice> }).collect_view()}
            {strip("Before", live)}
            {strip("After", draft)}
        }
    };
    view! {
        <div class="stack tight">
            <Show when=move || preview.is_stale.get()><Loading text="Searching…" /></Show>
            {move || preview.error.get().map(|error| view! { <Notice tone=Tone::Bad>{error.message}</Notice> })}
            {move || preview.value.get().map(both)}
        </div>
    }
}

#[component]
fn OwnList(on_chosen: impl Fn() + Copy + Send + 'static) -> impl IntoView {
    let (desk, text, failure) = (use_desk(), RwSignal::new(String::new()), RwSignal::new(None::<Error>));
    let settle = move |reply: Result<bool, Error>| match reply {
        Ok(true) => on_chosen(),
        other => _ = failure.try_set(other.err()),
    };
    let paste =
        move |text| desk.send(calls::SetSearchList { text }, move |reply| settle(reply.map(|()| true)));
    view! {
        <Field label="Searches, one on each line" hint="A count may follow each, after a comma or a tab, as when pasting from a spreadsheet.">
            <textarea rows="4" bind:value=text></textarea>
        </Field>
        {move || failure.get().map(|error| view! { <Notice tone=Tone::Bad>{error.message}</Notice> })}
        <div class="row">
            <button disabled=move || text.read().trim().is_empty() on:click=move |_| paste(text.get_untracked())>"Use these"</button>
            <button on:click=move |_| desk.send(calls::ChooseSearchList {}, settle)>"From a file…"</button>
            <button class="quiet" on:click=move |_| paste(String::new())>"Use the top searches"</button>
        </div>
    }
}
