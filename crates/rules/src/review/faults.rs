//! What stops one rule from being published.

use std::collections::HashSet;

use url::Url;

use super::{Code, Finding, Fix, phrases};
use crate::deliver::Target;
use crate::model::{Action, Banner, Fallback, FieldTest, Match, Operator, Rewrite, Rule, Selection, number};

const LONGEST_PHRASE: usize = 200;
const MOST_BANNERS: usize = 10;
const NO_ADDRESS: &str = "Enter the address of the page to send shoppers to.";

/// Everything that keeps a rule off this server.
pub fn faults(rule: &Rule, target: &Target) -> Vec<Finding> {
    let mut found = Faults { rule, list: flaws(rule) };
    if !target.abilities.gateway {
        found.abilities(target);
    }
    if rule.match_kind() == Some(target.abilities.containment) {
        found.list.extend(phrases::faults(rule, target));
    }
    found.list
}

/// The faults that a rule would have on any server.
pub fn flaws(rule: &Rule) -> Vec<Finding> {
    let mut found = Faults { rule, list: Vec::new() };
    found.identity();
    found.conditions();
    found.actions();
    found.list
}

pub(super) struct Faults<'a> {
    pub rule: &'a Rule,
    list: Vec<Finding>,
}

impl Faults<'_> {
    pub fn add(&mut self, code: Code, field: impl Into<String>, message: impl Into<String>) {
        self.list.push(Finding::new(code, self.rule, field, message));
    }

    pub fn offer(&mut self, label: &str, change: impl FnOnce(&mut Rule)) {
        if let Some(last) = self.list.last_mut() {
            last.fix = Some(Fix::changing(self.rule, label, change));
        }
    }

    fn identity(&mut self) {
        let Rule { id, index, .. } = self.rule;
        if id.as_str().trim().is_empty() {
            self.add(Code::Incomplete, "id", "The rule needs an id.");
        }
        if !index.is_well_formed() || index.is_endcaps() {
            self.add(Code::InvalidValue, "index", format!("“{index}” cannot be an index of products."));
        }
    }

    fn conditions(&mut self) {
        let when = &self.rule.when;
        match &when.query {
            Some(query) if query.kind.takes_phrases() && query.any.is_empty() => {
                self.add(
                    Code::Incomplete,
                    "when.query.any",
                    "Add at least one word or phrase for the search to contain.",
                );
            }
            Some(query) if !query.kind.takes_phrases() && !query.any.is_empty() => {
                self.add(
                    Code::InvalidValue,
                    "when.query.any",
                    "This kind of search condition takes no phrases.",
                );
                self.offer("Remove the phrases", |rule| {
                    rule.when.query.iter_mut().for_each(|query| query.any.clear())
                });
            }
            _ => {}
        }
        for (n, phrase) in self.rule.phrases().iter().enumerate() {
            let field = format!("when.query.any[{n}]");
            if phrase.trim().is_empty() {
                self.add(
                    Code::FiresOnEverything,
                    field,
                    "A blank phrase would match every search. Remove it.",
                );
            } else if phrase.chars().count() > LONGEST_PHRASE {
                self.add(
                    Code::InvalidValue,
                    field,
                    format!("A phrase can have at most {LONGEST_PHRASE} characters."),
                );
            } else if let Some(why) = phrases::trouble_with_pattern(self.rule, phrase) {
                self.add(Code::InvalidValue, field, why);
            }
        }
        if when.facets.iter().any(|(field, value)| field.trim().is_empty() || value.trim().is_empty()) {
            self.add(
                Code::Incomplete,
                "when.facets",
                "Choose the value that the shopper must have selected.",
            );
        }
        if when.window.is_some_and(|window| window.span().is_empty()) {
            self.add(
                Code::NeverFires,
                "when.window.end",
                "The rule ends before it starts. Choose a later end.",
            );
        }
    }

    fn actions(&mut self) {
        if self.rule.actions.is_empty() {
            self.add(
                Code::Incomplete,
                "actions",
                "The rule does nothing yet. Pin a product, or add a banner or a redirect.",
            );
        }
        if self.rule.banners().count() > MOST_BANNERS {
            self.add(
                Code::InvalidValue,
                "actions",
                format!("A rule can have at most {MOST_BANNERS} banners."),
            );
        }
        let (mut positions, mut products, mut redirects) = (HashSet::new(), HashSet::new(), 0);
        for (n, action) in self.rule.actions.iter().enumerate() {
            let field = |name: &str| format!("actions[{n}].{name}");
            match action {
                Action::Pin(pin) if pin.position == 0 => {
                    self.add(Code::InvalidValue, field("position"), "Positions count from 1.")
                }
                Action::Pin(pin) if pin.id.as_str().is_empty() => {
                    self.add(Code::Incomplete, field("id"), "Choose a product to pin.")
                }
                Action::Pin(pin) if !products.insert(&pin.id) => {
                    self.add(
                        Code::InvalidValue,
                        field("id"),
                        format!("Product {} is pinned twice. Remove one of its pins.", pin.id),
                    );
                }
                Action::Pin(pin) if !positions.insert(pin.position) => {
                    let message =
                        format!("Position {} already holds another product. Choose another.", pin.position);
                    self.add(Code::PinPositionTaken, field("position"), message);
                }
                Action::Banner(banner) => self.banner(banner, field),
                Action::Redirect(redirect) => {
                    redirects += 1;
                    if redirects > 1 {
                        self.add(Code::InvalidValue, field("url"), "A rule can have only one redirect.");
                    } else if !self.rule.match_kind().is_some_and(Match::takes_phrases) {
                        self.add(
                            Code::Incomplete,
                            field("url"),
                            "A redirect needs the phrases that lead to it. Add some above.",
                        );
                    } else if redirect.url.is_empty() {
                        self.add(Code::Incomplete, field("url"), NO_ADDRESS);
                    }
                    self.address(&redirect.url, field("url"));
                }
                Action::Hide(selection) => {
                    self.selection(selection, |_| false, "A hide has no weight.", field)
                }
                Action::Boost(selection) => {
                    self.selection(selection, |w| w >= 1.0, "A boost's weight is 1 or more.", field)
                }
                Action::Bury(selection) => {
                    self.selection(
                        selection,
                        |w| 0.0 < w && w < 1.0,
                        "A bury's weight is between 0 and 1.",
                        field,
                    );
                }
                Action::Rewrite(rewrite) => self.rewrite(rewrite, field),
                Action::Fallback(fallback) => self.fallback(fallback, field),
                Action::Pin(_) => {}
            }
        }
    }

    fn banner(&mut self, banner: &Banner, field: impl Fn(&str) -> String) {
        if [&banner.title, &banner.text, &banner.image].iter().all(|part| part.trim().is_empty()) {
            self.add(Code::Incomplete, field("title"), "Give the banner a title, some text or a picture.");
        }
        if !banner.button.is_empty() && banner.link.is_empty() {
            self.add(Code::Incomplete, field("link"), "The button needs a link to lead to.");
        }
        self.address(&banner.image, field("image"));
        self.address(&banner.link, field("link"));
    }

    /// Storefronts put these in `href` and `src`, where any other scheme could run a script.
    fn address(&mut self, address: &str, field: String) {
        let is_path = address.starts_with('/') && !address[1..].starts_with(['/', '\\']);
        let has_scheme =
            ["https://", "http://"].iter().any(|scheme| address.to_ascii_lowercase().starts_with(scheme));
        let is_sound = (is_path || has_scheme && Url::parse(address).is_ok())
            && !address.contains(|c: char| c.is_whitespace() || c.is_control());
        if !address.is_empty() && !is_sound {
            self.add(
                Code::InvalidValue,
                field,
                "Enter an address that starts with https:// or with /, and has no spaces.",
            );
            if address.starts_with("www.") {
                self.offer("Add https://", |rule| {
                    let addresses = rule.actions.iter_mut().flat_map(|action| match action {
                        Action::Banner(banner) => vec![&mut banner.image, &mut banner.link],
                        Action::Redirect(redirect) => vec![&mut redirect.url],
                        Action::Fallback(Fallback::Redirect { url }) => vec![url],
                        _ => Vec::new(),
                    });
                    addresses.filter(|own| *own == address).for_each(|own| own.insert_str(0, "https://"));
                });
            }
        }
    }

    fn selection(
        &mut self,
        selection: &Selection,
        allows: fn(f64) -> bool,
        range: &str,
        field: impl Fn(&str) -> String,
    ) {
        if selection.ids.is_empty() && selection.field.is_empty() {
            self.add(Code::Incomplete, field("ids"), "Choose the products, or a field and its value.");
        } else if !selection.field.is_empty() || !selection.value.is_empty() {
            self.test(&selection.test().unwrap_or_default(), field("value"));
        }
        if selection.weight.is_some_and(|weight| !allows(weight)) {
            self.add(Code::InvalidValue, field("weight"), range);
        }
    }

    fn test(&mut self, test: &FieldTest, field: String) {
        let is_comparable =
            number(&test.value).is_some() || test.value.trim().parse::<chrono::NaiveDate>().is_ok();
        if test.field.trim().is_empty() || test.value.trim().is_empty() && test.op != Operator::Exists {
            self.add(
                Code::Incomplete,
                field,
                "Choose both a field and its value, to say which products are meant.",
            );
        } else if test.op.compares() && !is_comparable {
            self.add(
                Code::InvalidValue,
                field,
                "Compare with a number such as 49.90, or a date such as 2027-01-31.",
            );
        }
    }

    fn sort(&mut self, sort: &str, field: String) {
        if !sort.is_empty()
            && !matches!(sort.rsplit_once(':'), Some((key, "asc" | "desc")) if !key.is_empty())
        {
            self.add(Code::InvalidValue, field, "A sort is a field and a direction, such as price:asc.");
        }
    }

    fn rewrite(&mut self, rewrite: &Rewrite, field: impl Fn(&str) -> String) {
        if *rewrite == (Rewrite { keep_other_words: rewrite.keep_other_words, ..Rewrite::default() }) {
            self.add(
                Code::Incomplete,
                field("query"),
                "Choose what to change: the words, the filters or the order.",
            );
        }
        let has_words =
            self.rule.match_kind().is_some_and(|kind| kind.takes_phrases() && kind != Match::Regex);
        if rewrite.keep_other_words && !has_words {
            self.add(
                Code::InvalidValue,
                field("query"),
                "The rule has no phrase to replace. Replace the whole search.",
            );
        }
        for test in &rewrite.filters {
            self.test(test, field("filters"));
            if test.filter().is_none() {
                self.add(Code::InvalidValue, field("filters"), "A search cannot be filtered by “contains”.");
            }
        }
        self.sort(&rewrite.sort, field("sort"));
    }

    fn fallback(&mut self, fallback: &Fallback, field: impl Fn(&str) -> String) {
        let (name, advice) = match fallback {
            Fallback::Redirect { url } if url.is_empty() => ("url", NO_ADDRESS),
            Fallback::Redirect { url } => return self.address(url, field("url")),
            Fallback::Search { query } if query.trim().is_empty() => {
                ("query", "Enter what to search for instead.")
            }
            Fallback::Products { ids } if ids.is_empty() => ("ids", "Choose the products to show instead."),
            Fallback::Popular { field: name, value, sort } => {
                self.test(&FieldTest::equals(name, value), field("value"));
                return self.sort(sort, field("sort"));
            }
            Fallback::Search { .. } | Fallback::Products { .. } => return,
        };
        self.add(Code::Incomplete, field(name), advice);
    }
}
