//! The rules that have dates, on a time line in shop time.

use chrono::{DateTime, Datelike, Days, NaiveDate, NaiveTime, TimeDelta, Utc, Weekday};
use chrono_tz::Tz;
use endcap_api::{Draft, Status, Visit};
use endcap_rules::model::{RuleId, Span, Window, instant_in};
use endcap_rules::wording::{period, place};
use leptos::prelude::*;

use crate::desk::{Screen, use_desk};
use crate::widgets::{Empty, Glyph, Icon, IconButton};

const DAYS: u64 = 35;
const MOST_OVERLAPS: usize = 30;

#[derive(Clone, PartialEq)]
struct Campaign {
    /// `None` for a rule made outside Endcap.
    rule: Option<RuleId>,
    label: String,
    span: Span,
    is_on: bool,
}

/// The days in view.
#[derive(Clone, Copy, PartialEq)]
struct View {
    first: NaiveDate,
    zone: Tz,
}

impl View {
    fn span(self) -> Span {
        let midnight = |days| Some(instant_in(self.zone, (self.first + Days::new(days)).into()));
        Span { start: midnight(0), end: midnight(DAYS) }
    }

    /// How far across an instant lies, in percent. It goes by the wall clock, so a day of 23 hours fills its column.
    fn across(self, instant: DateTime<Utc>) -> f64 {
        let since = instant.with_timezone(&self.zone).naive_local() - self.first.and_time(NaiveTime::MIN);
        (since.as_seconds_f64() / (DAYS * 864) as f64).clamp(0.0, 100.0)
    }

    fn edges(self, span: Span) -> (String, String) {
        let (left, right) = (
            span.start.map_or(0.0, |start| self.across(start)),
            span.end.map_or(100.0, |end| self.across(end)),
        );
        (format!("{left}%"), format!("{}%", right - left))
    }
}

fn campaigns(draft: &Draft) -> Vec<Campaign> {
    let own = draft.rules.iter().map(|view| Campaign {
        rule: Some(view.rule.id.clone()),
        label: view.rule.label().into(),
        span: view.span,
        is_on: !matches!(view.status, Status::Paused | Status::NotReady),
    });
    let outside = draft.outside.iter().map(|rule| Campaign {
        rule: None,
        label: rule.label.clone(),
        span: rule.span,
        is_on: rule.active,
    });
    let mut all: Vec<_> = own
        .chain(outside)
        .filter(|campaign| campaign.span != Span::default() && !campaign.span.is_empty())
        .collect();
    all.sort_by_key(|campaign| campaign.span.start);
    all
}

#[component]
pub fn Calendar() -> impl IntoView {
    let desk = use_desk();
    let zone = desk.locale.get_untracked().zone;
    let today = Utc::now().with_timezone(&zone).date_naive();
    let this_week = View { first: today.week(Weekday::Mon).first_day(), zone };
    let view = RwSignal::new(this_week);
    let all = Memo::new(move |_| campaigns(&desk.draft.read()));
    let shown = Memo::new(move |_| {
        all.get()
            .into_iter()
            .filter(|campaign| !campaign.span.intersection(&view.get().span()).is_empty())
            .collect::<Vec<_>>()
    });
    let overlaps = Memo::new(move |_| {
        let running: Vec<_> = shown.get().into_iter().filter(|campaign| campaign.is_on).collect();
        let pairs = running.iter().enumerate().flat_map(|(n, a)| {
            running[n + 1..].iter().map(move |b| (a.clone(), b.clone(), a.span.intersection(&b.span)))
        });
        pairs.filter(|(_, _, both)| !both.intersection(&view.get().span()).is_empty()).collect::<Vec<_>>()
    });
    let travel = move |at| {
        desk.visit.update(|visit| *visit = Visit { at: Some(at), page: 0, ..visit.clone() });
        desk.screen.set(Screen::Results);
    };
    let new_campaign = move |_| {
        let start = view.get_untracked().first.max(today);
        let window = Window { start: Some(start.into()), end: Some((start + Days::new(7)).into()), zone };
        desk.create_rule_and(move || desk.edit_open_rule(None, |rule| rule.when.window = Some(window)));
    };
    let shift = move |weeks| view.update(|view| view.first += TimeDelta::weeks(weeks));

    let day = move |(n, date): (usize, NaiveDate)| {
        let noon = instant_in(zone, date.and_time(NaiveTime::MIN) + TimeDelta::hours(12));
        let name = format!("Preview {}", date.format("%A %-d %B %Y"));
        view! {
            <button class="quiet day" class:today=date == today class:weekend={date.weekday().number_from_monday() > 5} title=name.clone() on:click=move |_| travel(noon)>
                <span class="month-name">{(n == 0 || date.day() == 1).then(|| date.format("%b").to_string())}</span>
                <span class="hint">{date.format("%a").to_string()[..1].to_owned()}</span>
                {date.day()}
                <span class="unseen">{name.clone()}</span>

            </button>
        }
    };
    let lane = move |campaign: Campaign| {
        let (left, width) = view.get().edges(campaign.span);
        let shared = overlaps
            .get()
            .into_iter()
            .filter(|(a, b, _)| *a == campaign || *b == campaign)
            .map(|(_, _, both)| view.get().edges(both));
        let stripes = shared
            .map(|(left, width)| view! { <span class="stripe" style:left=left style:width=width></span> })
            .collect_view();
        let Campaign { rule, label, span, is_on } = campaign;
        // A clash with a rule that has no dates is in no overlap, and matters as much.
        let is_dated = |id: &RuleId| all.read().iter().any(|other| other.rule.as_ref() == Some(id));
        let findings =
            rule.as_ref().and_then(|id| desk.rule(id)).into_iter().flat_map(|saved| saved.findings);
        let clashes: Vec<_> = findings.filter(|finding| !finding.rules.iter().all(is_dated)).collect();
        let state = [(!is_on).then_some("Not running, "), rule.is_none().then_some("Outside Endcap, ")]
            .into_iter()
            .flatten()
            .collect::<String>();
        let open = move |_| {
            rule.as_ref().map_or_else(|| desk.screen.set(Screen::Rules), |id| desk.open_rule(id, true))
        };
        view! {
            <li class="lane">
                <div>
                    <button class="link" on:click=open>{label}</button>
                    <p class="hint">{state} {period(&span.in_zone(zone))}</p>
                </div>
                <div class="track">
                    <span class="run" class:off=!is_on style:left=left style:width=width></span>
                    {stripes}
                </div>
            </li>
            {clashes.into_iter().map(|finding| view! { <li class="rule"><crate::widgets::FindingNotice finding /></li> }).collect_view()}
        }
    };
    let overlap = move |(a, b, both): (Campaign, Campaign, Span)| {
        let clash = a
            .rule
            .as_ref()
            .and_then(|id| desk.rule(id))
            .into_iter()
            .flat_map(|saved| saved.findings)
            .find(|finding| b.rule.as_ref().is_some_and(|id| finding.rules.contains(id)));
        view! {
            <li class="rule">
                <div class="grow stack tight">
                    <p>"“" {a.label} "” and “" {b.label} "” both run " {period(&both.in_zone(zone))} "."</p>
                    {clash.map(|finding| view! { <crate::widgets::FindingNotice finding /> })}
                </div>
                <button class="small" on:click=move |_| travel(both.start.unwrap_or_else(Utc::now))>"Preview then"</button>
            </li>
        }
    };
    view! {
        <div class="page calendar">
            <header class="row">
                <div class="grow">
                    <h1>"Calendar"</h1>
                    <p class="soft">"When each dated rule really runs, in " {place(zone)} " time. Click a day to preview it."</p>
                </div>
                <strong>{move || format!("{} – {}", view.get().first.format("%-d %b"), (view.get().first + Days::new(DAYS - 1)).format("%-d %b %Y"))}</strong>
                <IconButton glyph=Glyph::Back label="Earlier" on:click=move |_| shift(-4) />
                <button on:click=move |_| view.set(this_week)>"Today"</button>
                <IconButton glyph=Glyph::Forward label="Later" on:click=move |_| shift(4) />
                <button on:click=new_campaign><Icon glyph=Glyph::Plus />"New campaign"</button>
            </header>
            <div class="list">
                <div class="lane">
                    <span></span>
                    <div class="days">{move || view.get().first.iter_days().take(DAYS as usize).enumerate().map(day).collect_view()}</div>
                </div>
                <ul>{move || shown.get().into_iter().map(lane).collect_view()}</ul>
                <Show when=move || shown.read().is_empty()>
                    <Empty glyph=Glyph::Calendar title="No dated rule runs in these weeks">
                        <p>"To plan a campaign, open a rule and tick “Only between two dates”."</p>
                    </Empty>
                </Show>
            </div>
            <section class="stack" hidden=move || overlaps.read().is_empty()>
                <h2>"Overlaps"</h2>
                <p class="soft">"The striped days. Rules that run together get in each other's way only where a warning says so."</p>
                <ul class="list">{move || overlaps.get().into_iter().take(MOST_OVERLAPS).map(overlap).collect_view()}</ul>
                <p class="hint" hidden=move || overlaps.read().len() <= MOST_OVERLAPS>"Only the first " {MOST_OVERLAPS} " are listed."</p>
            </section>
        </div>
    }
}
