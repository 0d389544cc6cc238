//! Endcap's own date and time controls. The web view's ignore the user's date order.

use chrono::{Datelike, Days, Months, NaiveDate, NaiveTime, TimeDelta, Utc, Weekday};
use endcap_api::DateOrder;
use leptos::prelude::*;
use leptos::{ev, html};

use super::{Glyph, IconButton, Notice, Tone};
use crate::desk::use_desk;
use crate::dom;

/// A date to type or to pick. Text that is no date stays in the field, with the reason.
#[component]
pub fn DateField(
    label: &'static str,
    #[prop(into)] value: Signal<Option<NaiveDate>>,
    on_change: impl Fn(Option<NaiveDate>) + Copy + Send + Sync + 'static,
    #[prop(optional)] always_open: bool,
    /// Drawn beside the date.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let desk = use_desk();
    let order = move || desk.locale.get().date_order;
    let (id, is_open, is_invalid) = (dom::fresh_id(), RwSignal::new(always_open), RwSignal::new(false));
    let input = NodeRef::<html::Input>::new();
    let value = Memo::new(move |_| value.get());
    let written = move || {
        is_invalid.set(false);
        value.get().map(|date| order().write(date)).unwrap_or_default()
    };
    let typed = move |event| {
        let text = event_target_value(&event);
        let date = order().read(&text, Utc::now().date_naive());
        is_invalid.set(date.is_none() && !text.trim().is_empty());
        if !is_invalid.get_untracked() {
            on_change(date);
        }
    };
    let pick = move |date| {
        is_open.set(always_open);
        is_invalid.set(false);
        if let Some(input) = input.get_untracked() {
            input.set_value(&order().write(date));
            dom::focus(&input);
        }
        on_change(Some(date));
    };
    view! {
        <div class="field date-field">
            <label class="name" for=id.clone()>{label}</label>
            <div class="row">
                <input
                    type="text"
                    id=id
                    node_ref=input
                    placeholder=move || order().pattern()
                    aria-invalid=move || is_invalid.get().to_string()
                    prop:value=written
                    on:change=typed
                />
                {children.map(|children| children())}
                <Show when=move || !always_open>
                    <IconButton glyph=Glyph::Calendar label=format!("{label}: pick from a calendar") on:click=move |_| is_open.update(|open| *open = !*open) />
                </Show>
            </div>
            <Show when=move || is_invalid.get()>
                <Notice tone=Tone::Bad>"That is not a date, so it was not saved. Write it as " {order().pattern()} "."</Notice>
            </Show>
            <Show when=move || is_open.get()>
                <Month chosen=value on_pick=pick />
            </Show>
        </div>
    }
}

#[component]
fn Month(
    chosen: Memo<Option<NaiveDate>>,
    on_pick: impl Fn(NaiveDate) + Copy + Send + Sync + 'static,
) -> impl IntoView {
    let locale = use_desk().locale.get_untracked();
    let today = chrono::Utc::now().with_timezone(&locale.zone).date_naive();
    let cursor = RwSignal::new(chosen.get_untracked().unwrap_or(today));
    Effect::new(move || chosen.get().into_iter().for_each(|date| cursor.set(date)));
    let first = Memo::new(move |_| cursor.get().with_day(1).unwrap_or(today));
    let week_start = if locale.date_order == DateOrder::MonthFirst { Weekday::Sun } else { Weekday::Mon };
    let days = move || first.get().week(week_start).first_day().iter_days().take(42);

    let id = dom::fresh_id();
    let current = format!("#{id} [tabindex='0']");
    let walk = move |event: ev::KeyboardEvent| {
        let step = match event.key().as_str() {
            "ArrowLeft" => -1,
            "ArrowRight" => 1,
            "ArrowUp" => -7,
            "ArrowDown" => 7,
            _ => return,
        };
        event.prevent_default();
        cursor.update(|date| *date += TimeDelta::days(step));
        dom::focus_soon(current.clone());
    };
    let day = move |date: NaiveDate| {
        view! {
            <button
                class="quiet"
                class:soft=date.month() != first.get_untracked().month()
                class:today=date == today
                aria-label=date.format("%A %-d %B %Y").to_string()
                aria-pressed=move || (chosen.get() == Some(date)).to_string()
                tabindex=move || if cursor.get() == date { "0" } else { "-1" }
                on:click=move |_| on_pick(date)
            >
                {date.day()}
            </button>
        }
    };
    let weekday = |n| view! { <span class="hint" aria-hidden="true">{(today.week(week_start).first_day() + Days::new(n)).format("%a").to_string()}</span> };
    view! {
        <div class="month">
            <div class="row">
                <IconButton glyph=Glyph::Back label="Previous month" on:click=move |_| cursor.update(|date| *date = *date - Months::new(1)) />
                <strong class="grow" aria-live="polite">{move || first.get().format("%B %Y").to_string()}</strong>
                <IconButton glyph=Glyph::Forward label="Next month" on:click=move |_| cursor.update(|date| *date = *date + Months::new(1)) />
            </div>
            <div class="days" id=id on:keydown=walk>
                {(0..7).map(weekday).collect_view()}
                {move || days().map(day).collect_view()}
            </div>
        </div>
    }
}

#[component]
pub fn TimeField(
    label: &'static str,
    #[prop(into)] value: Signal<NaiveTime>,
    on_change: impl Fn(NaiveTime) + 'static,
) -> impl IntoView {
    let is_invalid = RwSignal::new(false);
    let value = Memo::new(move |_| value.get());
    let typed = move |event| {
        let time = endcap_api::read_time(&event_target_value(&event));
        is_invalid.set(time.is_none());
        time.into_iter().for_each(&on_change);
    };
    let written = move || {
        is_invalid.set(false);
        value.get().format("%H:%M").to_string()
    };
    view! {
        <input type="text" class="time" aria-label=label aria-invalid=move || is_invalid.get().to_string() prop:value=written on:change=typed />
        <Show when=move || is_invalid.get()>
            <span class="hint sold-out" role="alert">"Write it as 09:30"</span>
        </Show>
    }
}
