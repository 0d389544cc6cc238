//! Fetching named products by searching for them, as the caller and under the caller's filter.

use std::collections::{HashMap, HashSet};

use endcap_meili::Document;
use endcap_rules::engine::fold;
use endcap_rules::model::ProductId;
use serde_json::json;

use crate::ask::{batch, given, narrow, take_hits, texts, without};
use crate::counts::Counts;
use crate::lane::Lane;
use crate::paging::NAMES;
use crate::{Engine, Failure, Mark, Object, Placed, SCAN};

/// What decides which products match, where they are to be found by id.
pub(crate) const MATCHING: [&str; 4] = ["q", "vector", "hybrid", "media"];

#[derive(Default)]
pub(crate) struct Pins<'a> {
    /// Each with its slot from 0, in the order in which they are placed.
    pub placed: Vec<(usize, Placed<'a>)>,
    /// By lane.
    pub counts: Vec<(usize, Counts)>,
    /// The pins' values in the field by which results are made distinct, folded.
    pub groups: HashSet<String>,
}

/// The lane's search, narrowed to these products if the index allows it.
pub(crate) fn query_for(lane: &Lane, ids: &[&ProductId], fields: &[&str]) -> Object {
    let mut query = without(
        without(lane.rewritten(), &NAMES),
        &["rankingScoreThreshold", "facets", "personalize", "federationOptions"],
    );
    let clause = lane.facts.among(ids.iter().copied());
    query.insert("limit".into(), if clause.is_some() { ids.len() } else { SCAN }.into());
    narrow(&mut query, clause);
    lane.also_retrieve(&mut query, fields);
    query
}

/// `fields` are those that each lane needs of a product.
pub(crate) async fn pins<'a, E: Engine>(
    engine: &E,
    lanes: &[Lane<'a>],
    federation: Option<&Object>,
    fields: &[Vec<&str>],
) -> Result<Pins<'a>, Failure<E::Error>> {
    let (mut wanted, mut owners, mut queries) = (HashMap::new(), Vec::new(), Vec::new());
    for (n, lane) in lanes.iter().enumerate() {
        let mut ids = Vec::new();
        for (rule, pin) in &lane.plan.pins {
            let rank = wanted.len();
            wanted.entry((&lane.index, pin.id.clone())).or_insert_with(|| {
                ids.push(&pin.id);
                (rank, *rule, pin)
            });
        }
        // Asked for together, the server would pick among variants, where the earlier pin should win.
        let is_one_by_one = lane.distinct(federation).is_some() && lane.facts.can_filter_ids();
        for ids in ids.chunks(if is_one_by_one { 1 } else { usize::MAX }) {
            let found_by_search = query_for(lane, ids, &fields[n]);
            let mut found_by_id = without(found_by_search.clone(), &MATCHING);
            found_by_id.extend(lane.facets(federation).map(|facets| ("facets".into(), facets.clone())));
            let is_scan =
                !lane.facts.can_filter_ids() && given(&found_by_search, "q").is_some_and(|q| q != "");
            for query in is_scan.then_some(found_by_search).into_iter().chain([found_by_id]) {
                owners.push(n);
                queries.push(query);
            }
        }
    }

    let (mut pins, mut ranked) = (Pins::default(), Vec::new());
    let mut replies = batch(engine, queries).await?;
    for (n, reply) in owners.into_iter().zip(&mut replies) {
        let (lane, hits, before) = (&lanes[n], take_hits(reply)?, ranked.len());
        let listed = hits.len();
        let if_wanted = |hit: Document| Some((wanted.remove(&(&lane.index, hit.id(&lane.facts.key)?))?, hit));
        let mut hits: Vec<_> = hits.into_iter().filter_map(if_wanted).collect();
        hits.sort_by_key(|((rank, ..), _)| *rank);
        for ((rank, rule, pin), mut hit) in hits {
            let groups: Vec<_> = lane
                .distinct(federation)
                .iter()
                .flat_map(|field| hit.texts(field))
                .map(|value| fold(&value))
                .collect();
            if groups.iter().any(|group| pins.groups.contains(group)) {
                continue;
            }
            pins.groups.extend(groups);
            let origin = federation
                .map(|_| json!({"indexUid": lane.index, "queriesPosition": n, "weightedRankingScore": 1.0}));
            hit.0.extend(origin.map(|origin| ("_federation".into(), origin)));
            let mark = Mark::Pinned { rule, label: pin.label.clone() };
            ranked.push((
                pin.position.saturating_sub(1) as usize,
                rank,
                Placed { index: lane.index.clone(), id: Some(pin.id.clone()), hit, mark, lane: n },
            ));
        }
        if lane.facts.can_filter_ids() && ranked.len() - before == listed {
            pins.counts.push((n, Counts::of_reply(reply)));
        } else {
            pins.counts.extend(
                ranked[before..]
                    .iter()
                    .map(|(.., pin)| (n, Counts::of_hit(&pin.hit, lane.facets(federation)))),
            );
        }
    }
    ranked.sort_by_key(|(slot, rank, _)| (*slot, *rank));
    pins.placed = ranked.into_iter().map(|(slot, _, pin)| (slot, pin)).collect();
    Ok(pins)
}

/// Gives whole documents to the hits of a listing that had only what ordering needs. One that has gone meanwhile is dropped.
pub(crate) async fn fill<'a, E: Engine>(
    engine: &E,
    lanes: &[Lane<'a>],
    page: Vec<Placed<'a>>,
) -> Result<Vec<Placed<'a>>, Failure<E::Error>> {
    let is_bare = |placed: &Placed| !matches!(placed.mark, Mark::Pinned { .. });
    let (mut owners, mut queries) = (Vec::new(), Vec::new());
    for (n, lane) in lanes.iter().enumerate() {
        let ids: Vec<_> = page
            .iter()
            .filter(|placed| placed.lane == n && is_bare(placed))
            .filter_map(|placed| placed.id.as_ref())
            .collect();
        if !ids.is_empty() {
            owners.push(n);
            queries.push(query_for(lane, &ids, &[&lane.facts.key]));
        }
    }
    let mut whole = HashMap::new();
    for (n, mut reply) in owners.into_iter().zip(batch(engine, queries).await?) {
        whole.extend(take_hits(&mut reply)?.into_iter().map(|hit| ((n, hit.id(&lanes[n].facts.key)), hit)));
    }
    let filled = |mut placed: Placed<'a>| {
        if is_bare(&placed) {
            let origin = placed.hit.0.shift_remove_entry("_federation");
            placed.hit = whole.remove(&(placed.lane, placed.id.clone()))?;
            placed.hit.0.extend(origin);
        }
        Some(placed)
    };
    Ok(page.into_iter().filter_map(filled).collect())
}

/// The fields of a product that the rules read.
pub(crate) fn fields_needed<'l>(lane: &'l Lane, federation: Option<&'l Object>) -> Vec<&'l str> {
    let selections = lane.plan.hides.iter().copied().chain(lane.plan.scales.iter().map(|scale| scale.0));
    let tested = selections.map(|selection| selection.field.as_str());
    let all = [lane.facts.key.as_str()]
        .into_iter()
        .chain(tested)
        .chain(lane.distinct(federation))
        .chain(texts(lane.facets(federation)));
    all.filter(|field| !field.is_empty() && !field.contains('*')).collect()
}
