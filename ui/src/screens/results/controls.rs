//! What a shopper can do: search, filter and sort. And what they cannot: choose the day.

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, Utc};
use endcap_rules::model::instant_in;
use endcap_rules::wording::{field_name, place};
use leptos::prelude::*;

use super::Preview;
use super::suggestions::Suggestions;
use crate::desk::use_desk;
use crate::widgets::{Choice, DateField, Glyph, Popover, SearchBox, Tick, TimeField};

/// More facets than this wait behind a button.
const FIRST_FACETS: usize = 4;

#[component]
pub(super) fn Controls(preview: Preview) -> impl IntoView {
    let desk = use_desk();
    let shows_all = RwSignal::new(false);
    let is_ticked =
        move |field: &String| desk.visit.read().ticked.get(field).is_some_and(|values| !values.is_empty());
    let facets = Memo::new(move |_| {
        let all = desk.catalogue.get().facets.into_iter().enumerate();
        all.filter(|(n, field)| *n < FIRST_FACETS || shows_all.get() || is_ticked(field))
            .map(|(_, field)| field)
            .collect::<Vec<_>>()
    });
    let sorts = Memo::new(move |_| {
        let both = |field: String| {
            [("asc", "lowest"), ("desc", "highest")].map(|(key, end)| {
                (Some(format!("{field}:{key}")), format!("{}, {end} first", field_name(&field)))
            })
        };
        [(None, "Most relevant".to_owned())]
            .into_iter()
            .chain(desk.catalogue.get().sortable.into_iter().flat_map(both))
            .collect::<Vec<_>>()
    });
    view! {
        <div class="controls stack">
            <div class="row">
                <SearchBox label="Search as a shopper would" lead=true value=move || desk.visit.read().query.clone() on_input=move |query| desk.search_for(query) />
                <TimeTravel />
            </div>
            <Suggestions />
            <div class="row wrap" hidden=move || facets.read().is_empty() && sorts.read().len() == 1>
                <For each=move || facets.get() key=String::clone let:field>
                    <Facet preview field />
                </For>
                <button class="quiet" hidden=move || facets.read().len() == desk.catalogue.read().facets.len() on:click=move |_| shows_all.set(true)>
                    "More filters"
                </button>
                <button
                    class="link"
                    hidden=move || desk.visit.read().ticked.values().all(|values| values.is_empty())
                    on:click=move |_| desk.visit.update(|visit| (visit.ticked, visit.page) = Default::default())
                >
                    "Clear filters"
                </button>
                <Show when=move || { sorts.read().len() > 1 }>
                    <Choice label="Sort" options=sorts value=move || desk.visit.read().sort.clone()
                        on_choose=move |sort| desk.visit.update(|visit| (visit.sort, visit.page) = (sort, 0)) />
                </Show>
            </div>
        </div>
    }
}

#[component]
fn Facet(preview: Preview, field: String) -> impl IntoView {
    let (desk, field) = (use_desk(), StoredValue::new(field));
    let ticked =
        Memo::new(move |_| desk.visit.read().ticked.get(&field.get_value()).cloned().unwrap_or_default());
    // Ticking a value narrows the results to it, so the others are remembered from before.
    let counts = Memo::new(move |before: Option<&std::collections::BTreeMap<String, Option<u64>>>| {
        let now = preview
            .value
            .with(|value| value.as_ref()?.facets.get(&field.get_value()).cloned())
            .unwrap_or_default();
        let ticked = ticked.get();
        let remembered = before
            .into_iter()
            .flatten()
            .map(|(value, _)| value)
            .filter(|_| !ticked.is_empty())
            .chain(&ticked);
        remembered
            .map(|value| (value.clone(), None))
            .chain(now.into_iter().map(|(value, count)| (value, Some(count))))
            .collect()
    });
    let text = move || {
        let name = field_name(&field.get_value());
        match &Vec::from_iter(ticked.get())[..] {
            [] => name,
            [one] => format!("{name}: {one}"),
            several => format!("{name}: {} chosen", several.len()),
        }
    };
    let row = move |value: String| {
        let value = StoredValue::new(value);
        let toggle = move |is_on| {
            desk.visit.update(|visit| {
                let values = visit.ticked.entry(field.get_value()).or_default();
                if is_on {
                    values.insert(value.get_value())
                } else {
                    values.remove(&value.get_value())
                };
                visit.page = 0;
            });
        };
        view! {
            <Tick checked=move || ticked.read().contains(&value.get_value()) on_toggle=toggle>
                <span class="grow">{value.get_value()}</span>
                <span class="hint">{move || counts.read().get(&value.get_value()).copied().flatten()}</span>
            </Tick>
        }
    };
    view! {
        <Popover text=Signal::derive(text) is_set=Signal::derive(move || !ticked.read().is_empty())>
            <For each=move || counts.get().into_keys() key=String::clone children=row />
            <p class="soft" hidden=move || !counts.read().is_empty()>"None of these results has a value here."</p>
        </Popover>
    }
}

#[component]
fn TimeTravel() -> impl IntoView {
    let desk = use_desk();
    let zone = move || desk.locale.get().zone;
    let local = Memo::new(move |_| desk.visit.read().at.map(|at| at.with_timezone(&zone()).naive_local()));
    let go = move |to: Option<NaiveDateTime>| {
        desk.visit.update(|visit| visit.at = to.map(|local| instant_in(untrack(zone), local)))
    };
    let noon = NaiveTime::from_hms_opt(12, 0, 0).unwrap_or_default();
    let time = Signal::derive(move || local.get().map_or(noon, |local| local.time()));
    let on_date = move |date: Option<NaiveDate>| go(date.map(|date| date.and_time(time.get_untracked())));
    let on_time = move |time| {
        go(Some(
            local
                .get_untracked()
                .unwrap_or_else(|| Utc::now().with_timezone(&zone()).naive_local())
                .date()
                .and_time(time),
        ))
    };
    let text =
        move || local.get().map_or("Now".into(), |local| local.format("%a %-d %b %Y, %H:%M").to_string());
    view! {
        <Popover glyph=Glyph::Clock text=Signal::derive(text) is_set=Signal::derive(move || local.get().is_some())>
            <div class="stack">
                <DateField label="Preview the draft on" always_open=true value=Signal::derive(move || local.get().map(|local| local.date())) on_change=on_date>
                    <TimeField label="Time of day" value=time on_change=on_time />
                </DateField>
                <p class="hint">{move || place(zone())} " time. The rules are those of that moment; the products are today's."</p>
                <button disabled=move || local.get().is_none() on:click=move |_| go(None)>"Back to now"</button>
            </div>
        </Popover>
    }
}
