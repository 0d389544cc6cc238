//! What shoppers search for, and where those figures come from.

mod chart;
mod import;
mod lists;
mod overview;
mod panel;
mod rules;
mod sources;

use std::time::Duration;

use chrono::{NaiveDate, Utc};
use endcap_api::{Listening, Period, Report, Scope, SourceKind, Sources, calls};
use leptos::prelude::*;
use lists::{List, ListKind};

use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::widgets::{
    Choice, DateField, Empty, Failure, Glyph, Loading, Notice, Pill, Popover, Tick, Tone, options,
};

#[derive(Clone, Copy, PartialEq)]
enum Tab {
    Overview,
    List(ListKind),
    Rules,
    Sources,
}

/// What is being looked at. It outlives the screen, so that a fix on the results leads back to the same list.
#[derive(Clone, Copy)]
pub struct Outlook {
    tab: RwSignal<Tab>,
    /// `None` for the last 30 days.
    period: RwSignal<Option<Period>>,
    all_indexes: RwSignal<bool>,
    compares: RwSignal<bool>,
}

impl Default for Outlook {
    fn default() -> Self {
        Self {
            tab: RwSignal::new(Tab::Overview),
            period: RwSignal::new(None),
            all_indexes: RwSignal::new(false),
            compares: RwSignal::new(true),
        }
    }
}

/// The figures, for every part of the screen.
#[derive(Clone, Copy)]
struct Figures {
    scope: Memo<Scope>,
    report: Loaded<Report>,
    sources: Loaded<Sources>,
    /// The user wants a comparison, and there is something to compare with.
    compares: Memo<bool>,
}

#[component]
pub fn Searches() -> impl IntoView {
    let (desk, outlook) = (use_desk(), expect_context::<Outlook>());
    let today = Utc::now().with_timezone(&desk.locale.get_untracked().zone).date_naive();
    let scope = Memo::new(move |_| Scope {
        period: outlook.period.get().unwrap_or(Period::ending(today, 30)),
        all_indexes: outlook.all_indexes.get(),
    });

    let collected = Loaded::new(|| calls::FetchCollected {});
    collected.reload_every(Duration::from_secs(60));
    let sources = Loaded::new(move || {
        collected.value.track();
        calls::GetSources {}
    });
    sources.reload_every(Duration::from_secs(2));
    let list = sources.part(|sources| sources.list.clone());
    let report = Loaded::new(move || {
        list.with(|_| ());
        desk.draft.track();
        calls::GetReport { scope: scope.get() }
    });
    let has_before = report.part(|report| report.totals_before.is_some());
    let figures = Figures {
        scope,
        report,
        sources,
        compares: Memo::new(move |_| outlook.compares.get() && has_before.get()),
    };

    let (has_sources, has_figures) = (
        sources.part(|sources| Some(!sources.list.is_empty())),
        report.part(|report| Some(report.totals.searches > 0)),
    );
    let has_gateway = report.part(|report| report.gateway.hits > 0);
    let is_on = sources.part(|sources| matches!(sources.listening, Listening::On { .. }));
    let body = move || {
        match (outlook.tab.get(), has_sources.get(), has_figures.get()) {
        (Tab::Sources, Some(_), _) | (_, Some(false), _) => view! { <sources::SourceList figures /> }.into_any(),
        (_, None, _) | (_, _, None) => match sources.error.get().or(report.error.get()) {
            Some(error) => view! { <Failure title="The figures could not be read" error retry=move || report.reload() /> }.into_any(),
            None => view! { <Loading text="Adding up searches…" /> }.into_any(),
        },
        (_, _, Some(false)) => view! { <NothingThen figures outlook /> }.into_any(),
        (Tab::Rules, ..) => view! { <rules::RuleFigures figures /> }.into_any(),
        (Tab::Overview, ..) => view! { <overview::Overview figures /> }.into_any(),
        (Tab::List(kind), ..) => view! { <List figures kind /> }.into_any(),
    }
    };
    // Only a change of what is shown redraws it: the polling must not disturb an open dialog.
    let shape = Memo::new(move |_| match outlook.tab.get() {
        _ if has_sources.get() == Some(false) => None,
        Tab::Sources if has_sources.get().is_some() => None,
        tab => Some((tab, has_sources.get(), has_figures.get(), sources.error.get().or(report.error.get()))),
    });
    Effect::new(move || {
        // On a first visit, a gateway's or a collector's figures may still be on their way.
        if has_sources.get() == Some(false) && !collected.is_stale.get() && !sources.is_stale.get() {
            outlook.tab.set(Tab::Sources);
        }
    });
    let tab = move |tab, text| {
        let is_useless = move || tab != Tab::Sources && has_sources.get() == Some(false);
        view! { <button aria-pressed=move || (outlook.tab.get() == tab).to_string() disabled=is_useless on:click=move |_| outlook.tab.set(tab)>{text}</button> }
    };
    view! {
        <div class="page searches">
            <header class="row">
                <h1>"Searches"</h1>
                <Show when=move || list.read().iter().any(|source| source.kind == SourceKind::Sample)><Pill tone=Tone::Warn>"Generated sample figures"</Pill></Show>
                <Show when=move || is_on.get()><Pill tone=Tone::Good>"Listening"</Pill></Show>
                <span class="grow"></span>
                <div class="row" hidden=move || outlook.tab.get() == Tab::Sources>
                    <Tick checked=move || outlook.compares.get() on_toggle=move |on| outlook.compares.set(on)>"Compare with the period before"</Tick>
                    <Choice label="Indexes" options=options([(false, "This index"), (true, "All indexes")]) value=move || outlook.all_indexes.get() on_choose=move |all| outlook.all_indexes.set(all) />
                    <PeriodPicker period=Signal::derive(move || scope.get().period) today on_change=move |period| outlook.period.set(Some(period)) />
                </div>
            </header>
            <div class="tabs">
                {tab(Tab::Overview, "Overview")}
                {tab(Tab::List(ListKind::Popular), "Top searches")}
                {tab(Tab::List(ListKind::Unanswered), "No results")}
                {tab(Tab::List(ListKind::Rising), "Rising")}
                <Show when=move || has_gateway.get() || outlook.tab.get() == Tab::Rules>{tab(Tab::Rules, "By rule")}</Show>
                {tab(Tab::Sources, "Sources")}
            </div>
            {move || collected.error.get().map(|error| view! { <Notice tone=Tone::Warn>"The newest figures could not be fetched from the server. " {error.message}</Notice> })}
            {move || {
                // A memo that is only tracked is never worked out.
                shape.with(|_| ());
                untrack(body)
            }}
        </div>
    }
}

#[component]
fn NothingThen(figures: Figures, outlook: Outlook) -> impl IntoView {
    let latest = figures.sources.part(|sources| {
        sources.list.iter().filter_map(|source| source.period).map(|period| period.last).max()
    });
    let go = move |_| {
        outlook.period.set(latest.get_untracked().map(|last| Period::ending(last, 30)));
        outlook.all_indexes.set(
            outlook.all_indexes.get_untracked()
                || latest.get_untracked() == Some(figures.scope.get_untracked().period.last),
        );
    };
    view! {
        <div class="list">
            <Empty glyph=Glyph::Chart title="No searches in this period">
                <p>"Endcap has no figures for these days and this index."</p>
                <button hidden=move || latest.get().is_none() on:click=go>"Show the latest figures"</button>
            </Empty>
        </div>
    }
}

#[component]
fn PeriodPicker(
    period: Signal<Period>,
    today: NaiveDate,
    on_change: impl Fn(Period) + Copy + Send + Sync + 'static,
) -> impl IntoView {
    let text = move || match period.get() {
        period if period.last == today => {
            format!("Last {}", endcap_rules::wording::count(period.length() as usize, "day"))
        }
        Period { first, last } => format!("{} – {}", first.format("%-d %b"), last.format("%-d %b %Y")),
    };
    let preset = move |days| view! { <button class="small" on:click=move |_| on_change(Period::ending(today, days))>{days} " days"</button> };
    // Moving one end past the other takes the other along.
    let set_first = move |first: Option<NaiveDate>| {
        first
            .into_iter()
            .for_each(|first| on_change(Period { first, last: period.get_untracked().last.max(first) }))
    };
    let set_last = move |last: Option<NaiveDate>| {
        last.into_iter()
            .for_each(|last| on_change(Period { first: period.get_untracked().first.min(last), last }))
    };
    view! {
        <Popover glyph=Glyph::Calendar text=Signal::derive(text) is_set=false>
            <div class="stack">
                <div class="row wrap">{[7, 30, 90, 365].map(preset)}</div>
                <DateField label="From" value=Signal::derive(move || Some(period.get().first)) on_change=set_first />
                <DateField label="To" value=Signal::derive(move || Some(period.get().last)) on_change=set_last />
            </div>
        </Popover>
    }
}
