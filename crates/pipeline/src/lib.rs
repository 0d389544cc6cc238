//! What a search shows with gateway delivery. The gateway and its preview both call [`Pipeline::run`].
//!
//! Every product comes from a search through the caller's [`Engine`], so a caller sees nothing that its own key hides.
//! Pinned and hidden products are filtered out of the natural results on the server. The rest is then one list
//! whatever the page, and its total and facet counts need only the pins added.

mod arrange;
mod ask;
mod counts;
mod facts;
mod lane;
mod lookup;
mod merge;
mod paging;
mod side_doors;

pub use ask::{Ask, Engine, Failure, Object};
use chrono::{DateTime, Utc};
use endcap_meili::Document;
use endcap_rules::deliver::Shown;
pub use endcap_rules::engine::filter::filter_text;
use endcap_rules::gateway::{Book, Plan, Win};
use endcap_rules::model::{Ad, Fallback, IndexName, ProductId, Rule};
pub use facts::{Facts, FactsByIndex};
use lane::Lane;

/// Boosts, buries and ads reach this many natural results.
pub const DEPTH: usize = 200;
/// How many results are read where the server cannot filter as a rule needs.
pub const SCAN: usize = 1000;
/// How many further searches a search without results can cause.
pub const FALLBACK_TRIES: usize = 3;

#[derive(Clone, Copy)]
pub struct Pipeline<'a> {
    pub book: &'a Book,
    pub facts: &'a FactsByIndex,
    pub now: DateTime<Utc>,
    /// Whether an ad has budget left.
    pub can_pay: &'a (dyn Fn(&Ad) -> bool + Sync),
}

pub struct Outcome<'a> {
    /// The server's reply with the page's own totals and counts, and an empty list of hits.
    pub reply: Object,
    pub page: Vec<Placed<'a>>,
    /// The products around the page, each with its position from 0.
    pub positions: Vec<(IndexName, ProductId, usize)>,
    pub total: usize,
    /// One for each query, as carried out.
    pub plans: Vec<Plan<'a>>,
    /// The pins that exist and pass the filter, on whichever page.
    pub pinned: Vec<(IndexName, ProductId)>,
    /// The search has no result of its own, whatever pins and fallbacks show.
    pub finds_nothing: bool,
    pub fallback: Option<&'a Rule>,
    /// The order depends on budgets, which change without a publish.
    pub has_ads: bool,
    /// More results exist than were read, so the counts may still include hidden products.
    pub is_approximate: bool,
}

pub struct Placed<'a> {
    pub index: IndexName,
    /// `None` where the index hides it, or has no rules.
    pub id: Option<ProductId>,
    pub hit: Document,
    pub mark: Mark<'a>,
    lane: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Mark<'a> {
    Natural,
    /// By this weight.
    Scaled(f64),
    Pinned {
        rule: &'a Rule,
        label: String,
    },
    Sponsored(Win<'a>),
}

impl Outcome<'_> {
    /// Of all its queries, each banner once.
    pub fn shown(&self) -> Shown {
        let mut shown = Shown {
            banners: Vec::new(),
            redirect: self.plans.iter().find_map(|plan| plan.shown.redirect.clone()),
        };
        for plan in &self.plans {
            let new: Vec<_> =
                plan.shown.banners.iter().filter(|banner| !shown.banners.contains(banner)).cloned().collect();
            shown.banners.extend(new);
        }
        shown
    }
}

impl<'a> Pipeline<'a> {
    /// If not, the search can go to the server as it came.
    pub fn touches(&self, ask: &Ask) -> bool {
        ask.queries.iter().any(|query| {
            lane::plan(self, query).is_some_and(|(index, plan)| !plan.is_empty() || self.has_ads(&index))
        })
    }

    fn has_ads(&self, index: &IndexName) -> bool {
        self.book.ad_slots > 0 && self.book.running_ads(index, self.now).any(self.can_pay)
    }

    pub async fn run<E: Engine>(&self, engine: &E, ask: &Ask) -> Result<Outcome<'a>, Failure<E::Error>> {
        let lanes = ask
            .queries
            .iter()
            .map(|query| Lane::new(self, query))
            .collect::<Option<Vec<_>>>()
            .ok_or(Failure::Request)?;
        let mut outcome = self.arrange(engine, ask, &lanes, true).await?;
        let tries = lanes
            .iter()
            .enumerate()
            .flat_map(|(n, lane)| lane.plan.fallbacks.iter().map(move |fallback| (n, *fallback)));
        for (n, (rule, fallback)) in
            tries.take(if outcome.total == 0 { FALLBACK_TRIES } else { 0 }).collect::<Vec<_>>()
        {
            let mut next = lanes.clone();
            next[n].plan = lanes[n].plan.falling_back(rule, fallback);
            if let Fallback::Redirect { .. } = fallback {
                outcome.plans[n] = next.swap_remove(n).plan;
                return Ok(Outcome { fallback: Some(rule), ..outcome });
            }
            // An ad pays for matching what the shopper searched for, and nothing did.
            let instead = self.arrange(engine, ask, &next, false).await?;
            if instead.total > 0 {
                return Ok(Outcome { finds_nothing: true, fallback: Some(rule), ..instead });
            }
        }
        Ok(outcome)
    }
}
