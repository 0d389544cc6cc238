//! Other products' rule files.

mod algolia;
mod elastic;
mod meilisearch;
pub(super) mod querqy;
mod typesense;

use chrono::DateTime;
use endcap_api::{Error, Result};
use endcap_rules::model::{
    Action, Banner, Facets, IndexName, Match, ProductId, QueryCondition, Redirect, Rule, Selection, Span,
};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::{Entry, Imported, Options};

/// Tells the vendor by the fields of the first rule.
pub(super) fn read(values: Vec<Value>, options: &Options) -> Result<Imported> {
    let rules = listed(&values);
    let has = |field| rules.iter().any(|rule| rule.get(field).is_some());
    match () {
        () if has("objectID") || has("consequence") => algolia::read(&values, &rules, options),
        () if has("rule_id") || has("criteria") => elastic::read(&rules, options),
        () if rules.iter().any(|rule| rule["rule"].is_object()) => typesense::read(&rules, options),
        () => meilisearch::read(values, options),
    }
}

/// The rules of a bare list, of one on each line, or of an object that holds the list.
fn listed(values: &[Value]) -> Vec<&Value> {
    fn within(value: &Value) -> Vec<&Value> {
        let list = value.as_array().or_else(|| {
            ["rules", "overrides", "items", "hits"].iter().find_map(|field| value[field].as_array())
        });
        list.map_or_else(|| vec![value], |list| list.iter().flat_map(within).collect())
    }
    values.iter().flat_map(within).collect()
}

fn parse<T: DeserializeOwned>(n: usize, json: &Value) -> Result<T> {
    serde_path_to_error::deserialize(json).map_err(|error| {
        Error::bad_input(format!(
            "Rule {} of the file cannot be read at {}: {}.",
            n + 1,
            error.path(),
            error.inner()
        ))
    })
}

fn index<'a>(options: &Options<'a>) -> Result<&'a IndexName> {
    options.index.ok_or_else(|| {
        Error::bad_input("This format does not say which index its rules are for. Name one with --index.")
    })
}

/// A rule in translation, with how it differs from the original.
#[derive(Clone)]
struct Translated {
    rule: Rule,
    notes: Vec<String>,
}

impl Translated {
    fn new(id: &str, name: &str, index: &IndexName) -> Self {
        Self { rule: Rule { name: name.into(), ..Rule::new(id.into(), index.clone()) }, notes: Vec::new() }
    }

    fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    fn left_out(&mut self, what: impl std::fmt::Display) {
        self.note(format!("Left out: {what}."));
    }

    fn on(&mut self, kind: Match, phrases: Vec<String>) {
        if kind == Match::Words && phrases.iter().any(|phrase| phrase.trim().contains(' ')) {
            self.note("The words had to be next to each other and in order. Now they can be anywhere in the search.");
        }
        self.rule.when.query = Some(QueryCondition { kind, any: phrases });
    }

    /// Unix seconds. The last second is included.
    fn between(
        &mut self,
        from: Option<i64>,
        until: Option<i64>,
        options: &Options,
    ) -> std::result::Result<(), String> {
        let instant = |seconds: i64| {
            DateTime::from_timestamp(seconds, 0)
                .filter(|_| (0..200_000_000_000).contains(&seconds))
                .ok_or(format!("{seconds} is not a time in Unix seconds"))
        };
        let end = until
            .map(|seconds| {
                instant(seconds).map(|end| end + chrono::TimeDelta::seconds(i64::from(seconds % 60 == 59)))
            })
            .transpose()?;
        let span = Span { start: from.map(instant).transpose()?, end };
        self.rule.when.window = (span != Span::default()).then(|| span.in_zone(options.zone));
        Ok(())
    }

    /// `position` counts from 1. A product that wants a taken position gets the next free one.
    fn pin(&mut self, id: ProductId, position: u32) {
        let free = (position.max(1)..)
            .find(|free| self.rule.pins().all(|pin| pin.position != *free))
            .filter(|_| position < 1_000_000);
        match free {
            _ if self.rule.pins().any(|pin| pin.id == id) => {
                self.left_out(format!("a second pin of product {id}"))
            }
            None => self.left_out(format!("a pin at position {position}")),
            Some(free) => {
                if free != position {
                    self.note(format!("Product {id} is at position {free} instead of {position}."));
                }
                self.rule.pin(id, free);
            }
        }
    }

    fn hide(&mut self, ids: Vec<ProductId>) {
        if !ids.is_empty() {
            self.rule.actions.push(Action::Hide(Selection { ids, ..Selection::default() }));
        }
    }

    fn pins_ignored_filters(&mut self) {
        if self.rule.pins().next().is_some() {
            self.note("Its pins showed whatever the shopper filtered on. In Meilisearch they obey filters.");
        }
    }

    fn redirect(&mut self, url: &str) {
        self.rule.actions.push(Action::Redirect(Redirect { url: url.trim().into(), carry_query: false }));
    }

    /// Free-form data that a storefront read. It is often a home-made banner or redirect.
    fn custom_data(&mut self, data: &Value) {
        fn first_text(value: &Value) -> Option<&str> {
            match value {
                Value::Object(fields) => ["desktop", "url", "src"]
                    .iter()
                    .filter_map(|name| fields.get(*name))
                    .chain(fields.values())
                    .find_map(first_text),
                other => other.as_str(),
            }
        }
        let fields = data
            .get("banner")
            .filter(|banner| banner.is_object())
            .unwrap_or(data)
            .as_object()
            .cloned()
            .unwrap_or_else(Map::new);
        let text = |names: &[&str]| {
            names.iter().find_map(|name| first_text(fields.get(*name)?)).unwrap_or_default().to_owned()
        };
        let (title, image, redirect) = (
            text(&["title", "heading"]),
            text(&["image", "imageUrl", "image_url", "banner"]),
            text(&["redirect", "redirectUrl", "redirect_url"]),
        );
        let banner = Banner {
            title,
            image,
            text: text(&["description", "text", "message"]),
            link: text(&["link", "url", "href"]),
            ..Banner::default()
        };
        if !redirect.is_empty() {
            self.redirect(&redirect);
            self.note("Its custom data was taken for a redirect.");
        } else if [&banner.title, &banner.text, &banner.image].iter().any(|part| !part.is_empty()) {
            self.rule.actions.push(Action::Banner(banner));
            self.note("Its custom data was taken for a banner. Check the wording, and a picture's address.");
        } else if !data.is_null() {
            self.left_out("its custom data");
        }
    }

    fn skipped(self, why: impl std::fmt::Display) -> Entry {
        Entry {
            label: self.rule.label().into(),
            rule: None,
            notes: vec![format!("It was skipped because {why}.")],
        }
    }

    fn finished(mut self) -> Entry {
        if self.rule.redirect().is_some() && self.rule.match_kind() != Some(Match::Exact) {
            self.note("It redirects only when the whole search is one of its phrases.");
        }
        match endcap_rules::review::flaws(&self.rule).first() {
            _ if self.rule.actions.is_empty() => {
                let notes =
                    std::mem::take(&mut self.notes).into_iter().filter(|note| note.starts_with("Left out"));
                let mut entry = self.skipped("Endcap can do nothing that it does");
                entry.notes.extend(notes);
                entry
            }
            Some(flaw) => {
                let why = format!(
                    "it cannot work as it is ({}: {})",
                    flaw.field.as_deref().unwrap_or_default(),
                    flaw.message
                );
                self.skipped(why)
            }
            None => Entry::of(self.rule, self.notes),
        }
    }
}

/// Reads `a:b`, or several joined by `and`, with or without quotes and brackets. `None` for any other filter.
fn facets(filter: &str, and: &str) -> Option<Facets> {
    let mut text = String::new();
    // Within quotes, signs are part of the value. They are set aside while the rest is split.
    let mut quoted = Vec::new();
    for (n, part) in filter.split(['"', '`']).enumerate() {
        text += &if n % 2 == 1 { format!("\0{}\0", quoted.len()) } else { part.replace(['(', ')'], " ") };
        quoted.extend((n % 2 == 1).then_some(part));
    }
    let is_other_test = text.contains(['<', '>', '!', '[', '|', '{', '\\'])
        || [" OR ", "NOT ", " TO "].iter().any(|word| text.contains(word));
    let value = |text: &str| {
        let text = text.trim();
        let number = text.strip_prefix('\0').and_then(|rest| rest.strip_suffix('\0')?.parse::<usize>().ok());
        number.map_or(
            (!text.is_empty() && !text.contains('\0')).then(|| text.trim_matches('\'').to_owned()),
            |n| quoted.get(n).map(|text| (*text).into()),
        )
    };
    let mut facets = Facets::new();
    for test in text.split(and) {
        let (field, wanted) = test.split_once(':').filter(|_| !is_other_test)?;
        facets
            .insert(value(field)?, value(wanted.trim_start().trim_start_matches('='))?)
            .map_or(Some(()), |_| None)?;
    }
    Some(facets)
}
