use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use url::form_urlencoded;

use super::{ProductId, is_default};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum Action {
    Pin(Pin),
    Banner(Banner),
    Redirect(Redirect),
    Hide(Selection),
    Boost(Selection),
    Bury(Selection),
    /// Meilisearch cannot do these two. They are carried through import and export unread.
    Rewrite(Map<String, Value>),
    Fallback(Map<String, Value>),
}

impl Action {
    pub fn selection(&self) -> Option<&Selection> {
        match self {
            Self::Hide(selection) | Self::Boost(selection) | Self::Bury(selection) => Some(selection),
            _ => None,
        }
    }

    pub fn selection_mut(&mut self) -> Option<&mut Selection> {
        match self {
            Self::Hide(selection) | Self::Boost(selection) | Self::Bury(selection) => Some(selection),
            _ => None,
        }
    }

    /// What a hide, boost or bury multiplies relevance by.
    pub fn weight(&self) -> Option<f64> {
        match self {
            Self::Hide(_) => Some(0.0),
            Self::Boost(selection) => Some(selection.weight.unwrap_or(2.0)),
            Self::Bury(selection) => Some(selection.weight.unwrap_or(0.5)),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pin {
    pub id: ProductId,
    /// Counts from 1, through the whole list of results.
    pub position: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Banner {
    #[serde(skip_serializing_if = "is_default")]
    pub title: String,
    #[serde(skip_serializing_if = "is_default")]
    pub text: String,
    #[serde(skip_serializing_if = "is_default")]
    pub image: String,
    #[serde(skip_serializing_if = "is_default")]
    pub link: String,
    #[serde(skip_serializing_if = "is_default")]
    pub button: String,
    #[serde(skip_serializing_if = "is_default")]
    pub placement: Placement,
    #[serde(skip_serializing_if = "is_default")]
    pub tone: Tone,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Placement {
    #[default]
    Top,
    Inline,
    Bottom,
    Sidebar,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Tone {
    Informational,
    #[default]
    Promotional,
    Warning,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Redirect {
    pub url: String,
    /// Adds the shopper's search to the address as `q`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub carry_query: bool,
}

impl Redirect {
    /// Where a shopper who submits `query` goes. The storefront snippet builds the same address.
    pub fn destination(&self, query: &str) -> String {
        if !self.carry_query {
            return self.url.clone();
        }
        let (page, fragment) = self.url.split_at(self.url.find('#').unwrap_or(self.url.len()));
        let joiner = if page.contains('?') { '&' } else { '?' };
        let query: String = form_urlencoded::byte_serialize(query.trim().as_bytes()).collect();
        format!("{page}{joiner}q={query}{fragment}")
    }
}

/// The products that a hide, boost or bury applies to: those listed, or those with a field value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Selection {
    #[serde(skip_serializing_if = "is_default")]
    pub ids: Vec<ProductId>,
    #[serde(skip_serializing_if = "is_default")]
    pub field: String,
    #[serde(skip_serializing_if = "is_default")]
    pub value: String,
    #[serde(skip_serializing_if = "is_default")]
    pub weight: Option<f64>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_carried_search_is_encoded_and_goes_before_the_fragment() {
        let to = |url: &str, query| Redirect { url: url.into(), carry_query: true }.destination(query);
        assert_eq!(to("/help", " a&b c "), "/help?q=a%26b+c");
        assert_eq!(to("https://shop.example/a?x=1#top", "é"), "https://shop.example/a?x=1&q=%C3%A9#top");
    }
}
