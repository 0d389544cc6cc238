//! Gateway delivery: what a set of rules asks for on one search.

mod auction;
mod plan;

use std::collections::{BTreeSet, HashMap};

pub use auction::{Win, auction};
use chrono::{DateTime, Utc};
pub(crate) use plan::redirects;
pub use plan::{Plan, Sought};

use crate::deliver::Delivery;
use crate::engine::filter::Filter;
use crate::engine::{Abilities, Matcher, Query, Search};
use crate::model::{Ad, IndexName, ProductId, Rule, RuleId, RuleSet, Storefront};
use crate::review::ad_flaw;
use crate::search::SearchContext;

/// A set of rules made ready once, for many searches.
pub struct Book {
    /// The faults, and the owners of the matcher's rules.
    pub delivery: Delivery,
    pub matcher: Matcher,
    pub ad_slots: usize,
    rules: Vec<Rule>,
    by_id: HashMap<RuleId, usize>,
    storefronts: Vec<Storefront>,
    ads: Vec<Ad>,
    ads_by_product: HashMap<IndexName, HashMap<ProductId, Vec<usize>>>,
    /// Every moment at which a rule or an ad starts or ends.
    edges: BTreeSet<DateTime<Utc>>,
}

impl Book {
    /// What has a fault is left out.
    pub fn new(set: &RuleSet) -> Self {
        let (mut delivery, rules) = Delivery::at_gateway(set);
        let ads: Vec<_> = set.ads.iter().filter(|ad| ad_flaw(ad).is_none()).cloned().collect();
        let mut ads_by_product = HashMap::<_, HashMap<_, Vec<_>>>::new();
        for (n, ad) in ads.iter().enumerate().filter(|(_, ad)| ad.enabled) {
            ads_by_product
                .entry(ad.index.clone())
                .or_default()
                .entry(ad.product_id.clone())
                .or_default()
                .push(n);
        }
        let windows = rules.iter().map(|rule| rule.when.window).chain(ads.iter().map(|ad| ad.window));
        Self {
            matcher: Matcher::new(std::mem::take(&mut delivery.natives), Abilities::GATEWAY),
            edges: windows
                .flatten()
                .map(|window| window.span())
                .flat_map(|span| [span.start, span.end])
                .flatten()
                .collect(),
            by_id: rules.iter().enumerate().map(|(n, rule)| (rule.id.clone(), n)).collect(),
            ad_slots: set.ads_per_search().min(RuleSet::MOST_AD_SLOTS).into(),
            storefronts: set.storefronts.clone(),
            delivery,
            rules,
            ads,
            ads_by_product,
        }
    }

    /// The rules that fire, earliest first. With no `now`, whatever their dates.
    pub fn firing(
        &self,
        index: &IndexName,
        text: &str,
        filter: &str,
        now: Option<DateTime<Utc>>,
    ) -> Vec<&Rule> {
        let search = Search { query: &Query::at_gateway(text), filter: &Filter::at_gateway(filter), now };
        let places = self.matcher.firing(search).rules.into_iter().filter_map(|native| native.rank);
        let mut rules: Vec<_> =
            places.map(|place| &self.rules[place as usize]).filter(|rule| rule.index == *index).collect();
        // A rule fires once for each of its phrases.
        rules.dedup_by_key(|rule| &rule.id);
        rules
    }

    /// What the rules ask of a search. The storefront's standing sort counts as the default order.
    pub fn plan_search(&self, search: &SearchContext, now: DateTime<Utc>) -> Plan<'_> {
        let SearchContext { index, text, .. } = search;
        let rules = self.firing(index, text, search.filter_text(), Some(now));
        if rules.is_empty() {
            return Plan::default();
        }
        let profile = Storefront::for_index(&self.storefronts, index);
        let is_sorted =
            !search.sort.is_empty() && !profile.is_some_and(|profile| profile.has_standing_sort(search));
        let mut plan = Plan::new(rules, &Sought { index, text, filter: search.filter_text(), is_sorted });
        if plan.replaces_filter && search.filter.is_some() {
            plan.standing_filter = profile.and_then(|profile| profile.standing_filter(search));
        }
        plan
    }

    /// As [`Self::plan_search`], for a caller that decides by itself whether the shopper has sorted.
    pub fn plan(&self, sought: &Sought, now: DateTime<Utc>) -> Plan<'_> {
        Plan::new(self.firing(sought.index, sought.text, sought.filter, Some(now)), sought)
    }

    /// For products that are shown without a search: only the rules for every search apply.
    pub fn plan_without_search(&self, index: &IndexName, filter: &str, now: DateTime<Utc>) -> Plan<'_> {
        let mut rules = self.firing(index, "", filter, Some(now));
        rules.retain(|rule| rule.when.query.is_none());
        Plan {
            hides: Plan::new(rules, &Sought { index, text: "", filter, is_sorted: false }).hides,
            ..Plan::default()
        }
    }

    pub fn rule(&self, id: &RuleId) -> Option<&Rule> {
        self.by_id.get(id).map(|place| &self.rules[*place])
    }

    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// Paused ones too, since a click may follow a pause.
    pub fn ads(&self) -> &[Ad] {
        &self.ads
    }

    pub fn running_ads(&self, index: &IndexName, now: DateTime<Utc>) -> impl Iterator<Item = &Ad> {
        let places = self.ads_by_product.get(index).into_iter().flat_map(HashMap::values).flatten();
        places.map(|place| &self.ads[*place]).filter(move |ad| ad.runs_at(now))
    }

    /// The running ads for these products, in the order of the set.
    pub fn ads_for<'a>(
        &self,
        products: impl IntoIterator<Item = (&'a IndexName, &'a ProductId)>,
        now: DateTime<Utc>,
    ) -> Vec<&Ad> {
        let of = |(index, id)| self.ads_by_product.get(index)?.get(id);
        let places: BTreeSet<_> = products.into_iter().filter_map(of).flatten().collect();
        places.into_iter().map(|place| &self.ads[*place]).filter(|ad| ad.runs_at(now)).collect()
    }

    pub fn next_edge(&self, now: DateTime<Utc>) -> Option<DateTime<Utc>> {
        self.edges.range(now..).find(|edge| **edge > now).copied()
    }
}

#[cfg(test)]
mod tests;
