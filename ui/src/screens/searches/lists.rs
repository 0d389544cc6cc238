//! Top, unanswered and rising searches, each one click from a fix.

use endcap_api::{QueryRow, calls};
use endcap_rules::model::{Action, Match, QueryCondition, Redirect};
use leptos::prelude::*;

use super::Figures;
use super::chart::{self, Bar, Unit};
use super::overview::{OverTime, SEARCHES};
use super::panel::Panel;
use crate::bridge::Loaded;
use crate::desk::{Desk, use_desk};
use crate::figures::{change, grouped};
use crate::screens::words::SynonymDialog;
use crate::widgets::{Dialog, Empty, Failure, Glyph, IconButton, Loading, Pill, Tone};

const CHARTED: usize = 15;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ListKind {
    Popular,
    Unanswered,
    Rising,
}

impl ListKind {
    /// For this period and for the one before.
    fn counts(self, row: &QueryRow) -> (u64, u64) {
        if self == Self::Unanswered {
            (row.zero, row.zero_before)
        } else {
            (row.searches, row.searches_before)
        }
    }
}

#[component]
pub(super) fn List(figures: Figures, kind: ListKind) -> impl IntoView {
    let (desk, watched) = (use_desk(), RwSignal::new(None::<String>));
    let translating = RwSignal::new(None::<String>);
    let rows = figures.report.part(move |report| match kind {
        ListKind::Popular => report.popular.clone(),
        ListKind::Unanswered => report.unanswered.clone(),
        ListKind::Rising => report.rising.clone(),
    });
    let (has_before, is_judged) = (
        figures.report.part(|report| report.totals_before.is_some()),
        figures.report.part(|report| report.totals.judged > 0),
    );
    let compares = Memo::new(move |_| figures.compares.get() || kind == ListKind::Rising);
    let title = match kind {
        ListKind::Popular => "Top searches",
        ListKind::Unanswered => "Searches with no results",
        ListKind::Rising => "Rising searches",
    };
    let drawing = Memo::new(move |_| {
        let bar = |row: &QueryRow| Bar {
            label: row.query.clone(),
            now: kind.counts(row).0,
            before: compares.get().then(|| kind.counts(row).1),
        };
        chart::bars(&rows.read().iter().take(CHARTED).map(bar).collect::<Vec<_>>())
    });
    let csv = move || {
        let row = |row: &QueryRow| {
            let before =
                if has_before.get_untracked() { row.searches_before.to_string() } else { String::new() };
            let checked = if row.is_checked { "yes" } else { "" }.into();
            vec![
                row.query.clone(),
                row.searches.to_string(),
                row.zero.to_string(),
                checked,
                before,
                row.covered_by.clone().unwrap_or_default(),
            ]
        };
        let header = [
            "Search term",
            "Searches",
            "No results",
            "Found by checking the index",
            "Period before",
            "Covered by",
        ]
        .map(String::from)
        .into();
        [header].into_iter().chain(rows.read_untracked().iter().map(row)).collect()
    };
    let nothing = move || {
        let why = match kind {
            ListKind::Unanswered if is_judged.get() => "Every search in this period found something.",
            ListKind::Unanswered => "These sources do not say which searches found nothing.",
            ListKind::Rising if !has_before.get() => {
                "There are no figures for the period before, so nothing can be compared."
            }
            _ => "No search is clearly more frequent than in the period before.",
        };
        view! { <div class="list"><Empty glyph=Glyph::Chart title="Nothing to list"><p>{why}</p></Empty></div> }
    };
    let row = move |row: QueryRow| {
        let ((now, before), query) = (kind.counts(&row), StoredValue::new(row.query.clone()));
        let checked = (row.is_checked && kind == ListKind::Unanswered).then(|| {
            view! { <span title="The file had no result counts, so Endcap ran this search when it was imported."><Pill tone=Tone::Plain>"Checked at import"</Pill></span> }
        });
        let to_translate = format!("Add a synonym for {}", row.query);
        let (to_pin, to_redirect) =
            (format!("Pin products for {}", row.query), format!("Redirect {}", row.query));
        view! {
            <tr>
                <th scope="row"><button class="link" title="Preview this search" on:click=move |_| desk.show_search(query.get_value())>{row.query.clone()}</button> " " {checked}</th>
                <td>{grouped(now)}</td>
                {compares.get().then(|| view! { <td class="soft">{change(now as f64, before as f64)}</td> })}
                <td class="cover">{row.covered_by.map_or(view! { <span class="hint">"Nothing"</span> }.into_any(), |label| view! { <span class="pill good" title=label.clone()>{label.clone()}</span> }.into_any())}</td>
                <td class="fixes">
                    {(kind == ListKind::Unanswered).then(|| view! {
                        <button class="small" aria-label=to_translate on:click=move |_| translating.set(Some(query.get_value()))>"Add a synonym"</button>
                    })}
                    <button class="small" aria-label=to_pin on:click=move |_| pin_products(desk, query.get_value(), kind)>"Pin products"</button>
                    <button class="small" aria-label=to_redirect on:click=move |_| redirect(desk, query.get_value())>"Redirect"</button>
                    <IconButton glyph=Glyph::Chart label=format!("Trend of {}", row.query) on:click=move |_| watched.set(Some(query.get_value())) />
                </td>
            </tr>
        }
    };
    let legend =
        Signal::derive(move || compares.get().then_some(("before", "Period before")).into_iter().collect());
    let has_rows = Memo::new(move |_| !rows.read().is_empty());
    view! {
        <Show when=move || has_rows.get() fallback=move || nothing>
            <Panel title legend drawing csv is_list=true>
                <table>
                    <thead>
                        <tr><th>"Search"</th><th>"Times"</th>{move || compares.get().then(|| view! { <th>"Change"</th> })}<th class="cover">"Covered by"</th><th><span class="unseen">"Actions"</span></th></tr>
                    </thead>
                    <tbody><For each=move || rows.get().into_iter().map(move |row| (row, compares.get())) key=|(row, compares)| format!("{row:?}{compares}") children=move |(one, _)| row(one) /></tbody>
                </table>
            </Panel>
        </Show>
        {move || translating.get().map(|search| view! { <SynonymDialog search on_close=move || translating.set(None) /> })}
        {move || watched.get().map(|query| view! { <QueryTrend figures query on_close=move || watched.set(None) /> })}
    }
}

fn pin_products(desk: Desk, query: String, kind: ListKind) {
    // Looking for products with a search that finds none would be a dead end.
    let look_for = if kind == ListKind::Unanswered { String::new() } else { query.clone() };
    desk.show_search(query);
    desk.create_rule_and(move || desk.picking.set(Some(look_for)));
}

fn redirect(desk: Desk, query: String) {
    desk.show_search(query.clone());
    desk.create_rule_and(move || {
        desk.edit_open_rule(None, |rule| {
            rule.when.query = Some(QueryCondition { kind: Match::Exact, any: vec![query] });
            rule.actions.push(Action::Redirect(Redirect::default()));
        });
        set_timeout(|| crate::dom::focus_soon(".editor .action input"), std::time::Duration::from_millis(50));
    });
}

#[component]
fn QueryTrend(figures: Figures, query: String, on_close: impl Fn() + Copy + Send + 'static) -> impl IntoView {
    let title = StoredValue::new(format!("Searches for “{query}”"));
    let loaded = Loaded::new(move || calls::GetTrend { scope: figures.scope.get(), query: query.clone() });
    let trend = loaded.part(Clone::clone);
    let has_days = Memo::new(move |_| !trend.read().days.is_empty());
    view! {
        <Dialog title="One search over time" wide=true on_close>
            <div class="body trend">
                {move || loaded.error.get().map(|error| view! { <Failure title="The figures could not be read" error retry=move || loaded.reload() /> })}
                <Show when=move || loaded.is_stale.get()><Loading text="Adding up searches…" /></Show>
                <Show when=move || has_days.get()><OverTime figures title=title.get_value() trend measure=SEARCHES unit=Unit::Count /></Show>
            </div>
        </Dialog>
    }
}
