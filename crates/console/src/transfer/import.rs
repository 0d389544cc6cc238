use std::collections::HashSet;

use chrono_tz::Tz;
use endcap_api::{Error, ErrorCode, Fidelity, Question, Result};
use endcap_files::Input;
use endcap_rules::engine::Abilities;
use endcap_rules::model::{Action, FileError, IndexName, Match, Rule, RuleSet};
use endcap_rules::wording::how_it_matches;
use serde_json::Value;

use super::vendors::querqy;
use super::{sheet, text, vendors};

const OWN_FORMAT: &str = "Endcap rules";

#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    /// For a format or a rule that names no index.
    pub index: Option<&'a IndexName>,
    /// For a format that has times and no zone.
    pub zone: Tz,
    /// What a spreadsheet's plain "contains" means.
    pub containment: Match,
    /// To the file's question.
    pub answer: Option<&'a str>,
}

#[derive(Clone)]
pub(crate) struct Imported {
    pub format: &'static str,
    pub entries: Vec<Entry>,
    /// Its ads, words and storefront profiles, which only Endcap's format has.
    pub rest: RuleSet,
    /// Whether it has a list of storefront profiles, even an empty one. If not, it says nothing about them.
    pub lists_storefronts: bool,
    /// About the file as a whole.
    pub remarks: Vec<String>,
    /// While it has no answer, there are no entries.
    pub question: Option<Question>,
}

#[derive(Clone)]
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
    let text = if input.is_workbook()? { String::new() } else { input.text()? };
    let mut imported = match () {
        () if querqy::is_querqy(&text) => querqy::read(&text, options)?,
        () if text.lines().take(3).any(|line| line.trim_start().starts_with(['{', '['])) => {
            from_json(text::json_values(&text)?, options)?
        }
        () => sheet::read(input, options)?,
    };
    imported.remarks.extend(input.encoding_remark());
    let mut ids = HashSet::new();
    for rule in imported.entries.iter_mut().filter_map(|entry| entry.rule.as_mut()) {
        let (own, mut n) = (rule.id.clone(), 1);
        while !ids.insert(rule.id.clone()) {
            n += 1;
            rule.id = format!("{own}-{n}").into();
        }
    }
    Ok(imported)
}

fn from_json(values: Vec<Value>, options: &Options) -> Result<Imported> {
    let is_own = |json: &Value| {
        json.get("format").is_some() || json.get("version").is_some() && json.get("rules").is_some()
    };
    match <[Value; 1]>::try_from(values) {
        Ok([json]) if is_own(&json) => {
            let lists_storefronts = json.get("storefronts").is_some();
            let imported = |set| Imported { lists_storefronts, ..Imported::of(set) };
            RuleSet::from_json(json, options.index).map(imported).map_err(|error| {
                Error::new(
                    if matches!(error, FileError::Newer(_)) {
                        ErrorCode::TooNew
                    } else {
                        ErrorCode::BadInput
                    },
                    error.to_string(),
                )
            })
        }
        Ok(one) => vendors::read(one.into(), options),
        Err(several) => vendors::read(several, options),
    }
}

impl Imported {
    pub fn new(format: &'static str) -> Self {
        Self {
            format,
            entries: Vec::new(),
            rest: RuleSet::default(),
            lists_storefronts: false,
            remarks: Vec::new(),
            question: None,
        }
    }

    pub fn of(mut set: RuleSet) -> Self {
        let entries = set.rules.drain(..).map(|rule| Entry::of(rule, Vec::new())).collect();
        Self { entries, rest: set, ..Self::new(OWN_FORMAT) }
    }

    pub fn is_own_format(&self) -> bool {
        self.format == OWN_FORMAT
    }

    pub fn set(&self) -> RuleSet {
        RuleSet {
            rules: self.entries.iter().filter_map(|entry| entry.rule.clone()).collect(),
            ..self.rest.clone()
        }
    }

    /// Brings each rule as close as the server can come, and says how. Endcap's own rules lose no part.
    pub fn adapt(&mut self, abilities: &Abilities) {
        if abilities.gateway {
            return;
        }
        let may_drop = !self.is_own_format();
        for Entry { rule: slot, notes, .. } in &mut self.entries {
            let Some(rule) = slot else { continue };
            if may_drop && !abilities.scales && rule.actions.iter().any(|action| action.selection().is_some())
            {
                rule.actions.retain(|action| action.selection().is_none());
                notes.push(
                    "Left out: hiding, boosting and burying, which need Meilisearch 1.54 or later, or the gateway.".into(),
                );
            }
            let only_redirects = rule.actions.iter().all(|action| matches!(action, Action::Redirect(_)));
            if let Some(query) = &mut rule.when.query {
                let how = match query.kind {
                    kind if kind.is_containment() && kind != abilities.containment => {
                        Some("This server's “contains” works differently.")
                    }
                    Match::Exact if !only_redirects => Some(
                        "It matched only the whole search. Now it applies to any search that contains the phrase.",
                    ),
                    Match::StartsWith => {
                        Some("The phrase had to begin the search. Now it can be anywhere in it.")
                    }
                    _ => None,
                };
                if let Some(how) = how {
                    query.kind = abilities.containment;
                    notes.push(format!("{how} {}", how_it_matches(query.kind)));
                }
            }
            if may_drop && !abilities.facet_conditions && !rule.when.facets.is_empty() {
                *notes = vec![
                    "It was skipped because a rule for a category page needs Meilisearch 1.51 or later."
                        .into(),
                ];
                *slot = None;
            } else if may_drop && rule.actions.is_empty() {
                notes.insert(0, "It was skipped because this server can do nothing that it does.".into());
                *slot = None;
            }
        }
    }
}
