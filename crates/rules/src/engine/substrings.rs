//! Finds which of many substrings a text may hold.
//!
//! Each is filed under one short stretch of itself, so a search costs one lookup for each byte and
//! width. An Aho-Corasick automaton over 100,000 phrases instead misses the cache at every byte.

use std::collections::BTreeSet;

use foldhash::HashMap;

const WIDEST: usize = size_of::<u64>();

#[derive(Default)]
pub(super) struct Substrings {
    by_stretch: HashMap<u64, Vec<usize>>,
    widths: BTreeSet<usize>,
}

fn stretches(text: &str, width: usize) -> impl Iterator<Item = u64> {
    let packed = |bytes: &[u8]| bytes.iter().fold(0, |packed, byte| packed << 8 | u64::from(*byte));
    text.as_bytes().windows(width).map(packed)
}

impl Substrings {
    /// An empty substring is never found.
    pub fn insert(&mut self, substring: &str, owner: usize) {
        let width = substring.len().clamp(1, WIDEST);
        let crowd = |stretch: &u64| self.by_stretch.get(stretch).map_or(0, Vec::len);
        if let Some(stretch) = stretches(substring, width).min_by_key(crowd) {
            self.by_stretch.entry(stretch).or_default().push(owner);
            self.widths.insert(width);
        }
    }

    /// The owner of every substring that `text` holds, and perhaps some others.
    pub fn candidates(&self, text: &str) -> impl Iterator<Item = &usize> {
        let all = self.widths.iter().flat_map(move |width| stretches(text, *width));
        all.filter_map(|stretch| self.by_stretch.get(&stretch)).flatten()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn phrases_that_begin_alike_do_not_all_become_candidates() {
        let mut index = Substrings::default();
        (0..1000).for_each(|n| index.insert(&format!("running shoes {n:03}"), n));
        let found: Vec<_> = index.candidates("red running shoes 512").collect();
        assert!(found.contains(&&512) && found.len() <= 10, "{found:?}");
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn no_substring_is_missed(parts in prop::collection::vec("[aé\\x00]{1,12}", 1..12), glue in "[aé ]{0,3}") {
            let mut index = Substrings::default();
            parts.iter().zip(0..).for_each(|(part, n)| index.insert(part, n));
            let found: BTreeSet<_> = index.candidates(&parts.join(&glue)).copied().collect();
            prop_assert_eq!(found, (0..parts.len()).collect());
        }
    }
}
