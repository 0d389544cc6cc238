//! Algolia's rules: a list, one on each line, or an index configuration.

use endcap_api::Result;
use endcap_rules::model::{Action, Banner, Facets, Match, ProductId, RuleId};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::{Entry, Imported, Options, Translated, facets, index, parse};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Rule {
    #[serde(rename = "objectID")]
    id: RuleId,
    description: Option<String>,
    enabled: Option<bool>,
    tags: Option<Vec<String>>,
    conditions: Option<Vec<Condition>>,
    condition: Option<Condition>,
    validity: Option<Vec<Validity>>,
    consequence: Consequence,
}

#[derive(Default, Deserialize)]
struct Condition {
    pattern: Option<String>,
    anchoring: Option<Anchoring>,
    alternatives: Option<bool>,
    context: Option<String>,
    filters: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Anchoring {
    Is,
    StartsWith,
    EndsWith,
    Contains,
}

#[derive(Clone, Copy, Default, Deserialize)]
struct Validity {
    from: Option<i64>,
    until: Option<i64>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Consequence {
    promote: Vec<Promotion>,
    hide: Vec<Hidden>,
    filter_promotes: bool,
    user_data: Value,
    params: Map<String, Value>,
    /// Not a web address: it switches to a replica index.
    redirect: Value,
}

#[derive(Deserialize)]
struct Promotion {
    #[serde(rename = "objectID")]
    one: Option<ProductId>,
    #[serde(rename = "objectIDs", default)]
    block: Vec<ProductId>,
    position: u32,
}

#[derive(Deserialize)]
struct Hidden {
    #[serde(rename = "objectID")]
    id: ProductId,
}

pub(super) fn read(file: &[Value], rules: &[&Value], options: &Options) -> Result<Imported> {
    let mut imported = Imported::new("Algolia rules");
    for (n, json) in rules.iter().enumerate() {
        imported.entries.extend(translate(parse(n, json)?, options)?);
    }
    imported.remarks.push("Where several rules match one search, Algolia drops those that lose. Here they all apply, the earlier first.".into());
    if file.iter().any(|json| json.get("settings").or(json.get("synonyms")).is_some()) {
        imported.remarks.push("The file's settings and synonyms are not imported.".into());
    }
    Ok(imported)
}

/// An Endcap rule has one kind of condition and one window, so an Algolia rule can become several.
fn translate(rule: Rule, options: &Options) -> Result<Vec<Entry>> {
    let mut base = Translated::new(rule.id.as_str(), &rule.description.unwrap_or_default(), index(options)?);
    (base.rule.enabled, base.rule.tags) = (rule.enabled.unwrap_or(true), rule.tags.unwrap_or_default());
    consequence(&mut base, rule.consequence);

    let conditions: Vec<_> = rule.conditions.into_iter().flatten().chain(rule.condition).collect();
    let (mut entries, mut groups) = (Vec::new(), Vec::<Translated>::new());
    for condition in if conditions.is_empty() { vec![Condition::default()] } else { conditions } {
        let mut one = base.clone();
        if let Err(why) = trigger(&mut one, condition) {
            entries.push(one.skipped(why));
        } else if let Some(group) = groups.iter_mut().find(|group| {
            (group.rule.match_kind(), &group.rule.when.facets)
                == (one.rule.match_kind(), &one.rule.when.facets)
        }) {
            group
                .rule
                .when
                .query
                .iter_mut()
                .for_each(|query| query.any.extend_from_slice(one.rule.phrases()));
            one.notes.into_iter().for_each(|note| group.note(note));
        } else {
            groups.push(one);
        }
    }
    let windows =
        rule.validity.filter(|ranges| !ranges.is_empty()).unwrap_or_else(|| vec![Validity::default()]);
    for (n, (group, window)) in
        groups.iter().flat_map(|group| windows.iter().map(move |window| (group, window))).enumerate()
    {
        let mut one = group.clone();
        if n > 0 {
            one.rule.id = format!("{}-{}", rule.id, n + 1).into();
        }
        entries.push(match one.between(window.from, window.until, options) {
            Ok(()) => one.finished(),
            Err(why) => one.skipped(why),
        });
    }
    Ok(entries)
}

fn trigger(one: &mut Translated, condition: Condition) -> std::result::Result<(), String> {
    if let Some(context) = condition.context.filter(|context| !context.is_empty()) {
        return Err(format!("it needs the context “{context}”, and Meilisearch has no contexts"));
    }
    let filters = condition.filters.filter(|filters| !filters.trim().is_empty());
    let selected = filters.map_or(Ok(Facets::new()), |filters| {
        facets(&filters, " AND ")
            .ok_or(format!("its filter “{filters}” is more than one value for each field"))
    });
    one.rule.when.facets = selected?;
    let pattern = condition.pattern.unwrap_or_default();
    match (condition.anchoring, pattern.trim()) {
        (_, pattern) if pattern.contains("{facet:") => {
            return Err(format!("its pattern “{pattern}” stands for any value of a facet"));
        }
        (Some(Anchoring::Is), "") => one.on(Match::Empty, Vec::new()),
        (_, "") => {}
        (anchoring, pattern) => {
            let kind = match anchoring {
                Some(Anchoring::Is) => Match::Exact,
                Some(Anchoring::StartsWith) => Match::StartsWith,
                _ => Match::Words,
            };
            one.on(kind, vec![pattern.into()]);
            if anchoring == Some(Anchoring::EndsWith) {
                one.note("The phrase had to end the search. Now it can be anywhere in it.");
            }
            if condition.alternatives == Some(true) {
                one.note("It also matched plurals, synonyms and typos. Add those as phrases.");
            }
        }
    }
    Ok(())
}

fn consequence(base: &mut Translated, mut consequence: Consequence) {
    consequence.promote.sort_by_key(|promotion| promotion.position);
    for Promotion { one, block, position } in consequence.promote {
        one.into_iter().chain(block).zip(1..).for_each(|(id, n)| base.pin(id, position.saturating_add(n)));
    }
    if !consequence.filter_promotes {
        base.pins_ignored_filters();
    }
    base.hide(consequence.hide.into_iter().map(|hidden| hidden.id).collect());

    let content = consequence.params.shift_remove("renderingContent").unwrap_or_default();
    content["redirect"]["url"].as_str().into_iter().for_each(|url| base.redirect(url));
    for banner in content["widgets"]["banners"].as_array().into_iter().flatten() {
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let (title, image, link) = (
            text(&banner["image"]["title"]),
            text(&banner["image"]["urls"][0]["url"]),
            text(&banner["link"]["url"]),
        );
        base.rule.actions.push(Action::Banner(Banner { title, image, link, ..Banner::default() }));
    }
    base.custom_data(&consequence.user_data);
    if content.get("facetOrdering").is_some() {
        base.left_out("its order of facets");
    }
    for name in consequence.params.keys() {
        base.left_out(if name == "query" {
            "its change to the search text".into()
        } else {
            format!("the search parameter {name}")
        });
    }
    if !consequence.redirect.is_null() {
        base.left_out("its switch to another index");
    }
}
