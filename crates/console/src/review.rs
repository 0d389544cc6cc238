//! Checking a staged draft against the shop's catalogue.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chrono::Utc;
use chrono_tz::Tz;
use endcap_api::{Card, Look, Result};
use endcap_meili::Document;
use endcap_rules::model::{IndexName, ProductId, Rule};
use endcap_rules::review::{Code, Finding, Setting, Stock, catalogue_findings, clashes};
use endcap_rules::wording;

use crate::cards::{self, SPECIMENS, Specimens};
use crate::shop::Shop;
use crate::stage::Stage;

/// The products that rules name, and how the shop speaks of them.
#[derive(Clone)]
pub(crate) struct Context {
    pub zone: Tz,
    pub looks: BTreeMap<IndexName, Look>,
    /// `None` for a product that was looked for and is not there.
    pub products: BTreeMap<IndexName, BTreeMap<ProductId, Option<Card>>>,
    documents: BTreeMap<(IndexName, ProductId), Arc<Document>>,
}

impl Context {
    pub fn new(zone: Tz, looks: BTreeMap<IndexName, Look>) -> Self {
        Self { zone, looks, products: BTreeMap::new(), documents: BTreeMap::new() }
    }

    /// Guesses the look of each staged index that has none, and fetches the products not yet known.
    pub async fn complete(&mut self, shop: &dyn Shop, stage: &Stage) -> Result<()> {
        let rules = || stage.draft.set.rules.iter().chain(&stage.snapshot.record.set.rules);
        for index in
            stage.snapshot.product_indexes().filter(|index| stage.snapshot.settings.contains_key(*index))
        {
            let key =
                stage.snapshot.index(index).and_then(|index| index.primary_key.as_deref()).unwrap_or("id");
            if !self.looks.contains_key(index) {
                let specimens = shop.first_documents(index, SPECIMENS).await?;
                self.looks.insert(index.clone(), Specimens::new(&specimens).guess(key));
            }
            let own = rules().filter(|rule| rule.index == *index).flat_map(Rule::products);
            let held = stage
                .snapshot
                .natives
                .values()
                .chain(stage.outside())
                .flat_map(|rule| rule.pins_in(index))
                .map(|pin| &pin.id);
            let known = self.products.entry(index.clone()).or_default();
            let unknown: BTreeSet<_> =
                own.chain(held).filter(|id| !known.contains_key(id)).cloned().collect();
            let unknown: Vec<_> = unknown.into_iter().collect();
            let documents = shop.fetch(index, &unknown, None).await?;
            known.extend(unknown.into_iter().map(|id| (id, None)));
            for (id, document) in documents.iter().filter_map(|document| Some((document.id(key)?, document)))
            {
                self.documents.insert((index.clone(), id.clone()), Arc::new(document.clone()));
                known.insert(id.clone(), Some(cards::card(id, document, &self.looks[index])));
            }
        }
        Ok(())
    }

    pub fn look(&self, index: &IndexName) -> Look {
        self.looks.get(index).cloned().unwrap_or_default()
    }

    pub fn name(&self, index: &IndexName, id: &ProductId) -> Option<String> {
        Some(self.products.get(index)?.get(id)?.as_ref()?.title.clone())
    }

    pub fn sentence(&self, rule: &Rule) -> String {
        wording::sentence(rule, self.zone, &|id| self.name(&rule.index, id))
    }

    /// Faults first. `known` are searches that shoppers really make.
    pub fn findings(&self, stage: &Stage, known: &[String]) -> Vec<Finding> {
        let mut findings = stage.delivery.faults.clone();
        if !stage.draft.set.ads.is_empty() {
            let message =
                "The set holds ads. They need gateway delivery, which this version of Endcap does not have.";
            findings.push(Finding {
                code: Code::Unsupported,
                rules: Vec::new(),
                field: Some("ads".into()),
                message: message.into(),
                fix: None,
            });
        }
        for index in stage.draft.indexes() {
            let Some(settings) = stage.snapshot.settings.get(&index) else {
                let rules = stage.draft.set.rules.iter().filter(|rule| rule.enabled && rule.index == index);
                let message = format!("The server has no index “{index}”, so the rule does nothing.");
                findings.extend(rules.map(|rule| Finding::new(Code::IndexMissing, rule, "index", &message)));
                continue;
            };
            let stock = |id: &ProductId| match self.products.get(&index).and_then(|known| known.get(id)) {
                Some(None) => Stock::Missing,
                Some(Some(card)) if card.sold_out => Stock::SoldOut,
                _ => Stock::Available,
            };
            let names = |id: &ProductId| self.name(&index, id);
            let review = stage.review(Setting {
                now: Utc::now(),
                zone: self.zone,
                page_size: self.look(&index).page_size,
                names: &names,
            });
            findings.extend(catalogue_findings(&review, &index, stock, settings.max_total_hits(), |field| {
                settings.can_filter(field)
            }));
            findings.extend(clashes(&review, &index, known, |id, field, value| {
                let document = self.documents.get(&(index.clone(), id.clone()));
                document.is_none_or(|document| {
                    document.texts(field).iter().any(|own| own.to_lowercase() == value.to_lowercase())
                })
            }));
        }
        findings
    }
}
