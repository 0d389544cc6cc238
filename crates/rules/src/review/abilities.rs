//! What keeps a sound rule off a server that has no gateway.

use super::Code;
use super::faults::Faults;
use crate::deliver::{Target, schedule};
use crate::model::{Action, Match, Operator, Pin};
use crate::wording::{field_name, how_it_matches};

const NO_GATEWAY: &str = "That needs the gateway, which you can switch to under Setup.";

impl Faults<'_> {
    pub(super) fn abilities(&mut self, target: &Target) {
        let (rule, abilities) = (self.rule, &target.abilities);
        let only_redirects = rule.actions.iter().all(|action| matches!(action, Action::Redirect(_)));
        let refusal = match rule.match_kind() {
            Some(kind) if abilities.lacks_containment(kind) => {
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
                    format!("{} needs Meilisearch 1.54 or later, or the gateway.", field_name(noun(action)))
                }
                _ if action.selection().is_some_and(|selection| selection.op != Operator::Is) => {
                    format!("Meilisearch chooses products only by a field's exact value. {NO_GATEWAY}")
                }
                Action::Pin(pin) if !pin.label.is_empty() || pin.yields_to_sort => {
                    let message = format!(
                        "Meilisearch's pins have no label, and never give way to a sort. {NO_GATEWAY}"
                    );
                    self.add(Code::Unsupported, format!("actions[{n}].type"), message);
                    self.offer("Make it a plain pin", |rule| {
                        rule.actions[n] = Action::Pin(Pin::new(pin.id.clone(), pin.position))
                    });
                    continue;
                }
                _ => continue,
            };
            self.add(Code::Unsupported, format!("actions[{n}].type"), message);
            // Without its only action, the rule would still stop the publish.
            if rule.actions.len() > 1 {
                self.offer(&format!("Remove the {}", noun(action)), |rule| drop(rule.actions.remove(n)));
            }
        }
    }
}

fn noun(action: &Action) -> &'static str {
    match action {
        Action::Pin(_) => "pin",
        Action::Banner(_) => "banner",
        Action::Redirect(_) => "redirect",
        Action::Hide(_) => "hiding",
        Action::Boost(_) => "boosting",
        Action::Bury(_) => "burying",
        Action::Rewrite(_) => "change of search",
        Action::Fallback(_) => "fallback",
    }
}
