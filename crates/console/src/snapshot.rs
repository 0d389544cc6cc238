//! What a server held at one moment.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Utc};
use endcap_api::{Error, ErrorCode, Result};
use endcap_meili::{Document, Index, Settings};
use endcap_rules::deliver::{CONTENT_INDEX, Content, Target};
use endcap_rules::engine::{NativeRule, Uid};
use endcap_rules::model::{IndexName, ProductId, RuleId, RuleSet};
use futures_util::future::try_join_all;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::shop::{About, Shop};

pub(crate) const STATE_INDEX: &str = "endcap_state";
const RECORD_ID: &str = "0";
const RECORD_FORMAT: u64 = 1;
const MOST_CONTENT: usize = 1_000_000;

#[derive(Debug, PartialEq)]
pub(crate) struct Snapshot {
    pub about: About,
    pub indexes: Vec<Index>,
    /// Only of the indexes that were asked for, and Endcap's own.
    pub settings: BTreeMap<IndexName, Settings>,
    pub natives: BTreeMap<Uid, NativeRule>,
    pub content: BTreeMap<ProductId, Content>,
    pub record: Record,
}

/// What Endcap last published to a server. It lives on that server, for every desktop to read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    /// When each publish was, oldest first.
    pub published: Vec<DateTime<Utc>>,
    pub set: RuleSet,
    /// The native rules that Endcap may change or delete, and the rule that each stands for.
    pub owned: BTreeMap<Uid, RuleId>,
}

impl Snapshot {
    pub async fn load(shop: &dyn Shop, wanted: &BTreeSet<IndexName>) -> Result<Self> {
        // The version's error comes first: an old server explains why the rest failed.
        let (about, indexes, natives) = tokio::join!(shop.about(), shop.indexes(), shop.rules());
        let (about, indexes, natives) = (about?, indexes?, natives?);
        let (state, content) = (IndexName::from(STATE_INDEX), IndexName::from(CONTENT_INDEX));
        let exists = |name: &IndexName| indexes.iter().any(|index| index.uid == *name);

        let needed =
            indexes.iter().map(|index| &index.uid).filter(|name| wanted.contains(name) || name.is_endcaps());
        let (settings, record, content) = tokio::try_join!(
            try_join_all(needed.map(async |name| Ok((name.clone(), shop.settings(name).await?)))),
            async {
                if exists(&state) {
                    shop.fetch(&state, &[RECORD_ID.into()], None).await
                } else {
                    Ok(Vec::new())
                }
            },
            async {
                if exists(&content) {
                    shop.first_documents(&content, MOST_CONTENT).await
                } else {
                    Ok(Vec::new())
                }
            },
        )?;
        Ok(Self {
            about,
            settings: settings.into_iter().collect(),
            natives: natives.into_iter().map(|rule| (rule.uid.clone(), rule)).collect(),
            content: content
                .into_iter()
                .filter_map(read_content)
                .map(|content| (content.id.clone(), content))
                .collect(),
            record: record.first().map(Record::read).transpose()?.unwrap_or_default(),
            indexes,
        })
    }

    pub fn covers(&self, wanted: &BTreeSet<IndexName>) -> bool {
        wanted.iter().all(|name| self.settings.contains_key(name) || self.index(name).is_none())
    }

    pub fn index(&self, name: &IndexName) -> Option<&Index> {
        self.indexes.iter().find(|index| index.uid == *name)
    }

    pub fn product_indexes(&self) -> impl Iterator<Item = &IndexName> {
        self.indexes.iter().map(|index| &index.uid).filter(|name| !name.is_endcaps())
    }

    /// The primary key and settings of an index whose hits can be told apart.
    pub fn searchable(&self, name: &IndexName) -> Result<(&str, &Settings)> {
        let missing = || {
            let others: Vec<_> = self.product_indexes().map(|name| format!("“{name}”")).collect();
            let known = if others.is_empty() {
                "none".into()
            } else {
                endcap_rules::wording::listing(others, "and", "indexes")
            };
            Error::bad_input(format!("The server has no index “{name}”. It has {known}."))
        };
        let (index, settings) = self.index(name).zip(self.settings.get(name)).ok_or_else(missing)?;
        let key = index.primary_key.as_deref().unwrap_or("id");
        if !settings.displays(key) {
            let advice = format!("Ask your developer to add “{key}” to its displayedAttributes.");
            return Err(Error::bad_input(format!(
                "The index “{name}” hides its products' ids from searches. {advice}"
            )));
        }
        Ok((key, settings))
    }

    pub fn target(&self) -> Target {
        let languages =
            self.settings.iter().map(|(name, settings)| (name.clone(), settings.language.clone())).collect();
        Target { abilities: self.about.abilities, languages }
    }
}

pub(crate) fn read_content(document: Document) -> Option<Content> {
    serde_json::from_value(Value::Object(document.0)).ok()
}

impl Record {
    fn read(document: &Document) -> Result<Self> {
        if document.0.get("format").and_then(Value::as_u64).is_some_and(|format| format > RECORD_FORMAT) {
            return Err(Error::new(
                ErrorCode::TooNew,
                "A newer Endcap has published to this server. Update Endcap to work on it.",
            ));
        }
        serde_json::from_str(&document.text("data").unwrap_or_default()).map_err(|cause| {
            Error::bad_input(format!("Endcap's record in the index “{STATE_INDEX}” is damaged: {cause}."))
        })
    }

    /// The data is one string, so that the server does not index a field for every uid.
    pub fn document(&self) -> Document {
        let fields = [
            ("id", json!(RECORD_ID)),
            ("format", json!(RECORD_FORMAT)),
            ("data", json!(json!(self).to_string())),
        ];
        Document(fields.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }
}
