//! From the server's answers to the two pages.

use std::collections::HashMap;

use endcap_api::{Badge, Card, Comparison, Page, PinSource, Placed};
use endcap_meili::Document;
use endcap_rules::deliver::Shown;
use endcap_rules::engine::{NativeRule, Paging, Queue, Slot, rescale};
use endcap_rules::model::ProductId;
use endcap_rules::review::{Exclusion, Explanation, Observed, Setting, explain};

use super::evidence::{Basis, Evidence};
use super::{Depth, Outcome, Trial, caveats, counts};
use crate::review::Context;

/// The draft's side of one search, and what it rests on.
pub(super) struct Reckoning<'a> {
    pub trial: &'a Trial<'a>,
    pub evidence: &'a Evidence,
    pub live: Queue<'a>,
    pub draft: Queue<'a>,
    /// The draft's results before its pins, as far as they are known.
    pub natural: Vec<ProductId>,
    /// Pinned now and not in the draft, so their natural place is hidden.
    pub unplaced: Vec<&'a ProductId>,
}

pub(super) fn reach(trial: &Trial, evidence: &Evidence, context: &Context) -> Outcome {
    let reckoning = Reckoning::new(trial, evidence);
    let paging = trial.paging();
    let real: Vec<_> = evidence.page.hits.iter().filter_map(|hit| hit.document.id(trial.key)).collect();

    let listed =
        evidence.live.hits.iter().chain(&evidence.source().hits).map(|(id, hit)| (id, &hit.document));
    let on_page = real.iter().zip(evidence.page.hits.iter().map(|hit| &hit.document));
    let documents: HashMap<&ProductId, &Document> =
        listed.chain(on_page).chain(&evidence.available).collect();
    let plain = |id: &ProductId, position| {
        trial.question.placed(
            id,
            documents.get(id).copied().unwrap_or(&Document::default()),
            position,
            context,
        )
    };
    let card = |id: &ProductId| plain(id, 0).card;

    let live_slots = as_slots(&real, &reckoning.live);
    let draft_slots = match trial.leaves_products_alone() {
        true => as_slots(&real, &reckoning.draft),
        false => reckoning.draft.page(&reckoning.natural, paging),
    };
    // Positions off the page tell where a product came from or went.
    let everything = Paging { offset: 0, limit: reckoning.natural.len(), ..paging };
    let live_places = places(evidence.live.hits.iter().map(|(id, _)| id), &live_slots, paging);
    let draft_places = places(
        reckoning.draft.page(&reckoning.natural, everything).iter().map(Slot::id),
        &draft_slots,
        paging,
    );
    let hits = |slots: &[Slot], other: &HashMap<&ProductId, usize>| -> Vec<Placed> {
        let placed = |(n, slot): (usize, &Slot)| Placed {
            counterpart: other.get(slot.id()).copied(),
            pinned_by: if let Slot::Pinned(pin) = slot { Some(source(trial, pin.rule)) } else { None },
            ..plain(slot.id(), paging.offset + n + 1)
        };
        slots.iter().enumerate().map(placed).collect()
    };

    let live_shown = Shown::new(&evidence.content, &trial.question.search.index, trial.text, &trial.filter);
    let (order_foreseen, content_foreseen) = (reckoning.foresees(&real), live_shown == trial.live.shown);
    let counts = counts::of(&reckoning);
    let mut comparison = Comparison {
        query: trial.text.into(),
        offset: paging.offset,
        caveats: caveats::of(&reckoning, &counts, order_foreseen, content_foreseen, &|id| card(id).title),
        live: Page { hits: hits(&live_slots, &draft_places), total: evidence.page.total, shown: live_shown },
        draft: Page {
            hits: hits(&draft_slots, &live_places),
            total: counts.total,
            shown: trial.draft.shown.clone(),
        },
        unplaced: reckoning.unplaced.iter().map(|id| card(id)).collect::<Vec<Card>>(),
        has_next_page: paging.end() < counts.total.max(evidence.page.total).min(paging.ceiling),
        facets: counts.facets,
        ..Comparison::default()
    };
    for hit in &mut comparison.draft.hits {
        let weight = evidence.weights.get(&hit.card.id).filter(|_| hit.pinned_by.is_none());
        hit.badge = hit
            .badge
            .take()
            .or(weight.map(|weight| if *weight > 1.0 { Badge::Boosted } else { Badge::Buried }));
    }
    comparison.why = reckoning.reasons(&draft_slots, context);
    Outcome { comparison, foreseen: order_foreseen && content_foreseen }
}

fn as_slots<'a>(ids: &'a [ProductId], queue: &Queue<'a>) -> Vec<Slot<'a>> {
    ids.iter()
        .map(|id| {
            queue.pins.iter().find(|pin| pin.id == id).map_or(Slot::Natural(id), |pin| Slot::Pinned(*pin))
        })
        .collect()
}

/// The page has the last word: on 1.50 and 1.51 a longer list can hold a pin that the page loses.
fn places<'a>(
    all: impl Iterator<Item = &'a ProductId>,
    page: &[Slot<'a>],
    paging: Paging,
) -> HashMap<&'a ProductId, usize> {
    let off_page = all.enumerate().filter(|(n, _)| !(paging.offset..paging.end()).contains(n));
    let on_page = page.iter().enumerate().map(|(n, slot)| (paging.offset + n, slot.id()));
    off_page.chain(on_page).map(|(n, id)| (id, n + 1)).collect()
}

fn source(trial: &Trial, native: &NativeRule) -> PinSource {
    PinSource { rule: trial.stage.owner(&native.uid).cloned(), label: native.label().into() }
}

impl<'a> Reckoning<'a> {
    fn new(trial: &'a Trial<'a>, evidence: &'a Evidence) -> Self {
        let [live, draft] = [&trial.live, &trial.draft]
            .map(|side| trial.queue(side, |id| evidence.available.contains_key(id)));
        let knows_all = evidence.rests_on(Basis::WithoutRules);
        let unplaced =
            live.pins.iter().map(|pin| pin.id).filter(|id| !knows_all && !draft.holds(id)).collect();

        let hits = || evidence.source().natural();
        let natural = if trial.scales_differ() || knows_all {
            let applied: HashMap<_, _> = hits().map(|(id, hit)| (id, hit.weight)).collect();
            let change = |id: &ProductId| {
                evidence.weights.get(id).unwrap_or(&1.0) / applied[id].max(f64::MIN_POSITIVE)
            };
            rescale(
                hits().map(|(id, hit)| (id.clone(), hit.score.unwrap_or(1.0))),
                !trial.question.search.sort.is_empty(),
                change,
            )
        } else {
            hits().map(|(id, _)| id.clone()).collect()
        };
        Self { trial, evidence, live, draft, natural, unplaced }
    }

    /// Whether the same reckoning, run on the live rules, gives what the server really answered.
    fn foresees(&self, real: &[ProductId]) -> bool {
        let listing = &self.evidence.live;
        let natural: Vec<_> = listing.natural().map(|(id, _)| id.clone()).collect();
        let marks_agree = listing.hits.iter().all(|(id, hit)| hit.pinned == self.live.holds(id));
        let paging = self.trial.paging();
        // A tie may fall either way, and is reported as such.
        marks_agree
            && (self.live.tie(paging).is_some()
                || !self.trial.is_plain()
                || self.live.page(&natural, paging).iter().map(Slot::id).eq(real))
    }

    fn reasons(&self, page: &[Slot], context: &Context) -> Vec<Explanation> {
        let trial = self.trial;
        let Depth::Reasons(focus) = &trial.question.depth else { return Vec::new() };
        let index = &trial.question.search.index;
        let names = |id: &ProductId| context.name(index, id);
        let review = trial.stage.review(Setting {
            now: trial.at,
            zone: context.zone,
            page_size: trial.question.search.page.limit,
            names: &names,
        });
        // A rule with only banners fires on the companion index, which has no filter.
        let banner_only = trial.draft.companion.rules.iter().filter(|rule| !rule.affects(index));
        let firing: Vec<_> = trial
            .draft
            .firing
            .rules
            .iter()
            .filter(|rule| rule.affects(index))
            .chain(banner_only)
            .copied()
            .collect();
        let seen = Observed {
            index,
            text: trial.text,
            search: endcap_rules::engine::Search {
                query: &trial.query,
                filter: &trial.filter,
                now: Some(trial.at),
            },
            firing: &firing,
            queue: &self.draft,
            page,
            offset: trial.question.search.page.offset,
            shown: &trial.draft.shown,
            filtered_out: &self.evidence.filtered_out,
            exclusion: Exclusion::SelectedFilters,
            hidden_by_storefront: &context.hidden_by(index, trial.question.standing_filter.as_deref()),
            gave_way: &[],
            synonyms: &trial.settings.synonyms,
            focus: focus.as_ref(),
        };
        explain(&review, &seen)
    }
}
