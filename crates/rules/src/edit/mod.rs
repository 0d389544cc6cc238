//! Every way in which a draft changes.

mod gesture;
mod rule;
mod storefront;

pub use gesture::{Gesture, Scene};
use serde::{Deserialize, Serialize};
pub use storefront::StorefrontEdit;

use crate::deliver::Target;
use crate::model::{Ad, IndexName, ProductId, QueryCondition, Rule, RuleId, RuleSet, Via, WordRule};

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
    /// Changes the profile that covers the index, or begins one for it.
    Storefront {
        index: IndexName,
        edit: StorefrontEdit,
    },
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
                    gesture::workable_phrase(&phrase, index, target)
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
            Self::Storefront { index, edit } => {
                edit.apply(set, index);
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
    if rule.name.is_empty() && rule.phrases().is_empty() {
        rule.name = category_name(set, &rule).unwrap_or_default();
    }
    let is_taken =
        |label: &str| set.rules.iter().any(|other| other.index == rule.index && other.label() == label);
    if scene.is_some() && is_taken(rule.label()) {
        rule.name =
            (2..).map(|n| format!("{} ({n})", rule.label())).find(|name| !is_taken(name)).unwrap_or_default();
    }
    rule.id = set.free_id(rule.label());
    set.rules.insert(0, rule);
    0
}

/// What to call the rule for a category page, where the category's own value would mean nothing to her.
fn category_name(set: &RuleSet, rule: &Rule) -> Option<String> {
    let pages = set.storefront(&rule.index)?.category.as_ref()?;
    let value = rule.when.facets.get(&pages.field)?;
    let numbered = || value.parse::<u64>().is_ok().then(|| format!("Category {value}"));
    pages.names.get(value).cloned().or_else(numbered)
}
