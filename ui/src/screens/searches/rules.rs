//! How often each rule applied, and what shoppers then clicked.

use endcap_api::RuleRow;
use leptos::prelude::*;

use super::Figures;
use super::chart::{self, Bar};
use super::panel::Panel;
use crate::desk::use_desk;
use crate::figures::{grouped, percent};
use crate::widgets::{Empty, Glyph};

const CHARTED: usize = 15;
const LISTED: usize = 200;

#[component]
pub(super) fn RuleFigures(figures: Figures) -> impl IntoView {
    let desk = use_desk();
    let rows = figures.report.part(move |report| {
        let label = |row: &RuleRow| desk.rule(&row.rule).map(|saved| saved.rule.label().to_owned());
        report.rules.iter().take(LISTED).map(|row| (label(row), row.clone())).collect::<Vec<_>>()
    });
    let name = |label: &Option<String>, row: &RuleRow| {
        label.clone().unwrap_or_else(|| format!("{} (deleted)", row.rule))
    };
    let drawing = Memo::new(move |_| {
        chart::bars(
            &rows
                .read()
                .iter()
                .take(CHARTED)
                .map(|(label, row)| Bar { label: name(label, row), now: row.activity.hits, before: None })
                .collect::<Vec<_>>(),
        )
    });
    let csv = move || {
        let line = |(label, row): &(_, RuleRow)| {
            [name(label, row)]
                .into_iter()
                .chain(
                    [row.activity.hits, row.activity.clicks, row.activity.conversions].map(|n| n.to_string()),
                )
                .collect()
        };
        [["Rule", "Searches", "Clicks", "Conversions"].map(String::from).into()]
            .into_iter()
            .chain(rows.read_untracked().iter().map(line))
            .collect()
    };
    let row = move |(label, row): (Option<String>, RuleRow)| {
        let (text, RuleRow { rule, activity }) = (name(&label, &row), row);
        view! {
            <tr>
                <th scope="row"><button class="link" disabled=label.is_none() on:click=move |_| desk.open_rule(&rule, true)>{text}</button></th>
                <td>{grouped(activity.hits)}</td>
                <td>{grouped(activity.clicks)}</td>
                <td>{activity.click_rate().map_or("–".into(), percent)}</td>
                <td>{grouped(activity.conversions)}</td>
            </tr>
        }
    };
    let nothing = || view! { <div class="list"><Empty glyph=Glyph::List title="No rule applied in this period"><p>"The gateway counts each search that a rule applies to."</p></Empty></div> };
    view! {
        <Show when=move || !rows.read().is_empty() fallback=nothing>
            <Panel title="Searches that each rule applied to" legend=Vec::new() drawing csv is_list=true>
                <table>
                    <thead><tr><th>"Rule"</th><th>"Searches"</th><th>"Clicks"</th><th>"Click rate"</th><th>"Conversions"</th></tr></thead>
                    <tbody>{move || rows.get().into_iter().map(row).collect_view()}</tbody>
                </table>
            </Panel>
        </Show>
    }
}
