//! How the server reads the text of a search and of a rule.

use std::collections::BTreeSet;

use charabia::normalizer::{Normalize, NormalizerOption};
use charabia::separators::DEFAULT_SEPARATORS;
use charabia::{SeparatorKind, Token, TokenKind, Tokenize, TokenizerBuilder};
use regex::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::limits;

const EXAMINED_TOKENS: usize = 1000;

/// The settings of an index that decide where a search's words begin and end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Language {
    pub stop_words: BTreeSet<String>,
    pub separator_tokens: BTreeSet<String>,
    pub non_separator_tokens: BTreeSet<String>,
    pub dictionary: BTreeSet<String>,
}

/// A search's text, prepared for both ways of matching.
#[derive(Clone, Debug)]
pub struct Query {
    /// `None` when the storefront sent no `q` at all.
    pub(super) lowercase: Option<String>,
    pub(super) terms: Vec<String>,
}

impl Query {
    pub fn new(text: Option<&str>, language: &Language) -> Self {
        Self { lowercase: text.map(str::to_lowercase), terms: language.terms(text.unwrap_or_default()) }
    }

    /// As the gateway reads it, which is the same for every index.
    pub fn at_gateway(text: &str) -> Self {
        Self { lowercase: Some(plain_form(text)), terms: Language::default().terms(text) }
    }

    /// The words that a rule can match. A quoted phrase of several words is one term.
    pub fn terms(&self) -> &[String] {
        &self.terms
    }
}

impl Language {
    fn terms(&self, text: &str) -> Vec<String> {
        match simple_words(text).filter(|words| words.is_empty() || *self == Self::default()) {
            Some(words) => words.into_iter().take(limits::QUERY_TERMS).collect(),
            None => self.tokenised(text),
        }
    }

    fn tokenised(&self, text: &str) -> Vec<String> {
        if text.trim().is_empty() {
            return Vec::new();
        }
        let stop_words: BTreeSet<_> = self.stop_words.iter().map(|word| stop_word_form(word)).collect();
        let stop_words =
            fst::Set::from_iter(stop_words.iter().map(|word| word.as_bytes())).unwrap_or_default();
        let dictionary: Vec<&str> = self.dictionary.iter().map(String::as_str).collect();
        let separators = self.separators();

        let mut builder = TokenizerBuilder::new();
        builder.stop_words(&stop_words);
        if let Some(separators) = &separators {
            builder.separators(separators);
        }
        if !dictionary.is_empty() {
            builder.words_dict(&dictionary);
        }
        let tokens: Vec<Token> = builder.build().tokenize(text).take(EXAMINED_TOKENS).collect();

        let mut reader = TermReader::default();
        for (n, token) in tokens.iter().enumerate().filter(|(_, token)| !token.lemma().is_empty()) {
            if reader.terms.len() >= limits::QUERY_TERMS {
                return reader.terms;
            }
            reader.read(token, n + 1 == tokens.len());
        }
        reader.end_quoted_run();
        reader.terms
    }

    fn separators(&self) -> Option<Vec<&str>> {
        if self.separator_tokens.is_empty() && self.non_separator_tokens.is_empty() {
            return None;
        }
        let all = DEFAULT_SEPARATORS.iter().copied().chain(self.separator_tokens.iter().map(String::as_str));
        let kept: BTreeSet<&str> = all.filter(|token| !self.non_separator_tokens.contains(*token)).collect();
        Some(kept.into_iter().collect())
    }
}

/// Follows the search syntax: `"a phrase"`, `-word` and `-"a phrase"`.
#[derive(Default)]
struct TermReader {
    terms: Vec<String>,
    /// The words since the opening quote.
    quoted: Option<Vec<String>>,
    quote_is_negated: bool,
    after_minus: bool,
    mid_word: bool,
}

impl TermReader {
    fn read(&mut self, token: &Token, is_last: bool) {
        match token.kind {
            TokenKind::Word | TokenKind::StopWord => self.word(token, is_last),
            TokenKind::Separator(kind) => self.separator(token.lemma(), kind),
            TokenKind::Unknown => {}
        }
        self.mid_word = !token.lemma().ends_with(char::is_whitespace);
    }

    fn word(&mut self, token: &Token, is_last: bool) {
        let word = token.lemma().to_owned();
        match &mut self.quoted {
            Some(words) => words.extend((!token.is_stopword()).then_some(word)),
            None if self.after_minus => self.after_minus = false,
            // A final stop word may be the start of a longer word, so the server keeps it.
            None => self.terms.extend((is_last || !token.is_stopword()).then_some(word)),
        }
    }

    fn separator(&mut self, text: &str, kind: SeparatorKind) {
        if kind == SeparatorKind::Hard {
            self.end_quoted_run();
        }
        let quotes = text.matches('"').count();
        if quotes > 0 {
            self.end_quoted_run();
            let opens = (quotes % 2 == 1) != self.quoted.is_some();
            self.quoted = opens.then(Vec::new);
            self.quote_is_negated = opens && self.after_minus;
        }
        self.after_minus = text == "-" && self.quoted.is_none() && !self.mid_word;
    }

    fn end_quoted_run(&mut self) {
        let words = self.quoted.as_mut().map(std::mem::take).unwrap_or_default();
        if !words.is_empty() && !self.quote_is_negated {
            self.terms.push(words.join(" "));
        }
    }
}

/// Most searches are only letters, digits and spaces, and the tokeniser would be most of their cost.
fn simple_words(text: &str) -> Option<Vec<String>> {
    let is_simple = text.len() < 200 && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b' ');
    is_simple.then(|| text.split_ascii_whitespace().map(str::to_ascii_lowercase).collect())
}

/// The words of a rule's phrase. The server reads them without any index's settings.
pub fn phrase_words(phrase: &str) -> Vec<String> {
    if let Some(words) = simple_words(phrase) {
        return words;
    }
    let words = phrase.tokenize().filter(|token| token.is_word() && !token.lemma().trim().is_empty());
    words.map(|token| token.lemma().trim().to_owned()).collect()
}

/// The form in which the server compares facet values and `contains` phrases.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        text.trim().to_ascii_lowercase()
    } else {
        text.trim().nfkd().collect::<String>().to_lowercase()
    }
}

/// The form in which a submitted search is compared with a redirect's phrases. The storefront snippet does the same.
pub fn submitted_form(text: &str) -> String {
    text.nfkc().collect::<String>().to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The form in which the gateway compares text: without capitals, accents or extra spaces.
pub fn plain_form(text: &str) -> String {
    if !text.is_ascii() {
        return without_accents(&submitted_form(text));
    }
    let mut plain = String::with_capacity(text.len());
    for word in text.split_whitespace() {
        plain.extend((!plain.is_empty()).then_some(' '));
        plain.push_str(word);
    }
    plain.make_ascii_lowercase();
    plain
}

/// The marks of other scripts tell one letter from another, and stay.
fn without_accents(text: &str) -> String {
    text.nfd().filter(|c| !('\u{300}'..='\u{36f}').contains(c)).nfc().collect()
}

/// A rule's pattern, for the plain form of a search. Matching it takes time in proportion to the search's length.
pub(crate) fn pattern(text: &str) -> Result<Regex, regex::Error> {
    const LARGEST: usize = 256 << 10;
    RegexBuilder::new(&without_accents(text))
        .case_insensitive(true)
        .size_limit(LARGEST)
        .dfa_size_limit(LARGEST)
        .build()
}

/// As the server stores a stop word. It keeps its capitals.
pub(crate) fn stop_word_form(word: &str) -> String {
    word.normalize(&NormalizerOption::default()).into_owned()
}

/// As the server stores a word in which it forgives no typo.
pub(crate) fn exact_word_form(word: &str) -> String {
    word.tokenize().map(|token| token.lemma().to_owned()).collect()
}

/// Whether official Meilisearch builds split this text with a dictionary that Endcap does not carry.
pub fn needs_dictionary(text: &str) -> bool {
    use charabia::Script::{Cj, Hangul, Khmer, Thai};
    !text.is_ascii() && text.tokenize().any(|token| matches!(token.script, Cj | Hangul | Khmer | Thai))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn the_short_cuts_read_simple_text_as_the_long_ways_do(text in "( ?[a-zA-Z0-9]{1,4} ?){0,24}") {
            prop_assert_eq!(Language::default().terms(&text), Language::default().tokenised(&text));
            prop_assert_eq!(phrase_words(&text), phrase_words(&format!("{text}!")));
            prop_assert_eq!(plain_form(&text), plain_form(&format!("{text}\u{a0}")));
        }
    }
}
