use std::collections::BTreeMap;

use endcap_rules::model::IndexName;
use reqwest::Method;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::client::{Listing, send};
use crate::{Client, Document, Error};

/// For each field, how many results have each value.
pub type FacetCounts = BTreeMap<String, BTreeMap<String, u64>>;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct SearchRequest {
    pub index_uid: IndexName,
    pub q: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub filter: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sort: Vec<String>,
    pub offset: usize,
    pub limit: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub facets: Vec<String>,
    /// With none, every displayed field.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub attributes_to_retrieve: Vec<String>,
    /// The only way to learn which hits are pinned.
    pub show_ranking_score_details: bool,
    pub show_ranking_score: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SearchReply {
    pub hits: Vec<Hit>,
    #[serde(rename = "estimatedTotalHits", alias = "totalHits")]
    pub total: usize,
    #[serde(default)]
    pub facet_distribution: FacetCounts,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(from = "Map<String, Value>")]
pub struct Hit {
    pub document: Document,
    pub pinned: bool,
    pub score: Option<f64>,
    /// What boosts and buries multiplied the score by.
    pub weight: f64,
}

impl From<Map<String, Value>> for Hit {
    fn from(mut fields: Map<String, Value>) -> Self {
        let details = fields.shift_remove("_rankingScoreDetails").unwrap_or_default();
        let score = fields.shift_remove("_rankingScore").and_then(|score| score.as_f64());
        let weight = details["scale"]["totalWeight"].as_f64().unwrap_or(1.0);
        Self { document: Document(fields), pinned: details.get("pin").is_some(), score, weight }
    }
}

impl Client {
    /// One reply for each request, in order. One bad request fails them all.
    pub async fn search(&self, requests: &[SearchRequest]) -> Result<Vec<SearchReply>, Error> {
        // Keeps previews out of Meilisearch Cloud's figures. Other servers ignore it.
        let request = self.request_with(Method::POST, &["multi-search"], Some("analytics=false"));
        let replies =
            send::<Listing<SearchReply>>(request.json(&json!({"queries": requests}))).await?.results;
        if replies.len() != requests.len() {
            let detail = format!("it answered {} of {} searches", replies.len(), requests.len());
            return Err(Error::Unexpected { status: 200, detail });
        }
        Ok(replies)
    }
}
