//! A made-up shop for trying Endcap without a server. It is no evidence of what Meilisearch does.

mod catalogue;
mod pictures;
mod search;
mod shoppers;
mod starter;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use async_trait::async_trait;
use catalogue::Catalogue;
use endcap_api::{ConnectionId, Result};
use endcap_meili::{Dialect, Document, Index, SearchReply, SearchRequest, Settings, SettingsPatch};
use endcap_rules::engine::{Abilities, NativeRule, Uid};
use endcap_rules::model::{IndexName, Lexicon, ProductId};
use serde::{Deserialize, Serialize};
use serde_json::Value;
pub(crate) use shoppers::sample_searches;

use super::{About, OnProgress, Shop};
use crate::lock;
use crate::store::{Shelved, Store};

const PRODUCTS: &str = "products";

pub(crate) struct Sample {
    catalogue: Catalogue,
    store: Arc<Store>,
    held: Mutex<Arc<Held>>,
}

/// What has been published to the sample shop.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Held {
    rules: BTreeMap<Uid, NativeRule>,
    settings: BTreeMap<IndexName, SettingsPatch>,
    documents: BTreeMap<IndexName, BTreeMap<ProductId, Document>>,
    #[serde(default = "catalogue::lexicon")]
    lexicon: Lexicon,
}

impl Shelved for Held {
    const SHELF: &'static str = "sample";
}

impl Sample {
    pub async fn open(store: Arc<Store>) -> Result<Self> {
        let held = store.load::<Held>(ConnectionId::SAMPLE)?;
        let is_new = held.is_none();
        let sample = Self {
            catalogue: Catalogue::new()?,
            store,
            held: Mutex::new(Arc::new(
                held.unwrap_or_else(|| Held { lexicon: catalogue::lexicon(), ..Held::default() }),
            )),
        };
        if is_new {
            starter::publish(&sample).await?;
        }
        Ok(sample)
    }

    pub(crate) fn held(&self) -> Arc<Held> {
        lock(&self.held).clone()
    }

    #[cfg(test)]
    pub fn restore(&self, held: &Arc<Held>) {
        *lock(&self.held) = held.clone();
    }

    fn change(&self, change: impl FnOnce(&mut Held)) -> Result<()> {
        let mut current = lock(&self.held);
        let mut next = Held::clone(&current);
        change(&mut next);
        self.store.save(ConnectionId::SAMPLE, &next)?;
        *current = Arc::new(next);
        Ok(())
    }

    fn documents<'a>(&'a self, held: &'a Held, index: &IndexName) -> &'a BTreeMap<ProductId, Document> {
        static NONE: BTreeMap<ProductId, Document> = BTreeMap::new();
        if index.as_str() == PRODUCTS {
            &self.catalogue.products
        } else {
            held.documents.get(index).unwrap_or(&NONE)
        }
    }
}

#[async_trait]
impl Shop for Sample {
    async fn about(&self) -> Result<About> {
        Ok(About {
            name: "Sample data".into(),
            abilities: Abilities::IDEAL,
            dialect: Dialect::Grouped,
            is_tested: true,
            logs_multi_search: true,
        })
    }

    async fn indexes(&self) -> Result<Vec<Index>> {
        let held = self.held();
        let names = [PRODUCTS.into()].into_iter().chain(held.settings.keys().cloned());
        Ok(names
            .map(|uid| Index { uid, primary_key: Some("id".into()), created_at: String::new() })
            .collect())
    }

    async fn settings(&self, index: &IndexName) -> Result<Settings> {
        let Some(patch) = self.held().settings.get(index).cloned() else {
            return Ok(catalogue::settings(self.held().lexicon.clone()));
        };
        let mut settings = Settings::with_filterable(
            &patch.filterable_attributes.iter().map(String::as_str).collect::<Vec<_>>(),
        );
        (settings.displayed_attributes, settings.searchable_attributes) =
            (patch.displayed_attributes, patch.searchable_attributes);
        settings.language = patch.language;
        Ok(settings)
    }

    async fn search(&self, requests: &[SearchRequest]) -> Result<Vec<SearchReply>> {
        self.search_with_rules(requests)
    }

    async fn fetch(
        &self,
        index: &IndexName,
        ids: &[ProductId],
        filter: Option<&str>,
    ) -> Result<Vec<Document>> {
        let (held, passes) = (self.held(), search::test_of(filter)?);
        Ok(ids
            .iter()
            .filter_map(|id| self.documents(&held, index).get(id))
            .filter(|document| passes(document))
            .cloned()
            .collect())
    }

    async fn multi_search(&self, body: Value) -> Result<Value> {
        self.search_for_pipeline(body)
    }

    async fn update_lexicon(
        &self,
        _: &IndexName,
        _: &Lexicon,
        wanted: &Lexicon,
        _: OnProgress<'_>,
    ) -> Result<()> {
        self.change(|held| held.lexicon = wanted.clone())
    }

    async fn fetch_where(&self, index: &IndexName, filter: &str) -> Result<Vec<Document>> {
        let ids: Vec<_> = self.documents(&self.held(), index).keys().cloned().collect();
        self.fetch(index, &ids, Some(filter)).await
    }

    async fn first_documents(&self, index: &IndexName, limit: usize) -> Result<Vec<Document>> {
        Ok(self.documents(&self.held(), index).values().take(limit).cloned().collect())
    }

    async fn rules(&self) -> Result<Vec<NativeRule>> {
        Ok(self.held().rules.values().cloned().collect())
    }

    async fn put_rules(&self, _: Dialect, rules: &[NativeRule]) -> Result<()> {
        self.change(|held| held.rules.extend(rules.iter().map(|rule| (rule.uid.clone(), rule.clone()))))
    }

    async fn delete_rules(&self, uids: &[Uid]) -> Result<()> {
        self.change(|held| held.rules.retain(|uid, _| !uids.contains(uid)))
    }

    async fn configure(&self, index: &IndexName, settings: &SettingsPatch) -> Result<()> {
        self.change(|held| drop(held.settings.insert(index.clone(), settings.clone())))
    }

    async fn put_documents(&self, index: &IndexName, documents: &[Document]) -> Result<()> {
        let keyed = documents.iter().filter_map(|document| Some((document.id("id")?, document.clone())));
        self.change(|held| held.documents.entry(index.clone()).or_default().extend(keyed))
    }

    async fn delete_documents(&self, index: &IndexName, ids: &[ProductId]) -> Result<()> {
        self.change(|held| held.documents.entry(index.clone()).or_default().retain(|id, _| !ids.contains(id)))
    }

    fn without_rules(&self, request: &SearchRequest) -> Result<Option<SearchReply>> {
        self.search_without_rules(request).map(Some)
    }
}
