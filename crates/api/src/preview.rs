use chrono::{DateTime, Utc};
use endcap_rules::deliver::Shown;
use endcap_rules::engine::filter::Ticked;
use endcap_rules::model::RuleId;
use endcap_rules::review::Explanation;
use serde::{Deserialize, Serialize};

use crate::{Card, FacetCounts};

/// One shopper's search of the open index.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Visit {
    pub query: String,
    pub ticked: Ticked,
    /// Such as `price:asc`.
    pub sort: Option<String>,
    /// Counts from 0.
    pub page: usize,
    /// When the draft is looked at. The live side is always now.
    pub at: Option<DateTime<Utc>>,
}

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
        let same_products =
            self.live.hits.iter().map(|hit| &hit.card.id).eq(self.draft.hits.iter().map(|hit| &hit.card.id));
        !same_products || self.live.shown != self.draft.shown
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
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PinSource {
    /// `None` for a rule made outside Endcap.
    pub rule: Option<RuleId>,
    pub label: String,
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
