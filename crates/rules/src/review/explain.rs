//! "Why?": the rules that fired on a search, and those that nearly did.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};

use super::resemblance::{resemblance, words};
use super::{Fix, Review};
use crate::deliver::{Shown, trigger};
use crate::edit::Edit;
use crate::engine::{NativeRule, Queue, Search, Slot, Uid, submitted_form};
use crate::model::{IndexName, Match, ProductId, Rule, RuleId};
use crate::wording::{listing, moment};

const MOST_NEAR_MISSES: usize = 8;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Explanation {
    /// `None` for a rule made outside Endcap.
    pub rule: Option<RuleId>,
    pub label: String,
    pub fired: bool,
    /// Its conditions on the search hold, whatever its dates and its state.
    pub suits_search: bool,
    /// For a rule that fired, what it could not do. For the others, why they did not.
    pub notes: Vec<Note>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Note {
    pub text: String,
    pub fix: Option<Fix>,
    /// It repeats one of the rule's faults.
    pub is_fault: bool,
}

impl Note {
    fn new(text: String, fix: Option<Fix>) -> Self {
        Self { text, fix, is_fault: false }
    }
}

/// What keeps a pinned product out of the results.
#[derive(Clone, Copy)]
pub enum Exclusion {
    SelectedFilters,
    RulesFilters,
    UnfilterableKey,
    Unknown,
    /// The storefront's standing filter.
    Storefront,
}

impl Exclusion {
    fn reason(self) -> &'static str {
        match self {
            Self::SelectedFilters => "it does not match the selected filters",
            Self::Storefront => "your storefront never shows it here",
            Self::RulesFilters => "it does not match the filters, which a rule adds to",
            Self::UnfilterableKey => {
                "the gateway did not come across it, and cannot yet fetch a product by its id. Setup can mend that"
            }
            Self::Unknown => {
                "the server did not return it. It may be gone, or in one group with another pinned product"
            }
        }
    }
}

/// What the preview of one search found out.
pub struct Observed<'a> {
    pub index: &'a IndexName,
    pub text: &'a str,
    pub search: Search<'a>,
    pub firing: &'a [&'a NativeRule],
    pub queue: &'a Queue<'a>,
    pub page: &'a [Slot<'a>],
    pub offset: usize,
    pub shown: &'a Shown,
    /// Pinned products that exist and are not shown.
    pub filtered_out: &'a HashSet<ProductId>,
    pub exclusion: Exclusion,
    /// Those of them that the storefront's standing filter leaves out, whatever `exclusion` says.
    pub hidden_by_storefront: &'a HashSet<ProductId>,
    /// Pins that gave way to the shopper's sort.
    pub gave_way: &'a [&'a ProductId],
    pub synonyms: &'a BTreeMap<String, Vec<String>>,
    /// The rule in the editor, which is explained however far it is from firing.
    pub focus: Option<&'a RuleId>,
}

/// The rules that fired on a search, and then those that nearly did.
pub fn explain(review: &Review, seen: &Observed) -> Vec<Explanation> {
    let mut explained = HashSet::new();
    let mut list = Vec::new();
    for native in seen.firing {
        let owner = review.owner(native);
        let applies = owner.map_or(native.affects(seen.index), |rule| {
            rule.index == *seen.index && (review.target.abilities.gateway || storefront_agrees(rule, seen))
        });
        if applies && explained.insert(review.id_of(native)) {
            let notes = pin_notes(review, native, seen)
                .chain(owner.and_then(|rule| redirect_note(review, rule, seen)))
                .collect();
            list.push(Explanation {
                rule: owner.map(|rule| rule.id.clone()),
                label: native.label().into(),
                fired: true,
                suits_search: true,
                notes,
            });
        }
    }

    let nothing_fired = list.is_empty();
    let typed = words(seen.text);
    let focus = seen.focus.and_then(|id| review.outline.place(id));
    let others = review.outline.candidates(&typed, seen).into_iter().filter(|place| Some(*place) != focus);
    let near = focus.into_iter().chain(others).map(|place| &review.set.rules[place]);
    let quiet = near.filter(|rule| rule.index == *seen.index && !explained.contains(&rule.id));
    list.extend(
        quiet.filter_map(|rule| near_miss(review, rule, seen, &typed, nothing_fired)).take(MOST_NEAR_MISSES),
    );
    list
}

/// The parts of a condition that, for banners and redirects, the storefront checks.
fn storefront_agrees(rule: &Rule, seen: &Observed) -> bool {
    (rule.match_kind() != Some(Match::Exact) || is_submitted(rule, seen.text)) && has_facets(rule, seen)
}

fn is_submitted(rule: &Rule, text: &str) -> bool {
    rule.phrases().iter().any(|phrase| submitted_form(phrase) == submitted_form(text))
}

fn has_facets(rule: &Rule, seen: &Observed) -> bool {
    rule.when.facets.is_empty() || seen.search.filter.selects(&rule.when.facets) == Some(true)
}

fn pin_notes<'a>(
    review: &'a Review,
    native: &'a NativeRule,
    seen: &'a Observed,
) -> impl Iterator<Item = Note> + 'a {
    let unpin = move |id| review.owner(native).map(|rule| Fix::unpinning(rule, id));
    native.pins_in(seen.index).filter_map(move |pin| {
        let (name, wanted) = (review.product(&pin.id), pin.slot as usize);
        let note = |text, fix| Some(Note::new(text, fix));
        let Some(winner) = seen.queue.pins.iter().find(|queued| *queued.id == pin.id) else {
            return if seen.gave_way.contains(&&pin.id) {
                note(format!("{name} is not pinned, because its pin gives way to the shopper's sort."), None)
            } else if seen.hidden_by_storefront.contains(&pin.id) {
                note(format!("{name} is not shown, because {}.", Exclusion::Storefront.reason()), unpin(&pin.id))
            } else if seen.filtered_out.contains(&pin.id) {
                note(format!("{name} is not shown, because {}.", seen.exclusion.reason()), None)
            } else if seen.queue.beyond_limit.iter().any(|queued| *queued.id == pin.id) {
                note(format!("{name} is not pinned, because the server's limit on pins was reached."), None)
            } else {
                note(format!("The pinned {name} is not in the catalogue."), unpin(&pin.id))
            };
        };
        if winner.slot != pin.slot {
            let text = format!("{name} is placed by {}, which comes first.", review.mention(winner.rule));
            return note(text, review.promotion(native, winner.rule));
        }
        let landed = seen.page.iter().position(|slot| *slot.id() == pin.id).map(|n| n + seen.offset);
        match (landed, wanted.checked_sub(seen.offset).and_then(|n| seen.page.get(n))) {
            (Some(landed), _) if landed == wanted => None,
            (Some(landed), _) if landed < wanted => note(format!("{name} is at {}, because the results end there.", landed + 1), None),
            (_, Some(Slot::Pinned(holder))) if holder.rule.uid == native.uid => {
                note(format!("{name} moves down from {}, to make room for another rule's pin.", wanted + 1), None)
            }
            (_, Some(Slot::Pinned(holder))) => {
                let text = format!("{name} moves down from {}, because the rule {} takes that place.", wanted + 1, review.mention(holder.rule));
                note(text, review.promotion(native, holder.rule).filter(|_| holder.slot == pin.slot))
            }
            (_, Some(Slot::Natural(_))) => {
                note(format!("{name} misses position {}: this server queues it behind an earlier rule's pin further down.", wanted + 1), None)
            }
            (_, None) => None,
        }
    })
}

fn redirect_note(review: &Review, rule: &Rule, seen: &Observed) -> Option<Note> {
    let destination = rule.redirect()?.destination(seen.text);
    let applies = if review.target.abilities.gateway {
        crate::gateway::redirects(rule, seen.text)
    } else {
        is_submitted(rule, seen.text)
    };
    if !applies {
        let fix = adding_phrase(rule, seen.text);
        Some(Note::new(format!("It redirects only when the whole search is {}.", quoted_phrases(rule)), fix))
    } else {
        (seen.shown.redirect != Some(destination))
            .then(|| Note::new("An earlier rule's redirect wins.".into(), None))
    }
}

fn near_miss(
    review: &Review,
    rule: &Rule,
    seen: &Observed,
    typed: &[String],
    nothing_fired: bool,
) -> Option<Explanation> {
    let is_focus = seen.focus == Some(&rule.id);
    let resemblance = rule.phrases().iter().find_map(|phrase| resemblance(phrase, typed, seen));
    // A rule that pins what this search finds anyway is probably about the same thing.
    let shares_a_product = || {
        nothing_fired
            && !typed.is_empty()
            && rule.pins().any(|pin| seen.page.iter().any(|slot| *slot.id() == pin.id))
    };
    if !is_focus && !rule.phrases().is_empty() && resemblance.is_none() && !shares_a_product() {
        return None;
    }
    let text_holds = text_holds(review, rule, seen);
    // Unless it is open, a rule for another kind of page is no near miss.
    if !is_focus && rule.phrases().is_empty() && !(text_holds && has_facets(rule, seen)) {
        return None;
    }

    let fault = review.delivery.faults.iter().find(|fault| fault.rules[0] == rule.id);
    let not_ready = |fault: &super::Finding| Note {
        is_fault: true,
        ..Note::new(format!("It is not ready. {}", fault.message), fault.fix.clone())
    };
    let mut notes: Vec<_> = fault.map(not_ready).into_iter().collect();
    let mut note = |text: String, fix| notes.push(Note::new(text, fix));
    if !rule.enabled {
        note("It is paused.".into(), Some(Fix::enabling(rule, true)));
    }

    let now = review.setting.now;
    let span = rule.span(review.target.abilities.clock);
    let open = |label, change: fn(&mut crate::model::Window)| {
        Some(Fix::changing(rule, label, |rule| rule.when.window.iter_mut().for_each(change)))
    };
    if let Some(start) = span.start.filter(|start| now < *start) {
        note(
            format!("It starts on {}.", moment(start, review.setting.zone)),
            open("Start it now", |window| window.start = None),
        );
    } else if let Some(end) = span.end.filter(|end| *end <= now) {
        note(
            format!("It stopped on {}.", moment(end, review.setting.zone)),
            open("Remove its end date", |window| window.end = None),
        );
    }
    if !has_facets(rule, seen) {
        let needed = rule.when.facets.iter().map(|(field, value)| format!("{field} “{value}”")).collect();
        note(format!("It needs {} to be selected.", listing(needed, "and", "filters")), None);
    }
    if !text_holds {
        match rule.match_kind() {
            Some(Match::Empty) => note("It is for the empty search.".into(), None),
            Some(Match::NotEmpty) => note("It needs something to be typed.".into(), None),
            _ if rule.phrases().is_empty() => {}
            _ if typed.is_empty() => note(format!("It needs a search for {}.", quoted_phrases(rule)), None),
            _ => {
                let text = seen.text.trim();
                let why = resemblance
                    .filter(|why| !why.is_empty())
                    .unwrap_or_else(|| format!("“{text}” is not {}.", quoted_phrases(rule)));
                note(why, adding_phrase(rule, text));
            }
        }
    }
    (!notes.is_empty()).then(|| Explanation {
        rule: Some(rule.id.clone()),
        label: rule.label().into(),
        fired: false,
        suits_search: text_holds && has_facets(rule, seen),
        notes,
    })
}

fn text_holds(review: &Review, rule: &Rule, seen: &Observed) -> bool {
    if rule.match_kind() == Some(Match::Exact) && !review.target.abilities.gateway {
        return is_submitted(rule, seen.text);
    }
    trigger::of(rule, review.target).into_iter().any(|(_, condition)| {
        let (description, pins, scales) = Default::default();
        let conditions = condition.into_iter().collect();
        let trial = NativeRule {
            uid: Uid(String::new()),
            description,
            rank: None,
            active: true,
            conditions,
            pins,
            scales,
        };
        trial.holds(seen.search, &review.target.abilities) == Some(true)
    })
}

fn quoted_phrases(rule: &Rule) -> String {
    listing(rule.phrases().iter().map(|phrase| format!("“{phrase}”")).collect(), "or", "phrases")
}

fn adding_phrase(rule: &Rule, search: &str) -> Option<Fix> {
    let phrase = search.trim().to_owned();
    let label = format!("Add “{phrase}” to the rule");
    (!rule.phrases().contains(&phrase) && rule.match_kind() != Some(Match::Regex))
        .then(|| Fix { label, edit: Edit::AddPhrase { rule: rule.id.clone(), phrase } })
}
