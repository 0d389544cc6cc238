//! Whether a product is in stock. A wrong "Out of stock" is worse than none, so a weak guess is no guess.

use endcap_meili::Document;
use endcap_rules::model::{CardFields, number};
use serde_json::Value;

use super::{Samples, has_word, squeezed, words};

/// Names of a yes-or-no field, after any "is" or "has".
const IN_STOCK_FLAGS: [&str; 12] = [
    "instock",
    "stock",
    "stockstatus",
    "inventorystatus",
    "available",
    "availability",
    "availableforsale",
    "salable",
    "enstock",
    "disponible",
    "auflager",
    "lieferbar",
];
const SOLD_OUT_FLAGS: [&str; 3] = ["outofstock", "soldout", "unavailable"];

/// A count of stock has one of these words in its name.
const COUNT_WORDS: [&str; 8] =
    ["stock", "qty", "quantity", "inventory", "hand", "bestand", "lagerbestand", "quantite"];
/// Its name may have these too. Any other, as in `minimal_quantity`, makes it a count of something else.
const NEUTRAL_WORDS: [&str; 14] = [
    "available",
    "count",
    "current",
    "in",
    "item",
    "level",
    "on",
    "product",
    "salable",
    "total",
    "units",
    "variant",
    "variants",
    "variations",
];

/// Shops rarely have this much sold out. More suggests a count that is not kept, as for a product with variants.
const MOST_COUNTS_AT_ZERO: f64 = 0.6;
/// A flag that says "sold out" of so many products and of no other has probably never been set.
const SUSPICIOUS_RUN: usize = 10;

/// The field that tells of stock, and whether "yes" there means sold out.
pub(super) fn guess(samples: &Samples) -> Option<(String, bool)> {
    let shallowest = |is_fit: &dyn Fn(&str) -> bool| {
        let fitting = samples.fields().filter(|field| is_fit(field));
        fitting.min_by_key(|field| (field.matches('.').count(), field.len())).cloned()
    };
    let only_booleans = |field: &str| samples.share(field, Value::is_number) == 0.0;
    let in_stock = |field: &str| has_name(field, &IN_STOCK_FLAGS) && is_kept_flag(samples, field, false);
    let sold_out = |field: &str| has_name(field, &SOLD_OUT_FLAGS) && is_kept_flag(samples, field, true);
    // As a number, `out_of_stock` is as likely a policy on back orders. So a count comes before it.
    (shallowest(&in_stock).map(|field| (field, false)))
        .or_else(|| shallowest(&|field| sold_out(field) && only_booleans(field)).map(|field| (field, true)))
        .or_else(|| shallowest(&|field| is_count(samples, field)).map(|field| (field, false)))
        .or_else(|| shallowest(&sold_out).map(|field| (field, true)))
}

/// Whether a field's name alone says that it is a yes or no about stock.
pub(super) fn is_named_like_a_flag(field: &str) -> bool {
    has_name(field, &IN_STOCK_FLAGS) || has_name(field, &SOLD_OUT_FLAGS)
}

fn has_name(field: &str, names: &[&str]) -> bool {
    let own = squeezed(field.rsplit('.').next().unwrap_or(field));
    ["", "is", "has", "product"]
        .iter()
        .filter_map(|lead| own.strip_prefix(lead))
        .any(|rest| names.contains(&rest))
}

fn is_kept_flag(samples: &Samples, field: &str, is_inverted: bool) -> bool {
    let flag = |value: &Value| match value {
        Value::Number(count) => count.as_u64().filter(|count| *count <= 1).map(|count| count == 1),
        other => is_yes(&as_text(other)),
    };
    let is_all_sold_out = samples.share(field, |value| flag(value) == Some(is_inverted)) == 1.0;
    let is_suspicious = is_all_sold_out && samples.values(field).len() >= SUSPICIOUS_RUN;
    let least_understood = if samples.holds_numbers(field) { 1.0 } else { 0.6 };
    samples.share(field, |value| flag(value).is_some()) >= least_understood && !is_suspicious
}

fn is_count(samples: &Samples, field: &str) -> bool {
    let is_known =
        |word: &String| COUNT_WORDS.contains(&word.as_str()) || NEUTRAL_WORDS.contains(&word.as_str());
    let count = |value: &Value| number(&as_text(value));
    has_word(field, &COUNT_WORDS)
        && words(field).iter().all(is_known)
        && samples.share(field, |value| count(value).is_some()) > 0.9
        && samples.share(field, |value| count(value).is_some_and(|count| count <= 0.0)) <= MOST_COUNTS_AT_ZERO
}

fn as_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), Into::into)
}

/// `None` where the product does not say. One variant in stock is enough.
pub(crate) fn is_in_stock(document: &Document, fields: &CardFields) -> Option<bool> {
    let values = Some(&fields.stock).filter(|field| !field.is_empty()).map(|field| document.texts(field))?;
    let answers: Vec<_> =
        values.iter().map(|value| is_yes(value).map(|yes| yes != fields.stock_inverted)).collect();
    if answers.contains(&Some(true)) {
        return Some(true);
    }
    (!answers.is_empty() && !answers.contains(&None)).then_some(false)
}

fn is_yes(value: &str) -> Option<bool> {
    if let Some(count) = number(value) {
        return Some(count > 0.0);
    }
    // Structured data writes it as https://schema.org/InStock.
    match squeezed(value.rsplit('/').next().unwrap_or(value)).as_str() {
        "true" | "yes" | "instock" | "available" | "lowstock" | "limitedavailability" => Some(true),
        "false" | "no" | "outofstock" | "soldout" | "unavailable" => Some(false),
        _ => None,
    }
}
