//! Searches, their zero-result rate and their response time, day by day.

use endcap_api::{Day, Totals, Trend};
use leptos::prelude::*;

use super::Figures;
use super::chart::{self, Point, Unit};
use super::panel::Panel;
use crate::figures::{change, grouped, percent};
use crate::widgets::{Notice, Tone};

type Measure = fn(&Totals) -> Option<f64>;

pub(super) const SEARCHES: Measure = |totals| Some(totals.searches as f64);
const MEASURES: [(&str, Measure, Unit); 3] = [
    ("Searches", SEARCHES, Unit::Count),
    ("Searches with no results", Totals::zero_rate, Unit::Share),
    ("Response time", Totals::mean_millis, Unit::Millis),
];

#[component]
pub(super) fn Overview(figures: Figures) -> impl IntoView {
    let report = figures.report;
    let (trend, undated) = (report.part(|report| report.trend.clone()), report.part(|report| report.undated));
    let tile = move |(title, measure, unit): (&'static str, Measure, Unit)| {
        let values = report
            .part(move |report| (measure(&report.totals), report.totals_before.as_ref().and_then(measure)));
        let before = move || {
            let (now, before) = values.get().0.zip(values.get().1).filter(|_| figures.compares.get())?;
            let by = if unit == Unit::Count { format!(" ({})", change(now, before)) } else { String::new() };
            Some(format!("{} the period before{by}", unit.write(before)))
        };
        view! {
            <div class="box">
                <p class="soft">{title}</p>
                <p class="big">{move || values.get().0.map_or("Not known".into(), |value| unit.write(value))}</p>
                <p class="hint">{before}</p>
            </div>
        }
    };
    let traffic = report.part(|report| (report.gateway, report.gateway_before));
    let clicks = move || {
        let (now, before) = traffic.get();
        let (rate, before) = (now.click_rate()?, before.click_rate().filter(|_| figures.compares.get()));
        let detail = match (now.clicks, before) {
            (0, _) => "Your storefront has reported no clicks.".into(),
            (_, Some(before)) => format!("{} the period before", percent(before)),
            (clicks, None) => {
                format!("Clicks: {}. Conversions: {}.", grouped(clicks), grouped(now.conversions))
            }
        };
        Some(view! {
            <div class="box" title="Clicks for each search that went through the gateway">
                <p class="soft">"Click rate"</p>
                <p class="big">{percent(rate)}</p>
                <p class="hint">{detail}</p>
            </div>
        })
    };
    let panel = move |(title, measure, unit): (&'static str, Measure, Unit)| {
        let is_known = Memo::new(move |_| {
            trend.read().days.iter().any(|day| day.totals.as_ref().and_then(measure).is_some())
        });
        view! { <Show when=move || is_known.get()><OverTime figures title trend measure unit /></Show> }
    };
    view! {
        <div class="tiles">{MEASURES.map(tile)}{clicks}</div>
        <Show when=move || { undated.get() > 0 }>
            <Notice tone=Tone::Plain>{move || grouped(undated.get())} " searches come from files without dates. They are in the totals and the lists, but not in the charts by day."</Notice>
        </Show>
        {MEASURES.map(panel)}
    }
}

fn part_of_day(hours: f64) -> impl IntoView {
    let heard = if hours < 1.0 { "under an hour".into() } else { format!("{hours:.0} of its hours") };
    view! { <span class="hint" title=format!("Endcap listened for {heard}.")>" (in part)"</span> }
}

#[component]
pub(super) fn OverTime(
    figures: Figures,
    #[prop(into)] title: String,
    trend: Memo<Trend>,
    measure: Measure,
    unit: Unit,
) -> impl IntoView {
    let publishes = figures.report.part(|report| report.publishes.clone());
    let points = Memo::new(move |_| {
        let (Trend { days, days_before }, value) =
            (trend.get(), |day: &Day| day.totals.as_ref().and_then(measure));
        let point = |(day, before): (&Day, &Day)| Point {
            date: day.date,
            now: value(day),
            before: value(before).filter(|_| figures.compares.get()),
            is_publish: publishes.read().contains(&day.date),
            hours_heard: day.hours_heard,
        };
        days.iter().zip(&days_before).map(point).collect::<Vec<_>>()
    });
    let legend = Memo::new(move |_| {
        let has = |test: fn(&Point) -> bool| points.read().iter().any(test);
        let keys = [
            (has(|point| point.before.is_some()), "before", "Period before"),
            (has(|point| point.is_publish), "mark", "Rules published"),
            (has(|point| point.hours_heard.is_some()), "ring", "Part of the day"),
            (has(|point| point.now.is_none()), "", "A gap means no figures"),
        ];
        keys.into_iter().filter(|key| key.0).map(|(_, class, text)| (class, text)).collect::<Vec<_>>()
    });
    let heading = title.clone();
    let csv = move || {
        let number = |value: Option<f64>| {
            value.map(|value| ((value * 1e4).round() / 1e4).to_string()).unwrap_or_default()
        };
        let row = |point: &Point| {
            vec![
                point.date.to_string(),
                number(point.now),
                number(point.before),
                number(point.hours_heard),
                if point.is_publish { "yes" } else { "" }.into(),
            ]
        };
        let header = ["Date", &heading, "Period before", "Hours heard, if not all", "Rules published"]
            .map(String::from)
            .into();
        [header].into_iter().chain(points.read_untracked().iter().map(row)).collect()
    };
    let row = move |point: Point| {
        let write = |value: Option<f64>| value.map_or("–".into(), |value| unit.write(value));
        view! {
            <tr>
                <th scope="row">{point.date.format("%a %-d %b").to_string()} {point.hours_heard.map(part_of_day)}</th>
                <td>{write(point.now)}</td>
                {figures.compares.get().then(|| view! { <td class="soft">{write(point.before)}</td> })}
            </tr>
        }
    };
    view! {
        <Panel title legend drawing=Memo::new(move |_| chart::lines(&points.read(), unit)) csv>
            <table>
                <thead><tr><th>"Day"</th><th>"Value"</th>{move || figures.compares.get().then(|| view! { <th>"Before"</th> })}</tr></thead>
                <tbody>{move || points.get().into_iter().rev().map(row).collect_view()}</tbody>
            </table>
        </Panel>
    }
}
