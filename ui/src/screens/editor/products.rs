//! The products that a rule pins, boosts, buries or hides.

use endcap_api::Card;
use endcap_rules::model::{Action, FieldTest, Pin, ProductId, Selection};
use endcap_rules::wording::count;
use leptos::prelude::*;

use super::Form;
use super::actions::Slot;
use super::field_test::{Reach, TestFields};
use crate::screens::results::{Finder, Layout};
use crate::widgets::{Choice, Dialog, Field, Glyph, IconButton, Notice, ProductRow, Tick, Tone, options};

fn product(form: Form, id: ProductId) -> Memo<Card> {
    form.part(move |rule| form.desk.card(&rule.index, &id).unwrap_or_else(|| Card::bare(id.clone())))
}

#[component]
pub(super) fn Pins(form: Form) -> impl IntoView {
    let pins = form.part(|rule| {
        let numbered = rule.actions.iter().enumerate();
        let mut pins: Vec<_> = numbered
            .filter_map(|(n, action)| {
                if let Action::Pin(pin) = action { Some((pin.position, pin.id.clone(), n)) } else { None }
            })
            .collect();
        pins.sort();
        pins
    });
    let ids = move || {
        let mut seen = std::collections::HashSet::new();
        pins.get().into_iter().map(|pin| pin.1).filter(move |id| seen.insert(id.clone()))
    };
    let row = move |id: ProductId| {
        let (card, id, is_invalid) = (product(form, id.clone()), StoredValue::new(id), RwSignal::new(false));
        let own = Memo::new(move |_| {
            pins.get().into_iter().filter(|pin| pin.1 == id.get_value()).collect::<Vec<_>>()
        });
        let shows_options = RwSignal::new(false);
        let typed = move |event| {
            let position = event_target_value(&event).trim().parse().ok().filter(|position| *position > 0);
            is_invalid.set(position.is_none());
            position.into_iter().for_each(|position| form.change(|rule| rule.pin(id.get_value(), position)));
        };
        view! {
            <li class="stack tight">
                <div class="row">
                    <input
                        type="text"
                        class="position"
                        inputmode="numeric"
                        title="Position"
                        aria-label=move || format!("Position of {}", card.read().title)
                        aria-invalid=move || is_invalid.get().to_string()
                        prop:value=move || own.read().first().map(|pin| pin.0.to_string()).unwrap_or_default()
                        on:change=typed
                    />
                    {move || view! { <ProductRow card=card.get() /> }}
                    <Show when=move || form.desk.abilities.get().gateway>
                        <IconButton glyph=Glyph::Sliders label=Signal::derive(move || format!("Options for {}", card.read().title)) on:click=move |_| shows_options.update(|shown| *shown = !*shown) />
                    </Show>
                    <IconButton glyph=Glyph::Close label=Signal::derive(move || format!("Unpin {}", card.read().title)) on:click=move |_| form.change(|rule| rule.unpin(&id.get_value())) />
                </div>
                <Show when=move || shows_options.get()><PinOptions form id=id.get_value() /></Show>
                <Show when=move || is_invalid.get()><Notice tone=Tone::Bad>"A position is a whole number, counting from 1."</Notice></Show>
                {form.findings(move |field| own.read().iter().any(|pin| field.starts_with(&format!("actions[{}]", pin.2))))}
            </li>
        }
    };
    view! {
        <ul class="stack tight" aria-label="Pinned products" hidden=move || pins.read().is_empty()>
            <For each=ids key=Clone::clone children=row />
        </ul>
    }
}

#[component]
fn PinOptions(form: Form, id: ProductId) -> impl IntoView {
    let id = StoredValue::new(id);
    let pin = form.part(move |rule| rule.pins().find(|pin| pin.id == *id.read_value()).cloned());
    let change = move |burst, change: &dyn Fn(&mut Pin)| {
        form.desk.edit_open_rule(burst, |rule| {
            let pins = rule
                .actions
                .iter_mut()
                .filter_map(|action| if let Action::Pin(pin) = action { Some(pin) } else { None });
            pins.filter(|pin| pin.id == *id.read_value()).for_each(change);
        })
    };
    view! {
        <div class="stack tight pin-options">
            <Field label="Label for shoppers">
                <input type="text" placeholder="Staff pick" prop:value=move || pin.get().map(|pin| pin.label).unwrap_or_default()
                    on:input=move |event| change(Some("label"), &|pin| pin.label = event_target_value(&event)) />
            </Field>
            <Tick checked=move || pin.get().is_some_and(|pin| pin.yields_to_sort) on_toggle=move |on| change(None, &|pin| pin.yields_to_sort = on)>"Give way when the shopper sorts"</Tick>
        </div>
    }
}

/// Chosen products, and the way to choose more.
#[component]
pub(super) fn ProductList(
    form: Form,
    ids: Memo<Vec<ProductId>>,
    on_change: impl Fn(Vec<ProductId>) + Copy + Send + Sync + 'static,
) -> impl IntoView {
    let is_picking = RwSignal::new(false);
    let toggle = move |toggled: Vec<ProductId>| {
        let before = ids.get_untracked();
        let (kept, added) = (
            before.iter().filter(|id| !toggled.contains(id)),
            toggled.iter().filter(|id| !before.contains(id)),
        );
        on_change(kept.chain(added).cloned().collect());
    };
    let row = move |id: ProductId| {
        let card = product(form, id.clone());
        view! {
            <div class="row">
                {move || view! { <ProductRow card=card.get() /> }}
                <IconButton glyph=Glyph::Close label=Signal::derive(move || format!("Remove {}", card.read().title)) on:click=move |_| toggle(vec![id.clone()]) />
            </div>
        }
    };
    view! {
        <button class="start" on:click=move |_| is_picking.set(true)>"Choose products"</button>
        <For each=move || ids.get() key=Clone::clone children=row />
        <Show when=move || is_picking.get()>
            <Picker title="Choose products" query=form.desk.visit.get_untracked().query chosen=ids on_toggle=toggle on_close=move || is_picking.set(false) />
        </Show>
    }
}

/// `strengths` are the weights for a slight, a normal and a strong effect.
#[component]
pub(super) fn SelectionFields(place: Slot, strengths: &'static [f64]) -> impl IntoView {
    let form = place.form;
    let selection = place.part(|action| action.selection().cloned());
    let (ids, by_field) =
        (Memo::new(move |_| selection.get().ids), Memo::new(move |_| !selection.read().field.is_empty()));
    let change = move |change: &dyn Fn(&mut Selection)| {
        place.change(None, |action| action.selection_mut().into_iter().for_each(change))
    };
    let reach = if form.desk.abilities.get_untracked().gateway { Reach::Any } else { Reach::Facet };
    let first_field = form.desk.catalogue.with_untracked(|catalogue| {
        catalogue.facets.first().or(catalogue.fields.first().filter(|_| reach == Reach::Any)).cloned()
    });
    let set_test = move |test: FieldTest| {
        change(&|selection| {
            (selection.field, selection.op, selection.value) =
                (test.field.clone(), test.op, test.value.clone())
        })
    };
    let ways = options(
        [(false, "Products that I choose")]
            .into_iter()
            .chain(first_field.as_ref().map(|_| (true, "All products with…"))),
    );
    let choose_way = move |by_field: bool| {
        let field = first_field.clone().filter(|_| by_field).unwrap_or_default();
        change(&|selection| {
            *selection = Selection { field: field.clone(), weight: selection.weight, ..Selection::default() }
        });
    };
    let weight = place.part(Action::weight);
    let weights = Memo::new(move |_| {
        let custom =
            (!strengths.contains(&weight.get())).then(|| (weight.get(), format!("× {}", weight.get())));
        options(
            strengths
                .iter()
                .copied()
                .zip(["A little", "Clearly", "Strongly"].map(String::from))
                .chain(custom),
        )
    });
    view! {
        <Choice label="Which products" options=ways value=move || by_field.get() on_choose=choose_way />
        <Show when=move || by_field.get()>
            <TestFields test=Signal::derive(move || selection.read().test().unwrap_or_default()) reach on_change=set_test />
        </Show>
        <Show when=move || !by_field.get() || !ids.read().is_empty()>
            <ProductList form ids on_change={move |ids: Vec<_>| change(&|selection| selection.ids = ids.clone())} />
        </Show>
        <Show when=move || !strengths.is_empty()>
            <Field label="How much">
                <Choice options=weights value=move || weight.get() on_choose=move |weight| change(&|selection| selection.weight = Some(weight)) />
            </Field>
        </Show>
        {place.findings(&["ids", "value", "weight"])}
    }
}

#[component]
pub(super) fn Picker(
    title: &'static str,
    query: String,
    chosen: Memo<Vec<ProductId>>,
    on_toggle: impl Fn(Vec<ProductId>) + Copy + Send + Sync + 'static,
    on_close: impl Fn() + Copy + Send + 'static,
) -> impl IntoView {
    let on_pick = move |cards: Vec<Card>| on_toggle(cards.into_iter().map(|card| card.id).collect());
    view! {
        <Dialog title wide=true on_close>
            <div class="body picker">
                <Finder layout=Layout::Cards query chosen on_pick />
            </div>
            <footer>
                <span class="soft grow" role="status">{move || count(chosen.read().len(), "product")} " chosen"</span>
                <button class="primary" on:click=move |_| on_close()>"Done"</button>
            </footer>
        </Dialog>
    }
}
