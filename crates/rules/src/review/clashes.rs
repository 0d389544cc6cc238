//! Warnings about rules that fire together.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::{Code, Finding, Fix, Review};
use crate::edit::Edit;
use crate::engine::filter::Filter;
use crate::engine::{NativeRule, Paging, PinOrder, Queue, QueuedPin, Search, Slot, limits, submitted_form};
use crate::model::{Facets, IndexName, ProductId, Rule, RuleId, Span};
use crate::wording::{count, period};

/// Tries each rule's own phrases and the `known` real searches, at each time when the firing rules change.
/// `has_value` tells whether a product has a value in a field, since a category page drops the pins that do not.
pub fn clashes(
    review: &Review,
    index: &IndexName,
    known: &[String],
    has_value: impl Fn(&ProductId, &str, &str) -> bool,
) -> Vec<Finding> {
    let mut found = Clashes {
        review,
        list: Vec::new(),
        reported: HashSet::new(),
        effective: HashSet::new(),
        shadows: HashMap::new(),
    };

    for (text, facets) in probes(review, index, known) {
        let (query, filter) = (review.target.query(index, text), Filter::selecting(&facets));
        let firing = review.matcher.firing(Search { query: &query, filter: &filter, now: None });
        let passes = |id: &ProductId| facets.iter().all(|(field, value)| has_value(id, field, value));
        let probe = Probe { index, text, facets: &facets, passes: &passes };
        if let Some(last) = firing.rules.last().filter(|_| firing.beyond_limit > 0) {
            let message = format!(
                "More than {} rules apply {}, and the server ignores the rest.",
                limits::FIRING_RULES,
                probe.on()
            );
            found.add(Code::ServerLimit, &[last], message, None);
        }
        let relevant: Vec<_> = firing.rules.into_iter().filter(|rule| rule.affects(index)).collect();
        for together in concurrent(review, &relevant) {
            found.examine(&together, &probe);
        }
    }
    found.shadowed();
    found.redirects(index);
    found.list
}

fn probes<'a>(review: &Review<'a>, index: &IndexName, known: &'a [String]) -> Vec<(&'a str, Facets)> {
    let own = review.matcher.rules().filter(|rule| rule.affects(index));
    let own = own.map(|rule| (rule.phrase().unwrap_or_default(), rule.facets().cloned().unwrap_or_default()));
    // Stands for the searches that no phrase matches.
    let others = known.iter().map(String::as_str).chain([ANY_SEARCH]);
    let all: BTreeSet<_> = own.chain(others.map(|text| (text, Facets::new()))).collect();
    // A clash is reported on the first search that shows it, which should be the plainest.
    let mut all = Vec::from_iter(all);
    all.sort_by_key(|(text, facets)| (facets.len(), *text != ANY_SEARCH, text.len()));
    all
}

const ANY_SEARCH: &str = "ʬʬ";

/// Each different group of these rules that is live at some moment from now on.
fn concurrent<'a>(review: &Review, rules: &[&'a NativeRule]) -> Vec<Vec<&'a NativeRule>> {
    let spans: Vec<Span> = rules.iter().map(|rule| rule.span(review.target.abilities.clock)).collect();
    let now = review.setting.now;
    let edges = spans.iter().flat_map(|span| [span.start, span.end]).flatten();
    let moments: BTreeSet<_> = edges.filter(|edge| *edge > now).chain([now]).collect();
    let live_at = |moment| {
        rules.iter().zip(&spans).filter(|(_, span)| span.contains(moment)).map(|(rule, _)| *rule).collect()
    };
    moments.into_iter().map(live_at).collect()
}

struct Probe<'a> {
    index: &'a IndexName,
    text: &'a str,
    facets: &'a Facets,
    passes: &'a dyn Fn(&ProductId) -> bool,
}

impl Probe<'_> {
    fn on(&self) -> String {
        let search = match self.text {
            "" => "on the empty search".into(),
            ANY_SEARCH => "on any search".into(),
            text => format!("on “{text}”"),
        };
        self.facets.values().fold(search, |text, value| format!("{text} with “{value}” selected"))
    }
}

struct Clashes<'a, 'r> {
    review: &'r Review<'a>,
    list: Vec<Finding>,
    reported: HashSet<(Code, Vec<RuleId>)>,
    /// Rules that placed a product in some trial.
    effective: HashSet<RuleId>,
    /// For a rule that lost a pin to an earlier one: itself, and that one.
    shadows: HashMap<RuleId, (&'a NativeRule, &'a NativeRule)>,
}

impl<'a> Clashes<'a, '_> {
    /// Reports once for each group of rules, and not at all if none of them is Endcap's to change.
    fn add(&mut self, code: Code, natives: &[&NativeRule], message: String, fix: Option<Fix>) {
        let mut rules: Vec<_> = natives.iter().map(|native| self.review.id_of(native)).collect();
        rules.dedup();
        if natives.iter().any(|native| self.review.owner(native).is_some())
            && self.reported.insert((code, rules.clone()))
        {
            self.list.push(Finding { code, rules, field: None, message, fix });
        }
    }

    fn examine(&mut self, rules: &[&'a NativeRule], probe: &Probe) {
        let review = self.review;
        let queue = Queue::new(rules, probe.index, &review.target.abilities, probe.passes);
        self.effective.extend(queue.pins.iter().chain(&queue.beyond_limit).map(|pin| review.id_of(pin.rule)));
        for pin in &queue.outranked {
            if let Some(winner) = queue.pins.iter().find(|winner| winner.id == pin.id) {
                self.shadows.entry(review.id_of(pin.rule)).or_insert((pin.rule, winner.rule));
            }
        }
        let mut holders = HashMap::<u32, &QueuedPin>::new();
        for pin in &queue.pins {
            let holder = *holders.entry(pin.slot).or_insert(pin);
            if holder.rule.uid != pin.rule.uid {
                let clock = review.target.abilities.clock;
                let both = holder.rule.span(clock).intersection(&pin.rule.span(clock));
                let dates = (both != Span::default())
                    .then(|| format!(", {}", period(&both.in_zone(review.setting.zone))));
                let message = format!(
                    "{} and {} both want position {} {}{}. {} gets it, and {} comes after.",
                    review.mention(holder.rule),
                    review.mention(pin.rule),
                    u64::from(pin.slot) + 1,
                    probe.on(),
                    dates.unwrap_or_default(),
                    review.product(holder.id),
                    review.product(pin.id),
                );
                self.add(
                    Code::PositionConflict,
                    &[pin.rule, holder.rule],
                    message,
                    review.promotion(pin.rule, holder.rule),
                );
            }
        }
        self.lost_pins(&queue, probe);
        self.limits(rules, &queue, probe);
    }

    fn lost_pins(&mut self, queue: &Queue<'a>, probe: &Probe) {
        let review = self.review;
        if review.target.abilities.pin_order == PinOrder::Sorted
            || queue.pins.is_sorted_by_key(|pin| pin.slot)
        {
            return;
        }
        let limit = review.setting.page_size.max(1);
        let pages: BTreeSet<_> = queue
            .pins
            .iter()
            .map(|pin| pin.slot as usize / limit)
            .filter(|page| page * limit < 1000)
            .collect();
        // No real id has a space.
        let natural: Vec<ProductId> =
            (0..(pages.last().unwrap_or(&0) + 1) * limit).map(|n| format!(" {n}").into()).collect();
        let pinned = |slots: Vec<Slot>| -> Vec<Option<ProductId>> {
            slots.iter().map(|slot| matches!(slot, Slot::Pinned(_)).then(|| slot.id().clone())).collect()
        };
        for page in pages {
            let paging = Paging { offset: page * limit, limit, ceiling: usize::MAX };
            let (real, intended) =
                (pinned(queue.page(&natural, paging)), pinned(queue.intended_page(&natural, paging)));
            let astray =
                intended.iter().zip(&real).find_map(|(meant, got)| meant.as_ref().filter(|_| meant != got));
            let Some(victim) = queue.pins.iter().position(|pin| Some(pin.id) == astray) else { continue };
            let (earlier, victim) = (&queue.pins[..victim], queue.pins[victim]);
            let Some(blocker) = earlier.iter().max_by_key(|pin| pin.slot) else { continue };
            let message = format!(
                "This server handles pins in rule order, so {} {} misses position {} because {} pins further down, at {}.",
                probe.on(),
                review.product(victim.id),
                u64::from(victim.slot) + 1,
                review.mention(blocker.rule),
                u64::from(blocker.slot) + 1,
            );
            self.add(
                Code::PinLost,
                &[victim.rule, blocker.rule],
                message,
                review.promotion(victim.rule, blocker.rule),
            );
        }
    }

    fn limits(&mut self, rules: &[&'a NativeRule], queue: &Queue<'a>, probe: &Probe) {
        if !self.review.target.abilities.limited {
            return;
        }
        if let Some(first) = queue.beyond_limit.first() {
            let ignored = count(queue.beyond_limit.len(), "pin");
            let message = format!(
                "The server keeps {} pins in a search, so it ignores {ignored} {}.",
                limits::PINS,
                probe.on()
            );
            self.add(Code::ServerLimit, &[first.rule], message, None);
        }
        let scales =
            || rules.iter().flat_map(|&rule| rule.scales_in(probe.index).map(move |scale| (rule, scale)));
        if let Some((rule, _)) = scales().nth(limits::SCALES) {
            let message = format!(
                "The server uses {} hides, boosts and buries in a search, and more apply {}.",
                limits::SCALES,
                probe.on()
            );
            self.add(Code::ServerLimit, &[rule], message, None);
        } else if let Some((rule, _)) =
            scales().filter(|(_, scale)| scale.weight > 0.0).nth(limits::COMBINED_SCALES)
        {
            let message = format!(
                "More than {} boosts and buries apply {}, so the server may skip some.",
                limits::COMBINED_SCALES,
                probe.on()
            );
            self.add(Code::ServerLimit, &[rule], message, None);
        }
    }

    fn shadowed(&mut self) {
        let review = self.review;
        for rule in review.set.rules.iter().filter(|rule| rule.pins().count() == rule.actions.len()) {
            let Some(&(own, winner)) =
                self.shadows.get(&rule.id).filter(|_| !self.effective.contains(&rule.id))
            else {
                continue;
            };
            let message = format!(
                "{} has no effect: whenever it applies, {} or another earlier rule already pins its products.",
                review.mention(own),
                review.mention(winner),
            );
            self.add(Code::Shadowed, &[own, winner], message, review.promotion(own, winner));
        }
    }

    fn redirects(&mut self, index: &IndexName) {
        let clock = self.review.target.abilities.clock;
        let from_now = Span { start: Some(self.review.setting.now), end: None };
        let span = |rule: &Rule| rule.span(clock);
        let mut by_phrase = HashMap::<_, Vec<&Rule>>::new();
        for rule in self
            .review
            .set
            .rules
            .iter()
            .filter(|rule| rule.enabled && rule.index == *index && rule.redirect().is_some())
        {
            for phrase in rule.phrases() {
                let earlier = by_phrase.entry(submitted_form(phrase)).or_default();
                let competes = |other: &&&Rule| {
                    let (mine, theirs) = (&rule.when.facets, &other.when.facets);
                    other.id != rule.id
                        && !span(rule).intersection(&span(other)).intersection(&from_now).is_empty()
                        && mine
                            .iter()
                            .all(|(field, value)| theirs.get(field).is_none_or(|their| their == value))
                };
                if let Some(winner) = earlier.iter().find(competes) {
                    let rules = vec![rule.id.clone(), winner.id.clone()];
                    let (first, second) = (winner.label(), rule.label());
                    let message = format!(
                        "“{first}” and “{second}” both redirect “{phrase}”. Shoppers follow the earlier rule."
                    );
                    let edit = Edit::Move { rule: rule.id.clone(), before: Some(winner.id.clone()) };
                    let fix = Some(Fix { label: format!("Put “{second}” first"), edit });
                    if self.reported.insert((Code::RedirectConflict, rules.clone())) {
                        self.list.push(Finding {
                            code: Code::RedirectConflict,
                            rules,
                            field: None,
                            message,
                            fix,
                        });
                    }
                }
                earlier.push(rule);
            }
        }
    }
}
