//! Which fields make a product card, and how cards fill a page.

use std::ops::RangeInclusive;

use endcap_api::{Catalogue, calls};
use endcap_rules::edit::StorefrontEdit;
use endcap_rules::model::{CardFields, PriceFormat, Storefront};
use endcap_rules::wording::price;
use leptos::prelude::*;

use super::picture_address::PictureAddress;
use crate::bridge::Loaded;
use crate::desk::{Desk, use_desk};
use crate::widgets::{CardBody, Choice, Field, Notice, ParsedField, Tick, Tone, options};

/// One of the texts in the card fields.
type Part = fn(&mut CardFields) -> &mut String;

fn change(desk: Desk, change: impl FnOnce(&mut CardFields)) {
    let mut cards = desk.catalogue.read_untracked().cards.clone();
    change(&mut cards);
    desk.edit_storefront(StorefrontEdit::SetCards(Box::new(cards)));
}

#[component]
pub(super) fn Cards() -> impl IntoView {
    let desk = use_desk();
    let cards = Memo::new(move |_| desk.catalogue.read().cards.clone());
    let field = move |label: &'static str, part: Part| {
        let chosen = Signal::derive(move || part(&mut cards.get()).clone());
        view! { <FieldChoice label chosen on_choose=move |name| change(desk, |cards| *part(cards) = name) /> }
    };
    let text = move |label: &'static str, hint: &'static str, part: Part| {
        let typed =
            move |event| change(desk, |cards| *part(cards) = event_target_value(&event).trim().into());
        view! {
            <Field label hint>
                <input type="text" prop:value=Memo::new(move |_| part(&mut cards.get()).clone()) on:change=typed />
            </Field>
        }
    };
    let formats = Memo::new(move |_| {
        options(PriceFormat::ALL.map(|format| (format, price(1234.5, &cards.read().currency, format))))
    });
    view! {
        <section class="box stack">
            <h2>"Product cards"</h2>
            <p class="soft">"Endcap guessed these from your products. Correct them if the cards look wrong. Your team gets them when you publish."</p>
            <ExampleCards cards />
            <Show when=move || desk.catalogue.read().storefront.needs_picture_address>
                <PictureAddress
                    field=Signal::derive(move || cards.read().picture.clone())
                    on_found=move |base| change(desk, |cards| cards.picture_base = base)
                />
            </Show>
            <div class="fields">
                {field("Title", |cards| &mut cards.title)}
                {field("Brand", |cards| &mut cards.brand)}
                {field("Colour or variant", |cards| &mut cards.variant)}
                {field("Picture", |cards| &mut cards.picture)}
                {text("Pictures are at", "Only needed where a picture's address does not start with https://.", |cards| &mut cards.picture_base)}
                <div class="stack tight">
                    {field("Stock", |cards| &mut cards.stock)}
                    <Tick checked=move || cards.read().stock_inverted on_toggle=move |on| change(desk, |cards| cards.stock_inverted = on)>
                        "Here “true” means sold out"
                    </Tick>
                </div>
                <div class="stack tight">
                    {field("Price", |cards| &mut cards.price)}
                    <Tick checked=move || cards.read().price_in_minor_units on_toggle=move |on| change(desk, |cards| cards.price_in_minor_units = on)>
                        "It counts cents"
                    </Tick>
                </div>
                {text("Currency sign", "", |cards| &mut cards.currency)}
                <Field label="Prices are written">
                    <Choice options=formats value=move || cards.read().price_format on_choose=move |format| change(desk, |cards| cards.price_format = format) />
                </Field>
            </div>
            <Extras cards />
            <Grid />
        </section>
    }
}

/// The index's first products, drawn with these fields.
#[component]
pub(super) fn ExampleCards(#[prop(into)] cards: Signal<CardFields>) -> impl IntoView {
    let desk = use_desk();
    let index = Memo::new(move |_| desk.catalogue.read().index.clone());
    let examples = Loaded::new(move || {
        index.track();
        calls::GetExampleCards { cards: cards.get() }
    });
    let shown = examples.part(Clone::clone);
    view! {
        {move || examples.error.get().map(|error| view! { <Notice tone=Tone::Bad>{error.message}</Notice> })}
        <ul class="cards examples" aria-label="Example cards">
            {move || shown.get().into_iter().map(|card| view! { <li class="card"><CardBody card /></li> }).collect_view()}
        </ul>
    }
}

/// A list of the fields that a card can show. The empty name stands for none.
#[component]
fn FieldChoice(
    label: &'static str,
    chosen: Signal<String>,
    on_choose: impl Fn(String) + Send + 'static,
) -> impl IntoView {
    let desk = use_desk();
    let names = Memo::new(move |_| {
        let Catalogue { displayed_fields: mut fields, .. } = desk.catalogue.get();
        let chosen = chosen.get();
        if !chosen.is_empty() && !fields.contains(&chosen) {
            fields.push(chosen);
        }
        let mut names = options(fields.into_iter().map(|field| (field.clone(), field)));
        names.insert(0, (String::new(), "None".into()));
        names
    });
    view! {
        <Field label>
            <Choice options=names value=move || chosen.get() on_choose />
        </Field>
    }
}

/// Further fields, such as sales or margin. A list appears once the one before it is used.
#[component]
fn Extras(cards: Memo<CardFields>) -> impl IntoView {
    const LABELS: [&str; CardFields::MOST_EXTRAS] = ["Also show", "And", "And also"];
    let desk = use_desk();
    let list = move |(place, label): (usize, &'static str)| {
        let chosen = Signal::derive(move || cards.read().extras.get(place).cloned().unwrap_or_default());
        let choose = move |name: String| {
            change(desk, |cards| {
                match cards.extras.get_mut(place) {
                    Some(extra) => *extra = name,
                    None => cards.extras.push(name),
                }
                cards.extras.retain(|extra| !extra.is_empty());
            })
        };
        view! {
            <Show when=move || { place <= cards.read().extras.len() }>
                <FieldChoice label chosen on_choose=choose />
            </Show>
        }
    };
    view! { <div class="fields">{LABELS.into_iter().enumerate().map(list).collect_view()}</div> }
}

#[component]
fn Grid() -> impl IntoView {
    let desk = use_desk();
    let set_page_size = move |text: &str| {
        desk.edit_storefront(StorefrontEdit::SetPageSize(whole_number(text, Storefront::PAGE_SIZES)?));
        Ok(())
    };
    view! {
        <div class="fields">
            <ParsedField
                label="Products on a page"
                hint="Use your storefront's number, so that pages break where they do there."
                value=Signal::derive(move || desk.catalogue.read().look.page_size.to_string())
                on_change=set_page_size
            />
            <Field label="Products side by side">
                <Choice
                    options=options(Storefront::COLUMNS.map(|columns| (columns, columns.to_string())))
                    value=move || desk.catalogue.read().storefront.columns()
                    on_choose=move |columns| desk.edit_storefront(StorefrontEdit::SetColumns(columns))
                />
            </Field>
        </div>
    }
}

fn whole_number(text: &str, allowed: RangeInclusive<usize>) -> Result<usize, String> {
    let number = text.parse().ok().filter(|number| allowed.contains(number));
    number.ok_or_else(|| format!("Enter a number from {} to {}.", allowed.start(), allowed.end()))
}
