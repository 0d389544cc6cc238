//! Telling a server's indexes apart: which holds the products, and what to call each.

use std::collections::BTreeMap;

use endcap_meili::Index;
use endcap_rules::model::IndexName;

use crate::cards::{Language, has_word, words};

/// An index of products has the earliest of these in its name.
const PRODUCT_NAMES: [&str; 6] = ["product", "produ", "catalog", "shop", "item", "artikel"];
/// Words that mark an index of something else, even beside "product".
const OTHER_THINGS: [&str; 14] = [
    "brands",
    "categories",
    "category",
    "collections",
    "content",
    "customers",
    "options",
    "orders",
    "pages",
    "posts",
    "reviews",
    "suggestions",
    "tags",
    "taxons",
];

/// Why no storefront searches an index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unused {
    /// A rebuild has made one with a higher version.
    Superseded,
    /// A plugin fills it during a reindex, and then swaps it in.
    Temporary,
}

fn unused(index: &IndexName, all: &[Index]) -> Option<Unused> {
    if has_word(index.as_str(), &["tmp", "temp", "temporary"]) {
        return Some(Unused::Temporary);
    }
    let (stem, version) = versioned(index);
    // A newer version that is still empty has not taken over yet.
    let filled = all.iter().filter(|other| other.primary_key.is_some());
    let mut versions = filled.map(|other| versioned(&other.uid)).filter(|(other, _)| *other == stem);
    versions.any(|(_, other)| other > version).then_some(Unused::Superseded)
}

/// `products` and 2 for `products_v2`.
fn versioned(index: &IndexName) -> (&str, Option<u64>) {
    let name = index.as_str();
    let split = name.rsplit_once("_v").or_else(|| name.rsplit_once("-v"));
    split.and_then(|(stem, number)| Some((stem, Some(number.parse().ok()?)))).unwrap_or((name, None))
}

/// The shop's own indexes that a storefront may be searching: those with products, that are no leftover.
pub(crate) fn searched(all: &[Index]) -> impl Iterator<Item = &IndexName> {
    let filled = all.iter().filter(|index| index.primary_key.is_some()).map(|index| &index.uid);
    filled.filter(|index| !index.is_endcaps() && unused(index, all).is_none())
}

/// The shop's own indexes, with the one that most likely holds its products first.
pub(crate) fn likeliest_first(all: &[Index]) -> Vec<IndexName> {
    let own_language = Language::of_this_computer().map(|language| language.code);
    let rank = |index: &&Index| {
        let name = index.uid.as_str().to_lowercase();
        let by_name =
            PRODUCT_NAMES.iter().position(|hint| name.contains(hint)).unwrap_or(PRODUCT_NAMES.len());
        let by_language = match Language::of_index(&index.uid).map(|language| language.code) {
            None => 1,
            code if code == own_language => 0,
            Some("en") => 2,
            Some(_) => 3,
        };
        let is_empty = index.primary_key.is_none();
        // The shorter name first, so that store 2 comes before store 10.
        (unused(&index.uid, all), has_word(&name, &OTHER_THINGS), is_empty, by_name, by_language, name.len())
    };
    let mut indexes: Vec<_> = all.iter().filter(|index| !index.uid.is_endcaps()).collect();
    indexes.sort_by_cached_key(rank);
    indexes.into_iter().map(|index| index.uid.clone()).collect()
}

/// The index to open at the first connection. It is never one that no storefront searches.
pub(crate) fn likely_product_index(all: &[Index]) -> Option<IndexName> {
    likeliest_first(all).into_iter().find(|index| unused(index, all).is_none())
}

/// What the index picker calls each index. No two have the same label.
pub(crate) fn labels(all: &[Index]) -> BTreeMap<IndexName, String> {
    let wished: Vec<_> = all.iter().map(|index| (&index.uid, label(&index.uid, all))).collect();
    let unique = |(index, label): &(&IndexName, String)| {
        let is_shared = wished.iter().any(|(other, other_label)| other != index && other_label == label);
        ((*index).clone(), if is_shared { index.to_string() } else { label.clone() })
    };
    wished.iter().map(unique).collect()
}

/// "Products, French" for `shop1_products_fr`. A name that says nothing known stays as it is.
fn label(index: &IndexName, all: &[Index]) -> String {
    let (stem, version) = versioned(index);
    let words = words(stem);
    let kind = |word: &String| match word.as_str() {
        "product" | "products" => Some("Products"),
        "category" | "categories" | "taxons" => Some("Categories"),
        "content" => Some("Content"),
        _ => None,
    };
    let last_kind = words.iter().enumerate().rev().find_map(|(n, word)| Some((n, kind(word)?)));
    let Some((place, kind)) = last_kind.filter(|_| words.len() > 1 || version.is_some()) else {
        return index.to_string();
    };

    let language = Language::among(&words);
    let mut parts = vec![kind.to_owned()];
    for word in &words[place + 1..] {
        let language = language.as_ref();
        parts.extend(match word.as_str() {
            "tmp" | "temp" | "temporary" => None,
            code if language.is_some_and(|own| own.code == code || own.country.as_deref() == Some(code)) => {
                None
            }
            number if number.parse::<u32>().is_ok() => Some(format!("store {number}")),
            other => Some(other.to_owned()),
        });
    }
    parts.extend(language.map(
        |language| match language.country.filter(|country| country != language.code) {
            Some(country) => format!("{} ({})", language.name, country.to_uppercase()),
            None => language.name.into(),
        },
    ));
    let state = match (unused(index, all), version) {
        (Some(Unused::Temporary), _) => " (temporary copy)".into(),
        (Some(Unused::Superseded), Some(number)) => format!(" (old version {number})"),
        (Some(Unused::Superseded), None) => " (old version)".into(),
        (None, _) => String::new(),
    };
    parts.join(", ") + &state
}

#[cfg(test)]
mod tests {
    use super::*;

    fn server(names: &str) -> Vec<Index> {
        let index = |name: &str| Index {
            uid: name.into(),
            primary_key: Some("id".into()),
            created_at: String::new(),
        };
        names.split(' ').map(index).collect()
    }

    #[test]
    fn the_first_index_is_the_one_that_a_storefront_searches_for_products() {
        for (names, first) in [
            (
                "catalog_category_1 catalog_product_10 catalog_product_1_tmp catalog_product_2",
                Some("catalog_product_2"),
            ),
            ("categories products products_v1 products_v10 products_v2", Some("products_v10")),
            ("brands endcap_state product_options products", Some("products")),
            ("wp_1a2b3c_content wp_1a2b3c_products", Some("wp_1a2b3c_products")),
            ("articles shop", Some("shop")),
            ("endcap_content products_tmp", None),
        ] {
            assert_eq!(likely_product_index(&server(names)).as_ref().map(IndexName::as_str), first);
        }
    }

    #[test]
    fn indexes_go_by_readable_names_that_stay_apart() {
        let labelled = |names| labels(&server(names)).into_values().collect::<Vec<_>>();
        assert_eq!(
            labelled("catalog_category_1 catalog_product_1 catalog_product_1_tmp"),
            ["Categories, store 1", "Products, store 1", "Products, store 1 (temporary copy)"]
        );
        assert_eq!(
            labelled("products-fr-CH_v1 products_v1 products_v2 shop"),
            ["Products, French (CH)", "Products (old version 1)", "Products", "shop"]
        );
        assert_eq!(labelled("a_products_en b_products_en"), ["a_products_en", "b_products_en"]);
    }
}
