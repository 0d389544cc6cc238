//! What a server held at one moment.

use std::collections::{BTreeMap, BTreeSet};

use endcap_api::{Error, ErrorCode, Result};
use endcap_meili::{Document, Index, Settings};
use endcap_rules::deliver::{CONTENT_INDEX, Content, Target};
use endcap_rules::engine::{NativeRule, Uid};
use endcap_rules::model::{IndexName, ProductId, Via};
use futures_util::future::try_join_all;
use serde_json::Value;

use crate::record::{Claim, Record, STATE_INDEX};
use crate::shop::{About, Shop};

const MOST_CONTENT: usize = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Snapshot {
    pub about: About,
    pub indexes: Vec<Index>,
    /// Only of the indexes that were asked for, and Endcap's own.
    pub settings: BTreeMap<IndexName, Settings>,
    pub natives: BTreeMap<Uid, NativeRule>,
    /// The gateway can do without the server's own rules.
    pub rules_are_off: bool,
    pub content: BTreeMap<ProductId, Content>,
    pub record: Record,
    /// Publishes that are running or were cut short, oldest first.
    pub claims: Vec<Claim>,
}

impl Snapshot {
    pub async fn load(shop: &dyn Shop, wanted: &BTreeSet<IndexName>) -> Result<Self> {
        // The version's error comes first: an old server explains why the rest failed.
        let (about, indexes, natives) = tokio::join!(shop.about(), shop.indexes(), shop.rules());
        let rules_are_off = natives.as_ref().is_err_and(|error| error.code == ErrorCode::RulesOff);
        let (about, indexes, natives) = (about?, indexes?, if rules_are_off { Vec::new() } else { natives? });
        let (state, content) = (IndexName::from(STATE_INDEX), IndexName::from(CONTENT_INDEX));
        let exists = |name: &IndexName| indexes.iter().any(|index| index.uid == *name);

        let needed =
            indexes.iter().map(|index| &index.uid).filter(|name| wanted.contains(name) || name.is_endcaps());
        let (settings, (claims, record), content) = tokio::try_join!(
            try_join_all(needed.map(async |name| Ok((name.clone(), shop.settings(name).await?)))),
            async {
                if exists(&state) {
                    // In this order, a publish that ends meanwhile shows in at least one of the two.
                    Ok((Claim::load_all(shop).await?, Record::load(shop).await?))
                } else {
                    Ok(Default::default())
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
        // Words that a draft has dropped must still be found, to be removed.
        let mut settings: BTreeMap<_, _> = settings.into_iter().collect();
        let claimed = claims.iter().flat_map(|claim| claim.words().chain(&claim.adopted_words));
        let with_words: BTreeSet<_> = claimed.chain(&record.set.words).map(|word| &word.index).collect();
        for index in with_words {
            if exists(index) && !settings.contains_key(index) {
                settings.insert(index.clone(), shop.settings(index).await?);
            }
        }
        Ok(Self {
            about,
            rules_are_off,
            settings,
            natives: natives.into_iter().map(|rule| (rule.uid.clone(), rule)).collect(),
            content: content
                .into_iter()
                .filter_map(read_content)
                .map(|content| (content.id.clone(), content))
                .collect(),
            record,
            claims,
            indexes,
        })
    }

    pub fn allows(&self, via: Via) -> Result<()> {
        match self.rules_are_off && via == Via::Direct {
            true => Err(Error::new(ErrorCode::RulesOff, "Search rules are switched off on this server.")),
            false => Ok(()),
        }
    }

    pub fn key_of(&self, name: &IndexName) -> &str {
        self.index(name).and_then(|index| index.primary_key.as_deref()).unwrap_or("id")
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
        let (key, settings) = (self.key_of(name), self.settings.get(name).ok_or_else(missing)?);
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
