//! Synonyms, stop words and typo tolerance: the part of an index's settings that merchandisers own.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::IndexName;
use crate::engine::{exact_word_form, stop_word_form};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct WordRule {
    pub index: IndexName,
    #[serde(flatten)]
    pub entry: Entry,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "camelCase", rename_all_fields = "camelCase", deny_unknown_fields)]
pub enum Entry {
    /// Each finds what the others find.
    Synonyms {
        words: Vec<String>,
    },
    /// A search for `from` also finds what each of `to` finds.
    OneWaySynonym {
        from: String,
        to: Vec<String>,
    },
    StopWord {
        word: String,
    },
    /// No typo is forgiven in this word.
    ExactWord {
        word: String,
    },
    /// No typo is forgiven in this field.
    ExactField {
        field: String,
    },
    /// The shortest words in which one typo and two are forgiven.
    TypoLengths {
        one_typo: u8,
        two_typos: u8,
    },
}

impl Entry {
    /// Each word, with one that it also finds.
    pub fn pairs(&self) -> Vec<(&String, &String)> {
        let pairs: Vec<_> = match self {
            Self::Synonyms { words } => {
                words.iter().flat_map(|from| words.iter().map(move |to| (from, to))).collect()
            }
            Self::OneWaySynonym { from, to } => to.iter().map(|to| (from, to)).collect(),
            _ => Vec::new(),
        };
        pairs.into_iter().filter(|(from, to)| from != to).collect()
    }
}

/// Those settings as an index holds them, whoever made them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lexicon {
    pub synonyms: BTreeMap<String, Vec<String>>,
    pub stop_words: BTreeSet<String>,
    pub exact_words: BTreeSet<String>,
    pub exact_fields: BTreeSet<String>,
    pub typo_lengths: (u8, u8),
}

impl Default for Lexicon {
    fn default() -> Self {
        let (synonyms, stop_words, exact_words, exact_fields) = Default::default();
        Self { synonyms, stop_words, exact_words, exact_fields, typo_lengths: Self::USUAL_LENGTHS }
    }
}

impl Lexicon {
    pub const USUAL_LENGTHS: (u8, u8) = (5, 9);

    pub fn has(&self, entry: &Entry) -> bool {
        match entry {
            Entry::StopWord { word } => self.stop_words.contains(&stop_word_form(word)),
            Entry::ExactWord { word } => self.exact_words.contains(&exact_word_form(word)),
            Entry::ExactField { field } => self.exact_fields.contains(field),
            Entry::TypoLengths { one_typo, two_typos } => self.typo_lengths == (*one_typo, *two_typos),
            synonyms => synonyms
                .pairs()
                .into_iter()
                .all(|(from, to)| self.synonyms.get(from).is_some_and(|all| all.contains(to))),
        }
    }

    /// With `wanted` in place of `owned`. Everything else stays as it is, in its order.
    pub fn replacing(&self, owned: &[&Entry], wanted: &[&Entry]) -> Self {
        let (mut next, mut kept) = (self.clone(), Self::default());
        wanted.iter().for_each(|entry| kept.add(entry));
        owned.iter().for_each(|entry| next.remove(entry, &kept));
        wanted.iter().for_each(|entry| next.add(entry));
        next
    }

    fn add(&mut self, entry: &Entry) {
        match entry {
            Entry::StopWord { word } => drop(self.stop_words.insert(stop_word_form(word))),
            Entry::ExactWord { word } => drop(self.exact_words.insert(exact_word_form(word))),
            Entry::ExactField { field } => drop(self.exact_fields.insert(field.clone())),
            Entry::TypoLengths { one_typo, two_typos } => self.typo_lengths = (*one_typo, *two_typos),
            synonyms => {
                for (from, to) in synonyms.pairs() {
                    let all = self.synonyms.entry(from.clone()).or_default();
                    all.extend((!all.contains(to)).then(|| to.clone()));
                }
            }
        }
    }

    fn remove(&mut self, entry: &Entry, kept: &Self) {
        match entry {
            Entry::StopWord { word } => drop(self.stop_words.remove(&stop_word_form(word))),
            Entry::ExactWord { word } => drop(self.exact_words.remove(&exact_word_form(word))),
            Entry::ExactField { field } => drop(self.exact_fields.remove(field)),
            // Lengths that someone has changed since are theirs.
            Entry::TypoLengths { .. } if self.has(entry) => self.typo_lengths = Self::USUAL_LENGTHS,
            other => {
                for (from, to) in other.pairs() {
                    let is_kept = kept.synonyms.get(from).is_some_and(|all| all.contains(to));
                    let Some(all) = self.synonyms.get_mut(from).filter(|_| !is_kept) else { continue };
                    all.retain(|own| own != to);
                    if all.is_empty() {
                        self.synonyms.remove(from);
                    }
                }
            }
        }
    }

    /// Words that all name one another are one entry.
    pub fn entries(&self) -> Vec<Entry> {
        let group = |from: &String| -> BTreeSet<String> {
            self.synonyms.get(from).into_iter().flatten().chain([from]).cloned().collect()
        };
        let synonym = |(from, to): (&String, &Vec<String>)| match group(from) {
            words if words.len() < 2 => None,
            words if words.iter().all(|other| group(other) == words) => {
                (words.first() == Some(from)).then(|| Entry::Synonyms { words: words.into_iter().collect() })
            }
            _ => Some(Entry::OneWaySynonym { from: from.clone(), to: to.clone() }),
        };
        let (one_typo, two_typos) = self.typo_lengths;
        (self.synonyms.iter().filter_map(synonym))
            .chain(self.stop_words.iter().map(|word| Entry::StopWord { word: word.clone() }))
            .chain(self.exact_words.iter().map(|word| Entry::ExactWord { word: word.clone() }))
            .chain(self.exact_fields.iter().map(|field| Entry::ExactField { field: field.clone() }))
            .chain(
                (self.typo_lengths != Self::USUAL_LENGTHS)
                    .then_some(Entry::TypoLengths { one_typo, two_typos }),
            )
            .collect()
    }

    /// Whether the server must read every product again to get from this to `next`.
    pub fn reindexes_for(&self, next: &Self) -> bool {
        self.stop_words != next.stop_words || self.exact_fields != next.exact_fields
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn entries(letters: &'static str) -> impl Strategy<Value = Vec<Entry>> {
        let words = move || prop::collection::vec(letters, 2..4);
        let entry = prop_oneof![
            words().prop_map(|words| Entry::Synonyms { words }),
            ("[a-c]", words()).prop_map(|(from, to)| Entry::OneWaySynonym { from, to }),
            letters.prop_map(|word| Entry::StopWord { word }),
            letters.prop_map(|word| Entry::ExactWord { word }),
        ];
        prop::collection::vec(entry, 0..5)
    }

    fn all(entries: &[Entry]) -> Vec<&Entry> {
        entries.iter().collect()
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn publishing_keeps_what_others_made(theirs in entries("[a-c]"), old in entries("[x-z]"), new in entries("[x-z]")) {
            let start = Lexicon::default().replacing(&[], &all(&theirs));
            let after = start.replacing(&[], &all(&old)).replacing(&all(&old), &all(&new));
            prop_assert!(theirs.iter().chain(&new).all(|entry| after.has(entry)));
            prop_assert_eq!(&after.replacing(&all(&new), &all(&new)), &after);
            prop_assert_eq!(&after.replacing(&all(&new), &[]), &start);
            prop_assert_eq!(after.replacing(&all(&after.entries()), &[]), Lexicon::default());
        }
    }
}
