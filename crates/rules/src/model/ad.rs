use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{IndexName, ProductId, RuleId, Window, is_default};

/// A sponsored listing. Amounts are whole minor units, such as cents.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Ad {
    /// What it has spent is kept under this id.
    pub id: RuleId,
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: String,
    pub index: IndexName,
    pub product_id: ProductId,
    pub max_bid: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub budget: Option<u64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub converts_on: Billing,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tags: Vec<String>,
    /// The shop's own. It reaches the storefront unread.
    #[serde(default, skip_serializing_if = "is_default")]
    pub metadata: Map<String, Value>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub window: Option<Window>,
    #[serde(default = "super::enabled_by_default", skip_serializing_if = "Clone::clone")]
    pub enabled: bool,
}

/// What an ad pays for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Billing {
    Impression,
    #[default]
    Click,
    Conversion,
}

impl Billing {
    pub fn word(self) -> &'static str {
        match self {
            Self::Impression => "impression",
            Self::Click => "click",
            Self::Conversion => "conversion",
        }
    }
}

impl Ad {
    /// Sums of such amounts stay exact in JavaScript and in Redis's Lua.
    pub const LARGEST_AMOUNT: u64 = 1_000_000_000_000;

    pub fn new(id: RuleId, index: IndexName, product_id: ProductId, max_bid: u64) -> Self {
        let (name, budget, converts_on, tags, metadata, window) = Default::default();
        Self {
            id,
            name,
            index,
            product_id,
            max_bid,
            budget,
            converts_on,
            tags,
            metadata,
            window,
            enabled: true,
        }
    }

    pub fn runs_at(&self, now: DateTime<Utc>) -> bool {
        self.enabled && self.window.is_none_or(|window| window.span().contains(now))
    }

    pub fn has_budget_after(&self, spent: u64) -> bool {
        self.budget.is_none_or(|budget| spent < budget)
    }
}
