//! The shop as a preview sees it: it only reads, and it asks nothing twice.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use endcap_api::{Error, Result, Visit};
use endcap_meili::{Document, SearchReply, SearchRequest};
use endcap_rules::model::{IndexName, ProductId};
use serde_json::Value;

use crate::lock;
use crate::searches::{Ledger, sum_of_ledgers};
use crate::shop::Shop;

/// An open preview is refreshed this often anyway.
const LIFETIME: Duration = Duration::from_secs(30);

/// What the shop has said, by request.
#[derive(Default)]
pub(crate) struct Answers {
    occasion: Option<(Visit, Instant)>,
    replies: Mutex<HashMap<String, Box<dyn Any + Send>>>,
}

impl Answers {
    pub fn about(visit: &Visit) -> Arc<Self> {
        Arc::new(Self { occasion: Some((visit.clone(), Instant::now())), ..Self::default() })
    }

    pub fn are_about(&self, visit: &Visit) -> bool {
        self.occasion.as_ref().is_some_and(|(own, began)| own == visit && began.elapsed() < LIFETIME)
    }
}

pub(crate) struct Source<'a> {
    pub(super) shop: &'a dyn Shop,
    answers: Arc<Answers>,
}

impl<'a> Source<'a> {
    pub fn new(shop: &'a dyn Shop, answers: Arc<Answers>) -> Self {
        Self { shop, answers }
    }

    async fn once<T: Clone + Send + 'static>(
        &self,
        request: String,
        ask: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        if let Some(known) =
            lock(&self.answers.replies).get(&request).and_then(|reply| reply.downcast_ref::<T>())
        {
            return Ok(known.clone());
        }
        ask.await.inspect(|reply| drop(lock(&self.answers.replies).insert(request, Box::new(reply.clone()))))
    }

    pub(super) async fn search(&self, requests: &[SearchRequest]) -> Result<Vec<SearchReply>> {
        self.once(format!("{requests:?}"), self.shop.search(requests)).await
    }

    pub(super) async fn fetch(
        &self,
        index: &IndexName,
        ids: &[ProductId],
        filter: Option<&str>,
    ) -> Result<Vec<Document>> {
        self.once(format!("{index} {ids:?} {filter:?}"), self.shop.fetch(index, ids, filter)).await
    }

    pub(super) async fn spend(&self) -> Result<Ledger> {
        self.once("spend".into(), sum_of_ledgers(self.shop, None)).await
    }
}

impl endcap_pipeline::Engine for Source<'_> {
    type Error = Error;

    async fn multi_search(&self, body: Value) -> Result<Value> {
        self.once(body.to_string(), self.shop.multi_search(body)).await
    }
}
