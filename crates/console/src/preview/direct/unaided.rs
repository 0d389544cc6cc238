//! Whether a search finds its newly pinned products by itself. One adds to the total only if it does not.

use std::collections::{BTreeSet, HashMap};

use endcap_api::Result;
use endcap_meili::SearchRequest;
use endcap_rules::engine::filter::one_of;
use endcap_rules::model::ProductId;

use super::evidence::{Basis, Evidence, narrowed, search};
use super::{Depth, Source, Trial};

/// How far to look where the ids cannot be filtered on.
const MOST_IDS: usize = 2000;

fn new_pins<'a>(trial: &Trial<'a>) -> BTreeSet<&'a ProductId> {
    let [live, draft] =
        [&trial.live, &trial.draft].map(|side| side.firing.pinned_ids(&trial.question.search.index));
    draft.into_iter().filter(|id| !live.contains(id)).collect()
}

/// It depends on no answer of the server's, so that it can be sent beside the search itself.
fn request(trial: &Trial, listing: &SearchRequest) -> Option<SearchRequest> {
    let pins = new_pins(trial);
    if pins.is_empty()
        || trial.matches_everything()
        || !trial.is_plain()
        || trial.question.depth == Depth::Page
    {
        return None;
    }
    let ids_only = SearchRequest {
        limit: trial.settings.max_total_hits().min(MOST_IDS),
        attributes_to_retrieve: vec![trial.key.into()],
        facets: Vec::new(),
        show_ranking_score_details: false,
        show_ranking_score: false,
        ..listing.clone()
    };
    Some(match trial.settings.can_filter(trial.key) {
        true => narrowed(&ids_only, one_of(trial.key, pins.iter().map(|id| id.as_str()))),
        false => ids_only,
    })
}

/// Saves a round trip where the request is cheap. `shop` keeps the answer for [`matches`], which also reports a failure.
pub(super) async fn ask_ahead(shop: &Source<'_>, trial: &Trial<'_>, listing: &SearchRequest) {
    if let Some(request) = request(trial, listing).filter(|_| trial.settings.can_filter(trial.key)) {
        let _ = search(shop, trial, request).await;
    }
}

/// Only for the products that `evidence` does not already tell about.
pub(super) async fn matches(
    shop: &Source<'_>,
    trial: &Trial<'_>,
    listing: &SearchRequest,
    evidence: &Evidence,
) -> Result<HashMap<ProductId, bool>> {
    let mut unseen = new_pins(trial);
    unseen.retain(|id| evidence.available.contains_key(id) && !evidence.live.has(id));
    let is_settled = unseen.is_empty() || evidence.live.is_complete || evidence.rests_on(Basis::WithoutRules);
    let Some(request) = request(trial, listing).filter(|_| !is_settled) else { return Ok(HashMap::new()) };
    let found = search(shop, trial, request).await?;
    let known = unseen.into_iter().filter(|id| found.is_complete || found.has(id));
    Ok(known.map(|id| (id.clone(), found.has(id))).collect())
}
