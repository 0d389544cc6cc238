//! The products that a rule pins, boosts, buries or hides.

use endcap_api::Card;
use endcap_rules::model::{Action, ProductId, Selection};
use endcap_rules::wording::count;
use leptos::prelude::*;

use super::Form;
use super::actions::Slot;
use super::conditions::FieldValue;

use crate::screens::results::{Finder, Layout};
use crate::widgets::{Choice, Dialog, Field, Glyph, IconButton, Notice, ProductRow, Tone, options};

fn product(form: Form, id: ProductId) -> Memo<Card> {
    form.part(move |rule| {
        form.desk.card(&rule.index, &id).unwrap_or_else(|| Card {
            id: id.clone(),
            title: format!("Product {id}"),
            ..Card::default()
        })
    })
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
                    <IconButton glyph=Glyph::Close label=Signal::derive(move || format!("Unpin {}", card.read().title)) on:click=move |_| form.change(|rule| rule.unpin(&id.get_value())) />
                </div>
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

/// `strengths` are the weights for a slight, a normal and a strong effect.
#[component]
pub(super) fn SelectionFields(place: Slot, strengths: &'static [f64]) -> impl IntoView {
    let (form, is_picking) = (place.form, RwSignal::new(false));
    let selection = place.part(|action| action.selection().cloned());
    let (ids, by_field) =
        (Memo::new(move |_| selection.get().ids), Memo::new(move |_| !selection.read().field.is_empty()));
    let change = move |change: &dyn Fn(&mut Selection)| {
        place.change(None, |action| action.selection_mut().into_iter().for_each(change))
    };
    let toggle = move |toggled: Vec<ProductId>| {
        change(&|selection| {
            let added: Vec<_> = toggled.iter().filter(|id| !selection.ids.contains(id)).cloned().collect();
            selection.ids.retain(|id| !toggled.contains(id));
            selection.ids.extend(added);
        });
    };
    let first_field = form.desk.catalogue.get_untracked().facets.into_iter().next();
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
    let row = move |id: ProductId| {
        let card = product(form, id.clone());
        view! {
            <div class="row">
                {move || view! { <ProductRow card=card.get() /> }}
                <IconButton glyph=Glyph::Close label=Signal::derive(move || format!("Remove {}", card.read().title)) on:click=move |_| toggle(vec![id.clone()]) />
            </div>
        }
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
        <Show when=move || by_field.get() fallback=move || view! { <button class="start" on:click=move |_| is_picking.set(true)>"Choose products"</button> }>
            <div class="row">
                <FieldValue
                    form
                    pair=Signal::derive(move || selection.with(|selection| (selection.field.clone(), selection.value.clone())))
                    on_change=move |field: String, value: String| change(&|selection| (selection.field, selection.value) = (field.clone(), value.clone()))
                />
            </div>
        </Show>
        <For each=move || ids.get() key=Clone::clone children=row />
        <Show when=move || !strengths.is_empty()>
            <Field label="How much">
                <Choice options=weights value=move || weight.get() on_choose=move |weight| change(&|selection| selection.weight = Some(weight)) />
            </Field>
        </Show>
        {place.findings(&["ids", "value", "weight"])}
        <Show when=move || is_picking.get()>
            <Picker title="Choose products" query=form.desk.visit.get_untracked().query chosen=ids on_toggle=toggle on_close=move || is_picking.set(false) />
        </Show>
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
