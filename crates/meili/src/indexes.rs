use std::collections::BTreeMap;

use endcap_rules::engine::Language;
use endcap_rules::model::IndexName;
use reqwest::Method;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::client::{Listing, send};
use crate::{Client, Error};

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Index {
    pub uid: IndexName,
    /// `None` until the index has a document.
    pub primary_key: Option<String>,
    /// It moves with the documents when indexes are swapped.
    #[serde(default)]
    pub created_at: String,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Settings {
    #[serde(flatten)]
    pub language: Language,
    pub displayed_attributes: Vec<String>,
    pub searchable_attributes: Vec<String>,
    pub sortable_attributes: Vec<String>,
    pub synonyms: BTreeMap<String, Vec<String>>,
    pub distinct_attribute: Option<String>,
    filterable_attributes: Vec<Filterable>,
    pagination: Option<Pagination>,
    localized_attributes: Option<Vec<Localized>>,
    embedders: Option<BTreeMap<String, IgnoredAny>>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged)]
enum Filterable {
    Name(String),
    #[serde(rename_all = "camelCase")]
    Patterns {
        attribute_patterns: Vec<String>,
        #[serde(default)]
        features: serde_json::Value,
    },
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Pagination {
    max_total_hits: usize,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
struct Localized {
    locales: Vec<String>,
}

/// The settings that Endcap gives its own indexes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SettingsPatch {
    pub displayed_attributes: Vec<String>,
    pub searchable_attributes: Vec<String>,
    pub filterable_attributes: Vec<String>,
    #[serde(flatten)]
    pub language: Language,
}

impl SettingsPatch {
    /// A search key then sees only ids. The documents API still gives whole documents, and refuses that key.
    pub fn private() -> Self {
        Self {
            displayed_attributes: vec!["id".into()],
            searchable_attributes: vec!["id".into()],
            filterable_attributes: Vec::new(),
            language: Language::default(),
        }
    }
}

impl Settings {
    pub fn with_filterable(fields: &[&str]) -> Self {
        Self {
            filterable_attributes: fields.iter().map(|field| Filterable::Name((*field).into())).collect(),
            ..Self::default()
        }
    }

    /// Whether a filter can test the field for equality. The first entry that covers it decides.
    pub fn can_filter(&self, field: &str) -> bool {
        let verdict = |entry: &Filterable| match entry {
            Filterable::Name(name) => covers(name, field).then_some(true),
            Filterable::Patterns { attribute_patterns, features } => attribute_patterns
                .iter()
                .any(|pattern| fits(pattern, field))
                .then(|| features["filter"]["equality"] != false),
        };
        self.filterable_attributes.iter().find_map(verdict).unwrap_or(false)
    }

    /// Whether a search's hits carry the field.
    pub fn displays(&self, field: &str) -> bool {
        self.displayed_attributes.is_empty()
            || self.displayed_attributes.iter().any(|name| name == "*" || covers(name, field))
    }

    pub fn max_total_hits(&self) -> usize {
        self.pagination.as_ref().map_or(1000, |pagination| pagination.max_total_hits)
    }

    pub fn has_embedder(&self) -> bool {
        self.embedders.as_ref().is_some_and(|embedders| !embedders.is_empty())
    }

    /// German and Swedish searches are split or folded differently once an index names the language.
    pub fn has_special_locale(&self) -> bool {
        let locales = self.localized_attributes.iter().flatten().flat_map(|rule| &rule.locales);
        locales.into_iter().any(|locale| matches!(locale.as_str(), "deu" | "de" | "swe" | "sv"))
    }

    pub fn has(&self, patch: &SettingsPatch) -> bool {
        (&self.displayed_attributes, &self.searchable_attributes, &self.language)
            == (&patch.displayed_attributes, &patch.searchable_attributes, &patch.language)
            && self.filterable_attributes.iter().cloned().eq(patch
                .filterable_attributes
                .iter()
                .cloned()
                .map(Filterable::Name))
    }
}

fn covers(name: &str, field: &str) -> bool {
    field.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn fits(pattern: &str, field: &str) -> bool {
    let core = pattern.trim_matches('*');
    match (pattern.starts_with('*'), pattern.ends_with('*')) {
        (true, true) => field.contains(core),
        (true, false) => field.ends_with(core),
        (false, true) => field.starts_with(core),
        (false, false) => field == core,
    }
}

impl Client {
    pub async fn indexes(&self) -> Result<Vec<Index>, Error> {
        Ok(send::<Listing<Index>>(self.request_with(Method::GET, &["indexes"], Some("limit=100000")))
            .await?
            .results)
    }

    pub async fn settings(&self, index: &IndexName) -> Result<Settings, Error> {
        send(self.request(Method::GET, &["indexes", index.as_str(), "settings"])).await
    }

    /// Succeeds if the index is already there. Its primary key is `id`.
    pub async fn create_index(&self, index: &IndexName) -> Result<(), Error> {
        match self
            .run(self.request(Method::POST, &["indexes"]).json(&json!({"uid": index, "primaryKey": "id"})))
            .await
        {
            Err(error) if error.code() == Some("index_already_exists") => Ok(()),
            outcome => outcome,
        }
    }

    pub async fn update_settings(&self, index: &IndexName, patch: &SettingsPatch) -> Result<(), Error> {
        self.run(self.request(Method::PATCH, &["indexes", index.as_str(), "settings"]).json(patch)).await
    }
}
