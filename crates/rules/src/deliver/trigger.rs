//! The native conditions that stand for a rule's search condition.

use unicode_normalization::UnicodeNormalization;

use super::Target;
use crate::engine::{
    Condition, Language, Query, fold, needs_dictionary, phrase_words, plain_form, submitted_form,
};
use crate::model::{Match, Rule};

/// One entry for each native rule, as the server has no "or": the phrase, and its condition if it needs one.
pub fn of<'a>(rule: &'a Rule, target: &Target) -> Vec<(&'a str, Option<Condition>)> {
    let each = |condition: &dyn Fn(&str) -> Option<Condition>| {
        rule.phrases().iter().map(|phrase| (phrase.trim(), condition(phrase.trim()))).collect()
    };
    match rule.match_kind() {
        None => vec![("", None)],
        Some(Match::Empty) => vec![("", Some(Condition::IsEmpty(true)))],
        Some(Match::NotEmpty) => vec![("", Some(Condition::IsEmpty(false)))],
        Some(Match::Words) if target.abilities.gateway => {
            each(&|phrase| Some(Condition::Words(each_word_once(phrase))))
        }
        Some(Match::Regex) if target.abilities.gateway => {
            each(&|phrase| Some(Condition::Text(Match::Regex, phrase.into())))
        }
        Some(kind) if target.abilities.gateway => {
            each(&|phrase| Some(Condition::Text(kind, plain_form(phrase))))
        }
        Some(Match::Contains) => each(&|phrase| Some(Condition::Contains(phrase.into()))),
        Some(Match::Words) => each(&|phrase| Some(Condition::Words(phrase.into()))),
        // Only redirects get here. The storefront compares the phrase, so the server's part is to never miss it.
        Some(Match::Exact) => each(&|phrase| match target.abilities.containment {
            Match::Contains => plain_run(&submitted_form(phrase)).map(Condition::Contains),
            _ => dependable_words(phrase, &target.language(&rule.index)).map(Condition::Words),
        }),
        Some(Match::StartsWith | Match::Regex) => Vec::new(),
    }
}

pub fn each_word_once(phrase: &str) -> String {
    let mut seen = std::collections::HashSet::new();
    phrase_words(phrase).into_iter().filter(|word| seen.insert(word.clone())).collect::<Vec<_>>().join(" ")
}

/// The longest stretch of a phrase with no space or accent: all that `contains` is sure to find.
pub fn plain_run(phrase: &str) -> Option<String> {
    let is_plain = |c: char| !c.is_whitespace() && fold(&c.to_string()) == c.to_lowercase().to_string();
    let composed: String = phrase.nfc().collect();
    composed
        .split(|c| !is_plain(c))
        .max_by_key(|run| run.chars().count())
        .filter(|run| !run.is_empty())
        .map(Into::into)
}

/// The words of a phrase that the server still sees when a shopper types it, each once.
pub fn dependable_words(phrase: &str, language: &Language) -> Option<String> {
    if needs_dictionary(phrase) {
        return None;
    }
    // A trailing space makes the server drop a final stop word too.
    let sightings = [phrase.to_owned(), phrase.to_lowercase()]
        .map(|typed| Query::new(Some(&format!("{typed} ")), language));
    let mut words: Vec<String> = Vec::new();
    for word in phrase_words(phrase) {
        if sightings.iter().all(|query| query.terms().contains(&word)) && !words.contains(&word) {
            words.push(word);
        }
    }
    (!words.is_empty()).then(|| words.join(" "))
}
