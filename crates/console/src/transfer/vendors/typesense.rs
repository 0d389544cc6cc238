//! Typesense's overrides, and from its version 30 curation sets.

use endcap_api::Result;
use endcap_rules::model::{Match, ProductId, RuleId};
use serde::Deserialize;
use serde_json::Value;

use super::{Entry, Imported, Options, Translated, facets, index, parse};

#[derive(Default, Deserialize)]
#[serde(default)]
struct Item {
    id: Option<RuleId>,
    rule: Trigger,
    includes: Vec<Include>,
    excludes: Vec<Exclude>,
    filter_by: Option<String>,
    sort_by: Option<String>,
    replace_query: Option<String>,
    remove_matched_tokens: Option<bool>,
    filter_curated_hits: bool,
    metadata: Value,
    diversity: Value,
    effective_from_ts: Option<i64>,
    effective_to_ts: Option<i64>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Trigger {
    query: String,
    #[serde(rename = "match")]
    kind: Option<Kind>,
    filter_by: String,
    tags: Vec<String>,
    synonyms: bool,
    stem: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Kind {
    Exact,
    Contains,
}

#[derive(Deserialize)]
struct Include {
    id: ProductId,
    position: u32,
}

#[derive(Deserialize)]
struct Exclude {
    id: ProductId,
}

pub(super) fn read(rules: &[&Value], options: &Options) -> Result<Imported> {
    let mut items =
        rules.iter().enumerate().map(|(n, json)| parse(n, json)).collect::<Result<Vec<Item>>>()?;
    // That is the order in which Typesense tries them.
    items.sort_by(|a, b| a.id.cmp(&b.id));
    let mut imported = Imported::new("Typesense curations");
    for (n, item) in items.into_iter().enumerate() {
        let id = item.id.as_ref().map_or_else(|| format!("curation-{}", n + 1), ToString::to_string);
        imported.entries.push(translate(item, Translated::new(&id, "", index(options)?), options));
    }
    imported.remarks.push("By default Typesense stops at the first rule that matches a search. Here they all apply, the earlier first.".into());
    Ok(imported)
}

fn translate(mut item: Item, mut one: Translated, options: &Options) -> Entry {
    let Trigger { query, kind, filter_by, tags, synonyms, stem } = item.rule;
    if !tags.is_empty() {
        return one
            .skipped(format!("it applies only when the storefront sends the tag “{}”", tags.join("”, “")));
    } else if query.contains('{') {
        return one.skipped(format!("its search “{query}” captures a field's value"));
    }
    match (query.trim(), kind) {
        ("", _) => {}
        // A storefront sends this for the empty search.
        ("*", _) => one.on(Match::Empty, Vec::new()),
        (query, Some(Kind::Contains)) => one.on(Match::Words, vec![query.into()]),
        (query, _) => one.on(Match::Exact, vec![query.into()]),
    }
    if !filter_by.trim().is_empty() {
        let Some(selected) = facets(&filter_by, "&&") else {
            return one.skipped(format!("its filter “{filter_by}” is more than one value for each field"));
        };
        one.rule.when.facets = selected;
        one.note("The shopper's filter had to be exactly this one. Now it may have more.");
    }
    if synonyms || stem {
        one.note("It also matched synonyms or other forms of its words. Add those as phrases.");
    }

    item.includes.sort_by_key(|include| include.position);
    item.includes.into_iter().for_each(|Include { id, position }| one.pin(id, position));
    if !item.filter_curated_hits {
        one.pins_ignored_filters();
    }
    one.hide(item.excludes.into_iter().map(|exclude| exclude.id).collect());
    one.custom_data(&item.metadata);
    let is_set = |text: &Option<String>| text.as_ref().is_some_and(|text| !text.is_empty());
    let lost = [
        (is_set(&item.filter_by), "the filter that it adds"),
        (is_set(&item.sort_by), "its sort"),
        (is_set(&item.replace_query), "its change to the search text"),
        (item.remove_matched_tokens.unwrap_or(is_set(&item.filter_by)), "taking its words out of the search"),
        (!item.diversity.is_null(), "its diversity setting"),
    ];
    lost.into_iter().filter(|(is_lost, _)| *is_lost).for_each(|(_, what)| one.left_out(what));
    // Typesense writes -1 for "no limit".
    match one.between(
        item.effective_from_ts.filter(|time| *time != -1),
        item.effective_to_ts.filter(|time| *time != -1),
        options,
    ) {
        Ok(()) => one.finished(),
        Err(why) => one.skipped(why),
    }
}
