use std::collections::BTreeMap;

use chrono_tz::Tz;
use endcap_rules::engine::Abilities;
use endcap_rules::model::{CardFields, IndexName, ProductId};
use serde::{Deserialize, Serialize};

use crate::{Connection, DateOrder, FieldLabels, StorefrontStatus};

/// For each field, how many products have each value.
pub type FacetCounts = BTreeMap<String, BTreeMap<String, u64>>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Workspace {
    pub connection: Connection,
    /// "Meilisearch 1.51.0".
    pub server: String,
    /// The server's own, whatever the delivery.
    pub abilities: Abilities,
    /// The likeliest index of products comes first.
    pub indexes: Vec<IndexName>,
    /// What the index picker calls each of them.
    pub index_labels: BTreeMap<IndexName, String>,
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
    /// Those that a search returns, and so a card can show.
    pub displayed_fields: Vec<String>,
    pub facets: Vec<String>,
    pub sortable: Vec<String>,
    /// Those that a shopper can give a range of.
    pub numbers: Vec<String>,
    pub filters_by_place: bool,
    pub sorts_by_place: bool,
    pub embedders: Vec<Embedder>,
    pub forgives_typos: bool,
    /// The card fields and the page size, in the form that [`crate::calls::SetLook`] takes.
    pub look: Look,
    /// The fields of a card: the profile's, or else as guessed.
    pub cards: CardFields,
    /// What to call the filters, the sorts and their values.
    pub labels: FieldLabels,
    /// What is known of the index's storefront.
    pub storefront: StorefrontStatus,
}

impl Catalogue {
    /// A product that gives an idea of a category which goes by a bare number.
    pub fn example_of(&self, field: &str, value: &str) -> Option<&str> {
        let recognised = self.storefront.recognised.as_ref().map(|proposal| &proposal.profile);
        let pages =
            self.storefront.profile.iter().chain(recognised).find_map(|profile| profile.category.as_ref())?;
        self.labels.examples.get(value).filter(|_| pages.is_its_field(field)).map(String::as_str)
    }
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

/// The basic card fields and the page size. [`CardFields`] has every field of a card.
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

    /// The basic part of these card fields.
    pub fn new(cards: CardFields, page_size: usize) -> Self {
        let CardFields {
            title,
            brand,
            variant,
            picture,
            picture_base,
            price,
            currency,
            stock,
            stock_inverted,
            ..
        } = cards;
        Self {
            title,
            brand,
            variant,
            picture,
            picture_base,
            price,
            currency,
            stock,
            stock_inverted,
            page_size,
        }
    }

    /// These card fields, with the basic ones replaced by this look's.
    pub fn applied_to(self, cards: CardFields) -> CardFields {
        let Self {
            title, brand, variant, picture, picture_base, price, currency, stock, stock_inverted, ..
        } = self;
        CardFields {
            title,
            brand,
            variant,
            picture,
            picture_base,
            price,
            currency,
            stock,
            stock_inverted,
            ..cards
        }
    }
}

impl Default for Look {
    fn default() -> Self {
        Self::new(CardFields::default(), endcap_rules::model::DEFAULT_PAGE_SIZE)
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
    /// The further fields that she has chosen to see.
    pub details: Vec<CardDetail>,
    /// Whether the storefront's standing filter always leaves it out. Only the product picker tells.
    pub hidden_by_storefront: bool,
}

/// A further field on a card, such as "Sales" and "53".
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct CardDetail {
    /// What the field is called.
    pub label: String,
    /// The product's value, as text.
    pub value: String,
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
