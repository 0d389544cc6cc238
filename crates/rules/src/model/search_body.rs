//! The body of a Meilisearch search, as a storefront sends it.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::engine::filter;

/// Meilisearch's page size where a search gives none.
pub const DEFAULT_PAGE_SIZE: usize = 20;

/// A search body without `q`.
///
/// It stays JSON, so that parameters which Endcap has never heard of reach the server.
/// Those that Endcap reads are checked when it is made.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Map<String, Value>")]
pub struct SearchBody(Map<String, Value>);

/// A parameter of a search that has the wrong type, or does not belong there.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("“{name}” {problem}")]
pub struct BadParameter {
    /// The parameter's name in the body.
    pub name: String,
    problem: &'static str,
}

impl BadParameter {
    pub(crate) fn new(name: &str, problem: &'static str) -> Self {
        Self { name: name.into(), problem }
    }
}

impl TryFrom<Map<String, Value>> for SearchBody {
    type Error = BadParameter;

    fn try_from(parameters: Map<String, Value>) -> Result<Self, BadParameter> {
        for (name, value) in &parameters {
            if let Some(problem) = problem_with(name, value) {
                return Err(BadParameter::new(name, problem));
            }
        }
        Ok(Self(parameters))
    }
}

fn problem_with(name: &str, value: &Value) -> Option<&'static str> {
    let is_text_list = |list: &Value| list.as_array().is_some_and(|items| items.iter().all(Value::is_string));
    let is_filter_list = |list: &Value| {
        list.as_array().is_some_and(|items| items.iter().all(|item| item.is_string() || is_text_list(item)))
    };
    let is_count = value.as_u64().is_some_and(|count| u32::try_from(count).is_ok());
    match name {
        "q" => Some("is what each shopper types, so leave it out"),
        "indexUid" => Some("does not belong here: the profile's “index” names the index"),
        _ if value.is_null() => None,
        "filter" if !value.is_string() && !is_filter_list(value) => Some("must be text, or a list of texts"),
        "sort" if !is_text_list(value) => Some("must be a list such as [\"price:asc\"]"),
        "limit" | "offset" | "page" | "hitsPerPage" if !is_count => Some("must be a whole number"),
        "distinct" if !value.is_string() => Some("must be the name of a field"),
        "hybrid" if !value.is_object() => Some("must be an object that names an embedder"),
        _ => None,
    }
}

impl SearchBody {
    /// Every parameter, as written.
    pub fn parameters(&self) -> &Map<String, Value> {
        &self.0
    }

    /// A parameter's value. Meilisearch reads `null` as "not given", and so does this.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name).filter(|value| !value.is_null())
    }

    /// The filter as one text, whichever form it is written in.
    pub fn filter(&self) -> Option<String> {
        filter::of_body(&self.0)
    }

    /// The sort keys, such as `price:asc`.
    pub fn sort(&self) -> Vec<String> {
        sort_of(&self.0)
    }

    /// Whether it asks for a numbered page, which gets an exact total, and not for an offset.
    pub fn has_numbered_pages(&self) -> bool {
        self.get("page").is_some() || self.get("hitsPerPage").is_some()
    }

    /// How many results it asks for, if it says.
    pub fn size(&self) -> Option<usize> {
        self.count(self.size_name())
    }

    pub(crate) fn set_size(&mut self, size: usize) {
        self.0.insert(self.size_name().into(), size.into());
    }

    pub(crate) fn count(&self, name: &str) -> Option<usize> {
        usize::try_from(self.get(name)?.as_u64()?).ok()
    }

    /// This body with each parameter of `other` in the place of its own.
    pub(crate) fn overlaid_with(&self, other: &Self) -> Self {
        let mut parameters = self.0.clone();
        parameters.extend(other.0.clone());
        Self(parameters)
    }

    /// This body with every text in it passed through `change`, which also gets the parameter's name.
    pub(crate) fn map_texts(&self, change: impl Fn(&str, &str) -> String) -> Self {
        fn walk(value: &mut Value, change: &dyn Fn(&str) -> String) {
            match value {
                Value::String(text) => *text = change(text),
                Value::Array(items) => items.iter_mut().for_each(|item| walk(item, change)),
                Value::Object(fields) => fields.values_mut().for_each(|field| walk(field, change)),
                Value::Null | Value::Bool(_) | Value::Number(_) => {}
            }
        }
        let mut parameters = self.0.clone();
        for (name, value) in &mut parameters {
            walk(value, &|text| change(name, text));
        }
        Self(parameters)
    }

    fn size_name(&self) -> &'static str {
        if self.has_numbered_pages() { "hitsPerPage" } else { "limit" }
    }
}

/// The sort keys of any search body. Whatever is not text is passed over.
pub(crate) fn sort_of(body: &Map<String, Value>) -> Vec<String> {
    let keys = body.get("sort").and_then(Value::as_array).into_iter().flatten();
    keys.filter_map(Value::as_str).map(Into::into).collect()
}
