//! The requests behind a preview. All of them only read.

use std::collections::{BTreeSet, HashMap, HashSet};

use endcap_api::Result;
use endcap_meili::{Document, Hit, SearchReply, SearchRequest};
use endcap_rules::deliver::{CONTENT_HITS, CONTENT_INDEX, Content};
use endcap_rules::engine::filter::one_of;
use endcap_rules::model::ProductId;

use super::{Source, Trial, unaided};
use crate::review::Context;
use crate::snapshot::read_content;

/// How much further down to look when a boost may bring products up from there.
const SCALING_DEPTH: usize = 200;

pub(super) struct Evidence {
    /// The page that shoppers get now, asked for as a storefront would.
    pub page: SearchReply,
    /// The live results from the first, with the pinned ones marked.
    pub live: Listing,
    /// A better source than `live` for the draft's natural results, where there is one.
    pub basis: Option<(Basis, Listing)>,
    pub content: Vec<Content>,
    /// The pinned products that exist and pass the filter.
    pub available: HashMap<ProductId, Document>,
    pub filtered_out: HashSet<ProductId>,
    /// What the draft's hides, boosts and buries multiply each listed product's relevance by.
    pub weights: HashMap<ProductId, f64>,
    /// Newly pinned products beyond `live`, and whether the search finds them by itself.
    pub matches: HashMap<ProductId, bool>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    /// The shop searched with no rule at all.
    WithoutRules,
    /// The draft's pins were filtered out, which lets their variants surface as they will.
    WithoutPinned,
}

pub(super) struct Listing {
    pub hits: Vec<(ProductId, Hit)>,
    /// Whether the results end here.
    pub is_complete: bool,
}

impl Listing {
    fn new(reply: SearchReply, asked: usize, key: &str) -> Self {
        let is_complete = reply.hits.len() < asked;
        Self {
            hits: reply.hits.into_iter().filter_map(|hit| Some((hit.document.id(key)?, hit))).collect(),
            is_complete,
        }
    }

    pub fn natural(&self) -> impl Iterator<Item = &(ProductId, Hit)> {
        self.hits.iter().filter(|(_, hit)| !hit.pinned)
    }

    pub fn has(&self, id: &ProductId) -> bool {
        self.hits.iter().any(|(listed, _)| listed == id)
    }
}

impl Evidence {
    pub fn source(&self) -> &Listing {
        self.basis.as_ref().map_or(&self.live, |(_, listing)| listing)
    }

    pub fn rests_on(&self, basis: Basis) -> bool {
        self.basis.as_ref().is_some_and(|(own, _)| *own == basis)
    }
}

/// The trials differ only in their text.
pub(super) async fn gather(
    shop: &Source<'_>,
    trials: &[Trial<'_>],
    context: &Context,
) -> Result<Vec<Evidence>> {
    let Some(first) = trials.first() else { return Ok(Vec::new()) };
    let (index, filter) = (&first.question.search.index, first.question.search.filter.as_deref());
    let asked: Vec<_> = trials.iter().map(|trial| requests(trial, context)).collect();
    let (all, pinned) = (
        asked.concat(),
        Vec::from_iter(trials.iter().flat_map(Trial::pinned_ids).cloned().collect::<BTreeSet<_>>()),
    );
    let (replies, passing, ()) = tokio::join!(
        shop.search(&all),
        shop.fetch(index, &pinned, filter),
        unaided::ask_ahead(shop, first, &asked[0][0])
    );
    let (replies, passing) = (replies?, passing?);

    let passing: HashMap<_, _> =
        passing.into_iter().filter_map(|document| Some((document.id(first.key)?, document))).collect();
    let absent: Vec<_> =
        pinned.into_iter().filter(|id| filter.is_some() && !passing.contains_key(id)).collect();
    let filtered_out: HashSet<_> = shop
        .fetch(index, &absent, None)
        .await?
        .iter()
        .filter_map(|document| document.id(first.key))
        .collect();

    let mut replies = replies.into_iter();
    let mut gathered = Vec::new();
    for (trial, asked) in trials.iter().zip(&asked) {
        let mut own = replies.by_ref().take(asked.len());
        let live = set_apart(own.next().unwrap_or_default(), trial);
        let page = if lists_the_page(trial) {
            let hits = live
                .hits
                .iter()
                .skip(trial.question.search.page.offset)
                .take(trial.question.search.page.limit)
                .cloned()
                .collect();
            SearchReply { hits, total: live.total, facet_distribution: live.facet_distribution.clone() }
        } else {
            set_apart(own.next().unwrap_or_default(), trial)
        };
        let content = own
            .flat_map(|reply| reply.hits)
            .filter(|hit| hit.pinned)
            .filter_map(|hit| read_content(hit.document));
        let mut evidence = Evidence {
            content: content.collect(),
            page,
            live: Listing::new(live, asked[0].limit, trial.key),
            basis: None,
            available: trial
                .pinned_ids()
                .filter_map(|id| Some((id.clone(), passing.get(id)?.clone())))
                .collect(),
            filtered_out: filtered_out.clone(),
            weights: HashMap::new(),
            matches: HashMap::new(),
        };
        if !trial.leaves_products_alone() {
            let listing = SearchRequest { facets: Vec::new(), ..asked[0].clone() };
            evidence.basis = basis(shop, trial, &listing).await?;
            evidence.weights = weights(shop, trial, &evidence).await?;
            evidence.matches = unaided::matches(shop, trial, &listing, &evidence).await?;
        }
        gathered.push(evidence);
    }
    Ok(gathered)
}

/// The listing from the first result, the real page unless the listing has it, and the companion index if there is one.
fn requests(trial: &Trial, context: &Context) -> Vec<SearchRequest> {
    let page = trial.question.request(trial.key, context);
    let slack = trial.pinned_ids().count() + if trial.scales_differ() { SCALING_DEPTH } else { 0 };
    let listing = SearchRequest {
        offset: 0,
        limit: trial.paging().end().saturating_add(slack).min(trial.settings.max_total_hits()),
        facets: if lists_the_page(trial) { page.facets.clone() } else { Vec::new() },
        show_ranking_score_details: true,
        show_ranking_score: trial.scales_differ(),
        ..page.clone()
    };
    let companion = trial.stage.snapshot.index(&CONTENT_INDEX.into()).map(|index| SearchRequest {
        index_uid: index.uid.clone(),
        q: trial.text.into(),
        limit: CONTENT_HITS,
        show_ranking_score_details: true,
        ..SearchRequest::default()
    });
    [listing].into_iter().chain((!lists_the_page(trial)).then_some(page)).chain(companion).collect()
}

/// With no live rule to misplace a pin, and no variants to make the total an estimate, the page is a stretch of the listing.
fn lists_the_page(trial: &Trial) -> bool {
    let live = &trial.live.firing;
    trial.is_plain()
        && !trial.has_threshold()
        && trial.distinct().is_none()
        && !live.rules.iter().chain(&live.doubtful).any(|rule| rule.affects(&trial.question.search.index))
}

/// Gives the hits of other indexes ids of their own. Their pins stay where they are.
fn set_apart(mut reply: SearchReply, trial: &Trial) -> SearchReply {
    for hit in &mut reply.hits {
        if let Some(index) = hit.index.as_ref().filter(|index| **index != trial.question.search.index) {
            let id = hit.document.id(trial.stage.snapshot.key_of(index)).unwrap_or_default();
            hit.document.0.insert(trial.key.into(), trial.question.id_in(index, &id).as_str().into());
            hit.pinned = false;
        }
    }
    reply
}

async fn basis(
    shop: &Source<'_>,
    trial: &Trial<'_>,
    listing: &SearchRequest,
) -> Result<Option<(Basis, Listing)>> {
    if let Some(reply) = shop.shop.without_rules(listing)? {
        return Ok(Some((Basis::WithoutRules, Listing::new(reply, usize::MAX, trial.key))));
    }
    let pinned = trial.draft.firing.pinned_ids(&trial.question.search.index);
    if trial.distinct().is_none() || !trial.settings.can_filter(trial.key) || pinned.is_empty() {
        return Ok(None);
    }
    let others =
        format!("NOT {}", one_of(trial.key, pinned.iter().map(|id| id.as_str()).collect::<BTreeSet<_>>()));
    Ok(Some((Basis::WithoutPinned, search(shop, trial, narrowed(listing, others)).await?)))
}

async fn weights(
    shop: &Source<'_>,
    trial: &Trial<'_>,
    evidence: &Evidence,
) -> Result<HashMap<ProductId, f64>> {
    let mut weights = HashMap::new();
    if !trial.scales_differ() && !evidence.rests_on(Basis::WithoutRules) {
        return Ok(weights);
    }
    for scale in trial.draft.firing.scales(&trial.question.search.index) {
        let listed = evidence.source().natural().map(|(id, _)| id);
        let mut ids: Vec<_> =
            listed.filter(|id| scale.ids.as_ref().is_none_or(|ids| ids.contains(id))).cloned().collect();
        if let Some(filter) = &scale.filter {
            ids = match shop.fetch(&trial.question.search.index, &ids, Some(filter)).await {
                // As on the server, a filter that the index does not allow selects nothing.
                Err(error)
                    if error.code == endcap_api::ErrorCode::Meilisearch("invalid_document_filter".into()) =>
                {
                    Vec::new()
                }
                fetched => fetched?.iter().filter_map(|document| document.id(trial.key)).collect(),
            };
        }
        ids.into_iter().for_each(|id| *weights.entry(id).or_insert(1.0) *= scale.weight);
    }
    Ok(weights)
}

pub(super) fn narrowed(request: &SearchRequest, also: String) -> SearchRequest {
    let filter = request.filter.as_ref().map(|filter| format!("({filter}) AND {also}"));
    SearchRequest { filter: filter.or(Some(also)), ..request.clone() }
}

pub(super) async fn search(shop: &Source<'_>, trial: &Trial<'_>, request: SearchRequest) -> Result<Listing> {
    let limit = request.limit;
    Ok(Listing::new(
        set_apart(shop.search(&[request]).await?.pop().unwrap_or_default(), trial),
        limit,
        trial.key,
    ))
}
