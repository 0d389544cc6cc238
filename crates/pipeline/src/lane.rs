//! One query of a search, with what the rules ask of it.

use std::sync::LazyLock;

use endcap_meili::{Document, covers};
use endcap_rules::gateway::Plan;
use endcap_rules::model::{FieldTest, IndexName};
use endcap_rules::search::SearchContext;
use serde_json::{Value, json};

use crate::ask::{given, narrow, texts, without};
use crate::{Facts, Object, Pipeline, filter_text};

static UNKNOWN: LazyLock<Facts> = LazyLock::new(Facts::default);

#[derive(Clone)]
pub(crate) struct Lane<'a> {
    pub index: IndexName,
    pub facts: &'a Facts,
    /// As the caller sent it.
    pub query: Object,
    pub plan: Plan<'a>,
}

/// `None` for a query that the server will refuse.
pub(crate) fn plan<'a>(pipeline: &Pipeline<'a>, query: &Object) -> Option<(IndexName, Plan<'a>)> {
    let index = IndexName::from(query.get("indexUid")?.as_str()?);
    if given(query, "q").is_some_and(|text| !text.is_string()) {
        return None;
    }
    let search = SearchContext::for_matching(index, query);
    let plan = pipeline.book.plan_search(&search, pipeline.now);
    Some((search.index, plan))
}

fn filter(query: &Object) -> String {
    query.get("filter").map(filter_text).unwrap_or_default()
}

fn has_sort(query: &Object) -> bool {
    texts(query.get("sort")).next().is_some()
}

impl<'a> Lane<'a> {
    pub fn new(pipeline: &Pipeline<'a>, query: &Object) -> Option<Self> {
        Some(Self { plan: plan(pipeline, query)?.1, ..Self::unplanned(pipeline, query)? })
    }

    pub fn without_search(pipeline: &Pipeline<'a>, query: &Object) -> Option<Self> {
        let lane = Self::unplanned(pipeline, query)?;
        Some(Self {
            plan: pipeline.book.plan_without_search(&lane.index, &filter(query), pipeline.now),
            ..lane
        })
    }

    fn unplanned(pipeline: &Pipeline<'a>, query: &Object) -> Option<Self> {
        let index = IndexName::from(query.get("indexUid")?.as_str()?);
        let facts = pipeline.facts.get(&index).unwrap_or(&UNKNOWN);
        Some(Self { index, facts, query: query.clone(), plan: Plan::default() })
    }

    pub fn is_sorted(&self) -> bool {
        self.plan.sort.is_some() || has_sort(&self.query)
    }

    pub fn rewritten(&self) -> Object {
        let mut query =
            without(self.query.clone(), if self.plan.replaces_filter { &["filter"] } else { &[] });
        if let Some(text) = &self.plan.query {
            // The storefront's own vector stands for the words that were replaced.
            if query.shift_remove("vector").is_some_and(|vector| !vector.is_null()) {
                query.shift_remove("hybrid");
            }
            query.insert("q".into(), text.as_str().into());
        }
        if let Some(sort) = self.plan.sort {
            query.insert("sort".into(), json!([sort]));
        }
        narrow(&mut query, self.plan.standing_filter.clone());
        narrow(&mut query, self.plan.filters.iter().filter_map(FieldTest::filter));
        query
    }

    /// The field by which only one product of each group is shown.
    pub fn distinct<'s>(&'s self, federation: Option<&'s Object>) -> Option<&'s str> {
        let asked =
            federation.into_iter().chain([&self.query]).find_map(|object| object.get("distinct")?.as_str());
        asked.or(self.facts.settings.distinct_attribute.as_deref())
    }

    pub fn facets<'s>(&'s self, federation: Option<&'s Object>) -> Option<&'s Value> {
        federation.map_or(self.query.get("facets"), |federation| {
            federation.get("facetsByIndex")?.get(self.index.as_str())
        })
    }

    /// Those of the fields that the caller did not ask for.
    pub fn unasked<'f>(&self, fields: &[&'f str]) -> Vec<&'f str> {
        let asked = given(&self.query, "attributesToRetrieve").filter(|asked| asked.is_array());
        let is_asked =
            |field: &&str| asked.is_none() || texts(asked).any(|name| name == "*" || covers(name, field));
        fields.iter().copied().filter(|field| !is_asked(field)).collect()
    }

    pub fn also_retrieve(&self, query: &mut Object, fields: &[&str]) {
        if let Some(Value::Array(asked)) = query.get_mut("attributesToRetrieve") {
            asked.extend(self.unasked(fields).into_iter().map(Value::from));
        }
    }

    /// Takes out what `also_retrieve` brought in.
    pub fn trim(&self, hit: &mut Document, fields: &[&str]) {
        for field in self.unasked(fields) {
            remove_path(&mut hit.0, field);
            let mut formatted = ["attributesToHighlight", "attributesToCrop"]
                .into_iter()
                .flat_map(|name| texts(self.query.get(name)));
            let is_formatted = formatted
                .any(|name| name.split(':').next().is_some_and(|name| name == "*" || covers(name, field)));
            if let (false, Some(Value::Object(copy))) = (is_formatted, hit.0.get_mut("_formatted")) {
                remove_path(copy, field);
            }
        }
    }
}

/// A parent that this leaves empty goes too.
fn remove_path(object: &mut Object, path: &str) {
    fn is_emptied(value: &mut Value, path: &str) -> bool {
        match value {
            Value::Object(inner) => {
                remove_path(inner, path);
                inner.is_empty()
            }
            Value::Array(items) => {
                items.retain_mut(|item| !is_emptied(item, path));
                items.is_empty()
            }
            _ => false,
        }
    }
    object.retain(|name, value| {
        name != path
            && !path
                .strip_prefix(name.as_str())
                .and_then(|rest| rest.strip_prefix('.'))
                .is_some_and(|rest| is_emptied(value, rest))
    });
}
