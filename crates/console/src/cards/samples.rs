//! An index's first documents, from which Endcap judges what each field holds.

use std::collections::{BTreeMap, BTreeSet};

use endcap_meili::{Document, Settings};
use serde_json::Value;

/// How many documents the guesses rest on.
pub(crate) const SAMPLE_SIZE: usize = 60;

/// The values that some documents have at each dotted path.
pub(crate) struct Samples<'a> {
    pub documents: &'a [Document],
    values: BTreeMap<String, Vec<&'a Value>>,
}

impl<'a> Samples<'a> {
    pub fn new(documents: &'a [Document]) -> Self {
        let mut values = BTreeMap::<_, Vec<_>>::new();
        for (path, value) in documents.iter().flat_map(Document::leaves) {
            values.entry(path).or_default().push(value);
        }
        Self { documents, values }
    }

    /// Without the fields that a search does not return, which no card could show.
    pub fn displayed(documents: &'a [Document], settings: &Settings) -> Self {
        let mut samples = Self::new(documents);
        samples.values.retain(|field, _| settings.displays(field));
        samples
    }

    pub fn fields(&self) -> impl Iterator<Item = &String> {
        self.values.keys()
    }

    pub fn has(&self, field: &str) -> bool {
        self.values.contains_key(field)
    }

    pub fn values(&self, field: &str) -> &[&'a Value] {
        self.values.get(field).map_or(&[], Vec::as_slice)
    }

    pub fn texts(&self, field: &str) -> impl Iterator<Item = &'a str> {
        self.values(field).iter().filter_map(|value| value.as_str())
    }

    /// The share of a field's values that pass a test. 0 for a field with none.
    pub fn share(&self, field: &str, test: impl Fn(&Value) -> bool) -> f64 {
        let values = self.values(field);
        values.iter().filter(|value| test(value)).count() as f64 / values.len().max(1) as f64
    }

    pub fn holds_numbers(&self, field: &str) -> bool {
        self.share(field, Value::is_number) == 1.0
    }

    pub fn distinct_values(&self, field: &str) -> usize {
        self.values(field).iter().map(|value| value.to_string()).collect::<BTreeSet<_>>().len()
    }
}

/// The lowercase words of a field's or an index's name: "tax", "rate" and "2" for `taxRate_2`.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut before = ' ';
    for c in name.chars() {
        if c.is_uppercase() && before.is_lowercase() {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
        before = c;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Whether a name has one of these words, whole.
pub(crate) fn has_word(name: &str, wanted: &[&str]) -> bool {
    words(name).iter().any(|word| wanted.contains(&word.as_str()))
}

/// Only the letters and digits of a text, in lowercase.
pub(crate) fn squeezed(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
