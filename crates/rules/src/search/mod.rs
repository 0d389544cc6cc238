//! One search, on its way from the screen, the command line or the gateway to the rules.

mod query_string;
mod through_storefront;

use chrono::{DateTime, Utc};
pub use query_string::body_of_query_string;
use serde_json::{Map, Value};
pub use through_storefront::ShopperChoices;

use crate::engine::filter;
use crate::model::{BadParameter, DEFAULT_PAGE_SIZE, IndexName, SearchBody, sort_of};

/// Parameters that [`SearchContext`] has a field for.
const OWN_PARAMETERS: [&str; 8] =
    ["q", "indexUid", "filter", "sort", "offset", "limit", "page", "hitsPerPage"];

/// Parameters that shape the reply, and have no bearing on which products are in it.
pub const PRESENTATION_PARAMETERS: [&str; 14] = [
    "attributesToRetrieve",
    "attributesToHighlight",
    "attributesToCrop",
    "cropLength",
    "cropMarker",
    "highlightPreTag",
    "highlightPostTag",
    "facets",
    "retrieveVectors",
    "showMatchesPosition",
    "showRankingScore",
    "showRankingScoreDetails",
    "showPerformanceDetails",
    // Meilisearch Cloud takes this one out before the engine sees it.
    "analyticsCustomFields",
];

/// Everything about a search that decides which rules fire and which products show.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SearchContext {
    /// The index that is searched.
    pub index: IndexName,
    /// What the shopper typed.
    pub text: String,
    /// The storefront's standing filter and the shopper's own, as one text.
    pub filter: Option<String>,
    /// The sort keys, whether the shopper or the storefront chose them.
    pub sort: Vec<String>,
    /// The stretch of results that is shown.
    pub page: PageRequest,
    /// The other parameters that bear on the results, such as `distinct` and `hybrid`.
    pub parameters: Map<String, Value>,
    /// The moment at which the search is made. `None` is now.
    pub at: Option<DateTime<Utc>>,
}

/// A page of results, and how the storefront asks for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PageRequest {
    /// How many results come before the page.
    pub offset: usize,
    /// How many results the page holds.
    pub limit: usize,
    /// Whether it is asked for with `page` and `hitsPerPage`.
    pub is_numbered: bool,
    /// Where the request ends, if the storefront asks for more than it shows.
    /// On Meilisearch 1.50 and 1.51, that decides which pins reach the page.
    pub asked_until: Option<usize>,
}

impl Default for PageRequest {
    fn default() -> Self {
        Self { offset: 0, limit: DEFAULT_PAGE_SIZE, is_numbered: false, asked_until: None }
    }
}

impl PageRequest {
    /// The place just after the page's last result.
    pub fn end(&self) -> usize {
        self.offset.saturating_add(self.limit)
    }

    fn of(body: &SearchBody) -> Self {
        let size = body.size().unwrap_or(DEFAULT_PAGE_SIZE);
        if !body.has_numbered_pages() {
            return Self { offset: body.count("offset").unwrap_or(0), limit: size, ..Self::default() };
        }
        match body.count("page").unwrap_or(1).checked_sub(1) {
            Some(pages_before) => Self {
                offset: pages_before.saturating_mul(size),
                limit: size,
                is_numbered: true,
                asked_until: None,
            },
            // Meilisearch answers page 0 with no hits.
            None => Self { limit: 0, ..Self::default() },
        }
    }
}

impl SearchContext {
    /// A plain search of an index: the first page, with nothing added.
    pub fn new(index: IndexName, text: impl Into<String>) -> Self {
        Self { index, text: text.into(), ..Self::default() }
    }

    /// The parts of a request that rules can test. It cannot fail, so that no odd parameter gets round a rule.
    pub fn for_matching(index: IndexName, body: &Map<String, Value>) -> Self {
        let text = body.get("q").and_then(Value::as_str).unwrap_or_default();
        Self { filter: filter::of_body(body), sort: sort_of(body), ..Self::new(index, text) }
    }

    /// A storefront's whole request.
    pub fn from_body(index: IndexName, mut body: Map<String, Value>) -> Result<Self, BadParameter> {
        let text = match body.shift_remove("q") {
            Some(Value::String(text)) => text,
            None | Some(Value::Null) => String::new(),
            Some(_) => return Err(BadParameter::new("q", "must be text")),
        };
        body.shift_remove("indexUid");
        Ok(Self::with_body(index, text, &SearchBody::try_from(body)?))
    }

    fn with_body(index: IndexName, text: String, body: &SearchBody) -> Self {
        let mut parameters = body.parameters().clone();
        parameters.retain(|name, value| {
            let name = name.as_str();
            !value.is_null() && !OWN_PARAMETERS.contains(&name) && !PRESENTATION_PARAMETERS.contains(&name)
        });
        Self {
            index,
            text,
            filter: body.filter(),
            sort: body.sort(),
            page: PageRequest::of(body),
            parameters,
            at: None,
        }
    }

    /// Adds a filter that results must pass as well.
    pub fn narrow(&mut self, also: String) {
        self.filter = Some(match self.filter.take() {
            Some(own) => format!("({own}) AND ({also})"),
            None => also,
        });
    }

    /// The filter, or an empty text where there is none.
    pub fn filter_text(&self) -> &str {
        self.filter.as_deref().unwrap_or_default()
    }

    /// The field by which the request shows only one product of each group.
    pub fn distinct(&self) -> Option<&str> {
        self.parameters.get("distinct")?.as_str()
    }

    /// The share of meaning in a hybrid search. `None` for a keyword search.
    pub fn semantic_ratio(&self) -> Option<f64> {
        const MEILISEARCH_DEFAULT: f64 = 0.5;
        let hybrid = self.parameters.get("hybrid")?;
        Some(hybrid["semanticRatio"].as_f64().unwrap_or(MEILISEARCH_DEFAULT))
    }

    /// Whether it searches with a picture in the place of the text.
    pub fn has_media(&self) -> bool {
        self.parameters.contains_key("media")
    }

    /// The languages that the request tells the server to read the text in.
    pub fn locales(&self) -> impl Iterator<Item = &str> {
        let listed = self.parameters.get("locales").and_then(Value::as_array);
        listed.into_iter().flatten().filter_map(Value::as_str)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn read(body: Value) -> Result<SearchContext, BadParameter> {
        SearchContext::from_body("shop".into(), serde_json::from_value(body).unwrap())
    }

    #[test]
    fn a_request_keeps_only_what_bears_on_its_results() {
        let search = read(json!({
            "q": "boots", "filter": [["a = 1", "a = 2"], "b = 3"], "facets": ["*"], "distinct": "sku",
            "page": 3, "hitsPerPage": 12, "limit": 5, "locales": null,
        }))
        .unwrap();
        assert_eq!(search.filter_text(), "((a = 1) OR (a = 2)) AND (b = 3)");
        assert_eq!((search.page.offset, search.page.limit, search.page.is_numbered), (24, 12, true));
        assert_eq!(json!(search.parameters), json!({"distinct": "sku"}));
    }

    #[test]
    fn a_parameter_of_the_wrong_type_is_named() {
        for (name, value) in [
            ("q", json!(7)),
            ("filter", json!({"a": 1})),
            ("filter", json!([[["a = 1"]]])),
            ("sort", json!("price:asc")),
            ("limit", json!(-1)),
            ("page", json!("2")),
            ("hybrid", json!(true)),
        ] {
            assert_eq!(read(json!({name: value})).unwrap_err().name, name);
        }
    }
}
