//! What Endcap reads of an index's settings.

use std::collections::{BTreeMap, BTreeSet};

use endcap_rules::engine::Language;
use endcap_rules::model::Lexicon;
use serde::{Deserialize, Serialize};

use crate::Embedder;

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
    embedders: Option<BTreeMap<String, Embedder>>,
    typo_tolerance: Option<TypoTolerance>,
    faceting: Option<Faceting>,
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

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Faceting {
    max_values_per_facet: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct TypoTolerance {
    enabled: Option<bool>,
    min_word_size_for_typos: Option<TypoLengths>,
    disable_on_words: BTreeSet<String>,
    disable_on_attributes: BTreeSet<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
struct TypoLengths {
    one_typo: u8,
    two_typos: u8,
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

    /// Whether a filter can test the field for equality.
    pub fn can_filter(&self, field: &str) -> bool {
        self.allows(field, |features| features["filter"]["equality"] != false)
    }

    /// Whether a filter can use `<` and `>` on the field.
    pub fn can_compare(&self, field: &str) -> bool {
        self.allows(field, |features| features["filter"]["comparison"] == true)
    }

    /// The first entry that covers a field decides.
    fn allows(&self, field: &str, has: fn(&serde_json::Value) -> bool) -> bool {
        let verdict = |entry: &Filterable| match entry {
            Filterable::Name(name) => covers(name, field).then_some(true),
            Filterable::Patterns { attribute_patterns, features } => {
                attribute_patterns.iter().any(|pattern| fits(pattern, field)).then(|| has(features))
            }
        };
        self.filterable_attributes.iter().find_map(verdict).unwrap_or(false)
    }

    pub fn can_sort(&self, field: &str) -> bool {
        self.sortable_attributes.iter().any(|name| covers(name, field))
    }

    pub fn most_facet_values(&self) -> usize {
        self.faceting.as_ref().map_or(100, |faceting| faceting.max_values_per_facet)
    }

    pub fn forgives_typos(&self) -> bool {
        self.typo_tolerance.as_ref().is_none_or(|typos| typos.enabled != Some(false))
    }

    pub fn lexicon(&self) -> Lexicon {
        let typos = self.typo_tolerance.clone().unwrap_or_default();
        Lexicon {
            synonyms: self.synonyms.clone(),
            stop_words: self.language.stop_words.clone(),
            exact_words: typos.disable_on_words,
            exact_fields: typos.disable_on_attributes,
            typo_lengths: typos
                .min_word_size_for_typos
                .map_or(Lexicon::USUAL_LENGTHS, |lengths| (lengths.one_typo, lengths.two_typos)),
        }
    }

    pub fn set_lexicon(
        &mut self,
        Lexicon { synonyms, stop_words, exact_words, exact_fields, typo_lengths }: Lexicon,
    ) {
        (self.synonyms, self.language.stop_words) = (synonyms, stop_words);
        let typos = self.typo_tolerance.get_or_insert_default();
        (typos.disable_on_words, typos.disable_on_attributes) = (exact_words, exact_fields);
        typos.min_word_size_for_typos =
            Some(TypoLengths { one_typo: typo_lengths.0, two_typos: typo_lengths.1 });
    }

    /// Whether a search's hits carry the field.
    pub fn displays(&self, field: &str) -> bool {
        self.displayed_attributes.is_empty()
            || self.displayed_attributes.iter().any(|name| name == "*" || covers(name, field))
    }

    pub fn max_total_hits(&self) -> usize {
        self.pagination.as_ref().map_or(1000, |pagination| pagination.max_total_hits)
    }

    pub fn embedders(&self) -> impl Iterator<Item = (&String, &Embedder)> {
        self.embedders.iter().flatten()
    }

    /// German and Swedish searches are split or folded differently once an index names the language.
    pub fn has_special_locale(&self) -> bool {
        let locales = self.localized_attributes.iter().flatten().flat_map(|rule| &rule.locales);
        locales.into_iter().any(|locale| is_special_locale(locale))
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

/// Whether naming this language changes how the server splits or folds a search.
pub fn is_special_locale(locale: &str) -> bool {
    matches!(locale, "deu" | "de" | "swe" | "sv")
}

/// Whether a list of attributes that has `name` has `field` too.
pub fn covers(name: &str, field: &str) -> bool {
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
