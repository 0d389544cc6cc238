//! The draft's total and facet counts, as the live ones plus what enters and less what leaves.

use std::collections::HashSet;

use endcap_api::FacetCounts;
use endcap_meili::Document;
use endcap_rules::engine::fold;
use endcap_rules::model::ProductId;

use super::evidence::Basis;
use super::verdict::Reckoning;

pub(super) struct Counts {
    pub total: usize,
    pub facets: FacetCounts,
    pub are_exact: bool,
}

pub(super) fn of(reckoning: &Reckoning) -> Counts {
    let Reckoning { trial, evidence, live, draft, .. } = reckoning;
    let mut counts = Counts {
        total: evidence.page.total,
        facets: evidence.page.facet_distribution.clone(),
        are_exact: true,
    };
    if trial.leaves_products_alone() {
        return counts;
    }
    if evidence.rests_on(Basis::WithoutRules) {
        let kept: HashSet<_> = reckoning.natural.iter().filter(|id| !draft.holds(id)).collect();
        let natural =
            evidence.source().hits.iter().filter(|(id, _)| kept.contains(id)).map(|(_, hit)| &hit.document);
        counts = Counts { total: 0, facets: FacetCounts::new(), are_exact: true };
        natural
            .chain(draft.pins.iter().map(|pin| &evidence.available[pin.id]))
            .for_each(|document| counts.add(document, &trial.question.facets));
        return counts;
    }

    let is_found = |id: &ProductId| match evidence.matches.get(id) {
        None if evidence.live.has(id) || trial.matches_everything() => Some(true),
        None => evidence.live.is_complete.then_some(false),
        Some(found) => Some(*found),
    };
    for pin in draft.pins.iter().filter(|pin| !live.holds(pin.id)) {
        match is_found(pin.id) {
            Some(true) => {}
            Some(false) => counts.add(&evidence.available[pin.id], &trial.question.facets),
            None => counts.are_exact = false,
        }
    }
    let hidden = evidence.weights.iter().filter(|(id, weight)| **weight == 0.0 && !draft.holds(id)).count();
    counts.total = counts.total.saturating_sub(hidden);
    if trial.stage.target.abilities.caps_totals {
        counts.total = counts.total.min(trial.settings.max_total_hits());
    }
    counts.are_exact &= (reckoning.unplaced.is_empty() || trial.matches_everything())
        && !trial.scales_differ()
        && trial.is_plain()
        && !trial.has_threshold()
        && trial.distinct().is_none();
    counts
}

impl Counts {
    fn add(&mut self, document: &Document, fields: &[String]) {
        self.total += 1;
        for field in fields {
            let counts = self.facets.entry(field.clone()).or_default();
            let mut seen = HashSet::new();
            for value in document
                .texts(field)
                .into_iter()
                .filter(|value| !value.trim().is_empty() && seen.insert(fold(value)))
            {
                // The server counts values that differ only in capitals as one.
                let spelling =
                    counts.keys().find(|known| fold(known) == fold(&value)).cloned().unwrap_or(value);
                *counts.entry(spelling).or_default() += 1;
            }
        }
    }
}
