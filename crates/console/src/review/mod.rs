//! Checking a staged draft against the shop's catalogue.

mod gateway;
mod storefront;

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use chrono::Utc;
use chrono_tz::Tz;
use endcap_api::{Card, FieldLabels, Result};
use endcap_meili::Document;
use endcap_pipeline::{Facts, FactsByIndex};
use endcap_rules::model::{Ad, CardFields, DEFAULT_PAGE_SIZE, IndexName, ProductId, Rule};
use endcap_rules::review::{
    Code, Finding, Setting, Stock, StorefrontPage, catalogue_findings, clashes, other_faults,
    storefront_findings,
};
use endcap_rules::wording;
use storefront::StorefrontChecks;

use crate::cards::{self, SAMPLE_SIZE, Samples};
use crate::shop::Shop;
use crate::stage::Stage;

/// The products that rules name, and how the shop speaks of them.
#[derive(Clone)]
pub(crate) struct Context {
    pub zone: Tz,
    /// The names of filters and their values, for the indexes that have been opened.
    pub labels: BTreeMap<IndexName, Arc<FieldLabels>>,
    /// The profile's, or else as guessed.
    card_fields: BTreeMap<IndexName, Arc<CardFields>>,
    guessed_card_fields: BTreeMap<IndexName, CardFields>,
    /// `None` for a product that was looked for and is not there.
    pub products: BTreeMap<IndexName, BTreeMap<ProductId, Option<Card>>>,
    /// Titles that several of those have.
    shared_titles: BTreeMap<IndexName, BTreeSet<String>>,
    documents: BTreeMap<(IndexName, ProductId), Arc<Document>>,
    /// Only where the gateway is involved.
    pub facts: FactsByIndex,
    samples: BTreeMap<IndexName, Arc<[Document]>>,
    pub storefronts: StorefrontChecks,
    /// The serial of the stage that it was last completed for.
    pub stage: u64,
}

impl Context {
    pub fn new(zone: Tz) -> Self {
        Self {
            zone,
            labels: BTreeMap::new(),
            card_fields: BTreeMap::new(),
            guessed_card_fields: BTreeMap::new(),
            products: BTreeMap::new(),
            shared_titles: BTreeMap::new(),
            documents: BTreeMap::new(),
            facts: FactsByIndex::new(),
            samples: BTreeMap::new(),
            storefronts: StorefrontChecks::default(),
            stage: 0,
        }
    }

    /// A context that has forgotten all that it read from the server, so that it reads it again.
    pub fn afresh(&self) -> Self {
        Self { labels: self.labels.clone(), ..Self::new(self.zone) }
    }

    /// Reads whatever the stage needs and is not yet known.
    pub async fn complete(&mut self, shop: &dyn Shop, stage: &Stage) -> Result<()> {
        let is_staged = |index: &&IndexName| stage.snapshot.settings.contains_key(*index);
        for index in stage.snapshot.product_indexes().filter(is_staged) {
            self.study_index(shop, stage, index).await?;
            self.fetch_products(shop, stage, index).await?;
        }
        self.storefronts.complete(shop, stage).await?;
        self.stage = stage.serial;
        Ok(())
    }

    /// Settles the index's card fields, and what the gateway must know of it.
    async fn study_index(&mut self, shop: &dyn Shop, stage: &Stage, index: &IndexName) -> Result<()> {
        let key = stage.snapshot.key_of(index);
        let settings = &stage.snapshot.settings[index];
        if !self.samples.contains_key(index) {
            let documents = shop.first_documents(index, SAMPLE_SIZE).await?;
            let guessed = cards::guess(&Samples::displayed(&documents, settings), index, key);
            self.guessed_card_fields.insert(index.clone(), guessed);
            self.samples.insert(index.clone(), documents.into());
        }
        if stage.book.is_some() || stage.live.book.is_some() {
            self.facts.insert(index.clone(), Facts::new(Some(key), settings.clone(), &self.samples[index]));
        }

        let corrected = stage.draft.set.storefront(index).and_then(|profile| profile.cards.as_ref());
        let fields = corrected.unwrap_or(&self.guessed_card_fields[index]);
        if self.card_fields.get(index).is_none_or(|known| **known != *fields) {
            for card in self.products.entry(index.clone()).or_default().values_mut().flatten() {
                *card =
                    cards::card(card.id.clone(), &self.documents[&(index.clone(), card.id.clone())], fields);
            }
            self.card_fields.insert(index.clone(), Arc::new(fields.clone()));
        }
        Ok(())
    }

    async fn fetch_products(&mut self, shop: &dyn Shop, stage: &Stage, index: &IndexName) -> Result<()> {
        let known = self.products.entry(index.clone()).or_default();
        let mut unknown = named_products(stage, index);
        unknown.retain(|id| !known.contains_key(id));
        let documents = shop.fetch(index, &unknown, None).await?;
        known.extend(unknown.into_iter().map(|id| (id, None)));
        for document in documents {
            let Some(id) = document.id(stage.snapshot.key_of(index)) else { continue };
            known.insert(id.clone(), Some(cards::card(id.clone(), &document, &self.card_fields[index])));
            self.documents.insert((index.clone(), id), Arc::new(document));
        }
        let mut seen = BTreeSet::new();
        let again = known.values().flatten().map(|card| &card.title).filter(|title| !seen.insert(*title));
        self.shared_titles.insert(index.clone(), again.cloned().collect());
        Ok(())
    }

    /// The index's first documents.
    pub fn samples(&self, index: &IndexName) -> &[Document] {
        self.samples.get(index).map_or(&[], |documents| documents)
    }

    pub fn card_fields(&self, index: &IndexName) -> Arc<CardFields> {
        self.card_fields.get(index).cloned().unwrap_or_default()
    }

    /// The pinned products that exist, and that this standing filter leaves out.
    pub fn hidden_by(&self, index: &IndexName, standing_filter: Option<&str>) -> HashSet<ProductId> {
        let failing = standing_filter.into_iter().flat_map(|filter| self.storefronts.failing(index, filter));
        failing.filter(|id| self.stock(index, id) != Stock::Missing).cloned().collect()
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
        let labels = self.labels.get(&rule.index).cloned().unwrap_or_default();
        let filter_names = |field: &str, value: &str| {
            let label = labels.fields.get(field).map_or(field.into(), |label| label.to_lowercase());
            (label, labels.value(field, value))
        };
        wording::sentence_with_filters(rule, self.zone, &|id| self.name(&rule.index, id), &filter_names)
    }

    pub fn ad_label(&self, ad: &Ad) -> String {
        wording::ad_label(ad, &|id| self.name(&ad.index, id))
    }

    pub fn ad_sentence(&self, ad: &Ad) -> String {
        wording::ad_sentence(ad, &self.card_fields(&ad.index).currency, &|id| self.name(&ad.index, id))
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
        findings.extend(self.storefronts.findings(stage));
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
            let profile = stage.draft.set.storefront_or_plain(&index);
            // Pins are lost by how many results are asked for, and not by how many are shown.
            let page_size = profile.body(None).size().or(profile.page_size).unwrap_or(DEFAULT_PAGE_SIZE);
            let review = stage.review(Setting {
                now: Utc::now(),
                zone: self.zone,
                page_size: page_size.min(settings.max_total_hits()),
                names: &names,
            });
            findings.extend(catalogue_findings(&review, &index, stock, settings.max_total_hits(), |field| {
                settings.can_filter(field)
            }));
            let is_hidden = |id: &ProductId, page: &StorefrontPage| {
                let fails = |filter: String| self.storefronts.fails(&index, &filter, id);
                stock(id) != Stock::Missing && profile.body(page.category()).filter().is_some_and(fails)
            };
            findings.extend(storefront_findings(&review, &index, is_hidden));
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
