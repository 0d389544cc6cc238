//! The form in which a search is kept.

use std::sync::LazyLock;

use regex::Regex;
use unicode_normalization::UnicodeNormalization;

const LONGEST: usize = 200;
const MASKS: [&str; 3] = ["[e-mail]", "[address]", "[number]"];

/// Half an address counts too, since searches are recorded as they are typed.
static EMAIL: LazyLock<Regex> = LazyLock::new(|| pattern(r"[^\s@]+@\S*"));
static IP_ADDRESS: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\b[0-9]{1,3}(\.[0-9]{1,3}){3}\b|\b([0-9a-f]{1,4}::?){3,7}[0-9a-f]{1,4}\b"));
/// Nine digits or more, grouped in any of the ways that phone and card numbers are.
static LONG_NUMBER: LazyLock<Regex> = LazyLock::new(|| pattern(r"[+(]*[0-9]([ .()/-]{0,2}[0-9]){8,}"));

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("a fixed pattern")
}

/// In lower case, with single spaces.
pub(crate) fn plain(text: &str) -> String {
    let lowercase = if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfc().collect::<String>().to_lowercase()
    };
    let is_gap = |c: char| c.is_whitespace() || c.is_control() || matches!(c, '\u{200b}' | '\u{feff}');
    let mut plain = String::with_capacity(lowercase.len());
    for word in lowercase.split(is_gap).filter(|word| !word.is_empty()) {
        plain.extend((!plain.is_empty()).then_some(' '));
        plain.push_str(word);
    }
    plain
}

/// Hides what could identify a person.
pub(crate) fn masked(mut text: String) -> String {
    if text.contains(|c: char| c == '@' || c.is_ascii_digit()) {
        for (pattern, mask) in [&EMAIL, &IP_ADDRESS, &LONG_NUMBER].into_iter().zip(MASKS) {
            if pattern.is_match(&text) {
                text = pattern.replace_all(&text, mask).into_owned();
            }
        }
    }
    if let Some((end, _)) = text.char_indices().nth(LONGEST) {
        text.truncate(end);
    }
    text
}

/// A search as it is counted: case and spacing ignored, personal data masked.
pub fn tidy(text: &str) -> String {
    masked(plain(text))
}

/// Such a search cannot be run again.
pub fn is_masked(query: &str) -> bool {
    MASKS.iter().any(|mask| query.contains(mask))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_and_spacing_are_ignored_and_personal_data_is_masked() {
        for (typed, kept) in [
            ("  Red \u{a0}SHOES\n", "red shoes"),
            ("Cafe\u{301}", "café"),
            ("order for Jo.Doe@mail.example", "order for [e-mail]"),
            ("jo.doe@ma", "[e-mail]"),
            ("call +44 (0)20 7946-0000 now", "call [number] now"),
            ("4111 1111 1111 1111", "[number]"),
            ("192.0.2.1", "[address]"),
            ("iphone 15 128gb 2024", "iphone 15 128gb 2024"),
            ("@home 12345678", "@home 12345678"),
        ] {
            assert_eq!(tidy(typed), kept);
        }
    }
}
