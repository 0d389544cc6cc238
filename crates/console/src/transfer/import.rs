use chrono_tz::Tz;
use endcap_api::{Error, ErrorCode, Fidelity, Result};
use endcap_files::{GUESSED_ENCODING, Input};
use endcap_rules::model::{FileError, IndexName, Match, Rule, RuleSet};
use endcap_rules::wording::how_it_matches;
use serde_json::Value;

use super::{meilisearch, text};

pub(crate) struct Options<'a> {
    /// For a format or a rule that names no index.
    pub index: Option<&'a IndexName>,
    /// For a format that has instants and no zone.
    pub zone: Tz,
}

pub(crate) struct Imported {
    pub format: &'static str,
    pub entries: Vec<Entry>,
    pub ads: Vec<Value>,
}

pub(crate) struct Entry {
    pub label: String,
    /// `None` if it was skipped.
    pub rule: Option<Rule>,
    /// How it is approximate, or why it was skipped.
    pub notes: Vec<String>,
}

impl Entry {
    pub fn of(rule: Rule, notes: Vec<String>) -> Self {
        Self { label: rule.label().into(), rule: Some(rule), notes }
    }

    pub fn fidelity(&self) -> Fidelity {
        match (&self.rule, self.notes.is_empty()) {
            (None, _) => Fidelity::Skipped,
            (_, true) => Fidelity::Exact,
            (_, false) => Fidelity::Approximate,
        }
    }
}

/// Detects the format.
pub(crate) fn import(input: &Input, options: &Options) -> Result<Imported> {
    let (text, is_encoding_guessed) = input.text()?;
    let mut imported = match <[Value; 1]>::try_from(text::json_values(&text)?) {
        Ok([json]) if json.get("format").is_some() || json.get("rules").is_some() => {
            own_format(json, options)?
        }
        Ok(one) => meilisearch::read(one.into(), options)?,
        Err(several) => meilisearch::read(several, options)?,
    };
    if is_encoding_guessed {
        let has_accents = |entry: &&mut Entry| !serde_json::json!(entry.rule).to_string().is_ascii();

        imported
            .entries
            .iter_mut()
            .filter(has_accents)
            .for_each(|entry| entry.notes.push(GUESSED_ENCODING.into()));
    }
    Ok(imported)
}

fn own_format(json: Value, options: &Options) -> Result<Imported> {
    let RuleSet { rules, ads } = RuleSet::from_json(json, options.index).map_err(|error| {
        Error::new(
            if matches!(error, FileError::Newer(_)) { ErrorCode::TooNew } else { ErrorCode::BadInput },
            error.to_string(),
        )
    })?;
    Ok(Imported {
        format: "Endcap rules",
        entries: rules.into_iter().map(|rule| Entry::of(rule, Vec::new())).collect(),
        ads,
    })
}

impl Imported {
    pub fn set(&self) -> RuleSet {
        RuleSet {
            rules: self.entries.iter().filter_map(|entry| entry.rule.clone()).collect(),
            ads: self.ads.clone(),
        }
    }

    /// Gives each rule the "contains" that the server has, and says so.
    pub fn adapt(&mut self, containment: Match) {
        for entry in &mut self.entries {
            let query = entry.rule.as_mut().and_then(|rule| rule.when.query.as_mut());
            if let Some(query) =
                query.filter(|query| query.kind.is_containment() && query.kind != containment)
            {
                query.kind = containment;
                entry.notes.push(format!(
                    "This server's “contains” works differently. {}",
                    how_it_matches(containment)
                ));
            }
        }
    }
}
