//! Storefronts that ask for more results than a page shows, and cut the page out themselves.

use endcap_api::Comparison;
use endcap_rules::engine::{PinOrder, limits};
use endcap_rules::search::PageRequest;

use super::Question;
use crate::stage::Stage;

/// The question for as much of the storefront's long list as can bear on the page.
pub(super) fn widened(stage: &Stage, question: &Question) -> Question {
    let mut question = question.clone();
    if let Some(end) = end_that_matters(stage, &question) {
        question.search.page =
            PageRequest { offset: 0, limit: end, asked_until: None, ..question.search.page };
    }
    question
}

/// `None` where the page is the same however many results are asked for.
fn end_that_matters(stage: &Stage, question: &Question) -> Option<usize> {
    let search = &question.search;
    let asked = search.page.asked_until?;
    if search.semantic_ratio().is_some() {
        return Some(asked);
    }
    if matches!(stage.snapshot.about.abilities.pin_order, PinOrder::Sorted | PinOrder::Queued) {
        return None;
    }
    // These versions lose a pin that does not fit in the request. Once every pin fits, asking for more changes nothing.
    let rules = stage.live.matcher.rules().chain(stage.planned.rules());
    let deepest = rules.flat_map(|rule| rule.pins_in(&search.index)).map(|pin| pin.slot as usize).max()?;
    Some(deepest.saturating_add(limits::PINS + 1).max(search.page.end()).min(asked))
}

/// Leaves only the page that the storefront shows.
pub(super) fn cut_to(page: PageRequest, comparison: &mut Comparison) {
    comparison.offset = page.offset;
    for side in [&mut comparison.live, &mut comparison.draft] {
        comparison.has_next_page |= side.hits.last().is_some_and(|last| last.position > page.end());
        side.hits.retain(|hit| hit.position > page.offset && hit.position <= page.end());
    }
}
