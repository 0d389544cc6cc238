//! Rules in Meilisearch's own format, in any dialect.

use std::collections::{HashMap, HashSet};

use endcap_api::{Error, Result};
use endcap_meili::read_rule;
use endcap_rules::deliver::Adoption;
use endcap_rules::engine::{Clock, NativeRule, Uid};
use endcap_rules::model::{Rule, RuleId};
use serde_json::Value;

use super::{Entry, Imported, Options};

/// Takes a list, the reply of the list route, an object of rules by uid, or one rule a line.
pub(super) fn read(values: Vec<Value>, options: &Options) -> Result<Imported> {
    let is_rule = |json: &Value| json.get("actions").is_some();
    let bodies: Vec<(Option<String>, Value)> = match <[Value; 1]>::try_from(values) {
        Ok([Value::Array(list)]) | Err(list) => list.into_iter().map(|body| (None, body)).collect(),
        Ok([json]) if is_rule(&json) => vec![(None, json)],
        Ok([Value::Object(mut fields)]) => match fields.shift_remove("results") {
            Some(Value::Array(list)) => list.into_iter().map(|body| (None, body)).collect(),
            _ if fields.is_empty() => return Err(unknown_format()),
            _ => fields.into_iter().map(|(uid, body)| (Some(uid), body)).collect(),
        },
        Ok(_) => return Err(unknown_format()),
    };
    // A bare list of Endcap's own rules also has "actions", but not of this shape.
    if !bodies
        .iter()
        .all(|(_, body)| (is_rule(body) || body.get("uid").is_some()) && body.get("index").is_none())
    {
        return Err(unknown_format());
    }

    let mut natives: Vec<NativeRule> = Vec::new();
    let mut uids = HashSet::new();
    for (n, (key, body)) in bodies.iter().enumerate() {
        let uid =
            key.as_deref().or(body["uid"].as_str()).map_or_else(|| format!("rule-{}", n + 1), Into::into);
        if !uids.insert(uid.clone()) {
            return Err(Error::bad_input(format!("Two rules have the uid “{uid}”. Give each its own.")));
        }
        natives.push(read_rule(Uid(uid), body));
    }
    natives.sort_by_key(|rule| rule.rank.unwrap_or(u64::MAX));
    Ok(Imported { entries: translate(&natives, options), ..Imported::new("Meilisearch search rules") })
}

fn unknown_format() -> Error {
    Error::bad_input(
        "The file is JSON, but holds no rules of Endcap, Meilisearch, Algolia, Typesense or Elastic.",
    )
}

fn translate(natives: &[NativeRule], options: &Options) -> Vec<Entry> {
    let adoption = Adoption { index: options.index, zone: options.zone, clock: Clock::Exact };
    let mut entries: Vec<Entry> = Vec::new();
    let mut families = HashMap::<_, usize>::new();
    let mut ids = HashSet::new();
    for native in natives {
        let translation = match adoption.translate(native) {
            Ok(translation) => translation,
            Err(why) => {
                entries.push(Entry {
                    label: native.label().into(),
                    rule: None,
                    notes: vec![format!("It was skipped because {why}.")],
                });
                continue;
            }
        };
        for mut rule in translation.rules {
            // Endcap exports one native rule for each phrase. They become one rule again.
            if let Some(id) = exported_id(&native.uid) {
                let family = *families.entry((id.clone(), native.rank)).or_insert(entries.len());
                if entries
                    .get_mut(family)
                    .and_then(|entry| entry.rule.as_mut())
                    .is_some_and(|first| absorbs(first, &rule))
                {
                    continue;
                }
                if !ids.contains(&id) {
                    rule.id = id;
                }
            }
            while !ids.insert(rule.id.clone()) {
                rule.id = format!("{}-again", rule.id).into();
            }
            entries.push(Entry::of(rule, translation.differences.clone()));
        }
    }
    entries
}

fn exported_id(uid: &Uid) -> Option<RuleId> {
    let (slug, digest) = uid.0.strip_prefix("endcap-")?.rsplit_once('-')?;
    (digest.len() == 16 && digest.bytes().all(|b| b.is_ascii_hexdigit())).then(|| slug.into())
}

/// Adds the other rule's phrases, if the two differ in nothing else.
fn absorbs(rule: &mut Rule, other: &Rule) -> bool {
    let mut twin = Rule { id: rule.id.clone(), ..other.clone() };
    twin.when.query.iter_mut().for_each(|query| query.any = rule.phrases().to_vec());
    let is_twin = twin == *rule;
    if let Some(query) = rule.when.query.as_mut().filter(|_| is_twin) {
        query.any.extend_from_slice(other.phrases());
    }
    is_twin
}
