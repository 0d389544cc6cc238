//! Guessing which fields of a shop's documents make a card, by their values as well as their names.

use endcap_rules::model::{CardFields, IndexName, number};
use serde_json::Value;

use super::picture::is_picture_file;
use super::{Language, Samples, has_word, squeezed, stock, words};

const TITLES: [&str; 9] =
    ["name", "title", "productname", "label", "nom", "titre", "titel", "nombre", "nome"];
const BRANDS: [&str; 10] = [
    "brandname",
    "designername",
    "brand",
    "designer",
    "vendor",
    "manufacturer",
    "marque",
    "marke",
    "marca",
    "hersteller",
];
const VARIANTS: [&str; 5] = ["colour", "color", "couleur", "farbe", "variant"];
const PICTURES: [&str; 7] = ["image", "thumbnail", "picture", "photo", "img", "poster", "media"];
const PRICES: [&str; 7] = ["price", "prix", "preis", "precio", "prezzo", "prijs", "amount"];

/// A field with one of these in its name is about something beside the product.
const OTHER_THINGS: [&str; 14] = [
    "brand",
    "categor",
    "designer",
    "vendor",
    "manufacturer",
    "supplier",
    "collection",
    "variant",
    "author",
    "meta",
    "seo",
    "tag",
    "file",
    "logo",
];
/// An amount with one of these words in its name is not what a shopper pays.
const OTHER_AMOUNTS: [&str; 19] = [
    "compare",
    "cost",
    "discount",
    "id",
    "margin",
    "max",
    "msrp",
    "old",
    "original",
    "purchase",
    "range",
    "rrp",
    "saving",
    "shipping",
    "show",
    "type",
    "unit",
    "was",
    "wholesale",
];

/// The card of an index that nobody has corrected.
pub(crate) fn guess(samples: &Samples, index: &IndexName, primary_key: &str) -> CardFields {
    let own_language = Language::of_index(index);
    let languages: Vec<_> =
        [own_language.clone(), Language::of_this_computer()].into_iter().flatten().collect();
    let in_language = |field: String| in_preferred_language(samples, field, &languages);

    let title = title(samples, primary_key).map(in_language).unwrap_or_default();
    let beside_title = |hints: &[&str]| {
        let is_own = |field: &str| !has_word(field, &["id", "ids", "sku", "title", "handle", "url"]);
        let field = best(samples, hints, is_own, is_wording).map(in_language);
        field.filter(|field| !mostly_repeats(samples, &title, field)).unwrap_or_default()
    };
    let price = price(samples).unwrap_or_default();
    let (stock, stock_inverted) = stock::guess(samples).unwrap_or_default();
    CardFields {
        brand: beside_title(&BRANDS),
        variant: beside_title(&VARIANTS),
        picture: picture(samples).unwrap_or_default(),
        price_in_minor_units: has_word(&price, &["cent", "cents", "minor", "pence"]),
        currency: currency(samples).unwrap_or_default(),
        price_format: own_language
            .filter(|_| !price.is_empty())
            .map(|own| own.price_format())
            .unwrap_or_default(),
        title,
        price,
        stock,
        stock_inverted,
        ..CardFields::default()
    }
}

fn is_address(text: &str) -> bool {
    text.starts_with('/') || text.starts_with("http") || text.starts_with("data:")
}

fn is_wording(value: &Value) -> bool {
    value
        .as_str()
        .is_some_and(|text| !is_address(text) && text.len() < 200 && text.contains(char::is_alphabetic))
}

fn title(samples: &Samples, primary_key: &str) -> Option<String> {
    let has_several_words =
        |value: &&Value| is_wording(value) && value.as_str().is_some_and(|text| text.contains(' '));
    let any_wording = || {
        let mut others = samples.fields().filter(|field| *field != primary_key);
        others.find(|field| samples.values(field).iter().any(has_several_words)).cloned()
    };
    best(samples, &TITLES, |_| true, is_wording).or_else(any_wording)
}

fn picture(samples: &Samples) -> Option<String> {
    let is_any_address =
        |value: &Value| value.as_str().is_some_and(|text| is_address(text) || is_picture_file(text));
    let is_file = |value: &Value| value.as_str().is_some_and(is_picture_file);
    best(samples, &PICTURES, |_| true, is_any_address).or_else(|| best(samples, &[""], |_| true, is_file))
}

fn price(samples: &Samples) -> Option<String> {
    let is_amount = |value: &Value| match value {
        Value::String(text) => text.len() < 16 && text.contains(|c: char| c.is_ascii_digit()),
        other => other.is_number(),
    };
    let is_zero = |value: &Value| value.as_f64().or_else(|| number(value.as_str()?)) == Some(0.0);
    let is_paid = |field: &str| !has_word(field, &OTHER_AMOUNTS) && samples.share(field, is_zero) < 1.0;
    best(samples, &PRICES, is_paid, is_amount)
}

fn currency(samples: &Samples) -> Option<String> {
    let is_code = |value: &Value| value.as_str().is_some_and(|text| (1..=3).contains(&text.chars().count()));
    let field = best(samples, &["currency"], |_| true, is_code)
        .filter(|field| samples.distinct_values(field) == 1)?;
    Some(match samples.texts(&field).next()?.to_uppercase().as_str() {
        "EUR" | "€" => "€".into(),
        "USD" | "$" => "$".into(),
        "GBP" | "£" => "£".into(),
        other => format!("{other} "),
    })
}

/// Of `name_de`, `name_en` and `name_fr`, the one in the first of these languages, or else in English.
fn in_preferred_language(samples: &Samples, field: String, preferred: &[Language]) -> String {
    let split = |field: &str| {
        let words = words(field);
        let start = (1..words.len()).find(|n| Language::among(&words[*n..=*n]).is_some())?;
        Some((words[..start].to_vec(), words[start].clone()))
    };
    let Some((stem, _)) = split(&field) else { return field };
    let translation = |code: &str| {
        samples
            .fields()
            .find(|other| split(other).is_some_and(|(own, language)| own == stem && language == code))
    };
    let mut codes = preferred.iter().map(|language| language.code).chain(["en"]);
    codes.find_map(translation).cloned().unwrap_or(field)
}

/// Whether most texts of `field` already contain one of `other`'s.
fn mostly_repeats(samples: &Samples, field: &str, other: &str) -> bool {
    let texts =
        |path| -> Vec<_> { samples.texts(path).map(squeezed).filter(|text| !text.is_empty()).collect() };
    let (texts, parts) = (texts(field), texts(other));
    texts.iter().filter(|text| parts.iter().any(|part| text.contains(part))).count() * 2 > texts.len()
}

/// Of the allowed fields whose values mostly fit, the one whose name adds least to one of the hints.
fn best(
    samples: &Samples,
    hints: &[&str],
    is_allowed: impl Fn(&str) -> bool,
    fits: impl Fn(&Value) -> bool,
) -> Option<String> {
    let distance = |field: &str| {
        let name = squeezed(field);
        let hinted = hints.iter().enumerate().filter(|(_, hint)| name.contains(**hint));
        let distances = hinted.map(|(preference, hint)| {
            let rest = name.replacen(hint, "", 1);
            let is_of_another_thing = OTHER_THINGS.iter().any(|thing| rest.contains(thing));
            (is_of_another_thing, rest.len(), preference)
        });
        distances.min()
    };
    let fitting = samples.fields().filter(|field| is_allowed(field) && samples.share(field, &fits) > 0.5);
    fitting.filter_map(|field| Some((distance(field)?, field))).min().map(|(_, field)| field.clone())
}

#[cfg(test)]
mod tests {
    use endcap_meili::Document;
    use serde_json::json;

    use super::*;

    fn guessed(index: &str, product: impl Fn(usize) -> Value) -> CardFields {
        let documents: Vec<Document> = serde_json::from_value((0..20).map(product).collect()).unwrap();
        guess(&Samples::new(&documents), &index.into(), "id")
    }

    #[test]
    fn stock_is_claimed_only_on_a_strong_guess() {
        type Case = (fn(usize) -> Value, &'static str);
        let cases: [Case; 10] = [
            (|n| json!({"stock": {"is_in_stock": n != 3, "qty": 0}}), "stock.is_in_stock"),
            (|n| json!({"out_of_stock": 2, "quantity": n, "minimal_quantity": 1}), "quantity"),
            (|n| json!({"out_of_stock": n % 2, "quantity": n}), "quantity"),
            (|n| json!({"variants": [{"inventory_quantity": n}]}), "variants.inventory_quantity"),
            (
                |n| json!({"availability": if n == 0 { "OutOfStock" } else { "https://schema.org/InStock" }}),
                "availability",
            ),
            (|n| json!({"qty": u8::from(n == 0)}), ""),
            (|_| json!({"out_of_stock": 2, "available_for_order": true, "pack_stock_type": 3}), ""),
            (
                |n| json!({"manage_stock": n == 0, "low_stock_threshold": n, "stock_id": n, "quantity_sold": n}),
                "",
            ),
            (|_| json!({"in_stock": false}), ""),
            (|_| json!({"quantity": "500 g", "available_date": "0000-00-00"}), ""),
        ];
        for (product, field) in cases {
            assert_eq!(guessed("shop", product).stock, field, "{}", product(1));
        }
    }

    #[test]
    fn a_price_is_what_the_shopper_pays() {
        type Case = (fn(usize) -> Value, &'static str);
        let cases: [Case; 5] = [
            (|n| json!({"price_1": n + 1, "price_0": n + 2}), "price_0"),
            (|n| json!({"price": 0, "final_price": n + 1}), "final_price"),
            (|n| json!({"wholesale_price": n + 1, "show_price": true, "shipping_amount": 5}), ""),
            (|n| json!({"price_max": n + 9, "regular_price": n + 1}), "regular_price"),
            (|n| json!({"price_cents": n + 100}), "price_cents"),
        ];
        for (product, field) in cases {
            let cards = guessed("shop", product);
            assert_eq!((&*cards.price, cards.price_in_minor_units), (field, field == "price_cents"));
        }
    }

    #[test]
    fn a_title_is_the_products_own_and_in_the_language_of_the_index() {
        let translated =
            |_| json!({"name_de": "Stiefel", "name_en": "Boot", "name_fr": "Botte", "brand_name": "Alder"});
        assert_eq!(guessed("products-fr-FR", translated).title, "name_fr");
        assert_eq!(guessed("de_products", translated).title, "name_de");
        let nested = |_| json!({"tag": {"name": "Dry"}, "collection": {"name": "Autumn"}, "product_title": "Trail Boot"});
        assert_eq!(guessed("shop", nested).title, "product_title");
    }
}
