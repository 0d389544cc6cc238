use endcap_rules::engine::{Condition, Uid};
use serde_json::{Value, json};

use crate::{Dialect, Version, read_rule};

fn rewritten(dialect: Dialect, body: &Value) -> Value {
    dialect.write(&read_rule(Uid("boots".into()), body))
}

#[test]
fn each_dialect_is_written_as_it_is_read() {
    let listed =
        json!([{"selector": {"indexUid": "shop", "id": "42"}, "action": {"type": "pin", "position": 0}}]);
    let keyed = json!({"query": {"words": "boots"}, "time": {"start": "2027-01-04T00:00:00Z"}, "filter": {"values": {"brand": "acme"}}});
    let scoped = json!([{"scope": "query", "contains": "boots"}, {"scope": "time", "end": "2027-01-04T09:59:59.999+02:00"}]);
    let grouped = json!({"pin": [{"indexUid": "shop", "id": "42", "position": 0}],
                         "scale": [{"indexUid": "shop", "ids": ["7"], "weight": 0.0}, {"filter": "brand = acme", "weight": 2.0}]});
    for (dialect, rank, conditions, actions) in [
        (Dialect::Scoped, "priority", &scoped, &listed),
        (Dialect::Keyed, "precedence", &keyed, &listed),
        (Dialect::Grouped, "precedence", &keyed, &grouped),
    ] {
        let body = json!({"description": "Boots", rank: 5, "active": true, "conditions": conditions, "actions": actions});
        assert_eq!(rewritten(dialect, &body), body);
    }
}

#[test]
fn no_field_is_left_out_or_null() {
    let body = json!({"description": "", "precedence": 1, "active": true, "conditions": {}, "actions": []});
    assert_eq!(rewritten(Dialect::Keyed, &json!({"precedence": 1, "conditions": null})), body);
}

#[test]
fn an_unknown_condition_or_action_is_not_passed_over() {
    for body in [
        json!({"conditions": {"user": {}}}),
        json!({"actions": {"banner": []}}),
        json!({"precedence": "high"}),
        json!(7),
    ] {
        assert!(
            matches!(read_rule(Uid("r".into()), &body).conditions[..], [Condition::Unreadable(_)]),
            "{body}"
        );
    }
}

#[test]
fn versions_pick_their_dialect() {
    let dialects = ["1.41.0", "1.49.3", "1.50.0", "1.53.1", "1.54.0-rc.1", "2.0.0"]
        .map(|text| Version::parse(text).unwrap().dialect());
    use Dialect::*;
    assert_eq!(dialects, [Scoped, Scoped, Keyed, Keyed, Grouped, Grouped]);
}
