//! The sample shop's products: the same on every computer, since saved rules name them by id.

use std::collections::BTreeMap;
use std::sync::Mutex;

use endcap_api::Result;
use endcap_meili::{Document, Settings};
use endcap_rules::engine::phrase_words;
use endcap_rules::model::{Lexicon, ProductId};
use serde_json::json;

use super::pictures::{self, Shape};
use crate::lock;
use crate::store::failed;

const BRANDS: [&str; 7] = ["Alder", "Brookmere", "Cairn", "Dunlin", "Elkhorn", "Fernhill", "Gannet"];
const COLOURS: [(&str, &str); 9] = [
    ("Rust", "#c2603a"),
    ("Navy", "#35507a"),
    ("Moss", "#66854c"),
    ("Mustard", "#dba63a"),
    ("Charcoal", "#4d535c"),
    ("Red", "#c8423f"),
    ("Teal", "#2f8c8c"),
    ("Sand", "#c4a67a"),
    ("Plum", "#7d4a72"),
];
const SYNONYMS: [(&str, &str); 4] =
    [("rucksack", "backpack"), ("sneakers", "shoes"), ("sweater", "jumper"), ("flask", "bottle")];

/// Its noun, category, picture, typical price and four styles.
type Kind = (&'static str, &'static str, Shape, u64, [&'static str; 4]);

const KINDS: [Kind; 20] = [
    ("Boot", "Footwear", Shape::Boot, 130, ["Trail", "Snow", "Summit", "Leather Hiking"]),
    ("Shoe", "Footwear", Shape::Shoe, 90, ["Running", "Trail", "Approach", "Canvas"]),
    ("Sandal", "Footwear", Shape::Sandal, 50, ["River", "Trek", "Cork", "Beach"]),
    ("Jacket", "Clothing", Shape::Jacket, 160, ["Rain", "Down", "Fleece", "Ski"]),
    ("T-Shirt", "Clothing", Shape::Shirt, 28, ["Merino", "Cotton", "Running", "Pocket"]),
    ("Jumper", "Clothing", Shape::Jumper, 80, ["Wool", "Fisherman", "Fleece", "Alpine"]),
    ("Trousers", "Clothing", Shape::Trousers, 70, ["Hiking", "Rain", "Climbing", "Ski"]),
    ("Socks", "Accessories", Shape::Sock, 16, ["Wool", "Running", "Boot", "Ski"]),
    ("Hat", "Accessories", Shape::Hat, 24, ["Bobble", "Wool", "Winter", "Ribbed"]),
    ("Gloves", "Accessories", Shape::Glove, 34, ["Ski", "Wool", "Winter", "Fleece"]),
    ("Sunglasses", "Accessories", Shape::Sunglasses, 65, ["Glacier", "Polarised", "Sport", "Beach"]),
    ("Watch", "Accessories", Shape::Watch, 140, ["Field", "Running", "Dive", "Solar"]),
    ("Umbrella", "Accessories", Shape::Umbrella, 30, ["Storm", "Travel", "Golf", "Rain"]),
    ("Backpack", "Bags", Shape::Backpack, 95, ["Day", "Hiking", "Commuter", "Expedition"]),
    ("Duffel Bag", "Bags", Shape::Duffel, 85, ["Weekend", "Waterproof", "Canvas", "Expedition"]),
    ("Tent", "Camping", Shape::Tent, 280, ["Two-Person", "Family", "Ultralight", "Winter"]),
    ("Lantern", "Camping", Shape::Lantern, 38, ["Camp", "Solar", "Storm", "Mini"]),
    ("Chair", "Camping", Shape::Chair, 60, ["Folding", "Camp", "Beach", "Ultralight"]),
    ("Bottle", "Kitchen", Shape::Bottle, 26, ["Insulated", "Water", "Steel", "Sport"]),
    ("Mug", "Kitchen", Shape::Mug, 14, ["Enamel", "Café", "Travel", "Camp"]),
];

pub(super) struct Catalogue {
    pub products: BTreeMap<ProductId, Document>,
    words: Mutex<rusqlite::Connection>,
}

pub(super) fn settings(lexicon: Lexicon) -> Settings {
    let mut settings = Settings::with_filterable(&["id", "category", "brand", "colour", "price"]);
    settings.sortable_attributes = vec!["price".into()];
    settings.set_lexicon(lexicon);
    settings
}

pub(super) fn lexicon() -> Lexicon {
    Lexicon {
        synonyms: SYNONYMS.iter().map(|&(word, other)| (word.into(), vec![other.into()])).collect(),
        ..Lexicon::default()
    }
}

impl Catalogue {
    pub fn new() -> Result<Self> {
        let db = rusqlite::Connection::open_in_memory().map_err(failed)?;
        let schema =
            "CREATE VIRTUAL TABLE words USING fts5(noun, name, rest, tokenize = 'porter unicode61'); BEGIN";
        db.execute_batch(schema).map_err(failed)?;
        let styles = KINDS.iter().flat_map(|kind| kind.4.iter().map(move |style| (kind, style)));
        let all = styles.flat_map(|(kind, style)| BRANDS.iter().map(move |brand| (kind, style, brand)));
        let mut products = BTreeMap::new();
        for ((&(noun, category, shape, typical, _), style, brand), id) in all.zip(1001..) {
            let (colour, paint) = COLOURS[scatter(id) as usize % COLOURS.len()];
            let name = format!("{brand} {style} {noun}");
            let row = (id, noun, &name, format!("{colour} {category}"));
            db.execute("INSERT INTO words (rowid, noun, name, rest) VALUES (?, ?, ?, ?)", row)
                .map_err(failed)?;
            let product = json!({
                "id": id,
                "name": name,
                "category": category,
                "brand": brand,
                "colour": colour,
                "price": (typical * (70 + scatter(id + 7) % 70) / 100) as f64 + 0.95,
                "currency": "EUR",
                "in_stock": !scatter(id + 3).is_multiple_of(14),
                "image": pictures::draw(shape, paint),
            });
            products.insert(id.to_string().into(), serde_json::from_value(product).map_err(failed)?);
        }
        db.execute_batch("COMMIT").map_err(failed)?;
        Ok(Self { products, words: Mutex::new(db) })
    }

    /// Products with every word of the search: those that are the thing asked for first, then by popularity.
    pub fn find(&self, query: &str, lexicon: &Lexicon) -> Result<Vec<ProductId>> {
        let term = |word: &String| {
            let all = lexicon.synonyms.get(word).into_iter().flatten().chain([word]);
            format!(
                "({})",
                all.map(|word| format!("\"{}\"*", word.replace('"', "\"\"")))
                    .collect::<Vec<_>>()
                    .join(" OR ")
            )
        };
        let mut words = phrase_words(query);
        words.retain(|word| !lexicon.stop_words.contains(word));
        if lexicon.synonyms.contains_key(&words.join(" ")) {
            words = vec![words.join(" ")];
        }
        let terms: Vec<_> = words.iter().take(10).map(term).collect();
        let db = lock(&self.words);
        let select = |sql: &str, pattern: &[String]| -> rusqlite::Result<Vec<u32>> {
            db.prepare_cached(sql)?
                .query_map(rusqlite::params_from_iter(pattern), |row| row.get(0))?
                .collect()
        };
        let matching =
            |pattern| select("SELECT rowid FROM words WHERE words MATCH ?", &[pattern]).map_err(failed);
        let (mut ids, by_noun) = match terms.is_empty() {
            true => (select("SELECT rowid FROM words", &[]).map_err(failed)?, Vec::new()),
            false => (matching(terms.join(" AND "))?, matching(format!("noun: ({})", terms.join(" OR ")))?),
        };
        ids.sort_by_cached_key(|id| (!by_noun.contains(id), scatter(id + 11)));
        Ok(ids.into_iter().map(|id| id.to_string().into()).collect())
    }
}

/// Stands in for chance, without depending on a generator whose sequence could change.
fn scatter(n: u32) -> u64 {
    let mixed = u64::from(n).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ (mixed >> 31)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33
}
