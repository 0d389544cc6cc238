//! The real searches that checks, suggestions and the impact report use.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use endcap_analytics::{SearchFile, is_masked};
use endcap_api::{Change, Error, Impact, Job, Result, Visit};
use endcap_files::Input;
use endcap_rules::model::IndexName;
use serde::{Deserialize, Serialize};

use super::Session;
use crate::desktop::blocking;
use crate::impact::{self, Known};
use crate::preview::Question;
use crate::store::Shelved;

const TOP_SEARCHES: usize = 1000;
const LONGEST_LIST: usize = 10_000;
const LIST_MEGABYTES: u64 = 64;

/// Lists that the user gave. They take the place of the top searches.
#[derive(Default, Serialize, Deserialize)]
struct OwnLists(BTreeMap<IndexName, Vec<(String, u64)>>);

impl Shelved for OwnLists {
    const SHELF: &'static str = "search lists";
}

impl Session {
    pub async fn known_searches(&self) -> Result<Vec<String>> {
        Ok(self.state.lock().await.known.texts())
    }

    pub async fn impact(&self, held_back: &[Change]) -> Result<Impact> {
        let progress = self.begin(Job::Impact);
        let (stage, ()) = tokio::try_join!(self.stage(Duration::ZERO), self.renew_known())?;
        let stage = super::publishing::part_of(&stage, held_back);
        let question = Question { facets: Vec::new(), ..self.question(&Visit::default()).await? };
        let known = self.state.lock().await.known.clone();
        impact::impact(
            &*self.shop,
            &stage,
            &*self.context(&stage, false).await?,
            &question,
            &known,
            &progress,
        )
        .await
    }

    pub async fn paste_search_list(&self, text: String) -> Result<()> {
        self.set_search_list((!text.trim().is_empty()).then(|| Input::bytes(text.into_bytes()))).await
    }

    pub async fn read_search_list(&self, path: &Path) -> Result<()> {
        self.set_search_list(Some(Input::file(path, LIST_MEGABYTES)?)).await
    }

    async fn set_search_list(&self, input: Option<Input>) -> Result<()> {
        let (index, mut lists) = (
            self.catalogue().await?.index,
            self.store.load::<OwnLists>(self.connection.id)?.unwrap_or_default(),
        );
        lists.0.remove(&index);
        if let Some(input) = input {
            let (all, _) = blocking(move || SearchFile::open(input)?.totals(None)).await??;
            if !(1..=LONGEST_LIST).contains(&all.len()) {
                return Err(Error::bad_input(format!(
                    "That list has {} different searches. Give from 1 to {LONGEST_LIST}.",
                    all.len()
                )));
            }
            lists.0.insert(index, all.into_iter().map(|(query, totals)| (query, totals.searches)).collect());
        }
        self.store.save(self.connection.id, &lists)?;
        self.recall_known().await
    }

    /// Listeners and gateways add searches all the time, whether or not anyone opens the charts.
    async fn renew_known(&self) -> Result<()> {
        if self.shop.server().is_none() || self.state.lock().await.known.is_own_list {
            return Ok(());
        }
        // A key that may not read the shared totals can still publish.
        let Err(error) = self.fetch_collected().await else { return Ok(()) };
        tracing::info!("the shared totals could not be read: {error}");
        self.recall_known().await
    }

    pub(super) async fn recall_known(&self) -> Result<()> {
        let Ok(index) = self.catalogue().await.map(|catalogue| catalogue.index) else { return Ok(()) };
        let own =
            self.store.load::<OwnLists>(self.connection.id)?.and_then(|mut lists| lists.0.remove(&index));
        let is_own_list = own.is_some();
        let mut searches = match own {
            Some(searches) => searches,
            // Rules can be worked on without search totals. Their own screen reports what is wrong with them.
            None => self
                .with_warehouse(move |warehouse| warehouse.recent_top(index.as_str(), TOP_SEARCHES))
                .await
                .inspect_err(|error| tracing::warn!("the top searches could not be read: {error}"))
                .unwrap_or_default(),
        };
        searches.retain(|(query, _)| !is_masked(query));
        self.state.lock().await.known = Arc::new(Known { searches, is_own_list });
        Ok(())
    }
}
