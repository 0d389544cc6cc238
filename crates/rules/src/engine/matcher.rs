use std::collections::{HashMap, HashSet};

use chrono::{DateTime, Utc};
use regex::Regex;

use super::filter::{Filter, all_hold};
use super::substrings::Substrings;
use super::{Abilities, Condition, NativeRule, Query, Scale, fold, limits, pattern, phrase_words};
use crate::model::{IndexName, Match, ProductId};

/// What decides whether a rule fires.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub query: &'a Query,
    pub filter: &'a Filter,
    /// With `None`, time conditions are passed over.
    pub now: Option<DateTime<Utc>>,
}

/// A server's rules, indexed so that a search costs by its matches and not by the number of rules.
pub struct Matcher {
    abilities: Abilities,
    /// The active rules, best rank first.
    rules: Vec<Prepared>,
    by_word: HashMap<String, Vec<usize>>,
    by_whole_text: HashMap<String, Vec<usize>>,
    by_substring: Substrings,
    /// By field, then by folded value.
    by_facet: HashMap<String, HashMap<String, Vec<usize>>>,
    unindexed: Vec<usize>,
}

struct Prepared {
    rule: NativeRule,
    substrings: Vec<String>,
    words: Vec<String>,
    repeats_a_word: bool,
    pattern: Option<Regex>,
}

/// The rules that fire on a search, best rank first.
#[derive(Default)]
pub struct Firing<'a> {
    pub rules: Vec<&'a NativeRule>,
    /// Rules that may or may not fire. They are not in `rules`.
    pub doubtful: Vec<&'a NativeRule>,
    /// How many more matched than the server uses.
    pub beyond_limit: usize,
}

impl Matcher {
    pub fn new(rules: impl IntoIterator<Item = NativeRule>, abilities: Abilities) -> Self {
        let mut rules: Vec<_> = rules.into_iter().filter(|rule| rule.active).map(Prepared::new).collect();
        rules.sort_by(|a, b| a.order().cmp(&b.order()));

        let [mut by_word, mut by_whole_text]: [HashMap<String, Vec<usize>>; 2] = Default::default();
        let mut by_facet = HashMap::<String, HashMap<String, Vec<usize>>>::new();
        let (mut by_substring, mut unindexed) = (Substrings::default(), Vec::new());
        for (n, rule) in rules.iter().enumerate() {
            // Any one of its words will find the rule, so take the least crowded.
            if let Some(word) = rule.words.iter().min_by_key(|word| by_word.get(*word).map_or(0, Vec::len)) {
                by_word.entry(word.clone()).or_default().push(n);
            } else if let Some(Condition::Text(Match::Exact, text)) = rule.rule.conditions.first() {
                by_whole_text.entry(text.clone()).or_default().push(n);
            } else if let Some(text) = rule.substrings.iter().find(|text| !text.is_empty()) {
                by_substring.insert(text, n);
            } else if let Some((field, value)) =
                rule.rule.facets().and_then(|facets| facets.first_key_value())
            {
                by_facet.entry(field.clone()).or_default().entry(fold(value)).or_default().push(n);
            } else {
                unindexed.push(n);
            }
        }
        Self { abilities, rules, by_word, by_whole_text, by_substring, by_facet, unindexed }
    }

    pub fn abilities(&self) -> &Abilities {
        &self.abilities
    }

    pub fn rules(&self) -> impl Iterator<Item = &NativeRule> {
        self.rules.iter().map(|prepared| &prepared.rule)
    }

    pub fn firing(&self, search: Search) -> Firing<'_> {
        let mut candidates = self.unindexed.clone();
        candidates.extend(search.query.terms.iter().filter_map(|term| self.by_word.get(term)).flatten());
        if let Some(text) = &search.query.lowercase {
            candidates.extend(self.by_substring.candidates(text));
            candidates.extend(self.by_whole_text.get(text).into_iter().flatten());
        }
        let mentions = search
            .filter
            .mentions()
            .unwrap_or_else(|| self.by_facet.keys().map(|field| (field, None)).collect());
        for (by_value, value) in
            mentions.into_iter().filter_map(|(field, value)| Some((self.by_facet.get(field)?, value)))
        {
            match value {
                Some(value) => candidates.extend(by_value.get(&fold(value)).into_iter().flatten()),
                None => candidates.extend(by_value.values().flatten()),
            }
        }
        candidates.sort_unstable();
        candidates.dedup();
        self.judge(candidates, search)
    }

    fn judge(&self, candidates: impl IntoIterator<Item = usize>, search: Search) -> Firing<'_> {
        let mut firing = Firing::default();
        for prepared in candidates.into_iter().map(|n| &self.rules[n]) {
            match prepared.fires(search, &self.abilities) {
                Some(true) if firing.rules.len() < self.abilities.limit(limits::FIRING_RULES) => {
                    firing.rules.push(&prepared.rule)
                }
                Some(true) => firing.beyond_limit += 1,
                Some(false) => {}
                None => firing.doubtful.push(&prepared.rule),
            }
        }
        firing
    }
}

impl<'a> Firing<'a> {
    /// Every product that a firing rule pins, whether or not it exists.
    pub fn pinned_ids(&self, index: &IndexName) -> Vec<&'a ProductId> {
        let mut seen = HashSet::new();
        self.rules
            .iter()
            .flat_map(|rule| rule.pins_in(index))
            .map(|pin| &pin.id)
            .filter(|id| seen.insert(*id))
            .collect()
    }

    pub fn scales(&self, index: &IndexName) -> Vec<&'a Scale> {
        self.rules.iter().flat_map(|rule| rule.scales_in(index)).collect()
    }
}

impl NativeRule {
    /// Whether this one rule's conditions hold, active or not. `None` when Endcap cannot tell.
    pub fn holds(&self, search: Search, abilities: &Abilities) -> Option<bool> {
        Prepared::new(self.clone()).fires(search, abilities)
    }
}

impl Prepared {
    fn new(rule: NativeRule) -> Self {
        let (mut substrings, mut words, mut regex) = (Vec::new(), Vec::new(), None);
        for condition in &rule.conditions {
            match condition {
                Condition::Contains(text) => substrings.push(fold(text)),
                Condition::Words(text) => words.extend(phrase_words(text)),
                Condition::Text(Match::Regex, text) => regex = pattern(text).ok(),
                Condition::Text(_, text) => substrings.push(text.clone()),
                _ => {}
            }
        }
        if words.len() > limits::COUNTED_WORDS {
            words.clear();
        }
        let repeats_a_word = words.iter().collect::<HashSet<_>>().len() < words.len();
        Self { rule, substrings, words, repeats_a_word, pattern: regex }
    }

    fn order(&self) -> (u64, &str) {
        (self.rule.rank.unwrap_or(u64::MAX), &self.rule.uid.0)
    }

    fn fires(&self, search: Search, abilities: &Abilities) -> Option<bool> {
        let Query { lowercase, terms } = search.query;
        let has_text = !self.repeats_a_word
            && self.words.iter().all(|word| terms.contains(word))
            && self.substrings.iter().all(|part| lowercase.as_ref().is_some_and(|text| text.contains(part)));
        if !has_text {
            return Some(false);
        }
        let is_empty = match abilities.containment {
            Match::Contains => lowercase.as_ref().is_none_or(|text| text.trim().is_empty()),
            _ => terms.is_empty(),
        };
        let text = lowercase.as_deref().unwrap_or_default();
        all_hold(self.rule.conditions.iter().map(|condition| match condition {
            Condition::Text(Match::Exact, whole) => Some(text == whole),
            Condition::Text(Match::StartsWith, start) => Some(text.starts_with(start)),
            Condition::Text(Match::Regex, _) => {
                Some(self.pattern.as_ref().is_some_and(|pattern| pattern.is_match(text)))
            }
            Condition::Contains(_) | Condition::Words(_) | Condition::Text(..) => Some(true),
            Condition::IsEmpty(wanted) => Some(*wanted == is_empty),
            Condition::Time { .. } => {
                search.now.map_or(Some(true), |now| self.rule.is_live(abilities.clock, now))
            }
            Condition::Facets(facets) => search.filter.selects(facets),
            Condition::Unreadable(_) => None,
        }))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::engine::Language;
    use crate::testing::{native, seeded};

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_index_finds_what_a_scan_of_every_rule_finds(
            phrases in prop::collection::vec("[abé \"-]{0,5}", 0..20),
            text in "[abAé \"-]{0,12}",
            minor in 49..51u32,
        ) {
            let condition = if minor == 49 { Condition::Contains } else { Condition::Words };
            let rules = phrases.into_iter().zip(0..).map(|(phrase, n)| native(n, vec![condition(phrase)], &[]));
            let matcher = Matcher::new(rules, Abilities::of_meilisearch(minor, false));
            let query = Query::new(Some(&text), &Language::default());
            let search = Search { query: &query, filter: &Filter::parse(None), now: None };
            prop_assert_eq!(matcher.firing(search).rules, matcher.judge(0..matcher.rules.len(), search).rules);
        }

        #[test]
        fn so_it_does_with_the_gateways_conditions_and_categories(
            rules in prop::collection::vec((0..5usize, "[ab]{1,2}"), 0..20),
            text in "[abA ]{0,4}",
            filter in prop::sample::select(vec!["", "f = A", "f IN [a, bb] AND g = a", "f > 1", "NOT f = a"]),
        ) {
            let condition = |(kind, text): (usize, String)| match [Match::Exact, Match::StartsWith, Match::Contains, Match::Regex].get(kind) {
                Some(kind) => Condition::Text(*kind, text),
                None => Condition::Facets([("f".into(), text)].into()),
            };
            let matcher = Matcher::new(rules.into_iter().zip(0..).map(|(rule, n)| native(n, vec![condition(rule)], &[])), Abilities::GATEWAY);
            for filter in [Filter::parse(Some(filter)), Filter::at_gateway(filter)] {
                let search = Search { query: &Query::at_gateway(&text), filter: &filter, now: None };
                let (found, scanned) = (matcher.firing(search), matcher.judge(0..matcher.rules.len(), search));
                prop_assert_eq!((found.rules, found.doubtful), (scanned.rules, scanned.doubtful));
            }
        }
    }
}
