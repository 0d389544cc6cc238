use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap, HashSet};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Ad, IndexName, IndexSelection, Rule, RuleId, Storefront, WordRule, is_default};

const FORMAT: &str = "endcap-rules";
const VERSION: u64 = 1;

/// Everything that is published together.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "File")]
pub struct RuleSet {
    /// In order of priority: an earlier one wins over a later one.
    pub rules: Vec<Rule>,
    pub ads: Vec<Ad>,
    /// How many ads a search shows, if not the usual number.
    pub ad_slots: Option<u8>,
    pub words: Vec<WordRule>,
    /// What each index's storefront adds to a search, and how it shows products.
    pub storefronts: Vec<Storefront>,
    /// It belongs to the connection, so drafts and versions hold it and rule files do not.
    pub via: Via,
}

/// How rules reach shoppers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Via {
    #[default]
    Direct,
    Gateway,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum FileError {
    #[error("This is not an Endcap rule file: its \"format\" should be \"{FORMAT}\".")]
    OtherFormat,
    #[error("This file is version {0} of the rule format, from a newer Endcap. Update Endcap to open it.")]
    Newer(u64),
    #[error("The rule file needs \"version\": {VERSION}.")]
    NoVersion,
    #[error("The rule file cannot be read at {path}: {cause}.")]
    Field { path: String, cause: String },
    #[error("Two {0} have the id “{1}”. Give each its own.")]
    RepeatedId(&'static str, RuleId),
    #[error("Two storefronts are for the index “{0}”. Keep one.")]
    RepeatedStorefront(IndexSelection),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct File<'a> {
    #[serde(rename = "$schema", default, skip_serializing)]
    _schema: Option<String>,
    format: String,
    version: u64,
    rules: Cow<'a, [Rule]>,
    #[serde(default, skip_serializing_if = "is_default")]
    ads: Cow<'a, [Ad]>,
    #[serde(default, skip_serializing_if = "is_default")]
    ad_slots: Option<u8>,
    #[serde(default, skip_serializing_if = "is_default")]
    words: Cow<'a, [WordRule]>,
    #[serde(default, skip_serializing_if = "is_default")]
    storefronts: Cow<'a, [Storefront]>,
    #[serde(default, skip_serializing_if = "is_default")]
    delivery: Via,
}

impl Serialize for RuleSet {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.file().serialize(serializer)
    }
}

impl TryFrom<File<'_>> for RuleSet {
    type Error = FileError;

    fn try_from(
        File { version, rules, ads, ad_slots, words, storefronts, delivery, .. }: File,
    ) -> Result<Self, FileError> {
        if version > VERSION {
            return Err(FileError::Newer(version));
        }
        all_different("rules", rules.iter().map(|rule| &rule.id))?;
        all_different("ads", ads.iter().map(|ad| &ad.id))?;
        let mut seen = HashSet::new();
        if let Some(again) = storefronts.iter().find(|profile| !seen.insert(&profile.index)) {
            return Err(FileError::RepeatedStorefront(again.index.clone()));
        }
        Ok(Self {
            rules: rules.into(),
            ads: ads.into(),
            ad_slots,
            words: words.into(),
            storefronts: storefronts.into(),
            via: delivery,
        })
    }
}

fn all_different<'a>(kind: &'static str, mut ids: impl Iterator<Item = &'a RuleId>) -> Result<(), FileError> {
    let mut seen = HashSet::new();
    ids.find(|id| !seen.insert(*id)).map_or(Ok(()), |id| Err(FileError::RepeatedId(kind, id.clone())))
}

/// Items with a known id are replaced where they stand, and the others go last.
fn merge_by_id<T>(own: &mut Vec<T>, incoming: Vec<T>, id: fn(&T) -> &RuleId) {
    let places: HashMap<_, _> = own.iter().enumerate().map(|(n, item)| (id(item).clone(), n)).collect();
    for item in incoming {
        match places.get(id(&item)) {
            Some(&place) => own[place] = item,
            None => own.push(item),
        }
    }
}

impl RuleSet {
    pub const MOST_AD_SLOTS: u8 = 20;

    pub fn of(rules: Vec<Rule>) -> Self {
        Self { rules, ..Self::default() }
    }

    fn file(&self) -> File<'_> {
        File {
            _schema: None,
            format: FORMAT.into(),
            version: VERSION,
            rules: Cow::Borrowed(&self.rules),
            ads: Cow::Borrowed(&self.ads),
            ad_slots: self.ad_slots,
            words: Cow::Borrowed(&self.words),
            storefronts: Cow::Borrowed(&self.storefronts),
            delivery: self.via,
        }
    }

    /// Reads a rule file. `index` stands in where a rule names none.
    pub fn from_json(mut json: Value, index: Option<&IndexName>) -> Result<Self, FileError> {
        if json["format"] != FORMAT {
            return Err(FileError::OtherFormat);
        }
        // Before anything else: a newer file's unknown fields are not its fault.
        match json["version"].as_u64() {
            Some(VERSION) => {}
            Some(version) if version > VERSION => return Err(FileError::Newer(version)),
            _ => return Err(FileError::NoVersion),
        }
        if json.get("delivery").is_some() {
            let cause = "it is chosen for the connection, not in the file".into();
            return Err(FileError::Field { path: "delivery".into(), cause });
        }
        for list in ["rules", "ads", "words", "storefronts"] {
            if let (Some(index), Some(Value::Array(items))) = (index, json.get_mut(list)) {
                for item in items.iter_mut().filter_map(Value::as_object_mut) {
                    item.entry("index").or_insert_with(|| index.as_str().into());
                }
            }
        }
        let file: File = serde_path_to_error::deserialize(json).map_err(|error| FileError::Field {
            path: error.path().to_string(),
            cause: error.inner().to_string(),
        })?;
        file.try_into()
    }

    /// As a rule file.
    pub fn to_json(&self) -> Value {
        serde_json::json!(File { delivery: Via::default(), ..self.file() })
    }

    pub fn merge(&mut self, incoming: Self) {
        merge_by_id(&mut self.rules, incoming.rules, |rule| &rule.id);
        merge_by_id(&mut self.ads, incoming.ads, |ad| &ad.id);
        self.ad_slots = incoming.ad_slots.or(self.ad_slots);
        incoming.words.into_iter().for_each(|word| self.add_word(word));
        incoming.storefronts.into_iter().for_each(|profile| self.put_storefront(profile));
    }

    /// The profile that applies to an index, if any does.
    pub fn storefront(&self, index: &IndexName) -> Option<&Storefront> {
        Storefront::for_index(&self.storefronts, index)
    }

    /// The profile that applies to an index, or else one that says nothing.
    pub fn storefront_or_plain(&self, index: &IndexName) -> Cow<'_, Storefront> {
        self.storefront(index).map_or_else(|| Cow::Owned(Storefront::new(index.clone())), Cow::Borrowed)
    }

    /// The profile that is written for exactly these indexes.
    pub fn storefront_of(&self, indexes: &IndexSelection) -> Option<&Storefront> {
        self.storefronts.iter().find(|profile| profile.index == *indexes)
    }

    /// Adds a profile, or replaces the one for the same indexes.
    pub fn put_storefront(&mut self, profile: Storefront) {
        match self.storefronts.iter_mut().find(|own| own.index == profile.index) {
            Some(own) => *own = profile,
            None => self.storefronts.push(profile),
        }
    }

    /// An index has each entry once, and one pair of lengths.
    pub fn add_word(&mut self, word: WordRule) {
        let is_lengths = |word: &WordRule| matches!(word.entry, super::Entry::TypoLengths { .. });
        if !self.words.contains(&word) {
            self.words.retain(|own| !(is_lengths(&word) && is_lengths(own) && own.index == word.index));
            self.words.push(word);
        }
    }

    pub fn ads_per_search(&self) -> u8 {
        self.ad_slots.unwrap_or(2)
    }

    pub fn ad(&self, id: &RuleId) -> Option<&Ad> {
        self.ads.iter().find(|ad| ad.id == *id)
    }

    /// The indexes that rules, ads and words act on.
    pub fn indexes(&self) -> BTreeSet<IndexName> {
        let others = self.ads.iter().map(|ad| &ad.index).chain(self.words.iter().map(|word| &word.index));
        let names: BTreeSet<_> = self.rules.iter().map(|rule| &rule.index).chain(others).collect();
        names.into_iter().cloned().collect()
    }

    pub fn get(&self, id: &RuleId) -> Option<&Rule> {
        self.rules.iter().find(|rule| rule.id == *id)
    }

    /// An id based on `wish` that no rule of the set has.
    pub fn free_id(&self, wish: &str) -> RuleId {
        let stem = crate::wording::slug(wish);
        let taken: HashSet<&str> = self.rules.iter().map(|rule| rule.id.as_str()).collect();
        let mut id = stem.clone();
        for n in 2.. {
            if !taken.contains(id.as_str()) {
                break;
            }
            id = format!("{stem}-{n}");
        }
        id.into()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn file(rules: Value) -> Value {
        json!({"format": "endcap-rules", "version": 1, "rules": rules})
    }

    fn refusal(json: Value) -> String {
        RuleSet::from_json(json, None).unwrap_err().to_string()
    }

    #[test]
    fn every_kind_of_field_is_written_as_it_was_read() {
        let mut json = file(json!([
            {"id": "winter", "name": "Winter", "index": "products", "enabled": false, "tags": ["sale"],
             "when": {"query": {"match": "words", "any": ["boots", "snow shoes"]}, "facets": {"brand": "Alder"},
                      "window": {"start": "2027-01-04T00:00", "end": "2027-02-01T10:00:30", "zone": "Europe/Paris"}},
             "actions": [{"type": "pin", "id": "007", "position": 1},
                         {"type": "banner", "title": "Sale", "link": "/sale", "placement": "inline", "tone": "warning"},
                         {"type": "redirect", "url": "/x", "carryQuery": true},
                         {"type": "hide", "ids": ["1"]},
                         {"type": "boost", "field": "brand", "value": "Alder", "weight": 1.5},
                         {"type": "pin", "id": "8", "position": 2, "label": "New", "yieldsToSort": true},
                         {"type": "bury", "field": "price", "op": ">=", "value": "50"},
                         {"type": "rewrite", "query": "", "filters": [{"field": "a", "op": "exists"}], "sort": "a:asc"},
                         {"type": "fallback", "ids": ["1"]},
                         {"type": "fallback", "field": "category", "value": "Boots"}]}]));
        json["words"] = json!([{"index": "products", "type": "typoLengths", "oneTypo": 4, "twoTypos": 8}]);
        json["ads"] = json!([{"id": "a", "index": "products", "productId": "1", "maxBid": 5}]);
        assert_eq!(RuleSet::from_json(json.clone(), None).unwrap().to_json(), json);
    }

    #[test]
    fn a_numeric_id_becomes_text_and_the_given_index_fills_a_gap() {
        let json = file(json!([{"id": 7, "actions": [{"type": "pin", "id": 42, "position": 1}]}]));
        let rule = RuleSet::from_json(json, Some(&"shop".into())).unwrap().rules.remove(0);
        let pin = rule.pins().next().unwrap();
        assert_eq!((rule.id.as_str(), rule.index.as_str(), pin.id.as_str()), ("7", "shop", "42"));
    }

    #[test]
    fn a_refusal_names_its_cause() {
        let with = |when| file(json!([{"id": "a", "index": "i", "when": when, "actions": []}]));
        assert!(refusal(with(json!({"windw": {}}))).contains("rules[0].when.windw: unknown field"));
        assert!(refusal(with(json!({"window": {"end": "31/01/2027"}}))).contains("the end “31/01/2027”"));
        assert!(refusal(with(json!({"window": {"end": "+262142-12-31"}}))).contains("the end"));
        assert!(refusal(with(json!({"window": {"zone": "Paris"}}))).contains("the zone “Paris”"));
        assert!(refusal(json!({"format": "endcap-rules", "version": 2, "new": 1})).contains("newer Endcap"));
        let fallback = json!({"type": "fallback", "url": "/a", "query": "b"});
        assert!(
            refusal(file(json!([{"id": "a", "index": "i", "actions": [fallback]}])))
                .contains("has one of url")
        );
        let twice = json!({"id": "a", "index": "i", "actions": []});
        assert!(refusal(file(json!([twice, twice]))).contains("Two rules have the id “a”"));
    }
}
