//! Elasticsearch's query rulesets.

use std::collections::BTreeSet;

use endcap_api::{Question, Result};
use endcap_rules::model::{Match, ProductId, RuleId};
use serde::Deserialize;
use serde_json::Value;

use super::{Entry, Imported, Options, Translated, index, parse};

/// What shops commonly call the search text.
const LIKELY: [&str; 6] = ["query_string", "user_query", "query", "search_term", "q", "keyword"];

#[derive(Deserialize)]
struct Rule {
    rule_id: RuleId,
    #[serde(rename = "type")]
    effect: Effect,
    criteria: OneOrMore,
    actions: Actions,
    priority: Option<i64>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum OneOrMore {
    More(Vec<Criterion>),
    One(Criterion),
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Effect {
    Pinned,
    Exclude,
}

#[derive(Deserialize)]
struct Criterion {
    #[serde(rename = "type")]
    kind: String,
    #[serde(default)]
    metadata: String,
    #[serde(default)]
    values: Vec<Value>,
}

#[derive(Deserialize)]
struct Actions {
    #[serde(default)]
    ids: Vec<ProductId>,
    #[serde(default)]
    docs: Vec<Doc>,
}

#[derive(Deserialize)]
struct Doc {
    #[serde(rename = "_id")]
    id: ProductId,
    #[serde(rename = "_index")]
    index: Option<String>,
}

impl Rule {
    fn criteria(&self) -> impl Iterator<Item = &Criterion> {
        let all = match &self.criteria {
            OneOrMore::More(all) => &all[..],
            OneOrMore::One(one) => std::slice::from_ref(one),
        };
        all.iter().filter(|criterion| criterion.kind != "always")
    }
}

pub(super) fn read(rules: &[&Value], options: &Options) -> Result<Imported> {
    let mut rules =
        rules.iter().enumerate().map(|(n, json)| parse(n, json)).collect::<Result<Vec<Rule>>>()?;
    rules.sort_by_key(|rule| rule.priority.unwrap_or(i64::MAX));
    let names: BTreeSet<_> =
        rules.iter().flat_map(Rule::criteria).map(|criterion| criterion.metadata.as_str()).collect();
    let guess = LIKELY.into_iter().find(|name| names.contains(name));
    let chosen = options.answer.or(guess).filter(|name| names.contains(name));

    let mut imported = Imported::new("Elasticsearch query rules");
    let answers = names.iter().map(|name| (*name).to_owned()).collect();
    imported.question = (!names.is_empty()).then(|| Question {
        text: "Which of these holds what the shopper typed?".into(),
        answers,
        chosen: chosen.map(Into::into),
    });
    if chosen.is_some() || names.is_empty() {
        for rule in &rules {
            imported.entries.push(translate(
                rule,
                chosen.unwrap_or_default(),
                Translated::new(rule.rule_id.as_str(), "", index(options)?),
            ));
        }
    }
    if rules.iter().any(|rule| rule.effect == Effect::Exclude) {
        imported
            .remarks
            .push("A product that is both pinned and excluded was hidden. Here the pin wins.".into());
    }
    Ok(imported)
}

fn translate(rule: &Rule, search_text: &str, mut one: Translated) -> Entry {
    let criteria: Vec<_> = rule.criteria().collect();
    if let Some(other) = criteria.iter().find(|criterion| criterion.metadata != search_text) {
        return one
            .skipped(format!("it depends on “{}”, which Meilisearch does not know of", other.metadata));
    }
    match criteria[..] {
        [] => {}
        [Criterion { kind, values, .. }] => {
            let (kind, note) = match kind.as_str() {
                "exact" => (Match::Exact, None),
                "prefix" => (Match::StartsWith, None),
                "contains" => (Match::Contains, None),
                "fuzzy" | "exact_fuzzy" => {
                    (Match::Exact, Some("It also matched typos. Add those as phrases."))
                }
                "suffix" => {
                    (Match::Contains, Some("The phrase had to end the search. Now it can be anywhere in it."))
                }
                other => return one.skipped(format!("it compares the search with “{other}”")),
            };
            note.into_iter().for_each(|note| one.note(note));
            one.on(
                kind,
                values
                    .iter()
                    .map(|value| value.as_str().map_or_else(|| value.to_string(), Into::into))
                    .collect(),
            );
        }
        _ => return one.skipped("it needs several search conditions at once, and an Endcap rule has one"),
    }
    let indexes: BTreeSet<_> = rule.actions.docs.iter().filter_map(|doc| doc.index.as_deref()).collect();
    if indexes.len() > 1 {
        one.note(format!(
            "Its products were from several indexes, and are all looked for in “{}”.",
            one.rule.index
        ));
    }
    let ids = rule.actions.ids.iter().chain(rule.actions.docs.iter().map(|doc| &doc.id)).cloned();
    match rule.effect {
        Effect::Pinned => ids.zip(1..).for_each(|(id, position)| one.pin(id, position)),
        Effect::Exclude => one.hide(ids.collect()),
    }
    one.finished()
}
