//! Showing a window the requests of its storefront, for as long as a merchandiser watches it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use endcap_api::Result;
use endcap_console::headless::{Server, WatchedRequests};
use endcap_pipeline::Object;

use crate::{Trouble, lock};

#[derive(Default)]
pub(crate) struct Watching {
    /// Spares every search the lock while nobody watches.
    is_on: AtomicBool,
    has_news: AtomicBool,
    requests: Mutex<Option<WatchedRequests>>,
    trouble: Trouble,
}

impl Watching {
    /// Takes note of the searches of a request that Meilisearch has accepted.
    pub fn note<'a>(&self, searches: impl Iterator<Item = &'a Object>) {
        if !self.is_on.load(Relaxed) {
            return;
        }
        if let Some(requests) = &mut *lock(&self.requests) {
            let kept = searches.filter(|search| requests.offer(search)).count();
            self.has_news.fetch_or(kept > 0, Relaxed);
        }
    }

    /// Looks for a window's order, and writes back what has been seen under it.
    pub async fn exchange(&self, server: &Server) {
        self.trouble
            .note("Looking for a window that watches its storefront", self.try_exchange(server).await);
    }

    async fn try_exchange(&self, server: &Server) -> Result<()> {
        let ordered = server.watch_order().await?;
        self.is_on.store(ordered.is_some(), Relaxed);
        let seen = {
            let mut requests = lock(&self.requests);
            let goes_on =
                requests.as_ref().zip(ordered.as_ref()).is_some_and(|(own, order)| own.is_same_run(order));
            if !goes_on {
                *requests = ordered;
            }
            requests.clone()
        };
        match seen {
            Some(seen) if self.has_news.swap(false, Relaxed) => server.store_watched(&seen).await,
            _ => Ok(()),
        }
    }
}
