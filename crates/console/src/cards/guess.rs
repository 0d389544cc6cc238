//! Guessing which fields of a shop's documents make a card.

use std::collections::BTreeMap;

use endcap_api::Look;
use endcap_meili::Document;
use serde_json::Value;

use super::{is_yes, squeezed};

/// How many documents the guesses rest on.
pub(crate) const SPECIMENS: usize = 60;

/// The values that some documents have at each dotted path.
pub(crate) struct Specimens<'a>(BTreeMap<String, Vec<&'a Value>>);

impl<'a> Specimens<'a> {
    pub fn new(documents: &'a [Document]) -> Self {
        let mut fields = BTreeMap::<_, Vec<_>>::new();
        for (path, value) in documents.iter().flat_map(Document::leaves) {
            fields.entry(path).or_default().push(value);
        }
        Self(fields)
    }

    pub fn fields(&self) -> impl Iterator<Item = &String> {
        self.0.keys()
    }

    pub fn holds_numbers(&self, field: &str) -> bool {
        self.0.get(field).is_some_and(|values| values.iter().all(|value| value.is_number()))
    }

    pub fn guess(&self, primary_key: &str) -> Look {
        let is_address =
            |text: &str| text.starts_with(['/']) || text.starts_with("http") || text.starts_with("data:");
        let is_picture_file = |text: &str| {
            [".jpg", ".jpeg", ".png", ".webp", ".avif", ".gif", ".svg"]
                .iter()
                .any(|end| text.to_lowercase().contains(end))
        };
        let is_wording = |value: &Value| {
            value.as_str().is_some_and(|text| {
                !is_address(text) && text.len() < 200 && text.contains(char::is_alphabetic)
            })
        };
        let is_amount = |value: &Value| {
            value.is_number()
                || value
                    .as_str()
                    .is_some_and(|text| text.len() < 16 && text.contains(|c: char| c.is_ascii_digit()))
        };
        let is_stock = |value: &Value| !value.is_string() || value.as_str().and_then(is_yes).is_some();

        let title = self
            .best(&["name", "title", "productname", "label", "nom", "titre", "titel", "nombre"], is_wording)
            .or_else(|| {
                let wordy = |value: &&Value| {
                    is_wording(value) && value.as_str().is_some_and(|text| text.contains(' '))
                };
                let others =
                    self.0.iter().filter(|(path, values)| *path != primary_key && values.iter().any(wordy));
                others.map(|(path, _)| path.clone()).next()
            })
            .unwrap_or_default();
        let brand = self
            .best(
                &[
                    "brandname",
                    "designername",
                    "brand",
                    "designer",
                    "vendor",
                    "manufacturer",
                    "marque",
                    "marke",
                    "marca",
                ],
                is_wording,
            )
            .filter(|brand| !self.mostly_repeats(&title, brand));
        let variant = self
            .best(&["colour", "color", "couleur", "farbe", "variant"], is_wording)
            .filter(|variant| !self.mostly_repeats(&title, variant));
        let picture = self
            .best(&["image", "thumbnail", "picture", "photo", "img", "poster", "media"], |value| {
                value.as_str().is_some_and(|text| is_address(text) || is_picture_file(text))
            })
            .or_else(|| self.best(&[""], |value| value.as_str().is_some_and(is_picture_file)));
        let stock = self
            .best(&["instock", "outofstock", "soldout", "stock", "availab", "inventory"], is_stock)
            .unwrap_or_default();
        let currency =
            self.best(&["currency"], Value::is_string).and_then(|path| self.0[&path][0].as_str().map(symbol));
        Look {
            title,
            brand: brand.unwrap_or_default(),
            variant: variant.unwrap_or_default(),
            picture: picture.unwrap_or_default(),
            price: self
                .best(&["price", "prix", "preis", "precio", "amount", "cost"], is_amount)
                .unwrap_or_default(),
            currency: currency.unwrap_or_default(),
            stock_inverted: ["outofstock", "soldout", "unavailab"]
                .iter()
                .any(|word| squeezed(&stock).contains(word)),
            stock,
            ..Look::default()
        }
    }

    /// Whether most texts of `field` already contain one of `other`'s.
    fn mostly_repeats(&self, field: &str, other: &str) -> bool {
        let texts = |path: &str| -> Vec<_> {
            let values = self.0.get(path).into_iter().flatten();
            values.filter_map(|value| value.as_str()).map(squeezed).filter(|text| !text.is_empty()).collect()
        };
        let (texts, parts) = (texts(field), texts(other));
        texts.iter().filter(|text| parts.iter().any(|part| text.contains(part))).count() * 2 > texts.len()
    }

    /// Of the fields whose values mostly fit, the one whose name adds least to one of the hints.
    fn best(&self, hints: &[&str], fits: impl Fn(&Value) -> bool) -> Option<String> {
        let distance = |path: &str| {
            let name = squeezed(path);
            let of_something_else = ["brand", "categor", "designer", "vendor", "old", "compare"]
                .iter()
                .any(|word| name.contains(word));
            let scores = hints.iter().enumerate().filter(|(_, hint)| name.contains(**hint));
            scores
                .map(|(n, hint)| (of_something_else && !name.contains("sold"), name.len() - hint.len(), n))
                .min()
        };
        let fitting = self
            .0
            .iter()
            .filter(|(_, values)| values.iter().filter(|value| fits(value)).count() * 2 > values.len());
        fitting.filter_map(|(path, _)| Some((distance(path)?, path))).min().map(|(_, path)| path.clone())
    }
}

fn symbol(code: &str) -> String {
    match code {
        "EUR" => "€".into(),
        "USD" => "$".into(),
        "GBP" => "£".into(),
        other => format!("{other} "),
    }
}
