//! The rules being served, and following the published ones.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use endcap_api::{Error, ErrorCode, Result};
use endcap_console::headless::{KnownIndexes, Server};
use endcap_rules::deliver::digest;
use endcap_rules::gateway::Book;
use endcap_rules::model::{Action, IndexName, RuleSet, Via};

use crate::{Trouble, lock};

#[derive(Clone)]
pub(crate) struct Current {
    /// `None` until something has been published.
    pub revision: Option<String>,
    /// The id that the head document named. A stalled publisher's late write can make it differ from `revision`.
    head: Option<String>,
    pub book: Arc<Book>,
    pub known: KnownIndexes,
    indexes: BTreeSet<IndexName>,
}

impl Current {
    fn of(revision: Option<String>, set: &RuleSet) -> Self {
        Self {
            head: revision.clone(),
            revision,
            book: Arc::new(Book::new(set)),
            known: KnownIndexes::default(),
            indexes: set.indexes(),
        }
    }
}

pub(crate) struct Rules {
    current: Mutex<Arc<Current>>,
    is_from_file: bool,
    pub trouble: Trouble,
}

impl Rules {
    pub fn new(file: Option<RuleSet>) -> Self {
        let revision = file.as_ref().map(|set| digest(&[&serde_json::to_string(set).unwrap_or_default()]));
        let (is_from_file, current) = (file.is_some(), Current::of(revision, &file.unwrap_or_default()));
        Self { current: Mutex::new(current.into()), is_from_file, trouble: Trouble::default() }
    }

    pub fn current(&self) -> Arc<Current> {
        lock(&self.current).clone()
    }

    /// Whether it serves a published version, and not a file or nothing.
    pub fn follows_a_publish(&self) -> bool {
        !self.is_from_file && self.current().revision.is_some()
    }

    pub async fn first_load(&self, server: &Server) -> Result<()> {
        match self.load(server).await {
            Err(error) if error.code == ErrorCode::Denied && !self.is_from_file => Err(error),
            outcome => {
                self.trouble.note("Reading rules and settings", outcome);
                Ok(())
            }
        }
    }

    pub async fn refresh(&self, server: &Server) {
        self.trouble.note("Reading rules and settings", self.load(server).await);
    }

    /// Whatever fails, the last good set stays.
    async fn load(&self, server: &Server) -> Result<()> {
        let before = self.current();
        let newer = if self.is_from_file { Ok(None) } else { published(server, &before).await };
        let mut next = newer.clone().ok().flatten().unwrap_or_else(|| Current::clone(&before));
        let known = server.know(&next.indexes, &before.known).await;
        next.known = known.clone().unwrap_or_else(|_| before.known.clone());
        if next.revision != before.revision {
            tracing::info!(
                "Serving {} of a new version.",
                endcap_rules::wording::count(next.book.rule_count(), "rule")
            );
        }
        for (index, facts) in next
            .known
            .facts
            .iter()
            .filter(|(index, facts)| !facts.can_filter_ids() && !before.known.facts.contains_key(index))
        {
            tracing::warn!(
                "“{index}” cannot be filtered by “{}”. Pins are slow, and miss products beyond the first {}.",
                facts.key,
                endcap_pipeline::SCAN
            );
        }
        *lock(&self.current) = next.into();
        newer.and(known).map(drop)
    }
}

/// `None` if nothing has changed.
async fn published(server: &Server, before: &Current) -> Result<Option<Current>> {
    let head = server.latest_revision().await?;
    if head == before.head {
        return Ok(None);
    } else if head.is_none() {
        return Err(Error::bad_input("The server has lost its record of what is published."));
    }
    let (revision, mut set) = server.published().await?;
    if set.via == Via::Direct {
        // Meilisearch applies these rules too. A pin placed twice is still one pin, but a boost would double.
        set.rules.iter_mut().for_each(|rule| {
            rule.actions.retain(|action| !matches!(action, Action::Boost(_) | Action::Bury(_)))
        });
    }
    let compiled = tokio::task::spawn_blocking(move || Current { head, ..Current::of(revision, &set) }).await;
    compiled.map(Some).map_err(|cause| Error::new(ErrorCode::Internal, cause.to_string()))
}
