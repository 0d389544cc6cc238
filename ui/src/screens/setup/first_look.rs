//! "Do these look right?": the one question that a plugin's index gets when it is first opened.

use endcap_api::{Catalogue, calls};
use endcap_rules::edit::StorefrontEdit;
use endcap_rules::model::{CardFields, Storefront};
use leptos::prelude::*;

use super::cards::ExampleCards;
use super::picture_address::PictureAddress;
use super::storefront::Sentences;
use crate::desk::{Screen, use_desk};
use crate::widgets::{Dialog, Field};

#[component]
pub fn FirstLook() -> impl IntoView {
    let desk = use_desk();
    let Catalogue { cards, storefront: status, .. } = desk.catalogue.get_untracked();
    let needs_currency = !cards.price.is_empty() && cards.currency.is_empty();
    let asks_for_more = needs_currency || status.needs_picture_address;
    let first_cards = StoredValue::new(cards.clone());
    let cards = RwSignal::new(cards);
    let sentences = status.recognised.as_ref().map(|proposal| proposal.sentences.clone());
    let recognised = StoredValue::new(status.recognised.map(|proposal| proposal.profile));

    let accept = move |_| {
        let cards = cards.get_untracked();
        desk.edit_storefront(match recognised.get_value() {
            Some(profile) => StorefrontEdit::Accept(Box::new(Storefront { cards: Some(cards), ..profile })),
            None => StorefrontEdit::SetCards(Box::new(cards)),
        });
    };
    let dismiss = move || {
        // What she has typed is kept, though she accepts nothing else.
        if cards.get_untracked() != first_cards.get_value() {
            desk.edit_storefront(StorefrontEdit::SetCards(Box::new(cards.get_untracked())));
        }
        desk.reconfigure(calls::DismissFirstLook {});
    };
    let correct = move |_| {
        dismiss();
        desk.screen.set(Screen::Setup);
    };
    view! {
        <Dialog title="Do these look right?" wide=true on_close=dismiss>
            <div class="body first-look">
                <ExampleCards cards />
                {status.needs_picture_address.then(|| view! {
                    <div class="stack tight">
                        <PictureAddress
                            field=Signal::derive(move || cards.read().picture.clone())
                            on_found=move |base| cards.write().picture_base = base
                        />
                    </div>
                })}
                {needs_currency.then(|| view! { <Currency cards /> })}
                {sentences.map(|sentences| view! { <Sentences sentences /> })}
            </div>
            <footer>
                <span class="hint grow">"You can change all of this later, on Setup."</span>
                <button on:click=correct>"No, let me correct them"</button>
                <button class="primary" autofocus=!asks_for_more on:click=accept>"Yes, they look right"</button>
            </footer>
        </Dialog>
    }
}

#[component]
fn Currency(cards: RwSignal<CardFields>) -> impl IntoView {
    view! {
        <Field label="Which currency are your prices in?">
            <input
                type="text"
                class="currency"
                placeholder="€, £, $ or CHF"
                on:input=move |event| cards.write().currency = event_target_value(&event).trim().into()
            />
        </Field>
    }
}
