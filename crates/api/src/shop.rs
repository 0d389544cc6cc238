use std::collections::BTreeMap;

use chrono_tz::Tz;
use endcap_rules::engine::Abilities;
use endcap_rules::model::{IndexName, ProductId};
use serde::{Deserialize, Serialize};

use crate::{Connection, DateOrder};

/// For each field, how many products have each value.
pub type FacetCounts = BTreeMap<String, BTreeMap<String, u64>>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Workspace {
    pub connection: Connection,
    /// "Meilisearch 1.51.0".
    pub server: String,
    /// The server's own, whatever the delivery.
    pub abilities: Abilities,
    pub indexes: Vec<IndexName>,
    /// The index being worked on. `None` if the server has none.
    pub catalogue: Option<Catalogue>,
    pub locale: Locale,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Locale {
    pub zone: Tz,
    pub date_order: DateOrder,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Catalogue {
    pub index: IndexName,
    pub fields: Vec<String>,
    pub facets: Vec<String>,
    pub sortable: Vec<String>,
    /// Those that a shopper can give a range of.
    pub numbers: Vec<String>,
    pub filters_by_place: bool,
    pub sorts_by_place: bool,
    pub embedders: Vec<Embedder>,
    pub forgives_typos: bool,
    pub look: Look,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Embedder {
    pub name: String,
    pub takes_text: bool,
    pub takes_pictures: bool,
}

/// Whether the gateway can fetch an index's products by id.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct KeyCheck {
    pub index: IndexName,
    pub key: String,
    pub is_filterable: bool,
}

/// How to draw an index's documents as products. An empty field name means "none".
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Look {
    pub title: String,
    pub brand: String,
    /// What tells products of one title apart, such as the colour.
    pub variant: String,
    pub picture: String,
    /// Goes before a picture's address that is only a path.
    pub picture_base: String,
    pub price: String,
    pub currency: String,
    pub stock: String,
    /// The stock field is true when the product is sold out.
    pub stock_inverted: bool,
    /// The storefront's. On 1.50 and 1.51 it decides which pins appear.
    pub page_size: usize,
}

impl Look {
    pub const PAGE_SIZES: std::ops::RangeInclusive<usize> = 1..=200;
}

impl Default for Look {
    fn default() -> Self {
        let (title, brand, variant, picture, picture_base, price, currency, stock) = Default::default();
        Self {
            title,
            brand,
            variant,
            picture,
            picture_base,
            price,
            currency,
            stock,
            stock_inverted: false,
            page_size: 20,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Card {
    pub id: ProductId,
    pub title: String,
    pub brand: Option<String>,
    pub variant: Option<String>,
    pub picture: Option<String>,
    pub price: Option<String>,
    pub sold_out: bool,
}

impl Card {
    /// For a product of which only the id is known.
    pub fn bare(id: ProductId) -> Self {
        Self { title: format!("Product {id}"), id, ..Self::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Products {
    pub cards: Vec<Card>,
    pub total: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PastedProducts {
    /// In the order pasted.
    pub found: Vec<Card>,
    pub unknown: Vec<String>,
}
