//! The rules being worked on, and their history of edits.

mod held_back;
mod unseen_changes;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use endcap_rules::engine::{NativeRule, Uid};
use endcap_rules::model::{IndexName, IndexSelection, Rule, RuleId, RuleSet, WordRule};
use serde::{Deserialize, Serialize};

use crate::record::Record;
use crate::store::Shelved;
use crate::storefront;

const UNDO_STEPS: usize = 200;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Draft {
    pub set: RuleSet,
    /// The published set that `set` began from.
    pub base: RuleSet,
    /// Outside rules that the next publish takes over.
    pub adopted: BTreeMap<Uid, Adopted>,
    /// The id of the revision that `base` is.
    pub revision: Option<String>,
    /// Rules that a colleague has published a different change to.
    pub clashes: BTreeSet<RuleId>,
    /// The server has lost revisions that this draft builds on.
    pub is_ahead: bool,
    #[serde(default)]
    pub ad_clashes: BTreeSet<RuleId>,
    /// Words that others set, and that the next publish removes unless `set` has them.
    #[serde(default)]
    pub adopted_words: Vec<WordRule>,
    /// Storefront profiles in which a colleague has published a different change to the same part.
    #[serde(default)]
    pub storefront_clashes: BTreeSet<IndexSelection>,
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
        self.set
            .indexes()
            .into_iter()
            .chain(self.adopted_words.iter().map(|word| word.index.clone()))
            .collect()
    }

    /// This draft on top of what is published now. `None` if it already is.
    pub fn caught_up(&self, record: &Record) -> Option<Self> {
        let is_lost =
            self.revision.as_ref().is_some_and(|id| record.history.iter().all(|revision| revision.id != *id));
        let revision = record.latest().map(|latest| latest.id.clone());
        let is_settled = |id| self.set.get(id) == self.base.get(id);
        let still_differs = |indexes| self.set.storefront_of(indexes) != self.base.storefront_of(indexes);
        match () {
            // Following a server back in time would throw away the only copy of those rules.
            () if is_lost => {
                Some(Self { base: record.set.clone(), revision, is_ahead: true, ..self.clone() })
            }
            () if self.base == record.set
                && self.revision == revision
                && !self.clashes.iter().any(is_settled)
                && self.ad_clashes.iter().all(|id| self.set.ad(id) != self.base.ad(id))
                && self.storefront_clashes.iter().all(still_differs) =>
            {
                None
            }
            () => Some(Self { revision, ..self.rebased(&record.set) }),
        }
    }

    /// How many things both this draft and a colleague have changed.
    pub fn open_clashes(&self) -> usize {
        self.clashes.len() + self.ad_clashes.len() + self.storefront_clashes.len()
    }

    pub fn discarded(&self) -> Self {
        Self { base: self.base.clone(), revision: self.revision.clone(), ..Self::of(self.base.clone()) }
    }

    /// Replaces a rule where it stands, adds it first, or with `None` removes it.
    pub fn put(&mut self, id: &RuleId, rule: Option<Rule>) {
        let place = self.set.rules.iter().position(|own| own.id == *id);
        self.set.rules.splice(place.map_or(0..0, |place| place..place + 1), rule);
    }

    /// Carries this draft's own changes over to a newer published set. Where both changed a rule, this draft's stands, as a clash.
    pub fn rebased(&self, published: &RuleSet) -> Self {
        let (base, mine) = (&self.base, &self.set);
        let (rules, clashes) =
            merged([&base.rules, &mine.rules, &published.rules], |rule| &rule.id, &self.clashes);
        let (ads, ad_clashes) = merged([&base.ads, &mine.ads, &published.ads], |ad| &ad.id, &self.ad_clashes);
        let (storefronts, storefront_clashes) =
            storefront::merged(base, mine, published, &self.storefront_clashes);
        let mut set = RuleSet {
            storefronts,
            rules,
            ads,
            ad_slots: if mine.ad_slots == base.ad_slots { published } else { mine }.ad_slots,
            via: if mine.via == base.via { published } else { mine }.via,
            words: published
                .words
                .iter()
                .filter(|word| mine.words.contains(word) || !base.words.contains(word))
                .cloned()
                .collect(),
        };
        mine.words
            .iter()
            .filter(|word| !base.words.contains(word))
            .for_each(|word| set.add_word(word.clone()));
        Self { set, base: published.clone(), clashes, ad_clashes, storefront_clashes, ..self.clone() }
    }
}

pub(crate) fn by_id(set: &RuleSet) -> HashMap<&RuleId, &Rule> {
    set.rules.iter().map(|rule| (&rule.id, rule)).collect()
}

/// From the base, my list and theirs: the merged list, and the ids that clash now or still do.
fn merged<T: Clone + PartialEq>(
    lists: [&Vec<T>; 3],
    id: fn(&T) -> &RuleId,
    clashes: &BTreeSet<RuleId>,
) -> (Vec<T>, BTreeSet<RuleId>) {
    let [base, mine, theirs] =
        lists.map(|list| list.iter().map(|item| (id(item), item)).collect::<HashMap<_, _>>());
    let [base_order, my_order, their_order] = lists.map(|list| list.iter().map(id).collect::<Vec<_>>());
    let is_shared = |id: &&&RuleId| base.contains_key(**id) && mine.contains_key(**id);
    let i_kept_the_order = my_order.iter().filter(is_shared).eq(base_order.iter().filter(is_shared));
    let order =
        if i_kept_the_order { woven(&their_order, &my_order) } else { woven(&my_order, &their_order) };
    let chosen = |id| if mine.get(id) == base.get(id) { theirs.get(id) } else { mine.get(id) };
    let is_clash = |id: &&RuleId| {
        let (was, own, other) = (base.get(id), mine.get(id), theirs.get(id));
        own != was && own != other && (other != was || clashes.contains(id))
    };
    let items = order.into_iter().filter_map(chosen).map(|&item| item.clone()).collect();
    (items, mine.keys().chain(theirs.keys()).copied().filter(is_clash).cloned().collect())
}

/// The ids of `lead` in order, with each id that only `other` has after the one that it follows there.
fn woven<'a>(lead: &[&'a RuleId], other: &[&'a RuleId]) -> Vec<&'a RuleId> {
    let in_lead: HashSet<_> = lead.iter().collect();
    let mut followers = HashMap::<Option<&RuleId>, Vec<&RuleId>>::new();
    let mut anchor = None;
    for &id in other {
        if in_lead.contains(&id) {
            anchor = Some(id);
        } else {
            followers.entry(anchor).or_default().push(id);
        }
    }
    let anchors = [None].into_iter().chain(lead.iter().copied().map(Some));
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
            *draft = Arc::new(Draft { base: now.clone(), ..Draft::of(draft.rebased(before).set) });
        }
        self.burst = None;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    /// "a b2" is rule a, and rule b with the name 2.
    pub fn set(text: &str) -> RuleSet {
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

    fn any_set() -> impl Strategy<Value = RuleSet> {
        let rules =
            prop::collection::btree_map("[a-f]", "[12]?", 0..6).prop_map(Vec::from_iter).prop_shuffle();
        rules
            .prop_map(|rules| set(&rules.iter().map(|(id, name)| format!("{id}{name} ")).collect::<String>()))
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

        #[test]
        fn a_merge_keeps_each_change_or_calls_it_a_clash(base in any_set(), mine in any_set(), theirs in any_set()) {
            let merged = Draft { base: base.clone(), ..Draft::of(mine.clone()) }.rebased(&theirs);
            prop_assert_eq!(by_id(&merged.set).len(), merged.set.rules.len());
            for id in ["a", "b", "c", "d", "e", "f"].map(RuleId::from) {
                let [was, own, other, now] = [&base, &mine, &theirs, &merged.set].map(|set| set.get(&id));
                prop_assert_eq!(now, if own == was { other } else { own });
                prop_assert_eq!(merged.clashes.contains(&id), other != was && now != other);
            }
            prop_assert_eq!(merged.rebased(&theirs), merged);
        }
    }
}
