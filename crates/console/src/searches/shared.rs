//! The index `endcap_analytics`: one document for each part that a collector heard.

use std::collections::HashMap;

use chrono::{DateTime, Utc};
use endcap_analytics::Part;
use endcap_api::{Error, ErrorCode, Result};
use endcap_meili::{Client, Document, SettingsPatch};
use endcap_rules::model::ProductId;
use serde_json::json;

use crate::shop::{Shop, in_plain_words};

const INDEX: &str = "endcap_analytics";
const FORMAT: u64 = 1;

pub(super) async fn put_parts(client: &Client, parts: Vec<Part>) -> Result<()> {
    // Checked before every write: if the index was deleted, a write would make it anew with every field readable.
    let private = SettingsPatch::private();
    if !client.settings(&INDEX.into()).await.is_ok_and(|settings| settings.has(&private)) {
        client.configure(&INDEX.into(), &private).await?;
    }
    let document = |part: &Part| {
        let fields = [
            ("id", json!(part.id)),
            ("format", json!(FORMAT)),
            ("until", json!(part.to.timestamp_millis())),
            ("data", json!(json!(part).to_string())),
        ];
        Document(fields.into_iter().map(|(name, value)| (name.into(), value)).collect())
    };
    Shop::put_documents(client, &INDEX.into(), &parts.iter().map(document).collect::<Vec<_>>()).await
}

/// Each part's id, and the Unix time in milliseconds up to which it runs.
async fn versions(client: &Client) -> Result<Vec<(ProductId, i64)>> {
    let documents = match client.outline(&INDEX.into(), &["id", "until"]).await {
        Err(error) if error.is_index_missing() => Vec::new(),
        other => other.map_err(in_plain_words)?,
    };
    Ok(documents
        .iter()
        .filter_map(|document| Some((document.id("id")?, document.0.get("until")?.as_i64()?)))
        .collect())
}

pub(super) async fn delete_parts_before(client: &Client, oldest: DateTime<Utc>) -> Result<()> {
    let old: Vec<_> = versions(client)
        .await?
        .into_iter()
        .filter(|(_, until)| *until < oldest.timestamp_millis())
        .map(|(id, _)| id)
        .collect();
    if old.is_empty() { Ok(()) } else { Shop::delete_documents(client, &INDEX.into(), &old).await }
}

/// The ids of the parts after `oldest` that have grown beyond what is `known`.
pub(crate) async fn newer_parts(
    client: &Client,
    known: &HashMap<String, i64>,
    oldest: DateTime<Utc>,
) -> Result<Vec<ProductId>> {
    let is_new = |(id, until): &(ProductId, i64)| {
        *until > *known.get(id.as_str()).unwrap_or(&oldest.timestamp_millis())
    };
    Ok(versions(client).await?.into_iter().filter(is_new).map(|(id, _)| id).collect())
}

pub(crate) async fn fetch_parts(client: &Client, ids: &[ProductId]) -> Result<Vec<Part>> {
    let read = |document: &Document| {
        if document.0.get("format").and_then(|format| format.as_u64()).is_some_and(|format| format > FORMAT) {
            return Err(Error::new(
                ErrorCode::TooNew,
                "A newer Endcap collects this server's searches. Update Endcap to read them.",
            ));
        }
        serde_json::from_str(&document.text("data").unwrap_or_default())
            .map_err(|cause| Error::bad_input(format!("A document in “{INDEX}” is damaged: {cause}.")))
    };
    Shop::fetch(client, &INDEX.into(), ids, None).await?.iter().map(read).collect()
}
