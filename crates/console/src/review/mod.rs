//! Checking a staged draft against the shop's catalogue.

mod gateway;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chrono::Utc;
use chrono_tz::Tz;
use endcap_api::{Card, Look, Result};
use endcap_meili::Document;
use endcap_pipeline::{Facts, FactsByIndex};
use endcap_rules::model::{Ad, IndexName, ProductId, Rule};
use endcap_rules::review::{Code, Finding, Setting, Stock, catalogue_findings, clashes, other_faults};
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
    /// Titles that several of those have.
    shared_titles: BTreeMap<IndexName, BTreeSet<String>>,
    documents: BTreeMap<(IndexName, ProductId), Arc<Document>>,
    /// Only where the gateway is involved.
    pub facts: FactsByIndex,
    specimens: BTreeMap<IndexName, Arc<[Document]>>,
    /// The serial of the stage that it was last completed for.
    pub stage: u64,
}

impl Context {
    pub fn new(zone: Tz, looks: BTreeMap<IndexName, Look>) -> Self {
        let (products, shared_titles, documents, facts, specimens) = Default::default();
        Self { zone, looks, products, shared_titles, documents, facts, specimens, stage: 0 }
    }

    /// Guesses the look of each staged index that has none, and fetches the products not yet known.
    pub async fn complete(&mut self, shop: &dyn Shop, stage: &Stage) -> Result<()> {
        for index in
            stage.snapshot.product_indexes().filter(|index| stage.snapshot.settings.contains_key(*index))
        {
            let (key, has_gateway) =
                (stage.snapshot.key_of(index), stage.book.is_some() || stage.live.book.is_some());
            if (has_gateway || !self.looks.contains_key(index)) && !self.specimens.contains_key(index) {
                let specimens = shop.first_documents(index, SPECIMENS).await?;
                self.looks.entry(index.clone()).or_insert_with(|| Specimens::new(&specimens).guess(key));
                self.specimens.insert(index.clone(), specimens.into());
            }
            if has_gateway {
                let settings = stage.snapshot.settings[index].clone();
                self.facts.insert(index.clone(), Facts::new(Some(key), settings, &self.specimens[index]));
            }
            let known = self.products.entry(index.clone()).or_default();
            let mut unknown = named_products(stage, index);
            unknown.retain(|id| !known.contains_key(id));
            let documents = shop.fetch(index, &unknown, None).await?;
            known.extend(unknown.into_iter().map(|id| (id, None)));
            for (id, document) in documents.iter().filter_map(|document| Some((document.id(key)?, document)))
            {
                self.documents.insert((index.clone(), id.clone()), Arc::new(document.clone()));
                known.insert(id.clone(), Some(cards::card(id, document, &self.looks[index])));
            }
            let mut seen = BTreeSet::new();
            let again = known.values().flatten().map(|card| &card.title).filter(|title| !seen.insert(*title));
            self.shared_titles.insert(index.clone(), again.cloned().collect());
        }
        self.stage = stage.serial;
        Ok(())
    }

    pub fn look(&self, index: &IndexName) -> Look {
        self.looks.get(index).cloned().unwrap_or_default()
    }

    pub fn name(&self, index: &IndexName, id: &ProductId) -> Option<String> {
        let Card { title, brand, variant, .. } = self.products.get(index)?.get(id)?.as_ref()?;
        if !self.shared_titles.get(index).is_some_and(|titles| titles.contains(title)) {
            return Some(title.clone());
        }
        let details: Vec<_> = brand.iter().chain(variant).map(String::as_str).collect();
        Some(format!("{title} ({})", if details.is_empty() { id.to_string() } else { details.join(", ") }))
    }

    pub fn sentence(&self, rule: &Rule) -> String {
        wording::sentence(rule, self.zone, &|id| self.name(&rule.index, id))
    }

    pub fn ad_label(&self, ad: &Ad) -> String {
        wording::ad_label(ad, &|id| self.name(&ad.index, id))
    }

    pub fn ad_sentence(&self, ad: &Ad) -> String {
        wording::ad_sentence(ad, &self.look(&ad.index).currency, &|id| self.name(&ad.index, id))
    }

    fn stock(&self, index: &IndexName, id: &ProductId) -> Stock {
        match self.products.get(index).and_then(|known| known.get(id)) {
            Some(None) => Stock::Missing,
            Some(Some(card)) if card.sold_out => Stock::SoldOut,
            _ => Stock::Available,
        }
    }

    /// Faults first. `known` are searches that shoppers really make.
    pub fn findings(&self, stage: &Stage, known: &[String]) -> Vec<Finding> {
        let mut findings = stage.delivery.faults.clone();
        findings.extend(other_faults(&stage.draft.set));
        if let Err(error) = stage.snapshot.allows(stage.draft.set.via) {
            findings.push(Finding::of_set(
                Code::Unsupported,
                "delivery",
                format!("{error} Direct delivery needs them."),
            ));
        }
        findings.extend(gateway::findings(self, stage));
        for index in stage.indexes.iter().cloned() {
            let Some(settings) = stage.snapshot.settings.get(&index) else {
                let has_words = stage.draft.set.words.iter().any(|word| word.index == index);
                let message = format!("The server has no index “{index}”, so its words are not set.");
                findings.extend(has_words.then(|| Finding::of_set(Code::IndexMissing, "words", message)));
                let rules = stage.draft.set.rules.iter().filter(|rule| rule.enabled && rule.index == index);
                let message = format!("The server has no index “{index}”, so the rule does nothing.");
                findings.extend(rules.map(|rule| Finding::new(Code::IndexMissing, rule, "index", &message)));
                continue;
            };
            let stock = |id: &ProductId| self.stock(&index, id);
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

/// Each product that the draft or the server names, once.
fn named_products(stage: &Stage, index: &IndexName) -> Vec<ProductId> {
    let rules = stage.sets().flat_map(|set| &set.rules).filter(|rule| rule.index == *index);
    let ads = stage.sets().flat_map(|set| &set.ads).filter(|ad| ad.index == *index);
    let pins = stage.snapshot.natives.values().chain(stage.outside()).flat_map(|rule| rule.pins_in(index));
    let all =
        rules.flat_map(Rule::products).chain(ads.map(|ad| &ad.product_id)).chain(pins.map(|pin| &pin.id));
    BTreeSet::from_iter(all).into_iter().cloned().collect()
}
