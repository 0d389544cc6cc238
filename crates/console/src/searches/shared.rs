//! The indexes `endcap_analytics`, with a document for each part that was heard, and `endcap_spend`,
//! with one for each run of a gateway that showed ads.

use std::collections::{BTreeMap, HashMap};

use chrono::{DateTime, Utc};
use endcap_analytics::Part;
use endcap_api::{AdFigures, Error, ErrorCode, Result};
use endcap_meili::{Client, Document, SettingsPatch};
use endcap_rules::model::{ProductId, RuleId};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::shop::{Shop, in_plain_words, unless_missing};

const INDEX: &str = "endcap_analytics";
const SPEND_INDEX: &str = "endcap_spend";
const FORMAT: u64 = 1;

pub type Ledger = BTreeMap<RuleId, AdFigures>;

fn document(id: &str, until: DateTime<Utc>, data: &impl Serialize) -> Document {
    let fields = [
        ("id", json!(id)),
        ("format", json!(FORMAT)),
        ("until", json!(until.timestamp_millis())),
        ("data", json!(json!(data).to_string())),
    ];
    Document(fields.into_iter().map(|(name, value)| (name.into(), value)).collect())
}

fn read<T: DeserializeOwned>(index: &str, document: &Document) -> Result<T> {
    if document.0.get("format").and_then(|format| format.as_u64()).is_some_and(|format| format > FORMAT) {
        return Err(Error::new(
            ErrorCode::TooNew,
            "A newer Endcap collects this server's searches. Update Endcap to read them.",
        ));
    }
    serde_json::from_str(&document.text("data").unwrap_or_default())
        .map_err(|cause| Error::bad_input(format!("A document in “{index}” is damaged: {cause}.")))
}

async fn put_privately(client: &Client, index: &str, documents: Vec<Document>) -> Result<()> {
    // Checked before every write: if the index was deleted, a write would make it anew with every field readable.
    let (index, private) = (index.into(), SettingsPatch::private());
    if !client.settings(&index).await.is_ok_and(|settings| settings.has(&private)) {
        client.configure(&index, &private).await?;
    }
    Shop::put_documents(client, &index, &documents).await
}

pub(crate) async fn put_parts(client: &Client, parts: Vec<Part>) -> Result<()> {
    put_privately(client, INDEX, parts.iter().map(|part| document(&part.id, part.to, part)).collect()).await
}

pub(crate) async fn put_ledger(client: &Client, id: &str, ledger: &Ledger) -> Result<()> {
    put_privately(client, SPEND_INDEX, vec![document(id, Utc::now(), ledger)]).await
}

/// The sum of all ledgers but the one with that id.
pub(crate) async fn sum_of_ledgers(shop: &dyn Shop, except: Option<&str>) -> Result<Ledger> {
    let mut sum = Ledger::new();
    for document in unless_missing(shop.first_documents(&SPEND_INDEX.into(), 1_000_000).await)? {
        if document.text("id").as_deref() != except {
            read::<Ledger>(SPEND_INDEX, &document)?
                .into_iter()
                .for_each(|(ad, figures)| *sum.entry(ad).or_default() += figures);
        }
    }
    Ok(sum)
}

/// Each part's id, and the Unix time in milliseconds up to which it runs.
async fn versions(client: &Client) -> Result<Vec<(ProductId, i64)>> {
    let documents =
        unless_missing(client.outline(&INDEX.into(), &["id", "until"]).await.map_err(in_plain_words))?;
    Ok(documents
        .iter()
        .filter_map(|document| Some((document.id("id")?, document.0.get("until")?.as_i64()?)))
        .collect())
}

pub(crate) async fn delete_parts_before(client: &Client, oldest: DateTime<Utc>) -> Result<()> {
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
    Shop::fetch(client, &INDEX.into(), ids, None)
        .await?
        .iter()
        .map(|document| read(INDEX, document))
        .collect()
}
