//! The other routes that show products or count them.

use std::collections::HashMap;

use endcap_meili::Document;
use endcap_rules::model::{IndexName, ProductId};
use serde_json::{Value, json};

use crate::ask::{batch, narrow, take_hits, without};
use crate::lane::Lane;
use crate::lookup::{MATCHING, query_for};
use crate::{Engine, Failure, Object, Pipeline};

impl<'a> Pipeline<'a> {
    /// Facet searches whose counts add up to those of the search's results. `None` if no rule bears on them.
    pub fn facet_searches(&self, index: &IndexName, body: &Object) -> Option<Vec<Object>> {
        let lane = Lane::new(self, &in_index(index, body))?;
        let mut natural = without(lane.rewritten(), &["indexUid", "sort"]);
        let pinned = lane
            .facts
            .among(lane.plan.pins.iter().map(|(_, pin)| &pin.id))
            .filter(|_| !lane.plan.pins.is_empty());
        let of_pins = pinned.clone().map(|clause| {
            let mut query = without(without(natural.clone(), &MATCHING), &["rankingScoreThreshold"]);
            narrow(&mut query, [clause]);
            query
        });
        let hides = lane.plan.hides.iter().filter_map(|hide| lane.facts.excluding(hide));
        narrow(&mut natural, hides.chain(pinned.map(|clause| format!("NOT {clause}"))));
        (natural != *body).then(|| [natural].into_iter().chain(of_pins).collect())
    }

    /// A request for similar documents that leaves out what is always hidden, and what to do to its reply. `None` if nothing is.
    pub fn similar(
        &self,
        index: &IndexName,
        body: &Object,
    ) -> Option<(Object, impl FnOnce(&mut Value) + use<'a>)> {
        let lane =
            Lane::without_search(self, &in_index(index, body)).filter(|lane| !lane.plan.hides.is_empty())?;
        let (mut request, facts, mut left) = (body.clone(), lane.facts, lane.plan.hides.clone());
        narrow(&mut request, left.iter().filter_map(|hide| facts.excluding(hide)));
        left.retain(|hide| facts.excluding(hide).is_none());
        let fields: Vec<_> = left
            .iter()
            .flat_map(|hide| [facts.key.as_str(), &hide.field])
            .filter(|field| !field.is_empty())
            .collect();
        lane.also_retrieve(&mut request, &fields);
        let sift = move |reply: &mut Value| {
            let Some(hits) = reply.as_object_mut().and_then(|reply| take_hits::<()>(reply).ok()) else {
                return;
            };
            let mut kept: Vec<_> =
                hits.into_iter().filter(|hit| !left.iter().any(|hide| facts.selects(hide, hit))).collect();
            kept.iter_mut().for_each(|hit| lane.trim(hit, &fields));
            reply["hits"] = json!(kept);
        };
        Some((request, sift))
    }

    /// Those of the products that the caller may see under `filter`, and that are not always hidden.
    pub async fn visible<E: Engine>(
        &self,
        engine: &E,
        index: &IndexName,
        filter: &Value,
        ids: &[&ProductId],
    ) -> Result<HashMap<ProductId, Document>, Failure<E::Error>> {
        let query = in_index(index, &Object::from_iter([("filter".into(), filter.clone())]));
        let lane = Lane::without_search(self, &query).ok_or(Failure::Request)?;
        let mut reply = batch(engine, vec![query_for(&lane, ids, &[])]).await?.pop().ok_or(Failure::Reply)?;
        let shown = take_hits(&mut reply)?
            .into_iter()
            .filter(|hit| !lane.plan.hides.iter().any(|hide| lane.facts.selects(hide, hit)));
        Ok(shown
            .filter_map(|hit| Some((hit.id(&lane.facts.key).filter(|id| ids.contains(&id))?, hit)))
            .collect())
    }
}

fn in_index(index: &IndexName, body: &Object) -> Object {
    let mut query = body.clone();
    query.insert("indexUid".into(), index.as_str().into());
    query
}
