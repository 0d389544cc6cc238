//! The two things that can stand behind a connection: a Meilisearch server and the sample shop.

mod meilisearch;
mod sample;

use async_trait::async_trait;
use endcap_api::Result;
use endcap_meili::{Client, Dialect, Document, Index, SearchReply, SearchRequest, Settings, SettingsPatch};
use endcap_rules::engine::{Abilities, NativeRule, Uid};
use endcap_rules::model::{IndexName, Lexicon, ProductId};
pub(crate) use meilisearch::{in_plain_words, too_old, unless_missing};
pub(crate) use sample::{Sample, sample_searches};
use serde_json::Value;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct About {
    pub name: String,
    pub abilities: Abilities,
    pub dialect: Dialect,
    /// False where what Endcap knows of this version comes from its documentation alone.
    pub is_tested: bool,
    pub logs_multi_search: bool,
}

/// Hears how far the server is with a long task, from 0 to 1.
pub(crate) type OnProgress<'a> = &'a (dyn Fn(f64) + Sync);

/// A write returns once it has taken effect.
#[async_trait]
pub(crate) trait Shop: Send + Sync {
    async fn about(&self) -> Result<About>;
    async fn indexes(&self) -> Result<Vec<Index>>;
    async fn settings(&self, index: &IndexName) -> Result<Settings>;
    async fn search(&self, requests: &[SearchRequest]) -> Result<Vec<SearchReply>>;
    /// For the gateway's pipeline, which speaks JSON.
    async fn multi_search(&self, body: Value) -> Result<Value>;
    async fn fetch(
        &self,
        index: &IndexName,
        ids: &[ProductId],
        filter: Option<&str>,
    ) -> Result<Vec<Document>>;
    async fn fetch_where(&self, index: &IndexName, filter: &str) -> Result<Vec<Document>>;
    async fn first_documents(&self, index: &IndexName, limit: usize) -> Result<Vec<Document>>;
    async fn rules(&self) -> Result<Vec<NativeRule>>;

    async fn put_rules(&self, dialect: Dialect, rules: &[NativeRule]) -> Result<()>;
    async fn delete_rules(&self, uids: &[Uid]) -> Result<()>;
    /// Creates the index if need be.
    async fn configure(&self, index: &IndexName, settings: &SettingsPatch) -> Result<()>;
    async fn update_lexicon(
        &self,
        index: &IndexName,
        held: &Lexicon,
        wanted: &Lexicon,
        on_progress: OnProgress<'_>,
    ) -> Result<()>;
    async fn put_documents(&self, index: &IndexName, documents: &[Document]) -> Result<()>;
    async fn delete_documents(&self, index: &IndexName, ids: &[ProductId]) -> Result<()>;

    /// Unlike the other writes, it returns once the write is queued.
    async fn enqueue_documents(&self, index: &IndexName, documents: &[Document]) -> Result<()> {
        self.put_documents(index, documents).await
    }

    /// A publisher's sign of life. Only a shop that others share needs one.
    async fn pulse(&self) -> Result<()> {
        Ok(())
    }

    async fn last_pulse(&self) -> Result<Option<u64>> {
        Ok(None)
    }

    /// Whether a write that shoppers would notice is still waiting its turn.
    async fn has_queued_writes(&self) -> Result<bool> {
        Ok(false)
    }

    /// The server behind it, which has a log and holds shared search totals.
    fn server(&self) -> Option<&Client> {
        None
    }

    /// Every result of a search as if there were no rules. Meilisearch cannot tell.
    fn without_rules(&self, _request: &SearchRequest) -> Result<Option<SearchReply>> {
        Ok(None)
    }
}
