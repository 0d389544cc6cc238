//! Every way in which a draft changes.

mod rule;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::deliver::{Target, trigger};
use crate::engine::submitted_form;
use crate::model::{
    Action, Ad, Facets, IndexName, Match, ProductId, QueryCondition, Rule, RuleId, RuleSet, Selection, Via,
    WordRule,
};
use crate::review;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Edit {
    /// A new rule for a search, or with `None` for the index, that does nothing yet.
    Create {
        index: IndexName,
        scene: Option<Scene>,
    },
    Save(Box<Rule>),
    Duplicate(RuleId),
    Delete(Vec<RuleId>),
    /// With no `before`, the rule goes last.
    Move {
        rule: RuleId,
        before: Option<RuleId>,
    },
    SetEnabled {
        rules: Vec<RuleId>,
        enabled: bool,
    },
    Tag {
        rules: Vec<RuleId>,
        tag: String,
        present: bool,
    },
    Unpin {
        rule: RuleId,
        product: ProductId,
    },
    /// Makes the rule fire on a search too.
    AddPhrase {
        rule: RuleId,
        phrase: String,
    },
    /// A change made on the results. With no `rule`, the search's own rule takes it, or a new one.
    Arrange {
        index: IndexName,
        scene: Scene,
        rule: Option<RuleId>,
        gesture: Gesture,
    },
    SetVia(Via),
    /// Adds it, or replaces the ad that has its id.
    SaveAd(Box<Ad>),
    DeleteAd(RuleId),
    SetAdSlots(u8),
    Words {
        remove: Vec<WordRule>,
        add: Vec<WordRule>,
    },
}

/// The search that the merchandiser is looking at.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scene {
    pub query: String,
    pub facets: Facets,
    pub at: DateTime<Utc>,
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

impl Edit {
    /// Returns the one rule that the edit made or changed, if there is one.
    pub fn apply(self, set: &mut RuleSet, target: &Target) -> Option<RuleId> {
        let place_of = |set: &RuleSet, id: &RuleId| set.rules.iter().position(|rule| rule.id == *id);
        let touched = match self {
            Self::Create { index, scene } => create(set, index, scene.as_ref(), target),
            Self::Save(rule) => {
                let place = place_of(set, &rule.id)?;
                set.rules[place] = *rule;
                place
            }
            Self::Duplicate(id) => {
                let place = place_of(set, &id)?;
                let original = &set.rules[place];
                let name = format!("{} (copy)", original.label());
                set.rules.insert(place + 1, Rule { id: set.free_id(&name), name, ..original.clone() });
                place + 1
            }
            Self::Delete(ids) => {
                set.rules.retain(|rule| !ids.contains(&rule.id));
                return None;
            }
            Self::Move { rule, before } => {
                let from = place_of(set, &rule)?;
                let gap = before.map_or(Some(set.rules.len()), |id| place_of(set, &id))?;
                let to = gap - usize::from(gap > from);
                let moved = set.rules.remove(from);
                set.rules.insert(to, moved);
                to
            }
            Self::SetEnabled { rules, enabled } => {
                return change_each(set, &rules, |rule| rule.enabled = enabled);
            }
            Self::Tag { rules, tag, present } => {
                return change_each(set, &rules, |rule| rule.set_tag(&tag, present));
            }
            Self::Unpin { rule, product } => {
                let place = place_of(set, &rule)?;
                set.rules[place].unpin(&product);
                // Its last pin was all that it was for, and an empty rule would block publishing.
                if set.rules[place].actions.is_empty() {
                    set.rules.remove(place);
                    return None;
                }
                place
            }
            Self::AddPhrase { rule, phrase } => {
                let place = place_of(set, &rule)?;
                let Rule { when, index, .. } = &mut set.rules[place];
                let query = when.query.as_mut().filter(|query| query.kind.takes_phrases())?;
                let phrase = if query.kind.is_containment() {
                    workable_phrase(&phrase, index, target)
                } else {
                    phrase.trim().into()
                };
                if !query.any.contains(&phrase) {
                    query.any.push(phrase);
                }
                place
            }
            Self::Arrange { index, scene, rule, gesture } => {
                let place = rule
                    .and_then(|id| place_of(set, &id))
                    .or_else(|| scene.own_rule(set, &index, target))
                    .unwrap_or_else(|| create(set, index, Some(&scene), target));
                gesture.apply(&mut set.rules[place]);
                place
            }
            Self::SetVia(via) => {
                set.via = via;
                return None;
            }
            Self::SaveAd(ad) => {
                set.merge(RuleSet { ads: vec![*ad], ..RuleSet::default() });
                return None;
            }
            Self::DeleteAd(id) => {
                set.ads.retain(|ad| ad.id != id);
                return None;
            }
            Self::SetAdSlots(slots) => {
                set.ad_slots = Some(slots).filter(|slots| *slots != RuleSet::default().ads_per_search());
                return None;
            }
            Self::Words { remove, add } => {
                set.words.retain(|word| !remove.contains(word));
                add.into_iter().for_each(|word| set.add_word(word));
                return None;
            }
        };
        Some(set.rules[touched].id.clone())
    }
}

fn change_each(set: &mut RuleSet, ids: &[RuleId], change: impl Fn(&mut Rule)) -> Option<RuleId> {
    set.rules.iter_mut().filter(|rule| ids.contains(&rule.id)).for_each(change);
    ids.first().filter(|_| ids.len() == 1).cloned()
}

/// A new rule goes first, so that it does what its author sees.
fn create(set: &mut RuleSet, index: IndexName, scene: Option<&Scene>, target: &Target) -> usize {
    let mut rule = Rule::new("Untitled rule".into(), index);
    match scene {
        Some(scene) => scene.condition(&mut rule, target),
        None => {
            rule.when.query = Some(QueryCondition { kind: target.abilities.containment, any: Vec::new() })
        }
    }
    rule.id = set.free_id(rule.label());
    set.rules.insert(0, rule);
    0
}

impl Scene {
    fn condition(&self, rule: &mut Rule, target: &Target) {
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

    /// The running rule whose condition is this very search.
    fn own_rule(&self, set: &RuleSet, index: &IndexName, target: &Target) -> Option<usize> {
        let mut wanted = Rule::new(RuleId::default(), index.clone());
        self.condition(&mut wanted, target);
        let has = |rule: &Rule, phrase: &String| {
            rule.phrases().iter().any(|own| submitted_form(own) == submitted_form(phrase))
        };

        set.rules.iter().position(|rule| {
            (rule.enabled && rule.index == *index && rule.span(target.abilities.clock).contains(self.at))
                && (rule.match_kind() == wanted.match_kind() && rule.when.facets == wanted.when.facets)
                && wanted.phrases().iter().all(|phrase| has(rule, phrase))
        })
    }
}

/// The phrase for a rule that is to fire on `typed`: less any stop word or repeat that would stop it.
fn workable_phrase(typed: &str, index: &IndexName, target: &Target) -> String {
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
    fn apply(self, rule: &mut Rule) {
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
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;
    use crate::engine::{Abilities, Language};
    use crate::testing::{at, ids, pins, rule};

    fn layout(rule: &Rule) -> String {
        rule.pins().map(|pin| format!("{}{}", pin.id, pin.position)).collect::<Vec<_>>().join(" ")
    }

    fn arrange(set: &mut RuleSet, query: &str, gesture: Gesture) {
        let mut target = Target::new(Abilities::IDEAL);
        target
            .languages
            .insert("shop".into(), Language { stop_words: ["for".into()].into(), ..Language::default() });
        let scene = Scene { query: query.into(), facets: Facets::new(), at: at("2027-01-01T00:00:00Z") };
        Edit::Arrange { index: "shop".into(), scene, rule: None, gesture }.apply(set, &target);
    }

    #[test]
    fn pins_slide_aside_like_rows_of_a_list() {
        let moved = |id: &str, position| {
            let mut rule = rule("r", json!({}), pins(&[("a", 1), ("b", 2), ("c", 3), ("d", 7)]));
            rule.pin(id.into(), position);
            layout(&rule)
        };
        assert_eq!(moved("a", 3), "b1 c2 a3 d7");
        assert_eq!(moved("c", 1), "c1 a2 b3 d7");
        assert_eq!(moved("x", 2), "a1 x2 b3 c4 d7");
    }

    #[test]
    fn arranging_one_search_twice_makes_one_rule_that_can_fire() {
        let mut set = RuleSet::default();
        arrange(&mut set, "boots for men", Gesture::Pin { products: ids("a b"), position: 1 });
        arrange(&mut set, " boots for men ", Gesture::Pin { products: ids("c"), position: 1 });
        arrange(&mut set, "boots for men", Gesture::Hide("b".into()));
        assert_eq!(set.rules.len(), 1);
        assert_eq!(
            (set.rules[0].phrases(), layout(&set.rules[0])),
            (&["boots men".to_owned()][..], "c1 a2".into())
        );
        assert_eq!(
            set.rules[0].actions[2],
            Action::Hide(Selection { ids: ids("b"), ..Selection::default() })
        );
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn no_series_of_moves_loses_a_pin_or_doubles_a_position(moves in prop::collection::vec(("[a-e]", 1..7u32), 1..20)) {
            let mut rule = rule("r", json!({}), json!([]));
            for (id, position) in &moves {
                rule.pin(id.as_str().into(), *position);
                prop_assert!(rule.pins().any(|pin| pin.id.as_str() == id && pin.position == *position));
                prop_assert!(rule.pins().map(|pin| pin.position).is_sorted_by(|a, b| a < b));
            }
            prop_assert_eq!(rule.pins().count(), moves.iter().map(|step| &step.0).collect::<std::collections::HashSet<_>>().len());
        }
    }
}
