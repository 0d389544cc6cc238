//! What a shopper can do: search, filter and sort. And what they cannot: choose the day.

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, Utc};
use endcap_api::{Catalogue, Visit};
use endcap_rules::model::instant_in;
use endcap_rules::wording::{field_name, order, place};
use leptos::prelude::*;

use super::Preview;
use super::facet::Facet;
use super::shopper::{RangeFilter, Shopper, has_mode};
use super::suggestions::Suggestions;
use crate::desk::use_desk;
use crate::widgets::{Choice, DateField, Glyph, Icon, Popover, SearchBox, TimeField};

/// More facets than this wait behind a button.
const FIRST_FACETS: usize = 4;
const FIRST_RANGES: usize = 1;

/// Each way to sort the index, with its wording.
pub fn sorts(catalogue: &Catalogue) -> Vec<(String, String)> {
    let both_ways = |field: &String| {
        let name = catalogue.labels.field(field);
        ["asc", "desc"].map(|direction| {
            (format!("{field}:{direction}"), field_name(&order(&format!("{name}:{direction}"))))
        })
    };
    catalogue.sortable.iter().flat_map(both_ways).collect()
}

/// What to call the order that a shopper gets when she chooses none.
fn default_order(catalogue: &Catalogue, visit: &Visit) -> &'static str {
    let has_standing_sort = catalogue.storefront.profile.as_ref().is_some_and(|profile| {
        let category = visit.category_page(profile).map(|(_, category)| category);
        !profile.body(category.as_deref()).sort().is_empty()
    });
    if has_standing_sort { "The shop's own order" } else { "Most relevant" }
}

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
        let chosen = sorts(&desk.catalogue.read()).into_iter().map(|(sort, text)| (Some(sort), text));
        let default = default_order(&desk.catalogue.read(), &desk.visit.read());
        [(None, default.to_owned())].into_iter().chain(chosen).collect::<Vec<_>>()
    });
    let numbers = Memo::new(move |_| {
        let all = desk.catalogue.get().numbers.into_iter().enumerate();
        all.filter(|(n, field)| {
            *n < FIRST_RANGES || shows_all.get() || desk.visit.read().ranges.contains_key(field)
        })
        .map(|(_, field)| field)
        .collect::<Vec<_>>()
    });
    let has_more = move || {
        desk.catalogue
            .with(|all| facets.read().len() + numbers.read().len() < all.facets.len() + all.numbers.len())
    };
    let wants_shopper = RwSignal::new(false);
    let has_mode = Memo::new(move |_| has_mode(&desk.visit.read()));
    view! {
        <div class="controls stack">
            <div class="row">
                <SearchBox label="Search as a shopper would" lead=true value=move || desk.visit.read().query.clone() on_input=move |query| desk.search_for(query) />
                <button class="shopper" class:set=has_mode aria-expanded=move || (wants_shopper.get() || has_mode.get()).to_string() on:click=move |_| wants_shopper.update(|on| *on = !*on)>
                    <Icon glyph=Glyph::Sliders />"Shopper"
                </button>
                <TimeTravel />
            </div>
            <Show when=move || wants_shopper.get() || has_mode.get()><Shopper /></Show>
            <Suggestions />
            <div class="row wrap" hidden=move || facets.read().is_empty() && numbers.read().is_empty() && sorts.read().len() == 1>
                <For each=move || facets.get() key=String::clone let:field>
                    <Facet preview field />
                </For>
                <For each=move || numbers.get() key=String::clone let:field>
                    <RangeFilter field />
                </For>
                <button class="quiet" hidden=move || !has_more() on:click=move |_| shows_all.set(true)>
                    "More filters"
                </button>
                <button
                    class="link"
                    hidden=move || desk.visit.with(|visit| visit.ranges.is_empty() && visit.ticked.values().all(|values| values.is_empty()))
                    on:click=move |_| desk.visit.update(|visit| (visit.ticked, visit.ranges, visit.page) = Default::default())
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
