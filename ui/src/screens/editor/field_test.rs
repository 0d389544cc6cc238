//! Choosing products by one of their fields.

use std::collections::BTreeSet;

use endcap_api::calls;
use endcap_rules::model::{FieldTest, Operator};
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::widgets::{Choice, options};

/// Which tests are on offer.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    /// A value of a field that shoppers can filter by.
    Facet,
    /// Whatever the server can filter by.
    Filter,
    /// Any test of any field, since the gateway makes it.
    Any,
}

#[component]
pub(super) fn TestFields(
    test: Signal<FieldTest>,
    reach: Reach,
    on_change: impl Fn(FieldTest) + Copy + Send + Sync + 'static,
) -> impl IntoView {
    let (desk, counts, test) =
        (use_desk(), Loaded::new(|| calls::GetFacets {}), Memo::new(move |_| test.get()));
    let fields = Memo::new(move |_| {
        let catalogue = desk.catalogue.get();
        let offered = match reach {
            Reach::Facet => catalogue.facets,
            Reach::Filter => [catalogue.facets, catalogue.numbers].concat(),
            Reach::Any => catalogue.fields,
        };
        let all: BTreeSet<_> = offered.into_iter().chain([test.get().field]).collect();
        options(all.into_iter().map(|field| (field.clone(), catalogue.labels.field(&field))))
    });
    let is_offered = |op: Operator| reach == Reach::Any || op != Operator::Contains;
    let operators = options(
        Operator::ALL.into_iter().filter(|entry| is_offered(entry.0)).map(|(op, _, wording)| (op, wording)),
    );
    let values = counts.part(move |counts| {
        counts
            .get(&test.read().field)
            .into_iter()
            .flatten()
            .map(|(value, _)| value.clone())
            .collect::<Vec<_>>()
    });
    // The server lists only so many values, so a rarer one is typed.
    let is_listed = Memo::new(move |_| {
        let FieldTest { field, op, .. } = test.get();
        matches!(op, Operator::Is | Operator::IsNot)
            && desk.catalogue.read().facets.contains(&field)
            && values.read().len() < 100
    });
    let choices = Memo::new(move |_| {
        let all: BTreeSet<_> = values.get().into_iter().chain([test.get().value]).collect();
        let label = |value: &str| match value {
            "" => "Choose…".into(),
            _ => desk.catalogue.read().labels.value(&test.read().field, value),
        };
        let mut choices = options(all.into_iter().map(|value| (value.clone(), label(&value))));
        choices.sort_by_cached_key(|(value, label)| (!value.is_empty(), label.to_lowercase()));
        choices
    });
    let set_value = move |value| on_change(FieldTest { value, ..test.get_untracked() });
    let set_operator = move |op| {
        let FieldTest { field, value, .. } = test.get_untracked();
        on_change(FieldTest { field, op, value: if op == Operator::Exists { String::new() } else { value } });
    };
    view! {
        <div class="test grow" class:compares=reach != Reach::Facet>
            <Choice label="Field" options=fields value=move || test.get().field
                on_choose=move |field| on_change(FieldTest { field, value: String::new(), ..test.get_untracked() }) />
            {(reach != Reach::Facet).then(|| view! { <Choice label="Test" options=operators value=move || test.read().op on_choose=set_operator /> })}
            <span class="value" hidden=move || !is_listed.get()>
                <Choice label="Value" options=choices value=move || test.get().value on_choose=set_value />
            </span>
            <input type="text" class="value" aria-label="Value" placeholder="Type the value" hidden=move || is_listed.get() || test.read().op == Operator::Exists
                prop:value=move || test.get().value on:change=move |event| set_value(event_target_value(&event)) />
        </div>
    }
}
