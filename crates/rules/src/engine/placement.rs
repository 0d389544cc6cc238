//! Which pins apply to a search, and where they land among the natural results.

use std::collections::{HashMap, HashSet};

use super::{Abilities, NativeRule, PinOrder, limits};
use crate::model::{IndexName, ProductId};

#[derive(Clone, Copy, Debug)]
pub struct Paging {
    pub offset: usize,
    pub limit: usize,
    /// The index's `maxTotalHits`: the list ends there.
    pub ceiling: usize,
}

impl Paging {
    pub fn end(&self) -> usize {
        self.offset.saturating_add(self.limit).min(self.ceiling)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct QueuedPin<'a> {
    pub id: &'a ProductId,
    pub slot: u32,
    pub rule: &'a NativeRule,
}

#[derive(Clone, Copy, Debug)]
pub enum Slot<'a> {
    Natural(&'a ProductId),
    Pinned(QueuedPin<'a>),
}

impl<'a> Slot<'a> {
    pub fn id(&self) -> &'a ProductId {
        match self {
            Self::Natural(id) | Self::Pinned(QueuedPin { id, .. }) => id,
        }
    }
}

/// The pins that apply to one search, in rule order.
pub struct Queue<'a> {
    pub pins: Vec<QueuedPin<'a>>,
    /// Pins of a product that an earlier pin already placed.
    pub outranked: Vec<QueuedPin<'a>>,
    pub beyond_limit: Vec<QueuedPin<'a>>,
    order: PinOrder,
}

impl<'a> Queue<'a> {
    /// `firing` is best rank first. `available` says whether a product exists and passes the search's filter.
    pub fn new(
        firing: &[&'a NativeRule],
        index: &IndexName,
        abilities: &Abilities,
        available: impl Fn(&ProductId) -> bool,
    ) -> Self {
        let all = firing.iter().flat_map(|&rule| {
            rule.pins_in(index).map(move |pin| QueuedPin { id: &pin.id, slot: pin.slot, rule })
        });
        let mut seen = HashSet::new();
        let (mut pins, outranked): (Vec<_>, _) =
            all.filter(|pin| available(pin.id)).partition(|pin| seen.insert(pin.id));
        let beyond_limit = pins.split_off(pins.len().min(abilities.limit(limits::PINS)));
        Self { pins, outranked, beyond_limit, order: abilities.pin_order }
    }

    pub fn holds(&self, id: &ProductId) -> bool {
        self.pins.iter().any(|pin| pin.id == id)
    }

    /// The page that a search shows. `natural` is its results without rules, from the first; it may hold pinned products.
    pub fn page(&self, natural: &'a [ProductId], paging: Paging) -> Vec<Slot<'a>> {
        place(self.pins.clone(), self.order, natural, paging)
    }

    /// The page that a server without the faults of 1.50 and 1.51 would show.
    pub fn intended_page(&self, natural: &'a [ProductId], paging: Paging) -> Vec<Slot<'a>> {
        place(self.pins.clone(), PinOrder::Sorted, natural, paging)
    }

    /// Whether this version's order of pins is unconfirmed, and the page depends on it.
    pub fn depends_on_version(&self, natural: &'a [ProductId], paging: Paging) -> bool {
        self.order == PinOrder::ProbablySorted
            && !same_ids(
                &self.page(natural, paging),
                &place(self.pins.clone(), PinOrder::MergedTwice, natural, paging),
            )
    }

    /// Two rules of equal rank (or one rule twice) whose order is the server's secret and could change this page.
    pub fn tie(&self, paging: Paging) -> Option<(&'a NativeRule, &'a NativeRule)> {
        let sorted = matches!(self.order, PinOrder::Sorted | PinOrder::ProbablySorted);
        let all_fit = self.pins.iter().all(|pin| pin.slot as usize + self.pins.len() <= paging.end());
        let mut by_rank = HashMap::<_, Vec<&QueuedPin>>::new();
        for pin in self.pins.iter().chain(&self.outranked) {
            let peers = by_rank.entry(pin.rule.rank).or_default();
            let is_tied = |peer: &&&QueuedPin| {
                let same_rule = peer.rule.uid == pin.rule.uid;
                if peer.id == pin.id {
                    !same_rule && peer.slot != pin.slot
                } else if peer.slot == pin.slot {
                    (sorted || !same_rule) && (pin.slot as usize) < paging.end()
                } else {
                    // Where the queue is not sorted, its order decides which pins wait or are lost.
                    let order_matters = self.order == PinOrder::Queued || !sorted && !all_fit;
                    order_matters && !same_rule && !places_alike(peer.rule, pin.rule)
                }
            };
            if let Some(peer) = peers.iter().find(is_tied) {
                return Some((peer.rule, pin.rule));
            }
            peers.push(pin);
        }
        None
    }
}

/// True of the native rules for the phrases of one Endcap rule, which share a rank.
fn places_alike(a: &NativeRule, b: &NativeRule) -> bool {
    a.pins == b.pins
}

fn same_ids(a: &[Slot], b: &[Slot]) -> bool {
    a.iter().map(Slot::id).eq(b.iter().map(Slot::id))
}

fn place<'a>(
    mut pins: Vec<QueuedPin<'a>>,
    order: PinOrder,
    natural: &'a [ProductId],
    paging: Paging,
) -> Vec<Slot<'a>> {
    let pinned: HashSet<_> = pins.iter().map(|pin| pin.id).collect();
    let mut natural: Vec<_> = natural.iter().filter(|id| !pinned.contains(id)).take(paging.end()).collect();
    if order == PinOrder::MergedTwice {
        let first_pass = merge(&pins, &natural, paging.end());
        pins.truncate(first_pass.iter().filter(|slot| matches!(slot, Slot::Pinned(_))).count());
        natural.truncate(first_pass.len() - pins.len());
    }
    if order != PinOrder::Queued {
        pins.sort_by_key(|pin| pin.slot);
    }
    merge(&pins, &natural, paging.end()).into_iter().skip(paging.offset).collect()
}

fn merge<'a>(pins: &[QueuedPin<'a>], natural: &[&'a ProductId], length: usize) -> Vec<Slot<'a>> {
    let (mut pins, mut natural) = (pins.iter().copied().peekable(), natural.iter().copied());
    (0..length)
        .map_while(|slot| {
            let due = pins.next_if(|pin| pin.slot as usize <= slot).map(Slot::Pinned);
            due.or_else(|| natural.next().map(Slot::Natural)).or_else(|| pins.next().map(Slot::Pinned))
        })
        .collect()
}

/// Reorders scored results after multiplying each score by its product's weight. A weight of 0 removes it.
/// Where the shopper chose a sort, that keeps the order.
pub fn rescale<T>(
    scored: impl IntoIterator<Item = (T, f64)>,
    is_sorted: bool,
    weight: impl Fn(&T) -> f64,
) -> Vec<T> {
    // Results may be ordered by something other than their score. Capping each score at the one
    // before it keeps that order among products of equal weight.
    let mut cap = f64::INFINITY;
    let mut weighted = Vec::new();
    for (id, score) in scored {
        cap = cap.min(score.max(f64::MIN_POSITIVE));
        let weight = weight(&id);
        weighted.extend((weight > 0.0).then_some((id, cap * weight)));
    }
    if !is_sorted {
        weighted.sort_by(|a, b| b.1.total_cmp(&a.1));
    }
    weighted.into_iter().map(|(id, _)| id).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{ids, native};

    fn paging(offset: usize, limit: usize) -> Paging {
        Paging { offset, limit, ceiling: 1000 }
    }

    fn queue(rules: &[NativeRule], minor: u32, legacy: bool) -> Queue<'_> {
        let firing: Vec<_> = rules.iter().collect();
        Queue::new(&firing, &"shop".into(), &Abilities::of_meilisearch(minor, legacy), |id| {
            id.as_str() != "gone"
        })
    }

    fn page(queue: &Queue, natural: &str, paging: Paging) -> String {
        queue.page(&ids(natural), paging).iter().map(|slot| slot.id().as_str()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_pinned_result_moves_and_a_deleted_one_leaves_the_others_in_place() {
        let rules = [native(0, vec![], &[("gone", 0), ("C", 0), ("X", 3)])];
        assert_eq!(page(&queue(&rules, 49, false), "A B C D", paging(0, 20)), "C A B X D");
    }

    #[test]
    fn twelve_pins_run_over_onto_the_second_page_and_nothing_repeats() {
        let all: Vec<String> = (1..=30).map(|n| format!("p{n}")).collect();
        let pins: Vec<_> = all[18..].iter().map(String::as_str).zip(0..).collect();
        let rules = [native(0, vec![], &pins)];
        for minor in [49, 51, 54] {
            let pages: Vec<_> = (0..4)
                .map(|n| page(&queue(&rules, minor, false), &all.join(" "), paging(n * 8, 8)))
                .collect();
            assert_eq!(pages[1], "p27 p28 p29 p30 p1 p2 p3 p4");
            assert_eq!(pages.join(" "), [&all[18..], &all[..18]].concat().join(" "));
        }
    }

    #[test]
    fn an_unsorted_queue_loses_or_delays_a_pin() {
        let rules = [native(0, vec![], &[("X", 3)]), native(1, vec![], &[("Y", 0)])];
        assert_eq!(page(&queue(&rules, 49, false), "A B C D", paging(0, 3)), "Y A B");
        assert_eq!(page(&queue(&rules, 51, false), "A B C D", paging(0, 3)), "A B C");
        assert_eq!(page(&queue(&rules, 51, true), "A B C D", paging(0, 9)), "A B C X Y D");
        assert!(queue(&rules, 52, false).depends_on_version(&ids("A B C D"), paging(0, 3)));
        assert!(!queue(&rules, 52, false).depends_on_version(&ids("A B C D"), paging(0, 9)));
    }

    #[test]
    fn only_equal_ranks_that_compete_are_a_tie() {
        let tied = |other: (&str, u32), rank| {
            let rules = [
                native(0, vec![], &[("X", 0)]),
                NativeRule { rank: Some(rank), ..native(1, vec![], &[other]) },
            ];
            queue(&rules, 51, false).tie(paging(0, 20)).is_some()
        };
        assert!(tied(("Y", 0), 0) && tied(("X", 4), 0) && tied(("Y", 50), 0));
        assert!(!tied(("Y", 0), 1) && !tied(("X", 0), 0) && !tied(("Y", 4), 0));
    }

    #[test]
    fn weights_reorder_and_hide() {
        let scored = ids("A B C D").into_iter().zip([0.9, 0.8, 0.5, 0.3]);
        let weight = |id: &ProductId| {
            [("B", 0.0), ("C", 2.0)].iter().find(|w| w.0 == id.as_str()).map_or(1.0, |w| w.1)
        };
        assert_eq!(rescale(scored, false, weight), ids("C A D"));
    }
}
