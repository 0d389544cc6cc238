//! Ads, their amounts, and words.

use super::{Names, joined, period, product};
use crate::model::{Ad, Entry};

/// How many digits of an amount in minor units come after the point.
pub fn minor_digits(currency: &str) -> usize {
    match currency.trim() {
        "¥" | "JPY" | "₩" | "KRW" | "₫" | "VND" | "CLP" | "ISK" => 0,
        "KWD" | "BHD" | "OMR" | "JOD" | "TND" => 3,
        _ => 2,
    }
}

/// "€0.35" for 35.
pub fn money(amount: u64, currency: &str) -> String {
    match minor_digits(currency) {
        0 => format!("{currency}{amount}"),
        digits => {
            let unit = 10u64.pow(digits as u32);
            format!("{currency}{}.{:0digits$}", amount / unit, amount % unit)
        }
    }
}

/// Minor units for "0.35" or "0,35". "1,000" is refused rather than guessed at.
pub fn read_money(text: &str, currency: &str) -> Option<u64> {
    let (text, digits) = (text.trim().trim_start_matches(currency.trim()).trim(), minor_digits(currency));
    let (whole, part) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let all = format!("{whole}{part:0<digits$}");
    let is_amount =
        part.len() <= digits && whole.len() + part.len() > 0 && all.bytes().all(|byte| byte.is_ascii_digit());
    all.parse().ok().filter(|_| is_amount)
}

pub fn ad_label(ad: &Ad, names: Names) -> String {
    if ad.name.trim().is_empty() { product(&ad.product_id, names) } else { ad.name.clone() }
}

pub fn ad_sentence(ad: &Ad, currency: &str, names: Names) -> String {
    let budget = ad.budget.map(|budget| format!(", until {} is spent", money(budget, currency)));
    format!(
        "Sponsor {} for up to {} per {}{}{}.",
        product(&ad.product_id, names),
        money(ad.max_bid, currency),
        ad.converts_on.word(),
        ad.window.map(|window| format!(", {}", period(&window))).unwrap_or_default(),
        budget.unwrap_or_default()
    )
}

pub fn word_sentence(entry: &Entry) -> String {
    let all =
        |words: &[String]| joined(&words.iter().map(|word| format!("“{word}”")).collect::<Vec<_>>(), "and");
    match entry {
        Entry::Synonyms { words } => format!("{} mean the same.", all(words)),
        Entry::OneWaySynonym { from, to } => format!("A search for “{from}” also finds {}.", all(to)),
        Entry::StopWord { word } => format!("Searches ignore “{word}”."),
        Entry::ExactWord { word } => format!("No typo is forgiven in “{word}”."),
        Entry::ExactField { field } => format!("No typo is forgiven in the field “{field}”."),
        Entry::TypoLengths { one_typo, two_typos } => {
            format!("One typo is forgiven from {one_typo} letters, and two from {two_typos}.")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_are_read_exactly_or_not_at_all() {
        assert_eq!(
            ["0.35", "€ 0,3", "12", ".5"].map(|text| read_money(text, "€")),
            [35, 30, 1200, 50].map(Some)
        );
        assert_eq!(
            ["1,000", "-1", "+1", "", ".", "1e3", "99999999999999999999"].map(|text| read_money(text, "€")),
            [None; 7]
        );
        assert_eq!(
            (read_money("35", "JPY "), money(35, "¥"), money(1205, "€")),
            (Some(35), "¥35".into(), "€12.05".into())
        );
    }
}
