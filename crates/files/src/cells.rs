//! Numbers, flags and dates as they are written in cells.

use chrono::{DateTime, Days, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use endcap_api::DateOrder;

/// Only letters and digits, in lower case: the form in which headers are compared.
pub fn squeezed(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Reads "1200", "1,200", "1 200", "1.200", "1'200", "1.200,50" and "12.5". A lone mark before three digits groups thousands.
pub fn number(text: &str) -> Option<f64> {
    if let Ok(plain) = text.parse::<u32>() {
        return Some(plain.into());
    }
    let text = unwrapped(text);
    if text.contains(['e', 'E']) {
        return text
            .replace(',', ".")
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite() && *number >= 0.0);
    }
    let is_decimal = |at: &usize| {
        let (whole, mark, rest) = (&text[..*at], &text[*at..=*at], &text[at + 1..]);
        let has_other_marks = whole.contains(|c: char| !c.is_ascii_digit());
        !whole.contains(mark) && (rest.len() != 3 || whole.len() > 3 || whole == "0" || has_other_marks)
    };
    let (whole, fraction) =
        text.rfind(['.', ',']).filter(is_decimal).map_or((text, "0"), |at| (&text[..at], &text[at + 1..]));
    let groups: Vec<_> = whole.split(['.', ',', ' ', '\'', '’', '\u{a0}', '\u{202f}', '\u{2009}']).collect();
    // India groups by twos above a thousand.
    let is_grouped = groups.len() == 1
        || (groups[1..].iter().all(|group| matches!(group.len(), 2 | 3))
            && groups[groups.len() - 1].len() == 3);
    let are_digits = groups
        .iter()
        .chain([&fraction])
        .all(|part| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit()));
    (is_grouped && are_digits).then(|| format!("{}.{fraction}", groups.concat()).parse().ok())?
}

pub fn whole_number(text: &str) -> Option<u64> {
    number(text).filter(|number| number.fract() == 0.0 && *number < 1e12).map(|number| number as u64)
}

/// Without what a spreadsheet adds to keep a cell as text: `'007` or `="007"`.
pub fn unwrapped(text: &str) -> &str {
    let formula = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    formula.or(text.strip_prefix(['\'', '+'])).unwrap_or(text)
}

pub fn flag(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "yes" | "y" | "vrai" | "oui" | "wahr" | "ja" => Some(true),
        "false" | "no" | "n" | "faux" | "non" | "falsch" | "nein" => Some(false),
        _ => None,
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum When {
    Day(NaiveDate),
    /// A time of day with no zone.
    Local(NaiveDateTime),
    Instant(DateTime<Utc>),
}

/// What a date's spelling says about the order of its day and month.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hint {
    Nothing,
    Proves(DateOrder),
    /// It is a different date in each order.
    Ambiguous,
}

pub fn hint(text: &str) -> Hint {
    match [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| when(text, order)) {
        [Some(_), None] => Hint::Proves(DateOrder::DayFirst),
        [None, Some(_)] => Hint::Proves(DateOrder::MonthFirst),
        [one, other] if one != other => Hint::Ambiguous,
        _ => Hint::Nothing,
    }
}

/// Reads ISO 8601, Unix times, spreadsheet day numbers, and dates in figures or with an English month name.
pub fn when(text: &str, order: DateOrder) -> Option<When> {
    let text = text.trim_start_matches('\'');
    if let Ok(instant) = DateTime::parse_from_rfc3339(text) {
        return Some(When::Instant(instant.to_utc())).filter(|_| text.as_bytes()[0] != b'0');
    }
    if text.bytes().all(|b| b.is_ascii_digit() || b == b'.') && text.matches('.').count() < 2 {
        return numeric(text);
    }
    let Some(colon) = text.find(':') else { return date(text, order).map(When::Day) };
    let clock_start = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let day = date(text[..clock_start].trim_end_matches(['T', ' ', ',']).trim_end_matches(" at"), order)?;
    let rest = text[clock_start..].trim_end_matches("UTC").trim_end_matches("GMT").trim_end();
    let is_utc = rest.len() < text.len() - clock_start || rest.ends_with('Z');
    let (clock, offset) = rest.split_at(rest.find(['+', '-', 'Z']).unwrap_or(rest.len()));
    let local = day.and_time(time(clock.trim_end().trim_end_matches("GMT").trim_end_matches("UTC"))?);
    match offset.trim_end_matches('Z') {
        "" if is_utc => Some(When::Instant(local.and_utc())),
        "" => Some(When::Local(local)),
        offset => {
            let digits = offset[1..].replace(':', "");
            let (hours, minutes) = digits.split_at_checked(digits.len().min(2))?;
            let minutes = i64::from(hours.parse::<u8>().ok()?) * 60
                + i64::from(if minutes.is_empty() { 0 } else { minutes.parse::<u8>().ok()? });
            Some(When::Instant(
                local.and_utc()
                    - TimeDelta::minutes(if offset.starts_with('-') { -minutes } else { minutes }),
            ))
        }
    }
}

pub fn time(text: &str) -> Option<NaiveTime> {
    let text = text.trim().replace(['\u{202f}', '\u{a0}'], " ").replace(',', ".");
    ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%.f %p", "%I:%M %p"]
        .iter()
        .find_map(|format| NaiveTime::parse_from_str(&text, format).ok())
}

fn numeric(text: &str) -> Option<When> {
    let (whole, number) = (text.split('.').next()?, text.parse::<f64>().ok()?);
    let compact = || calendar(whole[..4].parse().ok()?, whole[4..6].parse().ok()?, whole[6..8].parse().ok()?);
    let unix = |per_second: f64| {
        DateTime::from_timestamp_millis((number * 1000.0 / per_second) as i64).map(When::Instant)
    };
    match whole.len() {
        5 => {
            let day = NaiveDate::from_ymd_opt(1899, 12, 30)? + Days::new(number as u64);
            let since_midnight = TimeDelta::seconds((number.fract() * 86_400.0).round() as i64);
            Some(if number.fract() == 0.0 {
                When::Day(day)
            } else {
                When::Local(day.and_time(NaiveTime::MIN) + since_midnight)
            })
        }
        8 => compact().map(When::Day),
        // GA4's date and hour. As a Unix time it would lie after 2033.
        10 | 12 if whole.starts_with("20") => compact().map(When::Day),
        10 => unix(1.0),
        13 => unix(1e3),
        16 => unix(1e6),
        _ => None,
    }
}

fn date(text: &str, order: DateOrder) -> Option<NaiveDate> {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
    let (mut numbers, mut month) = (Vec::new(), None);
    for part in text.split(['/', '.', '-', ' ', ',']).filter(|part| !part.is_empty()) {
        let named = |names: &[&str]| {
            names.iter().position(|name| part.get(..3).is_some_and(|start| start.eq_ignore_ascii_case(name)))
        };
        let digits =
            ["st", "nd", "rd", "th"].iter().find_map(|ending| part.strip_suffix(ending)).unwrap_or(part);
        match digits.parse::<u32>() {
            Ok(number) => numbers.push((number, digits.len())),
            Err(_) if named(&WEEKDAYS).is_some() => {}
            Err(_) => month = Some(named(&MONTHS)? as u32 + 1),
        }
    }
    let (year, month, day) = match (month, &numbers[..]) {
        (Some(month), &[year @ (_, 4), (day, _)] | &[(day, _), year]) => (year, month, day),
        (None, &[year @ (_, 4), (month, _), (day, _)]) => (year, month, day),
        // Nobody writes the month first with dots.
        (None, &[(month, _), (day, _), year]) if order == DateOrder::MonthFirst && !text.contains('.') => {
            (year, month, day)
        }
        (None, &[(day, _), (month, _), year]) => (year, month, day),
        _ => return None,
    };
    calendar(if year.1 == 2 { year.0 + 2000 } else { year.0 }, month, day)
}

fn calendar(year: u32, month: u32, day: u32) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(year as i32, month, day).filter(|_| (1970..9000).contains(&year))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_however_they_are_grouped() {
        for text in [
            "1200",
            "1,200",
            "1 200",
            "1\u{202f}200",
            "1.200",
            "1'200",
            "1200.0",
            "1,200.00",
            "1.200,00",
            "1200.000",
            "1.2E3",
            "'1200",
        ] {
            assert_eq!(whole_number(text), Some(1200), "{text}");
        }
        assert_eq!(["12,5", "0.125", "12,34,567"].map(number), [Some(12.5), Some(0.125), Some(1_234_567.0)]);
        for text in ["", "-3", "12.5", "1,20,0", "n/a", "12%", "1e999", "é.é"] {
            assert_eq!(whole_number(text), None, "{text}");
        }
    }

    #[test]
    fn dates_are_read_in_their_common_spellings() {
        let day = NaiveDate::from_ymd_opt(2027, 4, 3).unwrap();
        for text in [
            "2027-04-03",
            "2027/4/3",
            "20270403",
            "4/3/27",
            "03.04.2027",
            "3 Apr 2027",
            "03-Apr-27",
            "Saturday, April 3rd, 2027",
            "46480",
            "2027040315",
        ] {
            assert_eq!(when(text, DateOrder::MonthFirst), Some(When::Day(day)), "{text}");
        }
        let afternoon = day.and_hms_opt(15, 4, 0).unwrap();
        for text in
            ["2027-04-03 15:04", "2027-04-03T15:04:00.000", "3/4/2027 3:04 PM", "Apr 3, 2027 at 3:04:00 pm"]
        {
            assert_eq!(when(text, DateOrder::DayFirst), Some(When::Local(afternoon)), "{text}");
        }
        for text in [
            "2027-04-03T15:04Z",
            "2027-04-03 17:04:00 +0200",
            "2027-04-03 15:04:00 UTC",
            "Sat, 03 Apr 2027 15:04:00 GMT",
            "1806764640",
            "1806764640000",
        ] {
            assert_eq!(when(text, DateOrder::DayFirst), Some(When::Instant(afternoon.and_utc())), "{text}");
        }
    }

    #[test]
    fn only_a_date_that_could_be_two_is_ambiguous() {
        use DateOrder::*;
        let hints = ["03/04/2027", "13/04/2027", "4/13/2027", "04/04/2027", "2027-04-03"].map(hint);
        assert_eq!(
            hints,
            [Hint::Ambiguous, Hint::Proves(DayFirst), Hint::Proves(MonthFirst), Hint::Nothing, Hint::Nothing]
        );
    }
}
