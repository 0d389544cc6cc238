use std::collections::BTreeMap;

use chrono::{DateTime, FixedOffset};
use endcap_rules::engine::{Condition, NativePin, NativeRule, Scale, Uid};
use endcap_rules::model::{IndexName, ProductId};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// Reads a rule in any dialect. What it cannot read becomes `Condition::Unreadable`, so that a rule
/// from a newer server makes the preview doubtful instead of wrong.
pub fn read_rule(uid: Uid, json: &Value) -> NativeRule {
    let (description, conditions, pins, scales) = Default::default();
    let mut rule = NativeRule { uid, description, rank: None, active: true, conditions, pins, scales };
    if let Err(why) = fill(&mut rule, json) {
        rule.conditions.push(Condition::Unreadable(why));
    }
    rule
}

/// Other fields here, such as `lastUpdatedAt`, describe a rule without changing what it does.
#[derive(Deserialize)]
struct Envelope {
    description: Option<String>,
    #[serde(alias = "priority")]
    precedence: Option<u64>,
    active: Option<bool>,
}

#[derive(Deserialize)]
#[serde(tag = "scope", rename_all = "camelCase")]
enum Scoped {
    Query(Query),
    Time(Time),
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Keyed {
    query: Option<Query>,
    time: Option<Time>,
    filter: Option<FilterValues>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Query {
    is_empty: Option<bool>,
    contains: Option<String>,
    words: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Time {
    start: Option<DateTime<FixedOffset>>,
    end: Option<DateTime<FixedOffset>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FilterValues {
    #[serde(default)]
    values: BTreeMap<String, Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Listed {
    selector: Selector,
    action: ListedAction,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Selector {
    index_uid: Option<IndexName>,
    id: Option<ProductId>,
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "camelCase", deny_unknown_fields)]
enum ListedAction {
    Pin { position: u32 },
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Grouped {
    pin: Vec<GroupedPin>,
    scale: Vec<GroupedScale>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct GroupedPin {
    index_uid: Option<IndexName>,
    id: ProductId,
    position: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct GroupedScale {
    index_uid: Option<IndexName>,
    ids: Option<Vec<ProductId>>,
    filter: Option<String>,
    weight: f64,
}

fn fill(rule: &mut NativeRule, json: &Value) -> Result<(), String> {
    let envelope: Envelope = part("rule", json)?;
    rule.description = envelope.description.unwrap_or_default();
    rule.rank = envelope.precedence;
    rule.active = envelope.active.unwrap_or(true);

    match &json["conditions"] {
        list @ Value::Array(_) => {
            for scoped in part::<Vec<Scoped>>("conditions", list)? {
                match scoped {
                    Scoped::Query(query) => rule.conditions.extend(query.conditions()),
                    Scoped::Time(time) => rule.conditions.extend(time.condition()),
                }
            }
        }
        other => {
            let keyed = part::<Option<Keyed>>("conditions", other)?.unwrap_or_default();
            rule.conditions.extend(keyed.query.into_iter().flat_map(Query::conditions));
            rule.conditions.extend(keyed.time.and_then(Time::condition));
            rule.conditions.extend(keyed.filter.and_then(FilterValues::condition));
        }
    }

    match &json["actions"] {
        list @ Value::Array(_) => {
            for Listed { selector, action: ListedAction::Pin { position } } in
                part::<Vec<Listed>>("actions", list)?
            {
                rule.pins.extend(selector.id.map(|id| NativePin {
                    index: selector.index_uid,
                    id,
                    slot: position,
                }));
            }
        }
        other => {
            let Grouped { pin, scale } = part::<Option<Grouped>>("actions", other)?.unwrap_or_default();
            rule.pins = pin
                .into_iter()
                .map(|p| NativePin { index: p.index_uid, id: p.id, slot: p.position })
                .collect();
            rule.scales = scale
                .into_iter()
                .map(|s| Scale { index: s.index_uid, ids: s.ids, filter: s.filter, weight: s.weight })
                .collect();
        }
    }
    Ok(())
}

fn part<T: DeserializeOwned>(name: &str, json: &Value) -> Result<T, String> {
    serde_path_to_error::deserialize(json).map_err(|error| match error.path().to_string().as_str() {
        "." => format!("{name}: {}", error.inner()),
        path => format!("{name}, at {path}: {}", error.inner()),
    })
}

impl Query {
    fn conditions(self) -> impl Iterator<Item = Condition> {
        [
            self.is_empty.map(Condition::IsEmpty),
            self.contains.map(Condition::Contains),
            self.words.map(Condition::Words),
        ]
        .into_iter()
        .flatten()
    }
}

impl Time {
    fn condition(self) -> Option<Condition> {
        self.start.or(self.end).map(|_| Condition::Time { start: self.start, end: self.end })
    }
}

impl FilterValues {
    fn condition(self) -> Option<Condition> {
        // A number also matches other spellings of itself, which text does not.
        let text = |(field, value): (String, Value)| match value {
            Value::String(text) => Ok((field, text)),
            Value::Bool(flag) => Ok((field, flag.to_string())),
            _ => Err(format!("its condition on {field} is not text")),
        };
        let facets = self.values.into_iter().map(text).collect::<Result<BTreeMap<_, _>, _>>();
        facets.map_or_else(
            |why| Some(Condition::Unreadable(why)),
            |facets| (!facets.is_empty()).then_some(Condition::Facets(facets)),
        )
    }
}
