//! From what is done to a card among the results, to the rule that says so.

use chrono::{DateTime, NaiveTime, TimeDelta, Utc};
use chrono_tz::Tz;
use serde::{Deserialize, Serialize};

use crate::deliver::{Target, schedule, trigger};
use crate::engine::submitted_form;
use crate::model::{
    Action, Facets, IndexName, Match, ProductId, QueryCondition, Rule, RuleId, RuleSet, Selection, Window,
};
use crate::review;

/// The search that the merchandiser is looking at.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scene {
    pub query: String,
    pub facets: Facets,
    /// The moment that is previewed.
    pub at: DateTime<Utc>,
    pub now: DateTime<Utc>,
    pub zone: Tz,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Gesture {
    /// Pins the products one after another from `position`.
    Pin {
        products: Vec<ProductId>,
        position: u32,
    },
    Hide(ProductId),
    Boost(ProductId),
    Bury(ProductId),
}

impl Scene {
    /// What is arranged for a later day starts on that day, so that today's shoppers do not get it.
    fn window(&self, target: &Target) -> Option<Window> {
        let local = self.at.with_timezone(&self.zone).naive_local();
        let midnight = local.date().and_time(NaiveTime::MIN);
        // A server that switches once a day may do so after the shop's morning.
        let starts = [midnight, midnight - TimeDelta::days(1), local];
        starts.into_iter().map(|start| Window { start: Some(start), end: None, zone: self.zone }).find(
            |window| {
                schedule(window, target.abilities.clock)
                    .is_some_and(|span| span.contains(self.at) && span.starts_after(self.now))
            },
        )
    }

    pub(super) fn condition(&self, rule: &mut Rule, target: &Target) {
        rule.when.window = self.window(target);
        let typed = self.query.trim();
        if typed.is_empty() {
            // Ticked facets with no search are a category page. Under a search they only narrow the view.
            rule.when.facets = self.facets.clone();
            rule.when.query = Some(QueryCondition { kind: Match::Empty, any: Vec::new() });
            rule.name = if self.facets.is_empty() { "Empty search".into() } else { String::new() };
        } else {
            let phrase = workable_phrase(typed, &rule.index, target);
            rule.when.query = Some(QueryCondition { kind: target.abilities.containment, any: vec![phrase] });
        }
    }

    /// The rule for this very search that runs at this moment. For a later day, one that does not run yet.
    pub(super) fn own_rule(&self, set: &RuleSet, index: &IndexName, target: &Target) -> Option<usize> {
        let mut wanted = Rule::new(RuleId::default(), index.clone());
        self.condition(&mut wanted, target);
        let has = |rule: &Rule, phrase: &String| {
            rule.phrases().iter().any(|own| submitted_form(own) == submitted_form(phrase))
        };

        let is_timely = |rule: &Rule| {
            let span = rule.span(target.abilities.clock);
            span.contains(self.at) && (wanted.when.window.is_none() || span.starts_after(self.now))
        };

        set.rules.iter().position(|rule| {
            (rule.enabled && rule.index == *index && is_timely(rule))
                && (rule.match_kind() == wanted.match_kind() && rule.when.facets == wanted.when.facets)
                && wanted.phrases().iter().all(|phrase| has(rule, phrase))
        })
    }
}

/// The phrase for a rule that is to fire on `typed`: less any stop word or repeat that would stop it.
pub(super) fn workable_phrase(typed: &str, index: &IndexName, target: &Target) -> String {
    let language = target.language(index);
    let is_troubled = target.abilities.containment == Match::Words
        && !target.abilities.gateway
        && review::misses_itself(typed, &language);
    is_troubled
        .then(|| trigger::dependable_words(typed, &language))
        .flatten()
        .unwrap_or_else(|| typed.trim().to_owned())
}

impl Gesture {
    pub(super) fn apply(self, rule: &mut Rule) {
        let (product, kind): (_, fn(Selection) -> Action) = match self {
            Self::Pin { products, position } => {
                for (product, n) in products.into_iter().zip(0..) {
                    rule.unselect(&product);
                    rule.pin(product, position.saturating_add(n));
                }
                return;
            }
            Self::Hide(product) => (product, Action::Hide),
            Self::Boost(product) => (product, Action::Boost),
            Self::Bury(product) => (product, Action::Bury),
        };
        // A pin beats all three.
        rule.unpin(&product);
        rule.unselect(&product);
        let fresh = kind(Selection { ids: vec![product.clone()], ..Selection::default() });
        let alike = rule.actions.iter_mut().filter(|action| action.weight() == fresh.weight());
        // The server uses few of these actions, so products share one.
        match alike.filter_map(Action::selection_mut).find(|selection| selection.field.is_empty()) {
            Some(selection) => selection.ids.push(product),
            None => rule.actions.push(fresh),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edit::Edit;
    use crate::engine::{Abilities, Clock, Language};
    use crate::testing::{at, ids};

    const NOW: &str = "2027-01-01T10:00:00Z";

    fn scene(query: &str, previewed: &str, zone: Tz) -> Scene {
        Scene { query: query.into(), facets: Facets::new(), at: at(previewed), now: at(NOW), zone }
    }

    fn arrange(set: &mut RuleSet, query: &str, gesture: Gesture) {
        let mut target = Target::new(Abilities::IDEAL);
        target
            .languages
            .insert("shop".into(), Language { stop_words: ["for".into()].into(), ..Language::default() });
        let scene = scene(query, NOW, Tz::UTC);
        Edit::Arrange { index: "shop".into(), scene, rule: None, gesture }.apply(set, &target);
    }

    #[test]
    fn what_is_arranged_for_a_later_day_leaves_today_alone() {
        let zones = [Tz::UTC, Tz::Australia__Sydney, Tz::America__Los_Angeles, Tz::Pacific__Kiritimati];
        let moments =
            ["2027-01-02T00:00:00Z", "2027-01-25T14:30:00Z", "2027-01-25T22:00:00Z", "2027-01-26T05:00:00Z"];
        for (zone, clock) in zones.into_iter().flat_map(|zone| [(zone, Clock::Exact), (zone, Clock::Dates)]) {
            for later in moments {
                let (mut set, target) =
                    (RuleSet::default(), Target::new(Abilities { clock, ..Abilities::IDEAL }));
                for (when, product) in [(NOW, "a"), (later, "b"), (later, "c"), (NOW, "d")] {
                    let (scene, gesture) =
                        (scene("hats", when, zone), Gesture::Pin { products: ids(product), position: 1 });
                    Edit::Arrange { index: "shop".into(), scene, rule: None, gesture }
                        .apply(&mut set, &target);
                }
                assert_eq!(set.rules.iter().map(Rule::label).collect::<Vec<_>>(), ["hats (2)", "hats"]);
                let pinned = |when| -> Vec<_> {
                    let running = set.rules.iter().filter(|rule| rule.span(clock).contains(at(when)));
                    running.map(|rule| rule.pins().map(|pin| pin.id.as_str()).collect::<String>()).collect()
                };
                assert_eq!(
                    [pinned(NOW), pinned(later)],
                    [vec!["da"], vec!["cb", "da"]],
                    "{zone} {clock:?} {later}"
                );
            }
        }
    }

    #[test]
    fn arranging_one_search_twice_makes_one_rule_that_can_fire() {
        let mut set = RuleSet::default();
        arrange(&mut set, "boots for men", Gesture::Pin { products: ids("a b"), position: 1 });
        arrange(&mut set, " boots for men ", Gesture::Pin { products: ids("c"), position: 1 });
        arrange(&mut set, "boots for men", Gesture::Hide("b".into()));
        assert_eq!(set.rules.len(), 1);
        assert_eq!(set.rules[0].phrases(), ["boots men"]);
        let pins: Vec<_> = set.rules[0].pins().map(|pin| (pin.id.as_str(), pin.position)).collect();
        assert_eq!(pins, [("c", 1), ("a", 2)]);
        assert_eq!(
            set.rules[0].actions[2],
            Action::Hide(Selection { ids: ids("b"), ..Selection::default() })
        );
    }
}
