use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{IndexName, Rule, RuleId};

const FORMAT: &str = "endcap-rules";
const VERSION: u64 = 1;

/// Rules in order of priority: an earlier one wins over a later one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "File")]
pub struct RuleSet {
    pub rules: Vec<Rule>,
    /// Meilisearch has no ads. They are carried through import and export unread.
    pub ads: Vec<Value>,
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
    #[error("Two rules have the id “{0}”. Give each its own.")]
    RepeatedId(RuleId),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "$schema", default, skip_serializing)]
    _schema: Option<String>,
    format: String,
    version: u64,
    rules: Vec<Rule>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    ads: Vec<Value>,
}

impl From<RuleSet> for File {
    fn from(RuleSet { rules, ads }: RuleSet) -> Self {
        Self { _schema: None, format: FORMAT.into(), version: VERSION, rules, ads }
    }
}

impl TryFrom<Value> for RuleSet {
    type Error = FileError;

    fn try_from(json: Value) -> Result<Self, FileError> {
        Self::from_json(json, None)
    }
}

impl RuleSet {
    pub fn of(rules: Vec<Rule>) -> Self {
        Self { rules, ads: Vec::new() }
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
        if let (Some(index), Some(Value::Array(rules))) = (index, json.get_mut("rules")) {
            for rule in rules.iter_mut().filter_map(Value::as_object_mut) {
                rule.entry("index").or_insert_with(|| index.as_str().into());
            }
        }
        let file: File = serde_path_to_error::deserialize(json).map_err(|error| FileError::Field {
            path: error.path().to_string(),
            cause: error.inner().to_string(),
        })?;
        let mut seen = HashSet::new();
        match file.rules.iter().find(|rule| !seen.insert(&rule.id)) {
            Some(rule) => Err(FileError::RepeatedId(rule.id.clone())),
            None => Ok(Self { rules: file.rules, ads: file.ads }),
        }
    }

    pub fn to_json(&self) -> Value {
        serde_json::json!(self)
    }

    /// Rules with a known id are replaced where they stand, and the others go last.
    pub fn merge(&mut self, incoming: Self) {
        let places: HashMap<_, _> =
            self.rules.iter().enumerate().map(|(n, rule)| (rule.id.clone(), n)).collect();
        for rule in incoming.rules {
            match places.get(&rule.id) {
                Some(&place) => self.rules[place] = rule,
                None => self.rules.push(rule),
            }
        }
        self.ads.retain(|ad| incoming.ads.iter().all(|other| other["id"] != ad["id"]));
        self.ads.extend(incoming.ads);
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
                         {"type": "rewrite", "query": "boots"}]}]));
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
        let twice = json!({"id": "a", "index": "i", "actions": []});
        assert!(refusal(file(json!([twice, twice]))).contains("Two rules have the id “a”"));
    }
}
