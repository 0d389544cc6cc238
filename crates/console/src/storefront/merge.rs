//! Merging a colleague's changes to storefront profiles with this draft's, part by part.

use std::collections::{BTreeMap, BTreeSet};

use endcap_rules::model::{IndexSelection, RuleSet, Storefront};

/// The merged profiles, and those in which both changed the same part, now or in a clash that is still open.
pub(crate) fn merged(
    base: &RuleSet,
    mine: &RuleSet,
    theirs: &RuleSet,
    open_clashes: &BTreeSet<IndexSelection>,
) -> (Vec<Storefront>, BTreeSet<IndexSelection>) {
    if theirs.storefronts == base.storefronts && open_clashes.is_empty() {
        return (mine.storefronts.clone(), BTreeSet::new());
    }
    let mut seen = BTreeSet::new();
    let all = theirs.storefronts.iter().chain(&mine.storefronts).map(|profile| &profile.index);
    let mut profiles = Vec::new();
    let mut clashes = BTreeSet::new();
    for indexes in all.filter(|indexes| seen.insert(*indexes)) {
        let blank = Storefront::new(indexes.clone());
        let [was, own, other] = [base, mine, theirs].map(|set| set.storefront_of(indexes).unwrap_or(&blank));
        let mut merge = Merge { was, own, other, clashes: false };
        let profile = merge.profile();
        if merge.clashes || open_clashes.contains(indexes) && profile != *other {
            clashes.insert(indexes.clone());
        }
        let is_deleted =
            profile == blank && [mine, theirs].iter().any(|set| set.storefront_of(indexes).is_none());
        if !is_deleted {
            profiles.push(profile);
        }
    }
    (profiles, clashes)
}

struct Merge<'a> {
    was: &'a Storefront,
    own: &'a Storefront,
    other: &'a Storefront,
    clashes: bool,
}

impl Merge<'_> {
    fn profile(&mut self) -> Storefront {
        let names: BTreeSet<_> = self.own.presets.keys().chain(self.other.presets.keys()).collect();
        let mut presets = BTreeMap::new();
        for name in names {
            presets.extend(
                self.part(|profile| profile.presets.get(name).cloned()).map(|preset| (name.clone(), preset)),
            );
        }
        // These three describe one request together.
        let (search, category, page_size) =
            self.part(|profile| (profile.search.clone(), profile.category.clone(), profile.page_size));
        Storefront {
            index: self.own.index.clone(),
            search,
            category,
            page_size,
            columns: self.part(|profile| profile.columns),
            cards: self.part(|profile| profile.cards.clone()),
            presets,
        }
    }

    /// Whichever side changed the part. Where both did, this draft's stands, as a clash.
    fn part<T: PartialEq>(&mut self, part: impl Fn(&Storefront) -> T) -> T {
        let [was, own, other] = [self.was, self.own, self.other].map(part);
        if own == was {
            return other;
        }
        self.clashes |= other != was && other != own;
        own
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn set(mut profile: Value) -> RuleSet {
        profile["index"] = "shop".into();
        RuleSet { storefronts: vec![serde_json::from_value(profile).unwrap()], ..RuleSet::default() }
    }

    #[test]
    fn changes_to_different_parts_merge_and_changes_to_one_part_clash() {
        let base = set(json!({"search": {}, "presets": {"old": {}}}));
        let mine = set(json!({"search": {}, "columns": 3, "presets": {"old": {}, "mine": {}}}));
        let theirs = set(json!({"search": {"limit": 8}, "presets": {"theirs": {}}}));
        let both = set(json!({"search": {"limit": 8}, "columns": 3, "presets": {"mine": {}, "theirs": {}}}));
        assert_eq!(merged(&base, &mine, &theirs, &BTreeSet::new()), (both.storefronts, BTreeSet::new()));

        let theirs = set(json!({"search": {}, "columns": 5, "presets": {"old": {}}}));
        let (profiles, clashes) = merged(&base, &mine, &theirs, &BTreeSet::new());
        assert_eq!((profiles, clashes.len()), (mine.storefronts, 1));
    }
}
