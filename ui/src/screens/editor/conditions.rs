use endcap_api::calls;
use endcap_rules::model::{Match, QueryCondition};
use endcap_rules::wording::{field_name, how_it_matches};
use leptos::prelude::*;

use super::Form;
use crate::bridge::Loaded;
use crate::widgets::{Chips, Choice, Glyph, IconButton, Tick, options};

#[component]
pub(super) fn Search(form: Form) -> impl IntoView {
    let desk = form.desk;
    let (kind, phrases) = (form.part(|rule| rule.match_kind()), form.part(|rule| rule.phrases().to_vec()));
    let kinds = Memo::new(move |_| {
        let mut kinds = options([
            (Some(desk.abilities.get().containment), "The search contains…"),
            (Some(Match::Exact), "The search is exactly… (for redirects)"),
            (Some(Match::Empty), "The search is empty"),
            (Some(Match::NotEmpty), "Anything is typed"),
            (None, "Every search"),
        ]);
        if kinds.iter().all(|(offered, _)| *offered != kind.get()) {
            kinds.push((kind.get(), "A match that this server does not have".into()));
        }
        kinds
    });
    // Trying another kind and coming back loses no phrase.
    let set_aside = StoredValue::new(Vec::new());
    let choose = move |kind: Option<Match>| {
        if !phrases.read_untracked().is_empty() {
            set_aside.set_value(phrases.get_untracked());
        }
        let any = if kind.is_some_and(Match::takes_phrases) { set_aside.get_value() } else { Vec::new() };
        if kind == Some(Match::Empty) {
            desk.search_for(String::new());
        }
        form.change(|rule| rule.when.query = kind.map(|kind| QueryCondition { kind, any }));
    };
    let edit_phrases = move |change: &dyn Fn(&mut Vec<String>)| {
        form.change(|rule| rule.when.query.iter_mut().for_each(|query| change(&mut query.any)))
    };
    let add = move |new: Vec<String>| {
        new.first().cloned().into_iter().for_each(|phrase| desk.search_for(phrase));
        edit_phrases(&|any| any.extend(new.clone()));
    };
    view! {
        <Choice label="Kind of search" options=kinds value=move || kind.get() on_choose=choose />
        <Show when=move || kind.get().is_some_and(Match::takes_phrases)>
            <Chips
                items=phrases
                label="Add a word or phrase"
                on_add=add
                on_remove=move |n| edit_phrases(&|any| drop(any.drain(n..=n)))
                on_pick=Callback::new(move |phrase| desk.search_for(phrase))
            />
        </Show>
        {move || kind.get().map(|kind| view! { <p class="hint">{how_it_matches(kind)}</p> })}
        {form.findings(|field| field.starts_with("when.query"))}
    }
}

#[component]
pub(super) fn Category(form: Form) -> impl IntoView {
    let desk = form.desk;
    let facets = form.part(|rule| rule.when.facets.clone());
    let fields = Memo::new(move |_| facets.get().into_keys().collect::<Vec<_>>());
    let unused = move || {
        desk.catalogue
            .get()
            .facets
            .into_iter()
            .filter(|field| !fields.read().contains(field))
            .min_by_key(|field| !field.to_lowercase().contains("categor"))
    };
    let obstacle = move || match () {
        () if !facets.read().is_empty() => None,
        () if !desk.abilities.get().facet_conditions => {
            Some("Rules for category pages need Meilisearch 1.51 or later.")
        }
        () => {
            unused().is_none().then_some("Rules for category pages need a field that shoppers can filter by.")
        }
    };
    let add = move || {
        untrack(unused)
            .into_iter()
            .for_each(|field| form.change(|rule| drop(rule.when.facets.insert(field, String::new()))))
    };
    let row = move |field: String| {
        let own = StoredValue::new(field.clone());
        let set = move |field: String, value: String| {
            if !value.is_empty() {
                desk.visit.update(|visit| drop(visit.ticked.insert(field.clone(), [value.clone()].into())));
            }
            let old = own.get_value();
            form.change(|rule| {
                rule.when.facets.remove(&old);
                rule.when.facets.insert(field, value);
            });
        };
        let pair =
            Signal::derive(move || (field.clone(), facets.read().get(&field).cloned().unwrap_or_default()));
        view! {
            <div class="row">
                <FieldValue form pair on_change=set />
                <IconButton glyph=Glyph::Close label="Remove this filter" on:click=move |_| form.change(|rule| drop(rule.when.facets.remove(&own.get_value()))) />
            </div>
        }
    };
    view! {
        <Show when=move || obstacle().is_none() fallback=move || view! { <p class="hint">{obstacle}</p> }>
            <Tick checked=move || !facets.read().is_empty() on_toggle=move |on| if on { add() } else { form.change(|rule| rule.when.facets.clear()) }>
                "Only on a category page or filter"
            </Tick>
        </Show>
        <For each=move || fields.get() key=String::clone children=row />
        <button class="link" hidden=move || facets.read().is_empty() || unused().is_none() on:click=move |_| add()>"Add another filter"</button>
        {form.findings(|field| field == "when.facets")}
    }
}

/// A filterable field, and one of its values.
#[component]
pub(super) fn FieldValue(
    form: Form,
    pair: Signal<(String, String)>,
    on_change: impl Fn(String, String) + Copy + 'static,
) -> impl IntoView {
    let (desk, counts) = (form.desk, Loaded::new(|| calls::GetFacets {}));
    let (field, value) = (Memo::new(move |_| pair.get().0), Memo::new(move |_| pair.get().1));
    let fields = Memo::new(move |_| {
        let all: std::collections::BTreeSet<_> =
            desk.catalogue.get().facets.into_iter().chain([field.get()]).collect();
        options(all.into_iter().map(|field| (field.clone(), field_name(&field))))
    });
    let values = counts.part(move |counts| {
        counts.get(&field.get()).into_iter().flatten().map(|(value, _)| value.clone()).collect::<Vec<_>>()
    });
    // The server lists only so many values, so a rarer one is typed.
    let is_cut_short = Memo::new(move |_| values.read().len() >= 100);
    let choices = Memo::new(move |_| {
        let all: std::collections::BTreeSet<_> = values.get().into_iter().chain([value.get()]).collect();
        options(
            all.into_iter()
                .map(|value| (value.clone(), if value.is_empty() { "Choose…".into() } else { value })),
        )
    });
    view! {
        <Choice label="Field" options=fields value=move || field.get() on_choose=move |field| on_change(field, String::new()) />
        <span class="value" hidden=move || is_cut_short.get()>
            <Choice label="Value" options=choices value=move || value.get() on_choose=move |value| on_change(field.get_untracked(), value) />
        </span>
        <input type="text" aria-label="Value" placeholder="Type the value" hidden=move || !is_cut_short.get() prop:value=value
            on:change=move |event| on_change(field.get_untracked(), event_target_value(&event)) />
    }
}
