//! Replies of real Meilisearch servers, from `tests/fixtures/recordings`.

use std::sync::LazyLock;

use serde_json::Value;

pub const VERSIONS: [&str; 2] = ["1.49.0", "1.51.0"];

fn read(name: &str) -> String {
    std::fs::read_to_string(crate::in_repository("tests/fixtures/recordings").join(name)).expect(name)
}

/// The `settings` and `documents` of the index that was recorded.
pub fn shop() -> &'static Value {
    static SHOP: LazyLock<Value> = LazyLock::new(|| serde_json::from_str(&read("shop.json")).expect("JSON"));
    &SHOP
}

pub fn text(version: &str, kind: &str) -> String {
    read(&format!("v{version}/{kind}.jsonl"))
}

pub fn lines(version: &str, kind: &str) -> Vec<Value> {
    text(version, kind).lines().map(|line| serde_json::from_str(line).expect("JSON")).collect()
}

pub fn exchange(version: &str, name: &str) -> Value {
    lines(version, "exchanges").into_iter().find(|line| line["name"] == name).expect(name)
}
