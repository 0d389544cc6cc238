use endcap_api::{Card, CardDetail};
use leptos::prelude::*;

use super::{Glyph, Icon};

/// Shows a placeholder where there is no picture, or it does not load.
#[component]
pub fn Picture(address: Option<String>) -> impl IntoView {
    let address = RwSignal::new(address);
    view! {
        <span class="picture">
            {move || match address.get() {
                Some(src) => view! { <img loading="lazy" src=src alt="" draggable="false" on:error=move |_| drop(address.try_set(None)) /> }.into_any(),
                None => view! { <Icon glyph=Glyph::Picture /> }.into_any(),
            }}
        </span>
    }
}

/// About what two lines of a card hold.
const SHORT_TITLE: usize = 30;

/// Whether most of these cards need the room that `.wordy` gives their titles.
pub fn are_wordy<'a>(cards: impl ExactSizeIterator<Item = &'a Card>) -> bool {
    let total = cards.len();
    cards.filter(|card| card.title.chars().count() > SHORT_TITLE).count() * 2 > total
}

/// The inside of a `.card`.
#[component]
pub fn CardBody(card: Card) -> impl IntoView {
    view! {
        <Picture address=card.picture.clone() />
        <span class="title" title=format!("{} ({})", card.title, card.id)>{card.title.clone()}</span>
        {card.brand.clone().map(|brand| view! { <span class="maker clip" title=brand.clone()>{brand.clone()}</span> })}
        <Price card=card.clone() />
        <Details card />
    }
}

#[component]
pub fn ProductRow(card: Card) -> impl IntoView {
    view! {
        <span class="product-row">
            <Picture address=card.picture.clone() />
            <span class="grow">
                <span class="title" title=format!("{} ({})", card.title, card.id)>{card.title.clone()}</span>
                <Price brand=card.brand.clone() card=card.clone() />
                <Details card />
            </span>
        </span>
    }
}

#[component]
fn Price(card: Card, #[prop(optional_no_strip)] brand: Option<String>) -> impl IntoView {
    let brand = brand.map(|brand| view! { <span class="clip">{brand}</span> });
    let variant = card
        .variant
        .map(|variant| view! { <span class="variant clip" title=variant.clone()>{variant.clone()}</span> });
    view! { <span class="price">{brand} {card.price} {variant} {card.sold_out.then(|| view! { <span class="sold-out">"Out of stock"</span> })}</span> }
}

/// The further fields that she has chosen, and a warning if shoppers never see the product.
#[component]
fn Details(card: Card) -> impl IntoView {
    let detail = |CardDetail { label, value }| {
        view! {
            <span class="detail" title=format!("{label}: {value}")>
                <span class="clip">{label.clone()}</span>
                " "
                <strong class="clip">{value.clone()}</strong>
            </span>
        }
    };
    let warning = card
        .hidden_by_storefront
        .then(|| view! { <span class="detail never-shown">"Your storefront never shows it"</span> });
    (card.details.into_iter().map(detail).collect_view(), warning)
}
