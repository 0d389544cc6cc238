use endcap_rules::deliver::Shown;
use endcap_rules::model::{IndexName, ProductId, RuleId};
use endcap_rules::review::Explanation;
use serde::{Deserialize, Serialize};

use crate::{Card, FacetCounts};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    pub query: String,
    pub offset: usize,
    pub live: Page,
    pub draft: Page,
    pub caveats: Vec<Caveat>,
    /// Products that the draft unpins, whose natural place the server does not reveal.
    pub unplaced: Vec<Card>,
    /// As they would be with the draft.
    pub facets: FacetCounts,
    pub has_next_page: bool,
    pub why: Vec<Explanation>,
    /// Whether it is of a plain search, because no profile says what the storefront sends.
    pub is_plain_search: bool,
    /// The number of the published version that the previewed draft builds on, or 0.
    pub version: u64,
}

impl Comparison {
    /// Whether the draft page holds exactly the products that shoppers would get.
    pub fn is_exact(&self) -> bool {
        !self.doubts(Doubt::Order) && !self.doubts(Doubt::LeftOut)
    }

    pub fn doubts(&self, doubt: Doubt) -> bool {
        self.caveats.iter().any(|caveat| caveat.doubt == doubt)
    }

    pub fn differs(&self) -> bool {
        fn seen(hit: &Placed) -> (&ProductId, Option<&Badge>) {
            (
                &hit.card.id,
                hit.badge.as_ref().filter(|badge| matches!(badge, Badge::Sponsored(_) | Badge::Label(_))),
            )
        }
        !self.live.hits.iter().map(seen).eq(self.draft.hits.iter().map(seen))
            || self.live.shown != self.draft.shown
    }

    /// Shows a product of the draft's page at another position on it, while the console works out the real page.
    pub fn move_on_page(&mut self, id: &ProductId, position: usize) {
        let hits = &mut self.draft.hits;
        let Some(from) = hits.iter().position(|hit| hit.card.id == *id) else { return };
        let mut moved = hits.remove(from);
        let to = position.saturating_sub(self.offset + 1).min(hits.len());
        moved.pinned_by.get_or_insert(PinSource { rule: None, label: String::new() });
        // Other pins keep their positions, unless the moved one pushes them.
        let (pins, mut others): (Vec<_>, Vec<_>) = hits.drain(..).partition(|hit| hit.pinned_by.is_some());
        for pin in pins {
            let slot = pin.position.saturating_sub(self.offset + 1);
            let is_after = slot > to || slot == to && from < to;
            others.insert(slot.saturating_sub(is_after.into()).min(others.len()), pin);
        }
        others.insert(to, moved);
        *hits = others
            .into_iter()
            .zip(self.offset + 1..)
            .map(|(hit, position)| Placed { position, ..hit })
            .collect();
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Page {
    pub hits: Vec<Placed>,
    pub total: usize,
    pub shown: Shown,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Placed {
    pub card: Card,
    /// Counts from 1, through all pages.
    pub position: usize,
    /// Its position on the other side, if it is known to have one.
    pub counterpart: Option<usize>,
    pub pinned_by: Option<PinSource>,
    pub badge: Option<Badge>,
    /// From the shopper's place.
    pub metres: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Badge {
    /// What the ad would pay, in minor units.
    Sponsored(u64),
    Boosted,
    Buried,
    /// A pin's.
    Label(String),
    /// In a federated search. Its card's id begins with the index and a slash.
    Elsewhere(IndexName),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PinSource {
    /// `None` for a rule made outside Endcap.
    pub rule: Option<RuleId>,
    pub label: String,
}

impl PinSource {
    /// It has just been moved, and its rule is not yet known.
    pub fn is_pending(&self) -> bool {
        self.rule.is_none() && self.label.is_empty()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Caveat {
    pub doubt: Doubt,
    pub text: String,
}

/// What a caveat puts in doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Doubt {
    /// Which products are on the page, or their order.
    Order,
    /// A rule that cannot be published is not in the preview.
    LeftOut,
    /// The total and the facet counts.
    Counts,
    /// Banners and redirects.
    Content,
    /// Nothing, but it is worth knowing.
    Nothing,
}
