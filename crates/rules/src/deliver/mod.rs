//! Direct delivery: turning Endcap's rules into a server's own, and back.

mod adopt;
mod content;
mod ranks;
mod schedule;
pub(crate) mod trigger;

use std::collections::{BTreeMap, HashMap};

pub use adopt::{Adoption, Translation};
pub use content::{CONTENT_HITS, CONTENT_INDEX, Content, Payload, Shown};
pub use schedule::schedule;
use sha2::{Digest, Sha256};

use crate::engine::{Abilities, Condition, Language, NativePin, NativeRule, Query, Scale, Uid};
use crate::model::{IndexName, Rule, RuleId, RuleSet};
use crate::review::{self, Finding};
use crate::wording::slug;

/// The server that rules are meant for.
#[derive(Clone, Debug)]
pub struct Target {
    pub abilities: Abilities,
    pub languages: BTreeMap<IndexName, Language>,
}

impl Target {
    pub fn new(abilities: Abilities) -> Self {
        Self { abilities, languages: BTreeMap::new() }
    }

    pub fn language(&self, index: &IndexName) -> Language {
        self.languages.get(index).cloned().unwrap_or_default()
    }

    /// A search's text as the rules see it.
    pub fn query(&self, index: &IndexName, text: &str) -> Query {
        if self.abilities.gateway {
            Query::at_gateway(text)
        } else {
            Query::new(Some(text), &self.language(index))
        }
    }
}

/// Everything that a server must hold for a set of rules to apply.
#[derive(Clone, Debug, Default)]
pub struct Delivery {
    pub natives: Vec<NativeRule>,
    pub content: Vec<Content>,
    pub owners: HashMap<Uid, RuleId>,
    /// Why running rules, or actions of theirs, were left out. A delivery with any must not be published.
    pub faults: Vec<Finding>,
}

impl Delivery {
    /// `held_ranks` are those that the rules have on the server now. As many as possible are kept.
    pub fn new(set: &RuleSet, target: &Target, held_ranks: &HashMap<RuleId, u64>) -> Self {
        let (sound, faults) = sound_rules(set, target);
        let mut delivery = Self { faults, ..Self::default() };
        let held: Vec<_> = sound.iter().map(|rule| held_ranks.get(&rule.id).copied()).collect();
        for (rule, rank) in sound.into_iter().zip(ranks::assign(&held)) {
            delivery.add(&rule, rank, target);
        }
        delivery
    }

    /// Stand-ins for the gateway's rules, by which they are matched and reviewed. A rank is a place in the list returned.
    pub(crate) fn at_gateway(set: &RuleSet) -> (Self, Vec<Rule>) {
        let target = Target::new(Abilities::GATEWAY);
        let (sound, faults) = sound_rules(set, &target);
        let mut delivery = Self { faults, ..Self::default() };
        for (rule, rank) in sound.iter().zip(0..) {
            let mut base = NativeRule { pins: product_pins(rule), ..shell(rule, rank, &target) };
            base.conditions
                .extend((!rule.when.facets.is_empty()).then(|| Condition::Facets(rule.when.facets.clone())));
            for (n, (_, trigger)) in trigger::of(rule, &target).into_iter().enumerate() {
                delivery.push(Uid(format!("{rank}.{n}")), &trigger, &base, rule);
            }
        }
        (delivery, sound)
    }

    fn push(&mut self, uid: Uid, trigger: &Option<Condition>, base: &NativeRule, owner: &Rule) {
        if self.owners.insert(uid.clone(), owner.id.clone()).is_none() {
            let conditions = trigger.iter().chain(&base.conditions).cloned().collect();
            self.natives.push(NativeRule { uid, conditions, ..base.clone() });
        }
    }

    /// Names what a fault keeps off the server: the rule, or only a part of it.
    pub fn left_out(&self, rule: &Rule) -> String {
        let has_rest = self.owners.values().any(|owner| *owner == rule.id);
        format!("{}“{}”", if has_rest { "Part of " } else { "" }, rule.label())
    }

    fn add(&mut self, rule: &Rule, rank: u64, target: &Target) {
        let content = Content::of(rule);
        let shell = shell(rule, rank, target);
        let mut products = NativeRule { pins: product_pins(rule), scales: scales(rule), ..shell.clone() };
        let mut companion = NativeRule { pins: content::pins(&content), ..shell };
        if rule.when.facets.is_empty() {
            products.pins.append(&mut companion.pins);
        } else {
            // The companion index has no facets, so there the storefront checks them.
            products.conditions.push(Condition::Facets(rule.when.facets.clone()));
        }

        for (phrase, trigger) in trigger::of(rule, target) {
            for (part, base) in [("products", &products), ("content", &companion)] {
                if !base.pins.is_empty() || !base.scales.is_empty() {
                    let uid = format!(
                        "endcap-{}-{}",
                        slug(rule.id.as_str()),
                        digest(&[rule.id.as_str(), part, phrase])
                    );
                    self.push(Uid(uid), &trigger, base, rule);
                }
            }
        }
        self.content.extend(content);
    }
}

/// What can be delivered of the running rules, and why the rest cannot.
fn sound_rules(set: &RuleSet, target: &Target) -> (Vec<Rule>, Vec<Finding>) {
    let (mut sound, mut all_faults, mut patterns) = (Vec::new(), Vec::new(), 0);
    for rule in set.rules.iter().filter(|rule| rule.enabled) {
        let mut faults = review::faults(rule, target);
        faults.extend(review::too_many_patterns(rule, &mut patterns));
        sound.extend(without(rule, &faults));
        all_faults.extend(faults);
    }
    (sound, all_faults)
}

/// A native rule with the rule's times, that does nothing yet.
fn shell(rule: &Rule, rank: u64, target: &Target) -> NativeRule {
    let time = rule.when.window.and_then(|window| schedule::condition(&window, target.abilities.clock));
    NativeRule {
        uid: Uid(String::new()),
        description: rule.label().to_owned(),
        rank: Some(rank),
        active: true,
        conditions: time.into_iter().collect(),
        pins: Vec::new(),
        scales: Vec::new(),
    }
}

/// The rule less its faulty actions, so that its pins stay in the preview while a banner is half written.
fn without(rule: &Rule, faults: &[Finding]) -> Option<Rule> {
    let faulty = faults.iter().map(Finding::action).collect::<Option<Vec<_>>>()?;
    let kept = rule.actions.iter().enumerate().filter(|(n, _)| !faulty.contains(n));
    let actions: Vec<_> = kept.map(|(_, action)| action.clone()).collect();
    (!actions.is_empty()).then(|| Rule { actions, ..rule.clone() })
}

fn product_pins(rule: &Rule) -> Vec<NativePin> {
    let native = |pin: &crate::model::Pin| NativePin {
        index: Some(rule.index.clone()),
        id: pin.id.clone(),
        slot: pin.position.saturating_sub(1),
    };
    let mut pins: Vec<_> = rule.pins().map(native).collect();
    // 1.50 and 1.51 lose a pin that is listed after one at a later position.
    pins.sort_by_key(|pin| pin.slot);
    pins
}

fn scales(rule: &Rule) -> Vec<Scale> {
    let scale = |action: &crate::model::Action| {
        let selection = action.selection()?;
        Some(Scale {
            index: Some(rule.index.clone()),
            ids: (!selection.ids.is_empty()).then(|| selection.ids.clone()),
            filter: selection.test().and_then(|test| test.filter()),
            weight: action.weight()?,
        })
    };
    rule.actions.iter().filter_map(scale).collect()
}

/// A short name for some texts. Servers hold uids and ids made from it, so it must never change.
pub fn digest(parts: &[&str]) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.len() as u64).to_le_bytes());
        hash.update(part);
    }
    hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::testing::{on, pins, rule};

    fn deliver(rules: Vec<Rule>, minor: u32) -> Delivery {
        Delivery::new(
            &RuleSet::of(rules),
            &Target::new(Abilities::of_meilisearch(minor, false)),
            &HashMap::new(),
        )
    }

    #[test]
    fn each_phrase_is_one_native_rule_with_pins_in_order_from_zero() {
        let delivery = deliver(
            vec![rule(
                "Winter boots!",
                on("words", &["boots", "snow", "boots"]),
                pins(&[("b", 4), ("a", 1)]),
            )],
            51,
        );
        let phrases: Vec<_> = delivery.natives.iter().map(NativeRule::phrase).collect();
        assert_eq!(phrases, [Some("boots"), Some("snow")]);
        assert_eq!(delivery.natives[0].pins.iter().map(|pin| pin.slot).collect::<Vec<_>>(), [0, 3]);
        assert_eq!(delivery.natives[0].uid.0, "endcap-winter-boots-c38fb632dada31b6");
    }

    #[test]
    fn a_paused_rule_puts_nothing_on_the_server_and_cannot_block_the_rest() {
        let paused = Rule {
            enabled: false,
            ..rule("a", on("regex", &["x"]), json!([{"type": "banner", "title": "Soon"}]))
        };
        let delivery = deliver(vec![paused], 51);
        assert!(delivery.natives.is_empty() && delivery.content.is_empty() && delivery.faults.is_empty());
    }

    #[test]
    fn an_unfinished_action_is_left_out_and_the_rest_stays() {
        let actions = json!([{"type": "banner"}, {"type": "pin", "id": "p", "position": 1}]);
        let rule = rule("a", on("words", &["boots"]), actions);
        let delivery = deliver(vec![rule.clone()], 51);
        assert_eq!((delivery.natives[0].pins.len(), delivery.content.len()), (1, 0));
        assert_eq!(delivery.faults[0].action(), Some(0));
        assert_eq!(delivery.left_out(&rule), "Part of “boots”");
    }

    #[test]
    fn a_rule_that_would_change_meaning_is_left_out_with_a_fault() {
        let delivery = deliver(vec![rule("a", on("words", &["boots"]), pins(&[("a", 1)]))], 49);
        assert!(delivery.natives.is_empty());
        assert_eq!(delivery.faults[0].field.as_deref(), Some("when.query.match"));
    }
}
