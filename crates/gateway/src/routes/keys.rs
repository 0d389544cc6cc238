//! The gateway's own routes are for callers who may search the index. Only Meilisearch can tell who may.

use std::time::Duration;

use endcap_rules::model::IndexName;
use hyper::header::AUTHORIZATION;
use serde_json::json;

use super::Exchange;
use crate::caller::{Fingerprint, fingerprint};
use crate::reply::Refusal;

pub(crate) struct KnownKeys(moka::sync::Cache<Fingerprint, ()>);

impl Default for KnownKeys {
    fn default() -> Self {
        Self(moka::sync::Cache::builder().max_capacity(10_000).time_to_live(Duration::from_secs(60)).build())
    }
}

impl Exchange<'_> {
    pub(super) async fn check_key(&self, index: &IndexName) -> Result<(), Refusal> {
        if !index.is_well_formed() {
            return Err(Refusal::BadIndex);
        }
        let (known, key) = (
            &self.gateway.keys.0,
            fingerprint(&[self.caller.header(AUTHORIZATION), index.as_str().as_bytes()]),
        );
        if !known.contains_key(&key) || self.caller.expiry().is_some_and(|expiry| expiry <= self.now) {
            self.upstream
                .post(self.caller, &format!("/indexes/{index}/search?analytics=false"), &json!({"limit": 0}))
                .await?;
            known.insert(key, ());
        }
        Ok(())
    }
}
