//! What the gateway reads and writes with its own key. None of it reaches a caller.

use std::collections::{BTreeSet, HashMap};

use chrono::{DateTime, Utc};
use endcap_analytics::Part;
use endcap_api::Result;
use endcap_meili::Address;
use endcap_pipeline::{Facts, FactsByIndex, Object};
use endcap_rules::model::{IndexName, ProductId, RuleSet};

use super::Server;
use crate::cards::SAMPLE_SIZE;
use crate::record::Record;
use crate::searches::{self, Ledger};
use crate::shop::{Shop, in_plain_words};
use crate::storefront::{Sightings, WatchOrder};

/// Facts about indexes, and how recent each is.
#[derive(Clone, Default, PartialEq)]
pub struct KnownIndexes {
    pub facts: FactsByIndex,
    stamps: HashMap<IndexName, String>,
}

/// What a gateway has seen for a window that is watching its storefront.
#[derive(Clone)]
pub struct WatchedRequests {
    order: WatchOrder,
    seen: Sightings,
}

impl WatchedRequests {
    /// Keeps a search if the window wants it, and returns whether it does.
    pub fn offer(&mut self, request: &Object) -> bool {
        let is_wanted = self.order.wants(request);
        if is_wanted {
            self.seen.add(request.clone());
        }
        is_wanted
    }

    /// Whether both answer the same run of "Watch my storefront".
    pub fn is_same_run(&self, other: &Self) -> bool {
        self.order == other.order
    }
}

impl Server {
    /// An empty list to fill, if a window is watching its storefront now.
    pub async fn watch_order(&self) -> Result<Option<WatchedRequests>> {
        let order = WatchOrder::load(&self.client).await?;
        Ok(order.map(|order| WatchedRequests { seen: Sightings::under(&order), order }))
    }

    /// Writes what has been seen to where the window reads it.
    pub async fn store_watched(&self, watched: &WatchedRequests) -> Result<()> {
        watched.seen.store(&self.client).await
    }

    pub fn address(&self) -> &Address {
        &self.address
    }

    /// One small request. `None` if nothing has been published.
    pub async fn latest_revision(&self) -> Result<Option<String>> {
        Record::latest_id(&self.client).await
    }

    pub async fn published(&self) -> Result<(Option<String>, RuleSet)> {
        let record = Record::load(&self.client).await?;
        Ok((record.latest().map(|latest| latest.id.clone()), record.set))
    }

    /// Reads again only those that have changed.
    pub async fn know(&self, wanted: &BTreeSet<IndexName>, before: &KnownIndexes) -> Result<KnownIndexes> {
        let mut known = KnownIndexes::default();
        let all = self.client.index_stamps().await.map_err(in_plain_words)?;
        for (name, (index, stamp)) in all.into_iter().filter(|(name, _)| wanted.contains(name)) {
            let facts = match before.facts.get(&name).filter(|_| before.stamps.get(&name) == Some(&stamp)) {
                Some(unchanged) => unchanged.clone(),
                None => {
                    let shop: &dyn Shop = &self.client;
                    let (settings, specimens) =
                        tokio::try_join!(shop.settings(&name), shop.first_documents(&name, SAMPLE_SIZE))?;
                    Facts::new(index.primary_key.as_deref(), settings, &specimens)
                }
            };
            known.facts.insert(name.clone(), facts);
            known.stamps.insert(name, stamp);
        }
        Ok(known)
    }

    pub async fn store_parts(&self, parts: Vec<Part>) -> Result<()> {
        searches::put_parts(&self.client, parts).await
    }

    pub async fn delete_parts_before(&self, oldest: DateTime<Utc>) -> Result<()> {
        searches::delete_parts_before(&self.client, oldest).await
    }

    /// The ids of the parts after `oldest` that run beyond the time in milliseconds that is `known` for them.
    pub async fn newer_parts(
        &self,
        known: &HashMap<String, i64>,
        oldest: DateTime<Utc>,
    ) -> Result<Vec<ProductId>> {
        searches::newer_parts(&self.client, known, oldest).await
    }

    pub async fn parts(&self, ids: &[ProductId]) -> Result<Vec<Part>> {
        searches::fetch_parts(&self.client, ids).await
    }

    pub async fn store_ledger(&self, id: &str, ledger: &Ledger) -> Result<()> {
        searches::put_ledger(&self.client, id, ledger).await
    }

    pub async fn other_ledgers(&self, own: &str) -> Result<Ledger> {
        searches::sum_of_ledgers(&self.client, Some(own)).await
    }
}
