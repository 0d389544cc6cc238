//! What stops one rule from being published.

use std::collections::HashSet;

use url::Url;

use super::{Code, Finding, Fix, phrases};
use crate::deliver::{Target, schedule};
use crate::model::{Action, Banner, Match, Rule, Selection};
use crate::wording::how_it_matches;

const LONGEST_PHRASE: usize = 200;
const MOST_BANNERS: usize = 10;
const NO_GATEWAY: &str = "That needs gateway delivery, which this version of Endcap does not have.";

/// Everything that keeps a rule off this server.
pub fn faults(rule: &Rule, target: &Target) -> Vec<Finding> {
    let mut found = Faults { rule, list: flaws(rule) };
    found.abilities(target);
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

struct Faults<'a> {
    rule: &'a Rule,
    list: Vec<Finding>,
}

impl Faults<'_> {
    fn add(&mut self, code: Code, field: impl Into<String>, message: impl Into<String>) {
        self.list.push(Finding::new(code, self.rule, field, message));
    }

    fn offer(&mut self, label: &str, change: impl FnOnce(&mut Rule)) {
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
                        self.add(
                            Code::Incomplete,
                            field("url"),
                            "Enter the address of the page to send shoppers to.",
                        );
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
                Action::Pin(_) | Action::Rewrite(_) | Action::Fallback(_) => {}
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
        } else if selection.field.is_empty() != selection.value.is_empty() {
            self.add(
                Code::Incomplete,
                field("value"),
                "Choose both a field and its value, to say which products to boost, bury or hide.",
            );
        }
        if selection.weight.is_some_and(|weight| !allows(weight)) {
            self.add(Code::InvalidValue, field("weight"), range);
        }
    }

    fn abilities(&mut self, target: &Target) {
        let (rule, abilities) = (self.rule, &target.abilities);
        let only_redirects = rule.actions.iter().all(|action| matches!(action, Action::Redirect(_)));
        let refusal = match rule.match_kind() {
            Some(kind) if kind.is_containment() && kind != abilities.containment => {
                let (written, needs, own) = match kind {
                    Match::Words => ("whole words", "1.50 or later", "contains"),
                    _ => ("parts of words", "1.49 or earlier", "words"),
                };
                let here = how_it_matches(abilities.containment);
                Some(format!(
                    "The rule matches {written}, which needs Meilisearch {needs}. This server has “{own}” instead. {here}"
                ))
            }
            Some(Match::Exact) if !only_redirects => {
                Some(format!("Meilisearch can match an exact search only for a redirect. {NO_GATEWAY}"))
            }
            Some(Match::StartsWith) => {
                Some(format!("Meilisearch cannot match the start of a search. {NO_GATEWAY}"))
            }
            Some(Match::Regex) => Some(format!("Meilisearch cannot match a pattern. {NO_GATEWAY}")),
            _ => None,
        };
        if let Some(message) = refusal {
            self.add(Code::Unsupported, "when.query.match", message);
            if rule.match_kind() != Some(Match::Regex) {
                let kind = abilities.containment;
                self.offer("Use this server's “contains”", |rule| {
                    rule.when.query.iter_mut().for_each(|query| query.kind = kind)
                });
            }
        }
        if !rule.when.facets.is_empty() && !abilities.facet_conditions {
            self.add(
                Code::Unsupported,
                "when.facets",
                "A rule for a category page needs Meilisearch 1.51 or later.",
            );
            self.offer("Apply it in every category", |rule| rule.when.facets.clear());
        }
        if rule
            .when
            .window
            .is_some_and(|window| !window.span().is_empty() && schedule(&window, abilities.clock).is_none())
        {
            let message = "This server switches rules only once a day, so it cannot run one for less. Choose whole days.";
            self.add(Code::Unsupported, "when.window.end", message);
        }
        for (n, action) in rule.actions.iter().enumerate() {
            let message = match action {
                Action::Rewrite(_) => format!("Meilisearch cannot rewrite a search. {NO_GATEWAY}"),
                Action::Fallback(_) => {
                    format!("Meilisearch has no fallback for a search without results. {NO_GATEWAY}")
                }
                _ if action.selection().is_some() && !abilities.scales => {
                    "Hiding, boosting and burying need Meilisearch 1.54 or later.".into()
                }
                _ => continue,
            };
            self.add(Code::Unsupported, format!("actions[{n}].type"), message);
            self.offer("Remove it", |rule| drop(rule.actions.remove(n)));
        }
    }
}
