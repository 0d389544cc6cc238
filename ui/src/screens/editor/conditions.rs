use endcap_rules::model::{FieldTest, Match, QueryCondition};
use endcap_rules::wording::how_it_matches;
use leptos::prelude::*;

use super::Form;
use super::field_test::{Reach, TestFields};
use crate::widgets::{Chips, Choice, Glyph, IconButton, Tick, options};

#[component]
pub(super) fn Search(form: Form) -> impl IntoView {
    let desk = form.desk;
    let (kind, phrases) = (form.part(|rule| rule.match_kind()), form.part(|rule| rule.phrases().to_vec()));
    let kinds = Memo::new(move |_| {
        let abilities = desk.abilities.get();
        let with_phrases: &[_] = match abilities.gateway {
            true => &[
                (Match::Words, "The search contains the words…"),
                (Match::Contains, "The search contains the letters…"),
                (Match::Exact, "The search is exactly…"),
                (Match::StartsWith, "The search starts with…"),
                (Match::Regex, "The search fits a pattern…"),
            ],
            false => &[
                (abilities.containment, "The search contains…"),
                (Match::Exact, "The search is exactly… (for redirects)"),
            ],
        };
        let without = [
            (Some(Match::Empty), "The search is empty"),
            (Some(Match::NotEmpty), "Anything is typed"),
            (None, "Every search"),
        ];
        let mut kinds = options(with_phrases.iter().map(|(kind, text)| (Some(*kind), *text)).chain(without));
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
    let is_pattern = Signal::derive(move || kind.get() == Some(Match::Regex));
    let add = move |new: Vec<String>| {
        new.first()
            .cloned()
            .into_iter()
            .filter(|_| !is_pattern.get_untracked())
            .for_each(|phrase| desk.search_for(phrase));
        edit_phrases(&|any| any.extend(new.clone()));
    };
    view! {
        <Choice label="Kind of search" options=kinds value=move || kind.get() on_choose=choose />
        <Show when=move || kind.get().is_some_and(Match::takes_phrases)>
            <Chips
                items=phrases
                keeps_commas=is_pattern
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
            Some("Rules for category pages need Meilisearch 1.51 or later, or the gateway.")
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
        let set = move |FieldTest { field, value, .. }| {
            if !value.is_empty() {
                desk.visit.update(|visit| drop(visit.ticked.insert(field.clone(), [value.clone()].into())));
            }
            let old = own.get_value();
            form.change(|rule| {
                rule.when.facets.remove(&old);
                rule.when.facets.insert(field, value);
            });
        };
        let test = Signal::derive(move || {
            FieldTest::equals(&field, facets.read().get(&field).map_or("", String::as_str))
        });
        view! {
            <div class="row">
                <TestFields test reach=Reach::Facet on_change=set />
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
