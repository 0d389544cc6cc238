use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Action, Banner, Fallback, IndexName, Pin, Redirect, RuleId, Window, is_default};

/// One selected value for each named field, as on a category page.
pub type Facets = BTreeMap<String, String>;

/// A rule may be unfinished, so that a draft can always be saved. `review::faults` says what is missing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    pub id: RuleId,
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: String,
    pub index: IndexName,
    #[serde(default = "super::enabled_by_default")]
    pub enabled: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tags: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub when: When,
    pub actions: Vec<Action>,
}

/// Every part that is present must hold.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct When {
    #[serde(default, skip_serializing_if = "is_default")]
    pub query: Option<QueryCondition>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub facets: Facets,
    #[serde(default, skip_serializing_if = "is_default")]
    pub window: Option<Window>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct QueryCondition {
    #[serde(rename = "match")]
    pub kind: Match,
    #[serde(default, skip_serializing_if = "is_default")]
    pub any: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Match {
    Empty,
    NotEmpty,
    /// The phrase occurs anywhere in the search, even inside a word.
    Contains,
    /// Each word of the phrase is a word of the search, in any order.
    Words,
    Exact,
    StartsWith,
    Regex,
}

impl Match {
    pub fn takes_phrases(self) -> bool {
        !matches!(self, Self::Empty | Self::NotEmpty)
    }

    /// The two kinds that the editor calls "contains". A server has one or the other.
    pub fn is_containment(self) -> bool {
        matches!(self, Self::Contains | Self::Words)
    }
}

impl Rule {
    pub fn new(id: RuleId, index: IndexName) -> Self {
        let (name, tags, when, actions) = Default::default();
        Self { id, name, index, enabled: true, tags, when, actions }
    }

    /// What lists and messages call the rule.
    pub fn label(&self) -> &str {
        let facet = self.when.facets.values().next();
        [Some(&self.name), self.phrases().first(), facet]
            .into_iter()
            .flatten()
            .map(|text| text.trim())
            .find(|text| !text.is_empty())
            .unwrap_or(self.id.as_str())
    }

    pub fn match_kind(&self) -> Option<Match> {
        self.when.query.as_ref().map(|query| query.kind)
    }

    pub fn phrases(&self) -> &[String] {
        self.when.query.as_ref().filter(|query| query.kind.takes_phrases()).map_or(&[], |query| &query.any)
    }

    pub fn pins(&self) -> impl Iterator<Item = &Pin> {
        self.actions.iter().filter_map(|action| match action {
            Action::Pin(pin) => Some(pin),
            _ => None,
        })
    }

    pub fn banners(&self) -> impl Iterator<Item = &Banner> {
        self.actions.iter().filter_map(|action| match action {
            Action::Banner(banner) => Some(banner),
            _ => None,
        })
    }

    pub fn redirect(&self) -> Option<&Redirect> {
        self.actions.iter().find_map(|action| match action {
            Action::Redirect(redirect) => Some(redirect),
            _ => None,
        })
    }

    /// Every product that the rule names.
    pub fn products(&self) -> impl Iterator<Item = &super::ProductId> {
        let selected = self.actions.iter().filter_map(Action::selection).flat_map(|selection| &selection.ids);
        let standing_in = self.actions.iter().flat_map(|action| match action {
            Action::Fallback(Fallback::Products { ids }) => &ids[..],
            _ => &[],
        });
        self.pins().map(|pin| &pin.id).chain(selected).chain(standing_in)
    }
}
