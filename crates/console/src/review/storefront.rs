//! What the server says of the draft's storefront profiles, and which pinned products they leave out.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use endcap_api::{ErrorCode, Result};
use endcap_rules::model::{IndexName, ProductId, Storefront};
use endcap_rules::review::{Code, Finding, StorefrontPage};

use crate::shop::Shop;
use crate::stage::Stage;
use crate::storefront::{self, Refusal};

/// The server's answers so far. Each question is asked once.
#[derive(Clone, Default)]
pub(crate) struct StorefrontChecks {
    /// For each index, the profile that was put to the server, and what it refused of it.
    tried: BTreeMap<IndexName, (Storefront, Option<Refusal>)>,
    /// By index and standing filter, whether each pinned product passes.
    passes: BTreeMap<IndexName, HashMap<String, HashMap<ProductId, bool>>>,
}

impl StorefrontChecks {
    pub(super) async fn complete(&mut self, shop: &dyn Shop, stage: &Stage) -> Result<()> {
        let mut indexes: BTreeSet<_> = storefront::searched(&stage.snapshot.indexes).collect();
        indexes.extend(stage.snapshot.settings.keys());
        for index in indexes {
            let Some(profile) = stage.draft.set.storefront(index).filter(|profile| profile.knows_request())
            else {
                self.tried.remove(index);
                continue;
            };
            let is_tried = |(tried, _): &(Storefront, _)| {
                tried.index == profile.index
                    && tried.search == profile.search
                    && tried.category == profile.category
            };
            if !self.tried.get(index).is_some_and(is_tried) {
                let refusal = storefront::refusal(shop, index, profile).await?;
                self.tried.insert(index.clone(), (profile.clone(), refusal));
            }
            for (filter, products) in pins_by_filter(stage, index, profile) {
                self.test_products(shop, stage, index, filter, products).await?;
            }
        }
        Ok(())
    }

    async fn test_products(
        &mut self,
        shop: &dyn Shop,
        stage: &Stage,
        index: &IndexName,
        filter: String,
        products: BTreeSet<&ProductId>,
    ) -> Result<()> {
        let known = self.passes.entry(index.clone()).or_default().entry(filter.clone()).or_default();
        let unknown: Vec<_> = products.into_iter().filter(|id| !known.contains_key(id)).cloned().collect();
        let passing: HashSet<_> = match shop.fetch(index, &unknown, Some(&filter)).await {
            // A filter that the server refuses has a finding of its own.
            Err(error) if matches!(&error.code, ErrorCode::Meilisearch(code) if code.starts_with("invalid_")) =>
            {
                return Ok(());
            }
            fetched => {
                fetched?.iter().filter_map(|document| document.id(stage.snapshot.key_of(index))).collect()
            }
        };
        known.extend(unknown.into_iter().map(|id| (id.clone(), passing.contains(&id))));
        Ok(())
    }

    /// Whether a pinned product is known not to pass a standing filter. One that does not exist passes none.
    pub(super) fn fails(&self, index: &IndexName, filter: &str, id: &ProductId) -> bool {
        self.passes.get(index).and_then(|by_filter| by_filter.get(filter)?.get(id)) == Some(&false)
    }

    pub(super) fn failing(&self, index: &IndexName, filter: &str) -> impl Iterator<Item = &ProductId> {
        let known = self.passes.get(index).and_then(|by_filter| by_filter.get(filter));
        known.into_iter().flatten().filter(|(_, passes)| !**passes).map(|(id, _)| id)
    }

    /// What the server refuses of this index's profile.
    pub fn refusal(&self, index: &IndexName) -> Option<&Refusal> {
        self.tried.get(index)?.1.as_ref()
    }

    pub(super) fn findings(&self, stage: &Stage) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (n, profile) in stage.draft.set.storefronts.iter().enumerate() {
            let published = stage.snapshot.record.set.storefront_of(&profile.index);
            let is_published =
                published.is_some_and(|old| old.search == profile.search && old.category == profile.category);
            // A plugin that rewrites the index's settings must not stop an urgent publish of something else.
            let code = if is_published { Code::StorefrontRefused } else { Code::InvalidValue };
            let own = self.tried.values().filter(|(tried, _)| tried.index == profile.index);
            for Refusal { field, message } in own.filter_map(|(_, refusal)| refusal.as_ref()) {
                findings.push(Finding::of_set(code, format!("storefronts[{n}].{field}"), message));
            }
            if !stage.snapshot.product_indexes().any(|index| profile.index.covers(index)) {
                let message =
                    format!("The server has no index “{}”, so that profile is not used.", profile.index);
                findings.push(Finding::of_set(
                    Code::IndexMissing,
                    format!("storefronts[{n}].index"),
                    message,
                ));
            }
        }
        findings
    }
}

/// The pinned products that each of the profile's standing filters must be tested on.
fn pins_by_filter<'a>(
    stage: &'a Stage,
    index: &IndexName,
    profile: &Storefront,
) -> BTreeMap<String, BTreeSet<&'a ProductId>> {
    let mut by_page = BTreeMap::<_, BTreeSet<_>>::new();
    for rule in stage.draft.set.rules.iter().filter(|rule| rule.index == *index) {
        by_page
            .entry(StorefrontPage::of_rule(rule, profile))
            .or_default()
            .extend(rule.pins().map(|pin| &pin.id));
    }
    let mut by_filter = BTreeMap::<_, BTreeSet<_>>::new();
    for (page, products) in by_page {
        if let Some(filter) = profile.body(page.category()).filter() {
            by_filter.entry(filter).or_default().extend(products);
        }
    }
    by_filter
}
