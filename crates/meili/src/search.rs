use std::collections::BTreeMap;

use endcap_rules::model::{IndexName, ProductId};
use endcap_rules::search::SearchContext;
use futures_util::future::try_join_all;
use reqwest::Method;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::client::{Listing, send};
use crate::{Client, Document, Error};

/// For each field, how many results have each value.
pub type FacetCounts = BTreeMap<String, BTreeMap<String, u64>>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hybrid: Option<Hybrid>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub media: Option<Value>,
    /// Indexes to federate, with their weights. This request's own index is among them, and alone gets its filter, sort and facets.
    #[serde(skip)]
    pub federation: Vec<(IndexName, f64)>,
    /// Whether to ask with `page` and `hitsPerPage`, where the offset is a whole number of pages.
    #[serde(skip)]
    pub is_numbered: bool,
    /// Any other parameters, which are sent as they are.
    #[serde(flatten)]
    pub parameters: Map<String, Value>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Hybrid {
    pub embedder: String,
    pub semantic_ratio: f64,
}

impl From<&SearchContext> for SearchRequest {
    fn from(search: &SearchContext) -> Self {
        Self {
            index_uid: search.index.clone(),
            q: search.text.clone(),
            filter: search.filter.clone(),
            sort: search.sort.clone(),
            offset: search.page.offset,
            limit: search.page.limit,
            is_numbered: search.page.is_numbered,
            parameters: search.parameters.clone(),
            ..Self::default()
        }
    }
}

impl SearchRequest {
    /// The body of a multi-search with just this search.
    pub fn body(&self) -> Value {
        let mut own = json!(self);
        let Some(fields) = own.as_object_mut() else { return own };
        // An empty text would fill the embedder's template for text as well as that for pictures.
        if fields.contains_key("media") {
            fields.shift_remove("q");
        }
        if self.federation.is_empty() {
            if self.is_numbered && self.offset.checked_rem(self.limit) == Some(0) {
                fields.retain(|name, _| !matches!(name.as_str(), "offset" | "limit"));
                fields.insert("page".into(), (self.offset / self.limit).saturating_add(1).into());
                fields.insert("hitsPerPage".into(), self.limit.into());
            }
            return json!({"queries": [own]});
        }
        fields.retain(|name, _| !matches!(name.as_str(), "offset" | "limit" | "facets"));
        let query = |(index, weight): &(IndexName, f64)| {
            let mut query =
                if *index == self.index_uid { own.clone() } else { json!({"indexUid": index, "q": self.q}) };
            query["federationOptions"] = json!({"weight": weight});
            query
        };
        let facets = json!({self.index_uid.as_str(): self.facets});
        json!({
            "federation": {"offset": self.offset, "limit": self.limit, "facetsByIndex": facets, "mergeFacets": {}},
            "queries": self.federation.iter().map(query).collect::<Value>(),
        })
    }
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
    /// In a federated search.
    pub index: Option<IndexName>,
}

impl From<Map<String, Value>> for Hit {
    fn from(mut fields: Map<String, Value>) -> Self {
        let details = fields.shift_remove("_rankingScoreDetails").unwrap_or_default();
        let score = fields.shift_remove("_rankingScore").and_then(|score| score.as_f64());
        let weight = details["scale"]["totalWeight"].as_f64().unwrap_or(1.0);
        let index =
            fields.shift_remove("_federation").and_then(|origin| Some(origin["indexUid"].as_str()?.into()));
        Self { document: Document(fields), pinned: details.get("pin").is_some(), score, weight, index }
    }
}

impl Client {
    /// One reply for each request, in order. One bad request fails them all.
    pub async fn search(&self, requests: &[SearchRequest]) -> Result<Vec<SearchReply>, Error> {
        if requests.iter().any(|request| !request.federation.is_empty()) {
            let each = async |request: &SearchRequest| match request.federation.is_empty() {
                true => self.batch(std::slice::from_ref(request)).await,
                false => Ok(vec![self.multi_search(&request.body()).await?]),
            };
            return Ok(try_join_all(requests.iter().map(each)).await?.concat());
        }
        self.batch(requests).await
    }

    async fn batch(&self, requests: &[SearchRequest]) -> Result<Vec<SearchReply>, Error> {
        let queries: Value = requests.iter().map(|request| request.body()["queries"][0].take()).collect();
        let replies = self.multi_search::<Listing<SearchReply>>(&json!({"queries": queries})).await?.results;
        if replies.len() != requests.len() {
            let detail = format!("it answered {} of {} searches", replies.len(), requests.len());
            return Err(Error::Unexpected { status: 200, detail });
        }
        Ok(replies)
    }

    pub async fn multi_search<T: DeserializeOwned>(&self, body: &Value) -> Result<T, Error> {
        // Keeps previews out of Meilisearch Cloud's figures. Other servers ignore it.
        send(self.request_with(Method::POST, &["multi-search"], Some("analytics=false")).json(body)).await
    }

    /// The values of a facet that begin with `text`, among a search's results.
    pub async fn facet_values(
        &self,
        search: &SearchRequest,
        field: &str,
        text: &str,
    ) -> Result<BTreeMap<String, u64>, Error> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Reply {
            facet_hits: Vec<Count>,
        }
        #[derive(Deserialize)]
        struct Count {
            value: String,
            count: u64,
        }
        let body = json!({"facetName": field, "facetQuery": text, "q": search.q, "filter": search.filter});
        let reply: Reply = send(
            self.request(Method::POST, &["indexes", search.index_uid.as_str(), "facet-search"]).json(&body),
        )
        .await?;
        Ok(reply.facet_hits.into_iter().map(|Count { value, count }| (value, count)).collect())
    }

    pub async fn similar(
        &self,
        index: &IndexName,
        id: &ProductId,
        embedder: &str,
        limit: usize,
    ) -> Result<SearchReply, Error> {
        let body = json!({"id": id, "embedder": embedder, "limit": limit});
        send(self.request(Method::POST, &["indexes", index.as_str(), "similar"]).json(&body)).await
    }
}
