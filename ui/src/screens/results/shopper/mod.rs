//! The rest of a shopper's context: a place, meaning, a picture, other indexes, and presets of them all.

mod modes;
mod presets;

use endcap_api::{Range, Visit};
use leptos::prelude::*;

use crate::desk::{Desk, use_desk};
use crate::widgets::{ParsedField, Popover, read_number, write_number};

/// A change that would make the visit impossible is refused, with the reason.
fn try_change(desk: Desk, change: impl FnOnce(&mut Visit)) -> Result<(), String> {
    let mut visit = Visit { page: 0, ..desk.visit.get_untracked() };
    change(&mut visit);
    visit.check().map(|()| desk.visit.set(visit)).map_err(|error| error.message)
}

pub(super) fn has_mode(visit: &Visit) -> bool {
    visit.near.is_some() || visit.meaning.is_some() || visit.picture.is_some() || !visit.weights.is_empty()
}

#[component]
pub(super) fn Shopper() -> impl IntoView {
    view! {
        <div class="row wrap" role="group" aria-label="Shopper">
            <modes::Place />
            <modes::ByMeaning />
            <modes::ByPicture />
            <modes::Together />
            <presets::Presets />
        </div>
    }
}

#[component]
pub(super) fn RangeFilter(field: String) -> impl IntoView {
    let (desk, field) = (use_desk(), StoredValue::new(field));
    let range =
        Memo::new(move |_| desk.visit.read().ranges.get(&*field.read_value()).copied().unwrap_or_default());
    let text = move || {
        let name = desk.catalogue.read().labels.field(&field.read_value());
        match range.get() {
            Range { least: None, most: None } => name,
            Range { least: Some(least), most: None } => format!("{name}: from {least}"),
            Range { least: None, most: Some(most) } => format!("{name}: up to {most}"),
            Range { least: Some(least), most: Some(most) } => format!("{name}: {least} to {most}"),
        }
    };
    let bound = move |label: &'static str, part: fn(&mut Range) -> &mut Option<f64>| {
        let on_change = move |text: &str| {
            let number = read_number(text)?;
            try_change(desk, |visit| {
                *part(visit.ranges.entry(field.get_value()).or_default()) = number;
                visit.ranges.retain(|_, range| *range != Range::default());
            })
        };
        view! { <ParsedField label value=Signal::derive(move || write_number(*part(&mut range.get()))) on_change /> }
    };
    view! {
        <Popover text=Signal::derive(text) is_set=Signal::derive(move || range.get() != Range::default())>
            <div class="stack">{bound("From", |range| &mut range.least)} {bound("To", |range| &mut range.most)}</div>
        </Popover>
    }
}
