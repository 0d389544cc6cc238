//! The gateway fetches a pinned product by searching for its id, which the index must allow.

use std::collections::BTreeSet;

use endcap_api::{KeyCheck, Result};
use endcap_meili::Client;
use endcap_rules::model::IndexName;

use crate::shop::{Shop, in_plain_words};

pub(crate) async fn key_checks(shop: &dyn Shop, wanted: &BTreeSet<IndexName>) -> Result<Vec<KeyCheck>> {
    let mut checks = Vec::new();
    for index in shop.indexes().await?.into_iter().filter(|index| wanted.contains(&index.uid)) {
        // An index without a key has no products yet.
        let Some(key) = index.primary_key else { continue };
        checks.push(KeyCheck {
            is_filterable: shop.settings(&index.uid).await?.can_filter(&key),
            index: index.uid,
            key,
        });
    }
    Ok(checks)
}

pub(crate) async fn make_keys_filterable(client: &Client, wanted: &BTreeSet<IndexName>) -> Result<()> {
    for check in key_checks(client, wanted).await?.iter().filter(|check| !check.is_filterable) {
        client.make_filterable(&check.index, &check.key).await.map_err(in_plain_words)?;
    }
    Ok(())
}

pub(crate) fn unfilterable_key(index: &IndexName, key: &str) -> String {
    format!(
        "“{index}” cannot be filtered by “{key}”, so the gateway must read {} products on each search that a rule changes, and misses pins beyond them.",
        endcap_pipeline::SCAN
    )
}
