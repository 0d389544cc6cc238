//! The rules being worked on, and their history of edits.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use endcap_rules::engine::{NativeRule, Uid};
use endcap_rules::model::{IndexName, Rule, RuleId, RuleSet};
use serde::{Deserialize, Serialize};

use crate::store::Shelved;

const UNDO_STEPS: usize = 200;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Draft {
    pub set: RuleSet,
    /// The published set that `set` began from.
    pub base: RuleSet,
    /// Outside rules that the next publish takes over.
    pub adopted: BTreeMap<Uid, Adopted>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Adopted {
    pub rule: RuleId,
    /// As it was when adopted.
    pub native: NativeRule,
}

impl Shelved for Draft {
    const SHELF: &'static str = "draft";
}

impl Draft {
    pub fn of(set: RuleSet) -> Self {
        Self { set, ..Self::default() }
    }

    pub fn indexes(&self) -> BTreeSet<IndexName> {
        self.set.rules.iter().map(|rule| rule.index.clone()).collect()
    }

    /// Carries this draft's own changes over to a newer published set. Where both changed a rule, this draft's stands.
    pub fn rebased(&self, published: &RuleSet) -> Self {
        let [base, mine, theirs] = [&self.base, &self.set, published].map(by_id);
        let chosen = |id| if mine.get(id) == base.get(id) { theirs.get(id) } else { mine.get(id) };

        let shared = |set: &RuleSet| -> Vec<RuleId> {
            set.rules
                .iter()
                .map(|rule| rule.id.clone())
                .filter(|id| base.contains_key(id) && mine.contains_key(id))
                .collect()
        };
        let (lead, other) = if shared(&self.set) == shared(&self.base) {
            (published, &self.set)
        } else {
            (&self.set, published)
        };
        let rules = woven(lead, other).into_iter().filter_map(chosen).map(|&rule| rule.clone()).collect();
        let ads = if self.set.ads == self.base.ads { &published.ads } else { &self.set.ads }.clone();
        Self { set: RuleSet { rules, ads }, base: published.clone(), adopted: self.adopted.clone() }
    }
}

pub(crate) fn by_id(set: &RuleSet) -> HashMap<&RuleId, &Rule> {
    set.rules.iter().map(|rule| (&rule.id, rule)).collect()
}

/// The ids of `lead` in order, with each id that only `other` has after the one that it follows there.
fn woven<'a>(lead: &'a RuleSet, other: &'a RuleSet) -> Vec<&'a RuleId> {
    let in_lead: HashSet<_> = lead.rules.iter().map(|rule| &rule.id).collect();
    let mut followers = HashMap::<Option<&RuleId>, Vec<&RuleId>>::new();
    let mut anchor = None;
    for id in other.rules.iter().map(|rule| &rule.id) {
        if in_lead.contains(id) {
            anchor = Some(id);
        } else {
            followers.entry(anchor).or_default().push(id);
        }
    }
    let anchors = [None].into_iter().chain(lead.rules.iter().map(|rule| Some(&rule.id)));
    anchors
        .flat_map(|anchor| anchor.into_iter().chain(followers.remove(&anchor).unwrap_or_default()))
        .collect()
}

#[derive(Default)]
pub(crate) struct History {
    pub earlier: Vec<Arc<Draft>>,
    pub later: Vec<Arc<Draft>>,
    burst: Option<String>,
}

impl History {
    /// Notes that `before` has just been edited.
    pub fn record(&mut self, before: Arc<Draft>, burst: Option<String>) {
        if burst.is_none() || burst != self.burst {
            self.earlier.push(before);
        }
        if self.earlier.len() > UNDO_STEPS {
            self.earlier.remove(0);
        }
        self.later.clear();
        self.burst = burst;
    }

    /// The stack to take from and the stack to leave the present on.
    pub fn stacks(&mut self, backwards: bool) -> (&mut Vec<Arc<Draft>>, &mut Vec<Arc<Draft>>) {
        self.burst = None;
        if backwards { (&mut self.earlier, &mut self.later) } else { (&mut self.later, &mut self.earlier) }
    }

    /// After this desktop publishes, undoing an edit is a new change to what is published.
    pub fn published(&mut self, before: &RuleSet, now: &RuleSet) {
        for draft in self.earlier.iter_mut().chain(&mut self.later) {
            *draft = Arc::new(Draft { base: now.clone(), adopted: BTreeMap::new(), ..draft.rebased(before) });
        }
        self.burst = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// "a b2" is rule a, and rule b with the name 2.
    fn set(text: &str) -> RuleSet {
        let rule = |word: &str| Rule { name: word[1..].into(), ..Rule::new(word[..1].into(), "shop".into()) };
        RuleSet::of(text.split_whitespace().map(rule).collect())
    }

    #[test]
    fn a_colleagues_publish_is_taken_in_and_my_changes_stay() {
        for (base, mine, theirs, merged) in [
            ("a b c", "a b c", "c x a", "c x a"),
            ("a b c", "m a b1 c", "a2 b x", "m a2 b1 x"),
            ("a b c", "c a b", "a x b c2", "c2 a x b"),
            ("a b", "a1", "b", "a1"),
        ] {
            let draft = Draft { base: set(base), ..Draft::of(set(mine)) };
            assert_eq!(draft.rebased(&set(theirs)).set, set(merged), "{mine} onto {theirs}");
        }
    }
}
