//! One filter's values, as a shopper would tick them.

use std::collections::BTreeMap;

use endcap_api::calls;
use leptos::prelude::*;

use super::Preview;
use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::widgets::{Notice, Popover, SearchBox, Tick, Tone};

/// A list with more values than this can be searched.
const LONG: usize = 8;

#[component]
pub(super) fn Facet(preview: Preview, field: String) -> impl IntoView {
    let (desk, field) = (use_desk(), StoredValue::new(field));
    let ticked =
        Memo::new(move |_| desk.visit.read().ticked.get(&field.get_value()).cloned().unwrap_or_default());
    // Ticking a value narrows the results to it, so the others are remembered from before.
    let counts = Memo::new(move |before: Option<&BTreeMap<String, Option<u64>>>| {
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
    let label = move |value: &str| desk.catalogue.read().labels.value(&field.read_value(), value);
    let text = move || {
        let name = desk.catalogue.read().labels.field(&field.read_value());
        match &Vec::from_iter(ticked.get())[..] {
            [] => name,
            [one] => format!("{name}: {}", label(one)),
            several => format!("{name}: {} chosen", several.len()),
        }
    };
    let row = move |value: String, count: Signal<Option<u64>>| {
        let value = StoredValue::new(value);
        let example = move || {
            let catalogue = desk.catalogue.read();
            let product = catalogue.example_of(&field.read_value(), &value.read_value())?;
            Some(format!(" such as {product}"))
        };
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
                <span class="grow">
                    {move || label(&value.read_value())}
                    <span class="hint">{example}</span>
                </span>
                <span class="hint">{count}</span>
            </Tick>
        }
    };
    let sought = RwSignal::new(String::new());
    let listed = move |value: String| {
        row(value.clone(), Signal::derive(move || counts.read().get(&value).copied().flatten()))
    };
    // The server lists only so many values with the results, so it is asked for the others.
    let found = move || {
        let found = Loaded::new(move || calls::SearchFacet {
            visit: desk.visit.get(),
            field: field.get_value(),
            text: sought.get(),
        });
        let values = found.part(Clone::clone);
        view! {
            {move || found.error.get().map(|error| view! { <Notice tone=Tone::Bad>{error.message}</Notice> })}
            <For each=move || values.get() key=Clone::clone children=move |(value, count)| row(value, Some(count).into()) />
            <p class="soft" hidden=move || !found.value.read().as_ref().is_some_and(BTreeMap::is_empty)>"No value begins like that."</p>
        }
    };
    let by_label = move || {
        let mut values: Vec<_> = counts.get().into_keys().collect();
        // Categories that go by number are in the numbers' order, after those that have a name.
        values.sort_by_cached_key(|value| (label(value).parse::<u64>().ok(), label(value).to_lowercase()));
        values
    };
    let all = move || {
        view! {
            <For each=by_label key=String::clone children=listed />
            <p class="soft" hidden=move || !counts.read().is_empty()>"None of these results has a value here."</p>
        }
    };
    let (is_searching, is_long) = (
        Memo::new(move |_| !sought.read().trim().is_empty()),
        Memo::new(move |_| counts.read().len() > LONG),
    );
    view! {
        <Popover text=Signal::derive(text) is_set=Signal::derive(move || !ticked.read().is_empty())>
            <Show when=move || is_long.get() || is_searching.get()>
                <SearchBox label="Find a value" value=move || sought.get() on_input=move |text| sought.set(text) />
            </Show>
            {move || if is_searching.get() { untrack(found).into_any() } else { all().into_any() }}
        </Popover>
    }
}
