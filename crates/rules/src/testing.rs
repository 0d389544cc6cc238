//! Shorthand for this crate's tests.

use chrono::{DateTime, Utc};
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::engine::{Condition, NativePin, NativeRule, Uid};
use crate::model::{ProductId, Rule, Window};

pub fn seeded() -> Config {
    Config { cases: 200, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

pub fn at(text: &str) -> DateTime<Utc> {
    text.parse().unwrap()
}

pub fn window(start: &str, end: &str, zone: &str) -> Window {
    serde_json::from_value(json!({"start": start, "end": end, "zone": zone})).unwrap()
}

pub fn ids(text: &str) -> Vec<ProductId> {
    text.split_whitespace().map(Into::into).collect()
}

pub fn native(rank: u64, conditions: Vec<Condition>, pins: &[(&str, u32)]) -> NativeRule {
    NativeRule {
        uid: Uid(format!("r{rank}")),
        description: String::new(),
        rank: Some(rank),
        active: true,
        conditions,
        pins: pins.iter().map(|&(id, slot)| NativePin { index: None, id: id.into(), slot }).collect(),
        scales: Vec::new(),
    }
}

pub fn rule(id: &str, when: Value, actions: Value) -> Rule {
    serde_json::from_value(json!({"id": id, "index": "shop", "when": when, "actions": actions})).unwrap()
}

pub fn on(kind: &str, phrases: &[&str]) -> Value {
    json!({"query": {"match": kind, "any": phrases}})
}

pub fn pins(pins: &[(&str, u32)]) -> Value {
    pins.iter().map(|(id, position)| json!({"type": "pin", "id": id, "position": position})).collect()
}

/// A profile from its JSON. It is for the index "shop" unless it names another.
pub fn storefront(mut profile: Value) -> crate::model::Storefront {
    profile.as_object_mut().unwrap().entry("index").or_insert("shop".into());
    serde_json::from_value(profile).unwrap()
}
