//! Which rules a search comes close to.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Observed;
use crate::engine::fold;
use crate::model::{ProductId, RuleId, RuleSet};

/// A set of rules, indexed so that explaining a search need not read them all.
pub struct Outline {
    places: HashMap<RuleId, usize>,
    /// Each word of any phrase, with its sketch and the places of its rules.
    vocabulary: Vec<(Sketch, String, Vec<usize>)>,
    by_pin: HashMap<ProductId, Vec<usize>>,
    /// Those that any search may be near: they have no word to go by.
    wordless: Vec<usize>,
}

/// Enough of a word to tell at once that most others are not close to it.
struct Sketch {
    /// One bit for each letter that it has.
    letters: u64,
    /// The low bytes of its first letters, then zeros.
    head: [u8; HEAD],
    bytes: usize,
}

const HEAD: usize = 16;

impl Sketch {
    fn of(word: &str) -> Self {
        let mut head = [0; HEAD];
        head.iter_mut().zip(word.chars()).for_each(|(byte, c)| *byte = c as u8);
        Self { letters: word.chars().fold(0, |bits, c| bits | 1 << (c as u32 % 64)), head, bytes: word.len() }
    }

    /// Never false where [`is_close`] holds of this word and what was typed.
    fn may_be_close(&self, other: &Self) -> bool {
        let (extra, lacking) = (self.letters & !other.letters, other.letters & !self.letters);
        let typos = typos(self.bytes.min(other.bytes));
        // Each typo takes away at most one letter, and shifts the rest by at most one place.
        let is_stray = |(n, byte): &(usize, &u8)| {
            **byte != 0 && !other.head[n.saturating_sub(typos)..=n + typos].contains(byte)
        };
        let strays =
            || self.head.iter().take(HEAD.saturating_sub(typos)).enumerate().filter(is_stray).count();
        extra == 0 && self.bytes <= other.bytes
            || lacking == 0 && self.head[0] == other.head[0]
            || extra.count_ones().max(lacking.count_ones()) as usize <= typos && strays() <= typos
    }
}

impl Outline {
    pub fn new(set: &RuleSet) -> Self {
        let (mut by_word, mut by_pin) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        let mut wordless = Vec::new();
        for (n, rule) in set.rules.iter().enumerate() {
            let own: Vec<_> = rule.phrases().iter().flat_map(|phrase| words(phrase)).collect();
            wordless.extend(own.is_empty().then_some(n));
            own.into_iter().for_each(|word| by_word.entry(word).or_default().push(n));
            rule.pins().for_each(|pin| by_pin.entry(pin.id.clone()).or_default().push(n));
        }
        let vocabulary =
            by_word.into_iter().map(|(word, places)| (Sketch::of(&word), word, places)).collect();
        let places = set.rules.iter().enumerate().map(|(n, rule)| (rule.id.clone(), n)).collect();
        Self { places, vocabulary, by_pin, wordless }
    }

    pub(super) fn place(&self, id: &RuleId) -> Option<usize> {
        self.places.get(id).copied()
    }

    /// The places of all rules that could be near misses, and of some that are not. Those that share most words come first.
    pub(super) fn candidates(&self, typed: &[String], seen: &Observed) -> Vec<usize> {
        let is_typed = |text: &String| words(text).iter().any(|word| typed.contains(word));
        let related = seen.synonyms.iter().filter(|(from, to)| is_typed(from) || to.iter().any(is_typed));
        let synonyms = related.flat_map(|(from, to)| to.iter().chain([from])).flat_map(|text| words(text));
        let pinning = seen.page.iter().filter_map(|slot| self.by_pin.get(slot.id())).flatten();
        let mut shared: BTreeMap<_, usize> =
            self.wordless.iter().chain(pinning).map(|place| (*place, 0)).collect();
        for sought in typed.iter().cloned().chain(synonyms).collect::<BTreeSet<_>>() {
            let (own, mut places) = (Sketch::of(&sought), BTreeSet::<usize>::new());
            for (sketch, word, rules) in &self.vocabulary {
                if sketch.may_be_close(&own) && (*word == sought || is_close(word, &sought)) {
                    places.extend(rules);
                }
            }
            places.into_iter().for_each(|place| *shared.entry(place).or_default() += 1);
        }
        let mut ranked = Vec::from_iter(shared);
        ranked.sort_by_key(|(_, words)| Reverse(*words));
        ranked.into_iter().map(|(place, _)| place).collect()
    }
}

fn typos(length: usize) -> usize {
    1 + length / 8
}

fn is_close(word: &str, typed: &str) -> bool {
    let shorter = word.chars().count().min(typed.chars().count());
    shorter >= 3
        && (typed.contains(word)
            || word.starts_with(typed)
            || shorter >= 4 && strsim::osa_distance(word, typed) <= typos(shorter))
}

/// A rough split, which only picks which rules to look at.
pub(super) fn words(text: &str) -> Vec<String> {
    let plain: String =
        fold(text).chars().filter(|c| !unicode_normalization::char::is_combining_mark(*c)).collect();
    plain.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(Into::into).collect()
}

/// How a search comes close to a phrase. The text is empty where all the words are there.
pub(super) fn resemblance(phrase: &str, typed: &[String], seen: &Observed) -> Option<String> {
    let wanted = words(phrase);
    let is_synonym = |of: &str, word: &str| {
        seen.synonyms.get(of).is_some_and(|all| all.iter().any(|other| fold(other) == word))
    };
    let (search, whole) = (typed.join(" "), wanted.join(" "));
    let by_synonym =
        |a: &str, b: &str| format!("“{a}” is not “{b}”. Synonyms find products, but do not set off rules.");
    if is_synonym(&search, &whole) || is_synonym(&whole, &search) {
        return Some(by_synonym(&search, &whole));
    }
    let absent: Vec<_> = wanted.iter().filter(|word| !typed.contains(word)).collect();
    let near = |word: &&String| {
        typed.iter().filter(|other| !wanted.contains(other)).find_map(|other| {
            if is_synonym(other, word) || is_synonym(word, other) {
                return Some(by_synonym(other, word));
            }
            is_close(word, other).then(|| {
                format!("“{other}” is not “{word}”. Rules do not forgive plurals, typos or unfinished words.")
            })
        })
    };
    match (absent.iter().map(near).collect::<Option<Vec<_>>>(), &absent[..]) {
        (Some(reasons), _) => Some(reasons.into_iter().next().unwrap_or_default()),
        (None, [word]) if wanted.len() > 1 => Some(format!("“{phrase}” also needs the word “{word}”.")),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn a_sketch_rules_out_no_close_word(
            word in "[a-mжĀ]{3,26}",
            slips in prop::collection::vec((0..4, 0..26usize, prop::char::range('a', 'z')), 0..4),
        ) {
            let mut typed: Vec<_> = word.chars().collect();
            for (kind, place, letter) in slips {
                let (n, last) = (place % typed.len(), typed.len() - 1);
                match kind {
                    0 => typed.insert(n, letter),
                    1 if last > 0 => drop(typed.remove(n)),
                    2 => typed.swap(n, last.min(n + 1)),
                    _ => typed[n] = letter,
                }
            }
            let half: String = word.chars().take(3).collect();
            for typed in [String::from_iter(typed), format!("xy{word}z"), half] {
                let is_near = word == typed || is_close(&word, &typed);
                prop_assert!(!is_near || Sketch::of(&word).may_be_close(&Sketch::of(&typed)), "{typed}");
            }
        }
    }
}
