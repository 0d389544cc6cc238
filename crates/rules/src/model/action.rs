use serde::{Deserialize, Serialize};
use url::form_urlencoded;

use super::{FieldTest, Operator, ProductId, is_default};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum Action {
    Pin(Pin),
    Banner(Banner),
    Redirect(Redirect),
    Hide(Selection),
    Boost(Selection),
    Bury(Selection),
    Rewrite(Rewrite),
    Fallback(Fallback),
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

    pub fn searches_for_other_words(&self) -> bool {
        matches!(
            self,
            Self::Rewrite(Rewrite { query: Some(_), .. }) | Self::Fallback(Fallback::Search { .. })
        )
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
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Pin {
    pub id: ProductId,
    /// Counts from 1, through the whole list of results.
    pub position: u32,
    /// For the storefront to show on the product, such as "Staff pick".
    #[serde(default, skip_serializing_if = "is_default")]
    pub label: String,
    /// It does not apply while the shopper has chosen a sort.
    #[serde(default, skip_serializing_if = "is_default")]
    pub yields_to_sort: bool,
}

impl Pin {
    pub fn new(id: ProductId, position: u32) -> Self {
        Self { id, position, label: String::new(), yields_to_sort: false }
    }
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

impl Banner {
    /// With every field, as scripts and storefronts get it.
    pub fn in_full(&self) -> serde_json::Value {
        let Self { title, text, image, link, button, placement, tone } = self;
        serde_json::json!({"title": title, "text": text, "image": image, "link": link, "button": button, "placement": placement, "tone": tone})
    }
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

/// The products that a hide, boost or bury applies to: those listed, or those that pass a test.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Selection {
    #[serde(skip_serializing_if = "is_default")]
    pub ids: Vec<ProductId>,
    #[serde(skip_serializing_if = "is_default")]
    pub field: String,
    #[serde(skip_serializing_if = "is_default")]
    pub op: Operator,
    #[serde(skip_serializing_if = "is_default", deserialize_with = "super::field::as_text")]
    pub value: String,
    #[serde(skip_serializing_if = "is_default")]
    pub weight: Option<f64>,
}

impl Selection {
    pub fn test(&self) -> Option<FieldTest> {
        (!self.field.is_empty())
            .then(|| FieldTest { op: self.op, ..FieldTest::equals(&self.field, &self.value) })
    }
}

/// Changes a search before it is run. Other rules still see what the shopper sent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
pub struct Rewrite {
    #[serde(skip_serializing_if = "is_default")]
    pub query: Option<String>,
    /// `query` takes the place of the rule's phrase alone.
    #[serde(skip_serializing_if = "is_default")]
    pub keep_other_words: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub filters: Vec<FieldTest>,
    /// The search's own filter is dropped.
    #[serde(skip_serializing_if = "is_default")]
    pub replace_filters: bool,
    /// Such as `price:asc`. The shopper's own sort wins.
    #[serde(skip_serializing_if = "is_default")]
    pub sort: String,
}

/// What to show instead of an empty page.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "a fallback has one of url, query, ids, or field with value"
)]
pub enum Fallback {
    Redirect {
        url: String,
    },
    Search {
        query: String,
    },
    Products {
        ids: Vec<ProductId>,
    },
    /// A category's products in the index's own order, or by `sort`.
    Popular {
        field: String,
        #[serde(deserialize_with = "super::field::as_text")]
        value: String,
        #[serde(default, skip_serializing_if = "is_default")]
        sort: String,
    },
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
