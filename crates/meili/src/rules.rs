use endcap_rules::engine::{NativeRule, Uid};
use futures_util::{StreamExt, TryStreamExt, stream};
use reqwest::{Method, RequestBuilder};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::client::{Listing, send};
use crate::{Client, Dialect, Error, read_rule};

const ROUTE: &str = "dynamic-search-rules";
const WRITES_AT_ONCE: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Features {
    pub dynamic_search_rules: bool,
    pub legacy_search: bool,
}

impl Client {
    pub async fn features(&self) -> Result<Features, Error> {
        send(self.request(Method::GET, &["experimental-features"])).await
    }

    pub async fn switch_rules_on(&self) -> Result<Features, Error> {
        send(
            self.request(Method::PATCH, &["experimental-features"])
                .json(&json!({"dynamicSearchRules": true})),
        )
        .await
    }

    pub async fn rules(&self) -> Result<Vec<NativeRule>, Error> {
        // One page for all: from 1.51 an edit between two pages reorders the list.
        let list = |limit: usize| {
            send::<Listing<Value>>(
                self.request(Method::POST, &[ROUTE]).json(&json!({"offset": 0, "limit": limit})),
            )
        };
        let mut listing = list(1000).await?;
        if listing.results.len() < listing.total {
            listing = list(listing.total.saturating_add(1000)).await?;
        }
        if listing.results.len() < listing.total {
            let detail = format!("it listed {} of its {} rules", listing.results.len(), listing.total);
            return Err(Error::Unexpected { status: 200, detail });
        }
        Ok(listing
            .results
            .iter()
            .map(|json| read_rule(Uid(json["uid"].as_str().unwrap_or_default().into()), json))
            .collect())
    }

    /// Returns once the rules apply. No uid may occur twice: 1.51 mishandles two tasks for one rule in a batch.
    pub async fn put_rules(&self, dialect: Dialect, rules: &[NativeRule]) -> Result<(), Error> {
        let request =
            |rule: &NativeRule| self.request(Method::PATCH, &[ROUTE, &rule.uid.0]).json(&dialect.write(rule));
        self.write_all(rules.iter().map(request).collect()).await
    }

    pub async fn delete_rules(&self, uids: &[Uid]) -> Result<(), Error> {
        self.write_all(uids.iter().map(|uid| self.request(Method::DELETE, &[ROUTE, &uid.0])).collect()).await
    }

    /// Sends everything before waiting for anything, so that the server can batch the tasks.
    async fn write_all(&self, requests: Vec<RequestBuilder>) -> Result<(), Error> {
        let tasks: Vec<_> = stream::iter(requests).map(write).buffered(WRITES_AT_ONCE).try_collect().await?;
        self.wait_for_all(tasks.into_iter().flatten().collect()).await
    }
}

/// Up to 1.49 a write takes effect at once, and there is no task.
async fn write(request: RequestBuilder) -> Result<Option<u64>, Error> {
    match send::<Value>(request).await {
        Err(error) if error.code() == Some("dynamic_search_rule_not_found") => Ok(None),
        reply => Ok(reply?["taskUid"].as_u64()),
    }
}
