//! Phrases that a server reads differently from their author.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;

use super::{Code, Finding, Fix};
use crate::deliver::Target;
use crate::deliver::trigger::{dependable_words, each_word_once, plain_run};
use crate::engine::{Language, Query, fold, limits, needs_dictionary, pattern, phrase_words};
use crate::model::{Match, Rule};

/// Whether a `words` rule on this phrase would not fire for a shopper who types it.
pub(crate) fn misses_itself(phrase: &str, language: &Language) -> bool {
    trouble_with_words(phrase, language).is_some_and(|(code, _)| code == Code::NeverFires)
}

pub(super) fn faults(rule: &Rule, target: &Target) -> Vec<Finding> {
    let language = target.language(&rule.index);
    let fault = |(n, phrase): (usize, &String)| {
        let ((code, message), better) = match target.abilities.containment {
            _ if target.abilities.gateway => {
                let words = Some(each_word_once(phrase)).filter(|words| !words.is_empty());
                (trouble_with_words(words.as_ref().unwrap_or(phrase), &Language::default())?, None)
            }
            Match::Contains => (trouble_with_substring(phrase)?, plain_run(phrase)),
            _ => (trouble_with_words(phrase, &language)?, dependable_words(phrase, &language)),
        };
        let label =
            better.as_ref().map_or("Remove the phrase".into(), |better| format!("Use “{better}” instead"));
        let fix = Fix::changing(rule, label, |rule| {
            rule.when.query.iter_mut().for_each(|query| drop(query.any.splice(n..=n, better.clone())));
        });
        Some(Finding::new(code, rule, format!("when.query.any[{n}]"), message).fixed_by(fix))
    };
    rule.phrases()
        .iter()
        .enumerate()
        .filter(|(_, phrase)| !phrase.trim().is_empty())
        .filter_map(fault)
        .collect()
}

pub(super) fn trouble_with_pattern(rule: &Rule, phrase: &str) -> Option<String> {
    let error = (rule.match_kind() == Some(Match::Regex)).then(|| pattern(phrase.trim()).err())??;
    Some(match error {
        regex::Error::Syntax(report) => {
            let cause = report.lines().last().unwrap_or_default().trim_start_matches("error: ");
            format!("“{phrase}” is not a pattern: {cause}.")
        }
        _ => format!("The pattern “{phrase}” is too large. Use smaller repeat counts."),
    })
}

/// Every search is tried against every pattern. `so_far` counts them from rule to rule.
pub(crate) fn too_many_patterns(rule: &Rule, so_far: &mut usize) -> Option<Finding> {
    const MOST: usize = 200;
    *so_far += (rule.match_kind() == Some(Match::Regex)).then(|| rule.phrases().len())?;
    let message =
        format!("The running rules can have {MOST} patterns between them. Use another kind of search here.");
    (*so_far > MOST).then(|| Finding::new(Code::InvalidValue, rule, "when.query.any", message))
}

fn trouble_with_substring(phrase: &str) -> Option<(Code, String)> {
    // The server takes the rule's accents apart, but not the shopper's.
    let typed = phrase.nfc().collect::<String>().to_lowercase();
    let message =
        || format!("This server cannot match accented or composed letters, so “{phrase}” would never match.");
    (!typed.contains(&fold(phrase))).then(|| (Code::NeverFires, message()))
}

fn trouble_with_words(phrase: &str, language: &Language) -> Option<(Code, String)> {
    if needs_dictionary(phrase) {
        return None;
    }
    let words = phrase_words(phrase);
    let everything = |why| {
        Some((
            Code::FiresOnEverything,
            format!("“{phrase}” {why}, so this server would apply it to every search."),
        ))
    };
    let never =
        |why| Some((Code::NeverFires, format!("A search for “{phrase}” would not match the rule: {why}.")));
    let mut seen = HashSet::new();
    if words.is_empty() {
        everything("has no letters or digits".to_owned())
    } else if words.len() > limits::COUNTED_WORDS {
        everything(format!("has more than {} words", limits::COUNTED_WORDS))
    } else if words.len() > limits::QUERY_TERMS {
        never(format!("this server reads only the first {} words of a search", limits::QUERY_TERMS))
    } else if let Some(word) = words.iter().find(|word| !seen.insert(*word)) {
        never(format!("this server cannot match a phrase that repeats “{word}”"))
    } else {
        let typed = phrase.trim().to_lowercase().replace('"', " ").replace(" -", " ");
        let query = Query::new(Some(typed.trim_start_matches('-').trim()), language);
        let word = words.iter().find(|word| !query.terms().contains(word))?;
        if language.stop_words.iter().any(|stop| phrase_words(stop) == [word.clone()]) {
            never(format!("“{word}” is a stop word, which this index drops from searches"))
        } else {
            never(format!("this index does not read “{word}” as a word of its own there"))
        }
    }
}

/// Warns of phrases such as "c++", which lose their meaning with their punctuation.
pub(super) fn punctuation_warnings(rule: &Rule) -> impl Iterator<Item = Finding> {
    let phrases = if rule.match_kind() == Some(Match::Words) { rule.phrases() } else { &[] };
    phrases
        .iter()
        .enumerate()
        .filter(|(_, phrase)| phrase.contains(['+', '#', '%', '$', '€', '£']))
        .filter_map(|(n, phrase)| {
            let read_as = phrase_words(phrase).join(" ");
            let message = format!(
                "This server ignores the signs in “{phrase}”, so the rule also applies to plain “{read_as}”."
            );
            let lost_a_sign = !read_as.is_empty() && !read_as.contains(['+', '#', '%', '$', '€', '£']);
            lost_a_sign.then(|| {
                Finding::new(Code::PunctuationIgnored, rule, format!("when.query.any[{n}]"), message)
            })
        })
}
