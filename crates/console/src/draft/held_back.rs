//! Publishing part of a draft.

use std::collections::HashMap;

use endcap_api::Change;
use endcap_rules::model::{Entry, RuleId, RuleSet, WordRule};

use super::Draft;

impl Draft {
    /// This draft with some of its changes taken out again.
    pub fn without(&self, held_back: &[Change]) -> Self {
        let mut draft = self.clone();
        for change in held_back {
            draft.take_out(change);
        }
        draft
    }

    /// This draft once `part` of it has been published. What was held back stays, with its clashes and adoptions.
    pub fn after_publishing(&self, part: &Self, published: &RuleSet) -> Self {
        let mut rest = Self { base: part.set.clone(), revision: None, is_ahead: false, ..self.clone() };
        rest.adopted.retain(|uid, _| !part.adopted.contains_key(uid));
        rest.adopted_words.retain(|word| !part.adopted_words.contains(word));
        // A colleague may have published right after.
        if *published == part.set { rest } else { rest.rebased(published) }
    }

    fn take_out(&mut self, change: &Change) {
        let (set, base) = (&mut self.set, &self.base);
        match change {
            Change::Rule(id) => {
                restore(&mut set.rules, &base.rules, id, |rule| &rule.id);
                self.adopted.retain(|_, adopted| adopted.rule != *id);
                self.clashes.remove(id);
            }
            Change::RuleOrder => restore_order(&mut set.rules, &base.rules, |rule| &rule.id),
            Change::Ad(id) => {
                restore(&mut set.ads, &base.ads, id, |ad| &ad.id);
                self.ad_clashes.remove(id);
            }
            Change::AdOrder => restore_order(&mut set.ads, &base.ads, |ad| &ad.id),
            Change::AdSlots => set.ad_slots = base.ad_slots,
            Change::Word(word) => self.restore_words(|own| own == word),
            Change::TypoLengths(index) => {
                self.restore_words(|own| {
                    own.index == *index && matches!(own.entry, Entry::TypoLengths { .. })
                });
            }
            Change::Storefront(indexes) => {
                match base.storefront_of(indexes) {
                    Some(published) => set.put_storefront(published.clone()),
                    None => set.storefronts.retain(|own| own.index != *indexes),
                }
                self.storefront_clashes.remove(indexes);
            }
            Change::Delivery => set.via = base.via,
        }
    }

    fn restore_words(&mut self, is_meant: impl Fn(&WordRule) -> bool) {
        self.set.words.retain(|word| !is_meant(word));
        self.adopted_words.retain(|word| !is_meant(word));
        for (place, word) in self.base.words.iter().enumerate().filter(|(_, word)| is_meant(word)) {
            self.set.words.insert(place.min(self.set.words.len()), word.clone());
        }
    }
}

/// Makes one rule or ad as it is published. A deleted one comes back after the one that it followed.
fn restore<T: Clone>(list: &mut Vec<T>, published: &[T], wanted: &RuleId, id: fn(&T) -> &RuleId) {
    let place_of = |list: &[T], wanted: &RuleId| list.iter().position(|item| id(item) == wanted);
    match (place_of(list, wanted), place_of(published, wanted)) {
        (Some(place), Some(old)) => list[place] = published[old].clone(),
        (Some(place), None) => drop(list.remove(place)),
        (None, Some(old)) => {
            let followed = published[..old].iter().rev().find_map(|earlier| place_of(list, id(earlier)));
            list.insert(followed.map_or(0, |place| place + 1), published[old].clone());
        }
        (None, None) => {}
    }
}

/// Puts what is published back in its order. New rules or ads keep their places.
fn restore_order<T: Clone>(list: &mut [T], published: &[T], id: fn(&T) -> &RuleId) {
    let old_places: HashMap<_, _> =
        published.iter().enumerate().map(|(place, item)| (id(item), place)).collect();
    let places: Vec<_> = (0..list.len()).filter(|place| old_places.contains_key(id(&list[*place]))).collect();
    let mut items: Vec<_> = places.iter().map(|place| list[*place].clone()).collect();
    items.sort_by_key(|item| old_places[id(item)]);
    for (place, item) in places.into_iter().zip(items) {
        list[place] = item;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::draft::tests::set;

    #[test]
    fn a_change_that_is_held_back_is_as_published_and_the_others_stay() {
        let draft = Draft { base: set("a b c d"), ..Draft::of(set("x d a2 c")) };
        let rule = |id: &str| Change::Rule(id.into());
        for (held_back, part) in [
            (vec![rule("x")], "d a2 c"),
            (vec![rule("a")], "x d a c"),
            (vec![rule("b")], "x d a2 b c"),
            (vec![Change::RuleOrder], "x a2 c d"),
            (vec![rule("x"), rule("a"), rule("b"), Change::RuleOrder], "a b c d"),
        ] {
            let part_of_draft = draft.without(&held_back);
            assert_eq!(part_of_draft.set, set(part));
            assert_eq!(draft.after_publishing(&part_of_draft, &set(part)).set, draft.set);
        }
    }
}
