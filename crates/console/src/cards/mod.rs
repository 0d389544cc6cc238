//! Drawing any shop's documents as product cards.

mod filters;
mod guess;
mod language;
mod picture;
mod samples;
mod stock;

use endcap_api::{Card, CardDetail, swatch_label};
use endcap_meili::Document;
use endcap_rules::model::{CardFields, ProductId, number};
use endcap_rules::wording::{self, field_name, minor_digits};
pub(crate) use filters::{FilterSources, TwinNames, paired_names, twin_of};
pub(crate) use guess::guess;
pub(crate) use language::Language;
pub(crate) use picture::{base_from_example, needs_base};
use samples::squeezed;
pub(crate) use samples::{SAMPLE_SIZE, Samples, has_word, words};
pub(crate) use stock::is_in_stock;

/// A further field shows this many of a list's values.
const MOST_VALUES: usize = 3;

pub(crate) fn card(id: ProductId, document: &Document, fields: &CardFields) -> Card {
    let text =
        |field: &str| Some(field).filter(|field| !field.is_empty()).and_then(|field| document.text(field));
    let label = |field: &str| text(field).map(|value| swatch_label(&value).to_owned());
    let written = |amount| wording::price(amount, &fields.currency, fields.price_format);
    let is_plain_number = |text: &String| number(text).is_some();
    Card {
        title: text(&fields.title).unwrap_or_else(|| Card::bare(id.clone()).title),
        brand: label(&fields.brand),
        variant: label(&fields.variant),
        picture: text(&fields.picture).and_then(|value| picture::address(&value, &fields.picture_base)),
        // A price that is no plain number is already written for people, as in "12,50 €".
        price: text(&fields.price)
            .filter(|text| !is_plain_number(text))
            .or_else(|| price(document, fields).map(written)),
        sold_out: is_in_stock(document, fields) == Some(false),
        details: fields.extras.iter().filter_map(|field| detail(document, field)).collect(),
        hidden_by_storefront: false,
        id,
    }
}

/// The price in major units, rounded as a card shows it. Of several variants' prices, it is the lowest.
pub(crate) fn price(document: &Document, fields: &CardFields) -> Option<f64> {
    let amounts = Some(&fields.price).filter(|field| !field.is_empty()).map(|field| document.texts(field))?;
    let lowest =
        amounts.iter().filter_map(|text| number(text).or_else(|| written_amount(text))).reduce(f64::min)?;
    let minor_units = 10f64.powi(minor_digits(&fields.currency) as i32);
    let in_minor_units = if fields.price_in_minor_units { lowest } else { lowest * minor_units };
    Some(in_minor_units.round() / minor_units).filter(|amount| amount.is_finite())
}

/// 1234.5 for "1.234,50 €" or "$1,234.50". `None` for "1,234", which could be either of two amounts.
fn written_amount(text: &str) -> Option<f64> {
    let digits = text.trim_matches(|c: char| !c.is_ascii_digit());
    let (whole, decimals) = digits.rsplit_once(['.', ',']).unwrap_or((digits, "0"));
    let whole = whole.replace(['.', ',', ' ', '\'', '\u{a0}', '\u{202f}'], "");
    number(&format!("{whole}.{decimals}")).filter(|_| !digits.is_empty() && decimals.len() <= 2)
}

fn detail(document: &Document, field: &str) -> Option<CardDetail> {
    let values = document.texts(field);
    let in_words = |value: &String| match (value.as_str(), number(value)) {
        ("true", _) => "yes".into(),
        ("false", _) => "no".into(),
        (_, Some(amount)) if amount.fract() != 0.0 => format!("{amount:.2}"),
        (text, _) => swatch_label(text.strip_suffix(".0").unwrap_or(text)).to_owned(),
    };
    let shown: Vec<_> = values.iter().take(MOST_VALUES).map(in_words).collect();
    let more = if values.len() > MOST_VALUES { "…" } else { "" };
    (!shown.is_empty()).then(|| CardDetail { label: field_name(field), value: shown.join(", ") + more })
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn drawn(documents: Value, primary_key: &str) -> Vec<Card> {
        let documents: Vec<Document> = serde_json::from_value(documents).unwrap();
        let look = guess(&Samples::new(&documents), &"shop".into(), primary_key);
        documents.iter().map(|document| card(document.id(primary_key).unwrap(), document, &look)).collect()
    }

    #[test]
    fn nested_fields_numeric_ids_and_missing_pictures_are_drawn() {
        let cards = drawn(
            json!([
                {"meta": {"sku": 7}, "brand": {"name": "Alder"}, "info": {"title": {"en": "Trail Boot"}}, "url": "https://shop.example/7",
                 "media": [{"src": "https://shop.example/7.jpg"}], "price": {"currency": "GBP", "value": 12.5}, "old_price": 20, "stock": 0},
                {"meta": {"sku": 8}, "media": [], "price": null, "stock": 3},
            ]),
            "meta.sku",
        );
        let picture = Some("https://shop.example/7.jpg".into());
        assert_eq!(
            cards[0],
            Card {
                id: "7".into(),
                title: "Trail Boot".into(),
                brand: Some("Alder".into()),
                variant: None,
                picture,
                price: Some("£12.50".into()),
                sold_out: true,
                ..Card::default()
            }
        );
        assert_eq!(cards[1], Card { id: "8".into(), title: "Product 8".into(), ..Card::default() });
    }

    #[test]
    fn a_price_as_text_a_picture_without_a_scheme_and_a_sold_out_flag_are_understood() {
        let shirt = json!({"id": "1", "designerName": "ALDER", "name": "Polo Shirt", "colour": "Red", "price": "850.00", "imageURL": "//shop.example/1.jpg", "outOfStock": false});
        let picture = Some("https://shop.example/1.jpg".into());
        assert_eq!(
            drawn(json!([shirt]), "id"),
            [Card {
                id: "1".into(),
                title: "Polo Shirt".into(),
                brand: Some("ALDER".into()),
                variant: Some("Red".into()),
                picture,
                price: Some("850.00".into()),
                sold_out: false,
                ..Card::default()
            }]
        );
    }

    #[test]
    fn a_brand_that_the_titles_already_name_is_not_repeated() {
        let phones = json!([
            {"id": 1, "name": "ALDER - Phone 7", "brand": "Alder"},
            {"id": 2, "name": "Cairn & Co Phone", "brand": "Cairn & Co."},
            {"id": 3, "name": "Charger", "brand": "Dunlin"},
        ]);
        assert_eq!(drawn(phones, "id").iter().filter_map(|card| card.brand.as_deref()).next(), None);
    }

    #[test]
    fn a_swatch_shows_its_label_and_variants_count_together() {
        let boot = json!({"id": 1, "name": "Boot", "color": "Brown|1|#6b4423",
                          "variants": [{"price": 9, "inventory_quantity": 0}, {"price": 4, "inventory_quantity": 2}]});
        let card = drawn(json!([boot]), "id").remove(0);
        assert_eq!(
            (card.variant.as_deref(), card.price.as_deref(), card.sold_out),
            (Some("Brown"), Some("4.00"), false)
        );
    }

    #[test]
    fn a_written_price_is_a_number_only_where_that_is_certain() {
        let amounts = ["1.234,50 €", "$1,234.50", "12 kr", "1,234 €", "ask us"].map(written_amount);
        assert_eq!(amounts, [Some(1234.5), Some(1234.5), Some(12.0), None, None]);
    }
}
