use serde::{Deserialize, Serialize};

use crate::model::{Match, Via};

/// What a server can do with rules, and the quirks with which it does it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Abilities {
    /// `Match::Contains` or `Match::Words`.
    pub containment: Match,
    pub clock: Clock,
    pub pin_order: PinOrder,
    pub facet_conditions: bool,
    /// Hide, boost and bury.
    pub scales: bool,
    /// Whether `limits` apply.
    pub limited: bool,
    /// Whether a total stops at the index's `maxTotalHits`.
    pub caps_totals: bool,
    /// Whether a search reads a backslash in a filter twice, unlike a fetch. Seen on 1.49, and mended in 1.51.
    pub misreads_backslashes: bool,
    /// The gateway applies the rules, so every kind of condition and action works.
    pub gateway: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Clock {
    Exact,
    /// A rule is live when its start date < today's UTC date ≤ its end date.
    Dates,
    /// Either of the above: nobody has checked whether this version still compares dates.
    Unconfirmed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PinOrder {
    /// By position, then rank.
    Sorted,
    /// Believed to be `Sorted`, but it may be `MergedTwice`.
    ProbablySorted,
    /// In rule order: a pin waits behind any that was queued before it.
    Queued,
    /// In rule order to decide which pins reach the page, then by position.
    MergedTwice,
}

/// The default bounds that a server applies to each search, silently, from 1.50.
pub mod limits {
    pub const QUERY_TERMS: usize = 10;
    pub const FIRING_RULES: usize = 1000;
    pub const PINS: usize = 100;
    pub const SCALES: usize = 10;
    /// With more boosts and buries than this, a product that only one of them selects loses its effect.
    pub const COMBINED_SCALES: usize = 3;
    /// A phrase of more words is not counted, so its condition is ignored.
    pub const COUNTED_WORDS: usize = 30;
}

impl Abilities {
    /// Every ability and no quirk.
    pub const IDEAL: Self = Self {
        containment: Match::Words,
        clock: Clock::Exact,
        pin_order: PinOrder::Sorted,
        facet_conditions: true,
        scales: true,
        limited: false,
        caps_totals: false,
        misreads_backslashes: false,
        gateway: false,
    };

    pub const GATEWAY: Self = Self { gateway: true, ..Self::IDEAL };

    /// Those of Meilisearch 1.`minor`. `legacy_search` is its experimental feature of that name.
    pub fn of_meilisearch(minor: u32, legacy_search: bool) -> Self {
        Self {
            containment: if minor < 50 { Match::Contains } else { Match::Words },
            clock: match minor {
                ..50 => Clock::Exact,
                50..56 => Clock::Dates,
                56.. => Clock::Unconfirmed,
            },
            pin_order: match minor {
                50 | 51 if legacy_search => PinOrder::Queued,
                50 | 51 => PinOrder::MergedTwice,
                52 | 53 => PinOrder::ProbablySorted,
                _ => PinOrder::Sorted,
            },
            facet_conditions: minor >= 51,
            scales: minor >= 54,
            limited: minor >= 50,
            caps_totals: minor < 47 || legacy_search,
            misreads_backslashes: minor < 51,
            gateway: false,
        }
    }

    /// What a shop on this server has, with that delivery.
    pub fn via(self, via: Via) -> Self {
        if via == Via::Gateway { Self::GATEWAY } else { self }
    }

    /// Whether it is the kind of "contains" that this server does not have.
    pub fn lacks_containment(&self, kind: Match) -> bool {
        kind.is_containment() && kind != self.containment && !self.gateway
    }

    pub(crate) fn limit(&self, bound: usize) -> usize {
        if self.limited { bound } else { usize::MAX }
    }
}
