use chrono::{DateTime, FixedOffset, SecondsFormat};
use endcap_rules::engine::{Condition, NativePin, NativeRule, Scale};
use serde_json::{Map, Value, json};

use super::Dialect;

impl Dialect {
    /// The body of a PATCH. Every field is sent: an omitted one keeps its old value, and 1.50 stores a null
    /// that it then cannot read.
    pub fn write(self, rule: &NativeRule) -> Value {
        let parts = rule.conditions.iter().filter_map(condition);
        let (rank_field, conditions) = match self {
            Self::Scoped => {
                ("priority", parts.map(|(scope, fields)| merged(json!({"scope": scope}), fields)).collect())
            }
            Self::Keyed | Self::Grouped => {
                let keyed = parts.fold(Map::new(), |mut all, (scope, fields)| {
                    let earlier = all.shift_remove(scope).unwrap_or_else(|| json!({}));
                    all.insert(scope.into(), merged(earlier, fields));
                    all
                });
                ("precedence", Value::Object(keyed))
            }
        };
        let actions = match self {
            Self::Scoped | Self::Keyed => rule.pins.iter().map(listed_pin).collect(),
            Self::Grouped => json!({
                "pin": rule.pins.iter().map(grouped_pin).collect::<Value>(),
                "scale": rule.scales.iter().map(scale).collect::<Value>(),
            }),
        };
        without_nulls(json!({
            "description": rule.description,
            rank_field: rule.rank,
            "active": rule.active,
            "conditions": conditions,
            "actions": actions,
        }))
    }
}

fn condition(condition: &Condition) -> Option<(&'static str, Value)> {
    let text = |time: &Option<DateTime<FixedOffset>>| {
        time.map(|time| time.to_rfc3339_opts(SecondsFormat::AutoSi, true))
    };
    Some(match condition {
        Condition::IsEmpty(is_empty) => ("query", json!({"isEmpty": is_empty})),
        Condition::Contains(phrase) => ("query", json!({"contains": phrase})),
        Condition::Words(phrase) => ("query", json!({"words": phrase})),
        Condition::Time { start, end } => {
            ("time", without_nulls(json!({"start": text(start), "end": text(end)})))
        }
        Condition::Facets(values) => ("filter", json!({"values": values})),
        Condition::Text(..) | Condition::Unreadable(_) => return None,
    })
}

fn listed_pin(pin: &NativePin) -> Value {
    let selector = without_nulls(json!({"indexUid": pin.index, "id": pin.id}));
    json!({"selector": selector, "action": {"type": "pin", "position": pin.slot}})
}

fn grouped_pin(pin: &NativePin) -> Value {
    without_nulls(json!({"indexUid": pin.index, "id": pin.id, "position": pin.slot}))
}

fn scale(scale: &Scale) -> Value {
    without_nulls(
        json!({"indexUid": scale.index, "ids": scale.ids, "filter": scale.filter, "weight": scale.weight}),
    )
}

fn merged(mut object: Value, more: Value) -> Value {
    if let (Value::Object(object), Value::Object(more)) = (&mut object, more) {
        object.extend(more);
    }
    object
}

fn without_nulls(mut object: Value) -> Value {
    if let Value::Object(fields) = &mut object {
        fields.retain(|_, value| !value.is_null());
    }
    object
}
