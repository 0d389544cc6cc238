mod cli;
mod desk;
mod gateway;

pub use cli::Cli;
pub use desk::{Always, Desk};
use endcap_rules::edit::Scene;
pub use gateway::Gateway;
use serde_json::{Value, json};

pub fn rule_file(rules: Value) -> Value {
    json!({"format": "endcap-rules", "version": 1, "rules": rules})
}

pub fn pin(id: &str, position: u32) -> Value {
    json!({"type": "pin", "id": id, "position": position})
}

/// A rule without an index, for a search that has one of the phrases.
pub fn rule(id: &str, kind: &str, phrases: &[&str], actions: Value) -> Value {
    json!({"id": id, "when": {"query": {"match": kind, "any": phrases}}, "actions": actions})
}

/// The results of a search, as they are now.
pub fn scene(query: &str) -> Scene {
    let now = chrono::Utc::now();
    Scene { query: query.into(), facets: Default::default(), at: now, now, zone: Default::default() }
}

pub fn ids(page: &endcap_api::Page) -> Vec<String> {
    page.hits.iter().map(|hit| hit.card.id.to_string()).collect()
}
