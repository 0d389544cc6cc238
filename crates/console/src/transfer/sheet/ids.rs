//! Product ids that a spreadsheet has taken for numbers.

use endcap_rules::model::{ProductId, Rule, RuleSet};

/// How many digits of a number a spreadsheet keeps.
const EXACT_DIGITS: usize = 15;
/// A longer number is shown as 1.23E+11, and saved to CSV as it is shown.
const SHOWN_DIGITS: usize = 11;

/// A warning, if opening the set as CSV and saving it would change an id.
pub(in crate::transfer) fn fragile_ids(set: &RuleSet) -> Option<String> {
    let is_fragile = |id: &&str| {
        let is_number = id.starts_with(|c: char| c.is_ascii_digit()) && id.parse::<f64>().is_ok();
        is_number && (id.len() > SHOWN_DIGITS || id.parse::<u64>().ok().is_none_or(|n| n.to_string() != *id))
    };
    let id = set.rules.iter().flat_map(Rule::products).map(ProductId::as_str).find(is_fragile)?;
    Some(format!(
        "Excel changes ids such as {id} when it opens a CSV file. To edit the rules there, export them as .xlsx."
    ))
}

/// The digits of a whole number that was written with decimals, as "728.0" is. "1.000" may be a thousand.
fn whole_part(text: &str, mark: char) -> Option<&str> {
    let (digits, decimals) = text.split_once(mark)?;
    (digits.parse::<u128>().is_ok() && matches!(decimals, "0" | "00")).then_some(digits)
}

/// Meilisearch allows no full stop in an id, so "728.0" can only mean 728.
pub(super) fn product_id(text: &str) -> ProductId {
    whole_part(text, '.').unwrap_or(text).into()
}

/// Why a cell's ids cannot be trusted.
pub(super) fn spoilt_id(cell: &str) -> Option<&'static str> {
    let is_group = |text: &str, shortest| {
        (shortest..=3).contains(&text.len()) && text.bytes().all(|b| b.is_ascii_digit())
    };
    let is_rounded = |id: &str| {
        id.contains('+') && id.contains(['e', 'E']) && id.parse::<f64>().is_ok()
            || whole_part(id, '.').is_some_and(|digits| digits.len() > EXACT_DIGITS)
    };
    if cell.split([',', ';', '|', ' ', '\n']).any(is_rounded) {
        Some("has been turned into a rounded number. Format the column as text and enter the id again")
    } else if whole_part(cell, ',').is_some()
        || cell.split_once(',').is_some_and(|(first, rest)| {
            is_group(first, 1) && rest.split(',').all(|group| is_group(group, 3))
        })
    {
        Some("could be one id or several. Remove its commas, or put a space after each")
    } else {
        None
    }
}
