//! What Endcap knows of an index's storefront, and how it comes to know more.

use std::collections::BTreeMap;

use endcap_rules::model::Storefront;
use endcap_rules::wording::field_name;
use serde::{Deserialize, Serialize};

use crate::Listening;

/// A shop system, or a front-end library, whose index Endcap recognises. Scripts read these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Platform {
    Magento,
    PrestaShop,
    WooCommerce,
    Sylius,
    Medusa,
    /// Laravel Scout, with or without Lunar.
    Laravel,
    #[serde(rename = "instant-meilisearch")]
    InstantSearch,
}

impl Platform {
    /// Whether it is a shop's plugin. InstantSearch is not: it runs on any catalogue, and adds no filter by itself.
    pub fn is_plugin(self) -> bool {
        self != Self::InstantSearch
    }

    /// What the merchandiser calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Magento => "Magento",
            Self::PrestaShop => "PrestaShop",
            Self::WooCommerce => "WooCommerce",
            Self::Sylius => "Sylius",
            Self::Medusa => "Medusa",
            Self::Laravel => "Laravel",
            Self::InstantSearch => "InstantSearch",
        }
    }
}

/// A profile that Endcap offers, and that is in no draft until she accepts it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proposal {
    /// The plugin that it was recognised as. `None` for a profile that was watched or pasted.
    pub platform: Option<Platform>,
    /// The profile itself.
    pub profile: Storefront,
    /// What it says, in her words.
    pub sentences: Vec<String>,
}

/// Where the open index stands with its storefront profile.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StorefrontStatus {
    /// The draft's profile for the index.
    pub profile: Option<Storefront>,
    /// Whether previews are of the storefront's own search, and not of a plain one.
    pub knows_request: bool,
    /// What the storefront does, by the profile.
    pub sentences: Vec<String>,
    /// The profile of the plugin that the index looks like.
    pub recognised: Option<Proposal>,
    /// Whether the pictures are paths, with no address yet to put before them.
    pub needs_picture_address: bool,
    /// Whether to ask "Do these look right?" before anything else.
    pub asks_first: bool,
}

impl StorefrontStatus {
    /// How many products the storefront shows side by side.
    pub fn columns(&self) -> u8 {
        const USUAL: u8 = 4;
        self.profile.as_ref().and_then(|profile| profile.columns).unwrap_or(USUAL)
    }
}

/// What "Watch my storefront" has seen so far.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Watched {
    /// Whether the server's log is being read.
    pub log: Listening,
    /// Whether gateways have been asked to watch too.
    pub asks_gateway: bool,
    /// What this server does not log.
    pub blind_spot: Option<String>,
    /// Whether her search for [`Self::WORD`] has arrived.
    pub saw_search: bool,
    /// Whether a category page has arrived.
    pub saw_category: bool,
    /// The profile that those requests make.
    pub proposal: Option<Proposal>,
}

impl Watched {
    /// What she searches for, so that her request can be told from those of shoppers.
    pub const WORD: &str = "endcap";
}

/// Readable names for an index's fields and their values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FieldLabels {
    /// Only the fields whose own name would not do.
    pub fields: BTreeMap<String, String>,
    /// By field, the names of values that are ids or codes.
    pub values: BTreeMap<String, BTreeMap<String, String>>,
    /// For a category that has no name, one of its products.
    pub examples: BTreeMap<String, String>,
}

impl FieldLabels {
    /// What to call a field.
    pub fn field(&self, field: &str) -> String {
        self.fields.get(field).cloned().unwrap_or_else(|| field_name(field))
    }

    /// What to call one of a field's values.
    pub fn value(&self, field: &str, value: &str) -> String {
        let named = self.values.get(field).and_then(|names| names.get(value));
        named.map_or(swatch_label(value), String::as_str).into()
    }
}

/// "Brown" for Magento's swatch `Brown|1|#6b4423`. Any other text stays as it is.
pub fn swatch_label(value: &str) -> &str {
    let mut parts = value.splitn(3, '|');
    match (parts.next(), parts.next(), parts.next()) {
        (Some(label), Some("0" | "1" | "2" | "3"), Some(_)) if !label.trim().is_empty() => label,
        _ => value,
    }
}
