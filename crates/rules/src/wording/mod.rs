//! Rules and times as sentences.

mod beyond_rules;
mod price;
mod storefront;
mod times;

pub use beyond_rules::{ad_label, ad_sentence, minor_digits, money, read_money, word_sentence};
use chrono_tz::Tz;
pub use price::price;
pub use storefront::{sort_in_words, storefront_sentences};
pub use times::{moment, period, place, real_times};

use crate::model::{Action, Fallback, FieldTest, Match, Operator, ProductId, Rewrite, Rule, Selection};

/// More pins or phrases than this are counted rather than listed.
const LISTED: usize = 4;

/// Looks up what a merchandiser calls a product.
pub type Names<'a> = &'a dyn Fn(&ProductId) -> Option<String>;

pub fn product(id: &ProductId, names: Names) -> String {
    names(id).unwrap_or_else(|| format!("product {id}"))
}

/// A whole rule as one sentence. Its zone is named only if it is not the shop's.
pub fn sentence(rule: &Rule, shop_zone: Tz, names: Names) -> String {
    sentence_with_filters(rule, shop_zone, names, &|field, value| (field.into(), value.into()))
}

/// Looks up what a merchandiser calls a filter's field and one of its values.
pub type FilterNames<'a> = &'a dyn Fn(&str, &str) -> (String, String);

/// As [`sentence`], with the shop's own names for the filters that the rule needs.
pub fn sentence_with_filters(rule: &Rule, shop_zone: Tz, names: Names, filter_names: FilterNames) -> String {
    let mut parts = vec![trigger(rule)];
    for (field, value) in &rule.when.facets {
        let (field, value) = filter_names(field, value);
        parts.push(format!("with {field} {} selected", quoted(&value)));
    }
    if let Some(window) = rule.when.window.filter(|window| window.start.or(window.end).is_some()) {
        let zone =
            if window.zone == shop_zone { String::new() } else { format!(" ({} time)", place(window.zone)) };
        parts.push(period(&window) + &zone);
    }
    parts.push(effects(rule, names));
    parts.join(", ") + "."
}

fn trigger(rule: &Rule) -> String {
    let phrases =
        || listing(rule.phrases().iter().map(|phrase| format!("“{phrase}”")).collect(), "or", "phrases");
    match rule.match_kind() {
        None => "On every search".into(),
        Some(Match::Empty) => "When the search is empty".into(),
        Some(Match::NotEmpty) => "When anything is typed".into(),
        Some(Match::Contains | Match::Words) => format!("When the search contains {}", phrases()),
        Some(Match::Exact) => format!("When the search is exactly {}", phrases()),
        Some(Match::StartsWith) => format!("When the search starts with {}", phrases()),
        Some(Match::Regex) => format!("When the search fits the pattern {}", phrases()),
    }
}

fn effects(rule: &Rule, names: Names) -> String {
    let mut pins: Vec<_> = rule.pins().collect();
    pins.sort_by_key(|pin| pin.position);
    let mut shown: Vec<_> = pins
        .iter()
        .map(|pin| {
            let label = if pin.label.is_empty() { String::new() } else { format!(" as “{}”", pin.label) };
            let unless = if pin.yields_to_sort { " unless the shopper sorts" } else { "" };
            format!("{} {}{label}{unless}", product(&pin.id, names), place_in_list(pin.position))
        })
        .collect();
    shown = shortened(shown, "pinned products");
    shown.extend(rule.banners().map(|banner| {
        match [&banner.title, &banner.text].into_iter().find(|text| !text.is_empty()) {
            Some(words) => format!("the banner “{words}”"),
            None => "a banner".into(),
        }
    }));

    let mut effects: Vec<_> =
        (!shown.is_empty()).then(|| format!("show {}", joined(&shown, "and"))).into_iter().collect();
    let only_exact = if rule.match_kind().is_some_and(Match::is_containment) {
        " if that is their whole search"
    } else {
        ""
    };
    effects.extend(rule.actions.iter().filter_map(|action| match action {
        Action::Pin(_) | Action::Banner(_) => None,
        Action::Redirect(redirect) => {
            let carrying = if redirect.carry_query { " with their search" } else { "" };
            Some(format!("send shoppers to {}{carrying}{only_exact}", or_dots(&redirect.url)))
        }
        Action::Hide(selection) => Some(format!("hide {}", selected(selection, names))),
        Action::Boost(selection) => Some(format!("boost {}", selected(selection, names))),
        Action::Bury(selection) => Some(format!("bury {}", selected(selection, names))),
        Action::Rewrite(rewrite) => Some(rewriting(rewrite)),
        Action::Fallback(fallback) => Some(format!("if nothing is found {}", falling_back(fallback, names))),
    }));
    if effects.is_empty() { "do nothing yet".into() } else { joined(&effects, "and") }
}

fn selected(selection: &Selection, names: Names) -> String {
    let listed = listing(selection.ids.iter().map(|id| product(id, names)).collect(), "and", "products");
    match selection.test() {
        None => listed,
        Some(test) if selection.ids.is_empty() => format!("products whose {}", tested(&test)),
        Some(test) => format!("{listed} if their {}", tested(&test)),
    }
}

fn tested(FieldTest { field, op, value }: &FieldTest) -> String {
    match op {
        Operator::Exists => format!("{field} {}", op.wording()),
        _ if op.compares() => format!("{field} {} {}", op.wording(), or_dots(value)),
        _ => format!("{field} {} {}", op.wording(), quoted(value)),
    }
}

/// "price, lowest first" for `price:asc`.
pub fn order(sort: &str) -> String {
    let (field, direction) = sort.rsplit_once(':').unwrap_or((sort, ""));
    format!("{field}, {} first", if direction == "desc" { "highest" } else { "lowest" })
}

fn rewriting(rewrite: &Rewrite) -> String {
    let words = rewrite.query.as_ref().map(|query| match (rewrite.keep_other_words, query.trim()) {
        (true, "") => "leave that out of the search".into(),
        (true, query) => format!("replace that with “{query}”"),
        (false, "") => "search all products instead".into(),
        (false, query) => format!("search for “{query}” instead"),
    });
    let tests: Vec<_> = rewrite.filters.iter().map(tested).collect();
    let parts = [
        words,
        rewrite.replace_filters.then(|| "ignore the shopper's filters".into()),
        (!tests.is_empty()).then(|| format!("keep only products whose {}", joined(&tests, "and"))),
        (!rewrite.sort.is_empty()).then(|| format!("sort by {}", order(&rewrite.sort))),
    ];
    let parts: Vec<_> = parts.into_iter().flatten().collect();
    if parts.is_empty() { "change the search".into() } else { parts.join(", ") }
}

fn falling_back(fallback: &Fallback, names: Names) -> String {
    match fallback {
        Fallback::Redirect { url } => format!("send shoppers to {}", or_dots(url)),
        Fallback::Search { query } => format!("search for {}", quoted(query)),
        Fallback::Products { ids } => {
            format!("show {}", listing(ids.iter().map(|id| product(id, names)).collect(), "and", "products"))
        }
        Fallback::Popular { value, sort, .. } if sort.is_empty() => {
            format!("show the top products of {}", quoted(value))
        }
        Fallback::Popular { value, sort, .. } => format!("show {} by {}", quoted(value), order(sort)),
    }
}

fn or_dots(text: &str) -> &str {
    if text.is_empty() { "…" } else { text }
}

fn shortened(mut items: Vec<String>, plural: &str) -> Vec<String> {
    if items.len() > LISTED + 1 {
        let rest = items.split_off(LISTED).len();
        items.push(format!("{rest} more {plural}"));
    }
    items
}

/// "a, b and c", or "a, b, c, d and 5 more things".
pub fn listing(items: Vec<String>, conjunction: &str, plural: &str) -> String {
    or_dots(&joined(&shortened(items, plural), conjunction)).to_owned()
}

fn joined(items: &[String], conjunction: &str) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} {conjunction} {last}", most.join(", ")),
        _ => items.concat(),
    }
}

fn place_in_list(position: u32) -> String {
    match position {
        1 => "first".into(),
        2 => "second".into(),
        3 => "third".into(),
        _ => format!("at position {position}"),
    }
}

/// "1 rule", "2 rules".
pub fn count(n: usize, singular: &str) -> String {
    let ending = match n {
        1 => "",
        _ if singular.ends_with("ch") => "es",
        _ => "s",
    };
    format!("{} {singular}{ending}", grouped(n as u64))
}

/// "12,345".
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// One line on how "contains" matches.
pub fn how_it_matches(kind: Match) -> &'static str {
    match kind {
        Match::Contains => "The letters anywhere, in this order: “boot” also matches “boots” and “bootcut”.",
        Match::Words => "Whole words, in any order: “boot” matches “red boot”, but not “boots”.",
        Match::Exact => "Matches the whole search, whatever its capitals and spacing.",
        Match::Empty => "Applies before the shopper has typed anything.",
        Match::NotEmpty => "Applies as soon as the shopper has typed something.",
        Match::StartsWith => {
            "The first letters of the search: “gift” matches “gifts for him”, but not “xmas gift”."
        }
        Match::Regex => "A regular expression, such as ^sku\\d+$. Capitals and accents are ignored.",
    }
}

/// "Designer name" for `designerName` or `designer_name`.
pub fn field_name(field: &str) -> String {
    let mut name = String::new();
    let mut before = None;
    for c in field.chars() {
        match before {
            None => name.extend(c.to_uppercase()),
            _ if c == '_' || c == '.' => name.push(' '),
            Some(before) if c.is_uppercase() && char::is_lowercase(before) => {
                name.extend([' '].into_iter().chain(c.to_lowercase()))
            }
            _ => name.push(c),
        }
        before = Some(c);
    }
    name
}

/// Text that is safe in a uid or a file name.
pub fn slug(text: &str) -> String {
    let folded: String = crate::engine::fold(text).chars().filter(char::is_ascii).take(40).collect();
    let words: Vec<_> =
        folded.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "rule".into() } else { words.join("-") }
}

/// A value that is still to be chosen shows as a gap.
fn quoted(value: &str) -> String {
    if value.is_empty() { "…".into() } else { format!("“{value}”") }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::engine::Clock;
    use crate::testing::{rule, window};

    #[test]
    fn a_rule_reads_as_a_sentence() {
        let when = json!({"query": {"match": "words", "any": ["boots"]},
                          "window": {"start": "2027-01-04", "end": "2027-02-01", "zone": "Europe/Paris"}});
        let actions =
            json!([{"type": "pin", "id": "42", "position": 1}, {"type": "banner", "title": "Winter sale"}]);
        assert_eq!(
            sentence(&rule("a", when, actions), Tz::Europe__Paris, &|_| Some("Alder Trail Boot".into())),
            "When the search contains “boots”, from 4 to 31 January 2027, \
             show Alder Trail Boot first and the banner “Winter sale”."
        );
    }

    #[test]
    fn the_real_times_are_told_only_where_they_differ() {
        let day = window("2027-01-26", "2027-01-27", "Australia/Sydney");
        assert_eq!(real_times(&day, Clock::Exact, day.zone), None);
        assert_eq!(
            real_times(&day, Clock::Dates, day.zone).unwrap(),
            "This server switches rules once a day, so it really starts at 11:00 on 26 January 2027 \
             and ends at 11:00 on 27 January 2027, Sydney time."
        );
    }
}
