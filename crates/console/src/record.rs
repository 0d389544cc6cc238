//! The documents of `endcap_state`, which every desktop reads.
//!
//! Document "0" is the head. Each publish has one more document: its claim while it runs, and its
//! revision afterwards. Data is one string, so that the server does not index a field for every uid.
//!
//! A publisher that stalled and was taken for dead may still overwrite the head. So whoever takes a claim over
//! says so in the document "takeover", and from then on each publish writes a copy of the head that is named after
//! that takeover. The stalled publisher does not know that name, so the copy survives, and readers prefer it.

use std::collections::BTreeMap;
use std::mem::take;

use chrono::{DateTime, Utc};
use endcap_api::{Error, ErrorCode, Result, Revision};
use endcap_meili::{Client, Document, SettingsPatch};
use endcap_rules::engine::Uid;
use endcap_rules::model::{IndexName, RuleId, RuleSet, WordRule};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::draft::Adopted;
use crate::shop::{Shop, in_plain_words, unless_missing};

pub(crate) const STATE_INDEX: &str = "endcap_state";
const HEAD: &str = "0";
const TAKEOVER: &str = "takeover";
/// A document is written in the oldest format that can hold it, so that older Endcaps go on working where they can.
const FIRST_FORMAT: u64 = 1;
/// A set with storefront profiles. An Endcap that does not know them refuses it, and so cannot drop them.
const FORMAT_WITH_STOREFRONTS: u64 = 3;
/// True on a claim. It is all that a search key can learn.
const OPEN: &str = "open";
/// On the head: the latest revision's id, which a gateway can poll without fetching the rules.
const REVISION: &str = "revision";

/// What is published.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    pub set: RuleSet,
    /// The native rules that Endcap may change or delete, and the rule that each stands for.
    pub owned: BTreeMap<Uid, RuleId>,
    /// Oldest first.
    pub history: Vec<Revision>,
    /// When each index of the set was created, to tell when another has been swapped in.
    pub indexes: BTreeMap<IndexName, String>,
    /// The id of the claim that last took another over.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub takeover: Option<String>,
}

/// A publish that has begun and not ended. It is both a lock and a journal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Claim {
    pub id: String,
    pub by: String,
    pub at: DateTime<Utc>,
    /// Which installation made it. `None` for the command line.
    pub desktop: Option<String>,
    /// Its publisher has given up, so nobody need wait for it.
    pub is_stopped: bool,
    pub set: RuleSet,
    /// Native rules that it may have written.
    pub owned: BTreeMap<Uid, RuleId>,
    /// Outside rules that it may have deleted.
    pub adopted: BTreeMap<Uid, Adopted>,
    /// Words of the publishes that this one took over, which they may have written.
    #[serde(default)]
    pub inherited_words: Vec<WordRule>,
    /// Outside words that it may have removed.
    #[serde(default)]
    pub adopted_words: Vec<WordRule>,
}

pub(crate) fn settings() -> SettingsPatch {
    SettingsPatch { filterable_attributes: vec![OPEN.into()], ..SettingsPatch::private() }
}

fn head_copy(takeover: &str) -> String {
    format!("head-{takeover}")
}

fn format_of(set: &RuleSet) -> u64 {
    if set.storefronts.is_empty() { FIRST_FORMAT } else { FORMAT_WITH_STOREFRONTS }
}

/// A document that is no part of the published state.
pub(crate) fn note(id: &str, data: &impl Serialize) -> Document {
    document(id, FIRST_FORMAT, false, data)
}

fn document(id: &str, format: u64, is_open: bool, data: &impl Serialize) -> Document {
    let fields = [
        ("id", json!(id)),
        ("format", json!(format)),
        (OPEN, json!(is_open)),
        ("data", json!(json!(data).to_string())),
    ];
    Document(fields.into_iter().map(|(name, value)| (name.into(), value)).collect())
}

fn read<T: DeserializeOwned>(document: &Document) -> Result<T> {
    if document.0.get("format").and_then(Value::as_u64).is_some_and(|format| format > FORMAT_WITH_STOREFRONTS)
    {
        return Err(Error::new(
            ErrorCode::TooNew,
            "A newer Endcap has published to this server. Update Endcap to work on it.",
        ));
    }
    let damaged = |cause| {
        Error::bad_input(format!("Endcap's record in the index “{STATE_INDEX}” is damaged: {cause}."))
    };
    serde_json::from_str(&document.text("data").unwrap_or_default()).map_err(damaged)
}

pub(crate) async fn fetch<T: DeserializeOwned>(shop: &dyn Shop, id: &str) -> Result<Option<T>> {
    shop.fetch(&STATE_INDEX.into(), &[id.into()], None).await?.first().map(read).transpose()
}

impl Record {
    pub async fn load(shop: &dyn Shop) -> Result<Self> {
        let documents =
            unless_missing(shop.fetch(&STATE_INDEX.into(), &[HEAD.into(), TAKEOVER.into()], None).await)?;
        let named = |id: &str| documents.iter().find(|document| document.text("id").as_deref() == Some(id));
        let head: Self = named(HEAD).map(read).transpose()?.unwrap_or_default();
        let takeover: Option<String> = named(TAKEOVER).map(read).transpose()?;
        let Some(id) = takeover.as_ref().filter(|_| head.takeover != takeover) else { return Ok(head) };
        // An older Endcap knows of no takeover either, but its head goes on from the copy's history.
        let is_missing_from_head =
            |copy: &Self| copy.latest().is_some_and(|latest| !head.history.contains(latest));
        let copy = fetch(shop, &head_copy(id)).await?.filter(is_missing_from_head);
        Ok(Self { takeover, ..copy.unwrap_or(head) })
    }

    /// The number of the latest version, or 0.
    pub fn version(&self) -> u64 {
        self.latest().map_or(0, |latest| latest.number)
    }

    pub async fn latest_id(client: &Client) -> Result<Option<String>> {
        unless_missing(client.glance(&STATE_INDEX.into(), HEAD, REVISION).await.map_err(in_plain_words))
    }

    pub fn latest(&self) -> Option<&Revision> {
        self.history.last()
    }

    /// Written together, they end the latest revision's claim and move the head in one step.
    pub fn documents(&self) -> Vec<Document> {
        let format = format_of(&self.set);
        let mut head = document(HEAD, format, false, self);
        head.0.extend(self.latest().map(|latest| (REVISION.into(), json!(latest.id))));
        [head]
            .into_iter()
            .chain(self.takeover.as_ref().map(|id| document(&head_copy(id), format, false, self)))
            .chain(self.latest().map(|latest| document(&latest.id, format, false, &self.set)))
            .collect()
    }

    /// Version 0 is the empty set.
    pub async fn set_of(&self, shop: &dyn Shop, number: u64) -> Result<RuleSet> {
        if number == 0 {
            return Ok(RuleSet::default());
        }
        let revision = self.history.iter().find(|revision| revision.number == number);
        let unknown = || {
            Error::bad_input(format!(
                "There is no version {number}. This server has {}.",
                endcap_rules::wording::count(self.history.len(), "version")
            ))
        };
        let gone =
            || Error::bad_input(format!("Version {number} is no longer in the index “{STATE_INDEX}”."));
        fetch(shop, &revision.ok_or_else(unknown)?.id).await?.ok_or_else(gone)
    }
}

impl Claim {
    /// The words that may be on the server because of it.
    pub fn words(&self) -> impl Iterator<Item = &WordRule> {
        self.set.words.iter().chain(&self.inherited_words)
    }

    /// Takes on what a dead publish may have done, so that one claim accounts for all of it.
    pub fn inherit(&mut self, earlier: &Self) {
        self.owned = earlier.owned.clone().into_iter().chain(take(&mut self.owned)).collect();
        self.adopted = earlier.adopted.clone().into_iter().chain(take(&mut self.adopted)).collect();
        self.inherited_words.extend(earlier.words().cloned());
        self.adopted_words.extend_from_slice(&earlier.adopted_words);
    }

    /// Oldest first.
    pub async fn load_all(shop: &dyn Shop) -> Result<Vec<Self>> {
        let documents = match shop.fetch_where(&STATE_INDEX.into(), &format!("{OPEN} = true")).await {
            // The index has no settings yet, and they come before the first claim.
            Err(Error { code: ErrorCode::Meilisearch(code), .. }) if code == "invalid_document_filter" => {
                Vec::new()
            }
            other => other?,
        };
        let mut claims = documents.iter().map(read).collect::<Result<Vec<Self>>>()?;
        claims.sort_by(|a, b| (a.at, &a.id).cmp(&(b.at, &b.id)));
        Ok(claims)
    }

    pub fn document(&self) -> Document {
        document(&self.id, format_of(&self.set), true, self)
    }

    /// Ends it. Unlike a deletion, this can be written in one step with another document.
    pub fn tombstone(&self) -> Document {
        note(&self.id, &())
    }

    /// Says that this claim has taken over from one whose publisher may yet wake up.
    pub fn takeover(&self) -> Document {
        note(TAKEOVER, &self.id)
    }

    /// Whether its publisher is known not to be at work. A desktop publishes one thing at a time.
    pub fn is_abandoned(&self, desktop: Option<&str>) -> bool {
        self.is_stopped || desktop.is_some() && self.desktop.as_deref() == desktop
    }
}

#[cfg(test)]
mod tests {
    use endcap_rules::model::Entry;

    use super::*;

    #[test]
    fn an_unfinished_publish_of_format_1_still_tells_what_to_put_back() {
        let stored = include_str!("../../../tests/fixtures/format-1/unfinished.json");
        let claim: Claim = read(&Document(serde_json::from_str(stored).unwrap())).unwrap();
        assert_eq!((claim.set.rules.len(), claim.owned.len(), claim.words().count()), (4, 6, 2));
        assert!(claim.is_abandoned(Some("this desktop")) && !claim.is_abandoned(None));
        let adopted = &claim.adopted[&Uid("mug-push".into())];
        assert_eq!((adopted.rule.as_str(), adopted.native.pins[0].id.as_str()), ("summer-sandals", "1535"));
        assert_eq!(claim.adopted_words[1].entry, Entry::StopWord { word: "with".into() });
    }
}
