use std::collections::HashMap;

use chrono::Utc;
use endcap_api::{Error, FacetCounts, Result};
use endcap_meili::{Document, Hit, SearchReply, SearchRequest};
use endcap_rules::engine::filter::{Expression, Filter};
use endcap_rules::engine::{Abilities, Language, Matcher, Paging, Query, Queue, Search, Slot, rescale};
use endcap_rules::model::ProductId;
use endcap_rules::search::SearchContext;
use serde_json::{Value, json};

use super::{Held, PRODUCTS, Sample};
use crate::store::failed;

pub(super) fn test_of(filter: Option<&str>) -> Result<impl Fn(&Document) -> bool + use<>> {
    let expression = Expression::parse(filter.unwrap_or_default());
    let expression =
        expression.ok_or_else(|| Error::bad_input("The sample shop cannot read that filter."))?;
    Ok(move |document: &Document| expression.passes(&|field| document.texts(field)))
}

impl Sample {
    pub(super) fn search_without_rules(&self, request: &SearchRequest) -> Result<SearchReply> {
        let held = self.held();
        let documents = self.documents(&held, &request.index_uid);
        let hit = |(id, score)| Hit {
            document: documents[&id].clone(),
            pinned: false,
            score: Some(score),
            weight: 1.0,
            index: None,
        };
        let hits: Vec<_> = self.natural(&held, request)?.into_iter().map(hit).collect();
        let facet_distribution = count_facets(&request.facets, hits.iter().map(|hit| &hit.document));
        Ok(SearchReply { total: hits.len(), hits, facet_distribution })
    }

    pub(super) fn search_with_rules(&self, requests: &[SearchRequest]) -> Result<Vec<SearchReply>> {
        let held = self.held();
        let matcher = Matcher::new(held.rules.values().cloned(), Abilities::IDEAL);
        requests.iter().map(|request| self.apply_rules(&held, &matcher, request)).collect()
    }

    pub(super) fn search_for_pipeline(&self, body: Value) -> Result<Value> {
        let request = |query: &Value| {
            let body = query.as_object().cloned().unwrap_or_default();
            let index = query["indexUid"].as_str().unwrap_or_default().into();
            let search = SearchContext::from_body(index, body).map_err(failed)?;
            let facets = serde_json::from_value(query["facets"].clone()).unwrap_or_default();
            Ok(SearchRequest { facets, ..SearchRequest::from(&search) })
        };
        let requests =
            body["queries"].as_array().into_iter().flatten().map(request).collect::<Result<Vec<_>>>()?;
        let result = |SearchReply { hits, total, facet_distribution }| {
            let scored = |(n, mut hit): (usize, Hit)| {
                hit.document.0.insert("_rankingScore".into(), score(n, total).into());
                hit.document
            };
            let hits: Vec<_> = hits.into_iter().enumerate().map(scored).collect();
            json!({"hits": hits, "estimatedTotalHits": total, "facetDistribution": facet_distribution})
        };
        Ok(json!({"results": self.search_with_rules(&requests)?.into_iter().map(result).collect::<Value>()}))
    }

    fn apply_rules(&self, held: &Held, matcher: &Matcher, request: &SearchRequest) -> Result<SearchReply> {
        let (index, filter) = (&request.index_uid, request.filter.as_deref());
        let (documents, passes) = (self.documents(held, index), test_of(filter)?);
        let query = Query::new(Some(&request.q), &Language::default());
        let firing =
            matcher.firing(Search { query: &query, filter: &Filter::parse(filter), now: Some(Utc::now()) });

        let mut weights = HashMap::new();
        for scale in firing.scales(index) {
            let selects = test_of(scale.filter.as_deref())?;
            let listed = |id| scale.ids.as_ref().is_none_or(|ids| ids.contains(id));
            for (id, _) in documents.iter().filter(|(id, document)| listed(id) && selects(document)) {
                *weights.entry(id).or_insert(1.0) *= scale.weight;
            }
        }
        let natural = rescale(self.natural(held, request)?, !request.sort.is_empty(), |id| {
            weights.get(id).copied().unwrap_or(1.0)
        });
        let queue = Queue::new(&firing.rules, index, matcher.abilities(), |id| {
            documents.get(id).is_some_and(&passes)
        });
        let all = queue.page(&natural, Paging { offset: 0, limit: documents.len(), ceiling: usize::MAX });

        let hit = |slot: &Slot| Hit {
            document: documents[slot.id()].clone(),
            pinned: matches!(slot, Slot::Pinned(_)),
            score: None,
            weight: 1.0,
            index: None,
        };
        Ok(SearchReply {
            hits: all.iter().skip(request.offset).take(request.limit).map(hit).collect(),
            total: all.len(),
            facet_distribution: count_facets(&request.facets, all.iter().map(|slot| &documents[slot.id()])),
        })
    }

    fn natural(&self, held: &Held, request: &SearchRequest) -> Result<Vec<(ProductId, f64)>> {
        let (documents, passes) =
            (self.documents(held, &request.index_uid), test_of(request.filter.as_deref())?);
        let mut ids = match request.index_uid.as_str() {
            PRODUCTS => self.catalogue.find(&request.q, &held.lexicon)?,
            _ => Vec::new(),
        };
        ids.retain(|id| passes(&documents[id]));
        if let Some((field, direction)) = request.sort.first().and_then(|sort| sort.rsplit_once(':')) {
            let sign = if direction == "desc" { -1.0 } else { 1.0 };
            let key = |id: &ProductId| {
                sign * documents[id].0.get(field).and_then(|value| value.as_f64()).unwrap_or_default()
            };
            ids.sort_by(|a, b| key(a).total_cmp(&key(b)));
        }
        let count = ids.len();
        Ok(ids.into_iter().enumerate().map(|(n, id)| (id, score(n, count))).collect())
    }
}

fn score(place: usize, count: usize) -> f64 {
    1.0 - 0.6 * place as f64 / count as f64
}

fn count_facets<'a>(fields: &[String], documents: impl Iterator<Item = &'a Document>) -> FacetCounts {
    let mut counts = FacetCounts::new();
    for document in documents {
        for field in fields {
            for value in document.texts(field) {
                *counts.entry(field.clone()).or_default().entry(value).or_default() += 1;
            }
        }
    }
    counts
}
