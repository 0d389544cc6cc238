use async_trait::async_trait;
use endcap_api::{Error, ErrorCode, Result};
use endcap_meili::{
    Client, Dialect, Document, Features, Index, SearchReply, SearchRequest, Settings, SettingsPatch, Version,
};
use endcap_rules::deliver::CONTENT_INDEX;
use endcap_rules::engine::{NativeRule, Uid};
use endcap_rules::model::{IndexName, Lexicon, ProductId};
use serde_json::Value;

use super::{About, OnProgress, Shop};
use crate::record::STATE_INDEX;

pub(crate) fn in_plain_words(error: endcap_meili::Error) -> Error {
    use endcap_meili::Error::*;
    let said = error.to_string();
    match error {
        Unreachable(_) | Timeout => Error::new(
            ErrorCode::Unreachable,
            format!("{said} Check the address and your network, then try again."),
        ),
        Unexpected { .. } => Error::new(ErrorCode::Unreachable, format!("{said} Check the address.")),
        TaskPending(_) => Error::new(ErrorCode::NotConfirmed, said),
        MalformedKey => Error::new(ErrorCode::Denied, said),
        _ if error.is_denied() => Error::new(
            ErrorCode::Denied,
            "The server refused the API key: it is missing, wrong, or not allowed to do this.",
        ),
        Refused { code, .. } | TaskFailed { code, .. } => Error::new(ErrorCode::Meilisearch(code), said),
    }
}

/// Endcap's own indexes are not there until it has something to put in them.
pub(crate) fn unless_missing<T: Default>(outcome: Result<T>) -> Result<T> {
    match outcome {
        Err(Error { code: ErrorCode::Meilisearch(code), .. }) if code == "index_not_found" => {
            Ok(T::default())
        }
        other => other,
    }
}

pub(crate) fn too_old(version: Version) -> Option<Error> {
    let message = format!(
        "This is Meilisearch {version}. Search rules came with 1.41, so ask your developer to upgrade the server."
    );
    (version < Version::FIRST_WITH_RULES).then(|| Error::new(ErrorCode::ServerTooOld, message))
}

#[async_trait]
impl Shop for Client {
    async fn about(&self) -> Result<About> {
        let (version, features) = tokio::join!(self.version(), self.features());
        let version = version.map_err(in_plain_words)?;
        too_old(version).map_or(Ok(()), Err)?;
        let features = match features {
            // The preview checks itself against the server, so a wrong guess here is caught.
            Err(error) if error.is_denied() => Features::default(),
            other => other.map_err(in_plain_words)?,
        };
        Ok(About {
            name: format!("Meilisearch {version}"),
            abilities: version.abilities(features.legacy_search),
            dialect: version.dialect(),
            is_tested: version.is_tested(),
            logs_multi_search: version.logs_multi_search(features.legacy_search),
        })
    }

    fn server(&self) -> Option<&Client> {
        Some(self)
    }

    async fn indexes(&self) -> Result<Vec<Index>> {
        self.indexes().await.map_err(in_plain_words)
    }

    async fn settings(&self, index: &IndexName) -> Result<Settings> {
        self.settings(index).await.map_err(in_plain_words)
    }

    async fn search(&self, requests: &[SearchRequest]) -> Result<Vec<SearchReply>> {
        self.search(requests).await.map_err(in_plain_words)
    }

    async fn fetch(
        &self,
        index: &IndexName,
        ids: &[ProductId],
        filter: Option<&str>,
    ) -> Result<Vec<Document>> {
        self.fetch(index, ids, filter).await.map_err(in_plain_words)
    }

    async fn multi_search(&self, body: Value) -> Result<Value> {
        self.multi_search(&body).await.map_err(in_plain_words)
    }

    async fn update_lexicon(
        &self,
        index: &IndexName,
        held: &Lexicon,
        wanted: &Lexicon,
        on_progress: OnProgress<'_>,
    ) -> Result<()> {
        self.update_lexicon(index, held, wanted, on_progress).await.map_err(in_plain_words)
    }

    async fn fetch_where(&self, index: &IndexName, filter: &str) -> Result<Vec<Document>> {
        self.fetch_where(index, filter).await.map_err(in_plain_words)
    }

    async fn pulse(&self) -> Result<()> {
        self.pulse(&STATE_INDEX.into()).await.map_err(in_plain_words)
    }

    async fn last_pulse(&self) -> Result<Option<u64>> {
        self.last_pulse(&STATE_INDEX.into()).await.map_err(in_plain_words)
    }

    async fn has_queued_writes(&self) -> Result<bool> {
        self.has_queued_writes(&CONTENT_INDEX.into()).await.map_err(in_plain_words)
    }

    async fn first_documents(&self, index: &IndexName, limit: usize) -> Result<Vec<Document>> {
        self.first_documents(index, limit).await.map_err(in_plain_words)
    }

    async fn rules(&self) -> Result<Vec<NativeRule>> {
        self.rules().await.map_err(|error| match error.code() {
            Some("feature_not_enabled") => {
                Error::new(ErrorCode::RulesOff, "Search rules are switched off on this server.")
            }
            _ => in_plain_words(error),
        })
    }

    async fn put_rules(&self, dialect: Dialect, rules: &[NativeRule]) -> Result<()> {
        self.put_rules(dialect, rules).await.map_err(in_plain_words)
    }

    async fn delete_rules(&self, uids: &[Uid]) -> Result<()> {
        self.delete_rules(uids).await.map_err(in_plain_words)
    }

    async fn configure(&self, index: &IndexName, settings: &SettingsPatch) -> Result<()> {
        // Asking first spares the server's task list a failed creation.
        if self.settings(index).await.is_err_and(|error| error.is_index_missing()) {
            self.create_index(index).await.map_err(in_plain_words)?;
        }
        self.update_settings(index, settings).await.map_err(in_plain_words)
    }

    async fn put_documents(&self, index: &IndexName, documents: &[Document]) -> Result<()> {
        self.put_documents(index, documents).await.map_err(in_plain_words)
    }

    async fn enqueue_documents(&self, index: &IndexName, documents: &[Document]) -> Result<()> {
        self.enqueue_documents(index, documents).await.map_err(in_plain_words)
    }

    async fn delete_documents(&self, index: &IndexName, ids: &[ProductId]) -> Result<()> {
        self.delete_documents(index, ids).await.map_err(in_plain_words)
    }
}
