//! One instance's accounts.
//!
//! A day's secret and the codes used under it are kept together and lost together. So a code that is
//! no longer known to be used is no longer valid either, and nothing is ever charged twice.

use std::collections::{BTreeMap, HashMap, HashSet};

use endcap_api::{Activity, AdFigures};
use endcap_console::headless::Ledger;
use endcap_rules::model::{Ad, Billing, RuleId};

use super::code::{Secret, Ticket, new_secret};

/// A code can be used on its own day and this many after.
pub(super) const DAYS: i64 = 7;
/// A bound on memory. Beyond it the day's codes are void.
const MOST_USED: usize = 200_000;

#[derive(Default)]
pub(super) struct Purse {
    /// What this run of the gateway has counted.
    pub own: Ledger,
    /// What all other runs have written to the server. `None` until it has been read.
    pub others: Option<Ledger>,
    /// What Redis says that all have spent.
    pub shared: HashMap<RuleId, u64>,
    pub days: BTreeMap<i64, Day>,
}

pub(super) struct Day {
    pub secret: Secret,
    used: HashSet<(u64, Billing)>,
}

impl Day {
    pub fn new(secret: Secret) -> Self {
        Self { secret, used: HashSet::new() }
    }
}

impl Purse {
    pub fn spent(&self, ad: &RuleId) -> u64 {
        let known = self
            .others
            .iter()
            .chain([&self.own])
            .filter_map(|ledger| ledger.get(ad))
            .map(|figures| figures.spend)
            .sum::<u64>();
        known.max(self.shared.get(ad).copied().unwrap_or(0))
    }

    pub fn can_pay(&self, ad: &Ad) -> bool {
        ad.budget.is_none() || self.others.is_some() && ad.has_budget_after(self.spent(&ad.id))
    }

    pub fn begin(&mut self, today: i64) {
        self.days.retain(|day, _| today - day <= DAYS);
        if !self.days.contains_key(&today) {
            self.days.extend(new_secret().map(|secret| (today, Day::new(secret))));
        }
    }

    /// Returns whether it was the first time.
    pub fn settle(&mut self, ticket: &Ticket, event: Billing, ad: &Ad) -> bool {
        // An impression is counted as its code is made, so it cannot come twice.
        if event != Billing::Impression {
            let Some(day) = self.days.get_mut(&ticket.day) else { return false };
            if !day.used.insert((ticket.serial, event)) {
                return false;
            } else if day.used.len() > MOST_USED {
                self.days.remove(&ticket.day);
            }
        }
        let left = ad.budget.map_or(u64::MAX, |budget| budget.saturating_sub(self.spent(&ad.id)));
        self.book(&ad.id, event, ticket.cost(event, ad.max_bid).min(left));
        true
    }

    pub fn book(&mut self, ad: &RuleId, event: Billing, spend: u64) {
        let [hits, clicks, conversions] =
            [Billing::Impression, Billing::Click, Billing::Conversion].map(|kind| u64::from(kind == event));
        *self.own.entry(ad.clone()).or_default() +=
            AdFigures { activity: Activity { hits, clicks, conversions }, spend };
    }
}

#[cfg(test)]
mod tests {
    use endcap_rules::gateway::auction;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    const KINDS: [Billing; 3] = [Billing::Impression, Billing::Click, Billing::Conversion];

    fn ads() -> impl Strategy<Value = Vec<Ad>> {
        let ad = |(n, (bid, budget, kind)): (usize, (u64, Option<u64>, usize))| Ad {
            budget,
            converts_on: KINDS[kind],
            ..Ad::new(n.to_string().into(), "shop".into(), n.to_string().into(), bid)
        };
        prop::collection::vec((1..40u64, prop::option::of(0..120u64), 0..3usize), 1..6)
            .prop_map(move |all| all.into_iter().enumerate().map(ad).collect())
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

        /// Each step is a search (0), a click or a conversion on any code so far (1, 2), or a restart (3).
        #[test]
        fn nothing_is_charged_twice_above_the_bid_or_beyond_the_budget(ads in ads(), steps in prop::collection::vec((prop_oneof![8 => 0..3usize, 1 => Just(3)], 0..50usize), 0..80)) {
            let mut purse = Purse { others: Some(Ledger::new()), ..Purse::default() };
            let (mut codes, mut counted) = (Vec::new(), HashSet::new());
            for (step, pick) in steps {
                purse.begin(0);
                if step == 0 {
                    for win in auction(ads.iter().filter(|ad| purse.can_pay(ad)).collect(), 2) {
                        let before = purse.spent(&win.ad.id);
                        prop_assert!(win.ad.has_budget_after(before));
                        let ticket = Ticket { ad: win.ad.id.clone(), price: win.price, billing: win.ad.converts_on, day: 0, serial: codes.len() as u64 };
                        codes.push((ticket.code(&purse.days[&0].secret).unwrap(), win.ad));
                        purse.settle(&ticket, Billing::Impression, win.ad);
                        prop_assert!(purse.spent(&win.ad.id) - before <= win.ad.max_bid);
                    }
                } else if step == 3 {
                    let mut all = purse.others.take().unwrap();
                    purse.own.into_iter().for_each(|(ad, figures)| *all.entry(ad).or_default() += figures);
                    purse = Purse { others: Some(all), ..Purse::default() };
                } else if let Some((code, ad)) = codes.get(pick % codes.len().max(1)) {
                    let Some((ticket, _)) = Ticket::read(code, |day| Some(purse.days.get(&day)?.secret)) else { continue };
                    let (before, is_first) = (purse.spent(&ad.id), counted.insert((code.clone(), step)));
                    prop_assert_eq!(purse.settle(&ticket, KINDS[step], ad), is_first);
                    let due = if is_first && KINDS[step] == ad.converts_on { ticket.price } else { 0 };
                    prop_assert_eq!(purse.spent(&ad.id), (before + due).min(ad.budget.unwrap_or(u64::MAX)));
                    prop_assert!(due <= ad.max_bid);
                }
                prop_assert!(ads.iter().all(|ad| purse.spent(&ad.id) <= ad.budget.unwrap_or(u64::MAX)));
            }
        }

        #[test]
        fn a_code_with_any_letter_changed_is_refused(place in 0..100usize, letter in "[A-Za-z0-9._-]") {
            let ticket = Ticket { ad: "a".into(), price: 35, billing: Billing::Click, day: 1, serial: 9 };
            let code = ticket.code(&[7; 32]).unwrap();
            let mut changed = code.clone();
            changed.replace_range(place..=place, &letter);
            prop_assert_eq!(Ticket::read(&changed, |_| Some([7; 32])).is_some(), changed == code);
        }
    }
}
