//! Rules and times as sentences.

use chrono::{DateTime, Datelike, NaiveDateTime, NaiveTime, Utc};
use chrono_tz::Tz;

use crate::model::{Action, Match, ProductId, Rule, Selection, Window};

/// More pins or phrases than this are counted rather than listed.
const LISTED: usize = 4;

/// Looks up what a merchandiser calls a product.
pub type Names<'a> = &'a dyn Fn(&ProductId) -> Option<String>;

pub fn product(id: &ProductId, names: Names) -> String {
    names(id).unwrap_or_else(|| format!("product {id}"))
}

/// A whole rule as one sentence. Its zone is named only if it is not the shop's.
pub fn sentence(rule: &Rule, shop_zone: Tz, names: Names) -> String {
    let mut parts = vec![trigger(rule)];
    parts.extend(
        rule.when.facets.iter().map(|(field, value)| format!("with {field} {} selected", quoted(value))),
    );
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
        .map(|pin| format!("{} {}", product(&pin.id, names), place_in_list(pin.position)))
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
    let only_exact = if rule.match_kind() == Some(Match::Exact) { "" } else { " who submit just that" };
    effects.extend(rule.actions.iter().filter_map(|action| match action {
        Action::Pin(_) | Action::Banner(_) => None,
        Action::Redirect(redirect) => {
            let carrying = if redirect.carry_query { " with their search" } else { "" };
            Some(format!("send shoppers{only_exact} to {}{carrying}", or_dots(&redirect.url)))
        }
        Action::Hide(selection) => Some(format!("hide {}", selected(selection, names))),
        Action::Boost(selection) => Some(format!("boost {}", selected(selection, names))),
        Action::Bury(selection) => Some(format!("bury {}", selected(selection, names))),
        Action::Rewrite(_) => Some("rewrite the search".into()),
        Action::Fallback(_) => Some("use a fallback if nothing is found".into()),
    }));
    if effects.is_empty() { "do nothing yet".into() } else { joined(&effects, "and") }
}

fn selected(selection: &Selection, names: Names) -> String {
    let listed = listing(selection.ids.iter().map(|id| product(id, names)).collect(), "and", "products");
    match (selection.ids.is_empty(), selection.field.is_empty()) {
        (_, true) => listed,
        (true, false) => format!("products whose {} is {}", selection.field, quoted(&selection.value)),
        (false, false) => format!("{listed} if their {} is {}", selection.field, quoted(&selection.value)),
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
    format!("{n} {singular}{ending}")
}

/// "Paris" for Europe/Paris.
pub fn place(zone: Tz) -> String {
    zone.name().rsplit('/').next().unwrap_or_default().replace('_', " ")
}

/// "from 4 to 31 January 2027". Whole days name their last day, not the midnight after it.
pub fn period(window: &Window) -> String {
    let whole_days = window.is_whole_days();
    let text = |time: NaiveDateTime| {
        if whole_days { time.format("%-d %B %Y").to_string() } else { clock_and_date(time) }
    };
    let last = window.end.map(|end| end.date().pred_opt().filter(|_| whole_days).map_or(end, Into::into));
    match (window.start, last) {
        (None, None) => "at all times".into(),
        (Some(start), None) => format!("from {}", text(start)),
        (None, Some(last)) if whole_days => format!("up to and including {}", text(last)),
        (None, Some(last)) => format!("until {}", text(last)),
        (Some(start), Some(last)) if whole_days && start == last => format!("on {}", text(start)),
        (Some(start), Some(last)) if whole_days && start.year() == last.year() => {
            let first = start.format(if start.month() == last.month() { "%-d" } else { "%-d %B" });
            format!("from {first} to {}", text(last))
        }
        (Some(start), Some(last)) => format!("from {} to {}", text(start), text(last)),
    }
}

fn clock_and_date(time: NaiveDateTime) -> String {
    time.format("%H:%M on %-d %B %Y").to_string()
}

/// "Friday 8 January 2027", with "at 09:00" unless it is midnight.
pub fn moment(instant: DateTime<Utc>, zone: Tz) -> String {
    let local = instant.with_timezone(&zone).naive_local();
    local
        .format(if local.time() == NaiveTime::MIN { "%A %-d %B %Y" } else { "%A %-d %B %Y at %H:%M" })
        .to_string()
}

/// Says when a window really runs, if the server cannot keep to it.
pub fn real_times(window: &Window, clock: crate::engine::Clock, shop_zone: Tz) -> Option<String> {
    let real = crate::deliver::schedule(window, clock).filter(|real| *real != window.span())?;
    let edge = |verb, instant: Option<DateTime<Utc>>| {
        instant.map(|instant| {
            format!("{verb} at {}", clock_and_date(instant.with_timezone(&shop_zone).naive_local()))
        })
    };
    let edges: Vec<_> = [edge("starts", real.start), edge("ends", real.end)].into_iter().flatten().collect();
    Some(format!(
        "This server switches rules once a day, so it really {}, {} time.",
        joined(&edges, "and"),
        place(shop_zone)
    ))
}

/// One line on how "contains" matches.
pub fn how_it_matches(kind: Match) -> &'static str {
    match kind {
        Match::Contains => "The letters anywhere, in this order: “boot” also matches “boots” and “bootcut”.",
        Match::Words => "Whole words, in any order: “boot” matches “red boot”, but not “boots”.",
        Match::Exact => "Matches the whole search, whatever its capitals and spacing.",
        Match::Empty => "Applies before the shopper has typed anything.",
        Match::NotEmpty => "Applies as soon as the shopper has typed something.",
        Match::StartsWith => "Matches the beginning of the search.",
        Match::Regex => "Matches a pattern.",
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
