use chrono::{Days, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use endcap_rules::engine::Clock;
use endcap_rules::model::Window;
use endcap_rules::wording::{place, real_times};
use leptos::prelude::*;

use super::Form;
use crate::widgets::{DateField, Notice, Tick, TimeField, Tone};

type Edge = fn(&mut Window) -> &mut Option<NaiveDateTime>;
const START: Edge = |window| &mut window.start;
const END: Edge = |window| &mut window.end;

#[component]
pub(super) fn Schedule(form: Form) -> impl IntoView {
    let desk = form.desk;
    let window = form.part(|rule| rule.when.window);
    let wants_times = RwSignal::new(false);
    let has_times =
        Memo::new(move |_| wants_times.get() || window.get().is_some_and(|window| !window.is_whole_days()));
    let change =
        move |change: &dyn Fn(&mut Window)| form.change(|rule| rule.when.window.iter_mut().for_each(change));
    let toggle = move |is_on: bool| {
        let zone = desk.locale.get_untracked().zone;
        let today = Utc::now().with_timezone(&zone).date_naive();
        form.change(|rule| {
            rule.when.window = is_on.then(|| Window {
                start: Some(today.into()),
                end: Some((today + Days::new(7)).into()),
                zone,
            })
        });
    };
    let toggle_times = move |is_on| {
        wants_times.set(is_on);
        if !is_on {
            let next_midnight =
                |end: NaiveDateTime| (end.date() + Days::new(u64::from(end.time() != NaiveTime::MIN))).into();
            change(&|window| {
                (window.start, window.end) =
                    (window.start.map(|start| start.date().into()), window.end.map(next_midnight))
            });
        }
    };

    // A window leaves its end out, so its last whole day is the one before.
    let field = move |label, time_label, edge: Edge, days_after: u64| {
        let value = move || window.get().and_then(|mut window| *edge(&mut window));
        let time = Signal::derive(move || value().map_or(NaiveTime::MIN, |local| local.time()));
        let on_date = move |date: Option<NaiveDate>| {
            change(&|window| {
                let (old_start, length) =
                    (window.start, window.end.zip(window.start).map(|(end, start)| end - start));
                *edge(window) =
                    date.map(|date| (date + Days::new(days_after)).and_time(time.get_untracked()));
                // A start that passes the end takes the whole campaign along.
                if window.start != old_start && window.span().is_empty() {
                    window.end =
                        window.start.zip(length).and_then(|(start, length)| start.checked_add_signed(length));
                }
            })
        };
        let on_time = move |time| {
            change(&|window| *edge(window) = edge(window).map(|local| local.date().and_time(time)))
        };
        view! {
            <DateField label value=Signal::derive(move || value().map(|local| local.date() - Days::new(days_after))) on_change=on_date>
                {has_times.get_untracked().then(|| view! { <TimeField label=time_label value=time on_change=on_time /> })}
            </DateField>
        }
    };
    let fields = move || match has_times.get() {
        true => (field("Starts", "Start time", START, 0), field("Ends", "End time", END, 0)),
        false => (field("First day", "", START, 0), field("Last day", "", END, 1)),
    };
    let skipped = move || {
        let (written, real) = window.get().map(|window| (window, window.span().in_zone(window.zone)))?;
        let jump = [(written.start, real.start), (written.end, real.end)]
            .into_iter()
            .find(|(written, real)| written != real)?;
        Some(format!(
            "The clocks skip {} on that day, so {} is used.",
            jump.0?.format("%H:%M"),
            jump.1?.format("%H:%M")
        ))
    };
    let remarks = move || {
        let real = window
            .get()
            .and_then(|window| real_times(&window, desk.abilities.get().clock, desk.locale.get().zone));
        real.or_else(skipped).map(|text| view! { <Notice tone=Tone::Info>{text}</Notice> })
    };
    let is_on = Memo::new(move |_| window.get().is_some());
    view! {
        <Tick checked=move || is_on.get() on_toggle=toggle>"Only between two dates"</Tick>
        <Show when=move || is_on.get()>
            {fields}
            <Show when=move || desk.abilities.get().clock == Clock::Exact || has_times.get()>
                <Tick checked=move || has_times.get() on_toggle=toggle_times>"Choose the time of day"</Tick>
            </Show>
            <p class="hint">"In " {move || window.get().map(|window| place(window.zone))} " time. Leave a date blank for no limit."</p>
            {remarks}
        </Show>
        {form.findings(|field| field.starts_with("when.window"))}
    }
}
