use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, TimeZone, Timelike, Utc};
use chrono_tz::Tz;
use serde::{Deserialize, Serialize};

/// A stretch of the shop's wall-clock time. `start` is included and `end` is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub struct Window {
    pub start: Option<NaiveDateTime>,
    pub end: Option<NaiveDateTime>,
    pub zone: Tz,
}

/// A stretch of real time. `start` is included and `end` is not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    pub start: Option<DateTime<Utc>>,
    pub end: Option<DateTime<Utc>>,
}

impl Window {
    pub fn span(&self) -> Span {
        let instant = |local| instant_in(self.zone, local);
        Span { start: self.start.map(instant), end: self.end.map(instant) }
    }

    /// Whether it starts and ends at the shop's midnight.
    pub fn is_whole_days(&self) -> bool {
        [self.start, self.end].iter().flatten().all(|edge| edge.time() == NaiveTime::MIN)
    }
}

impl Span {
    pub fn starts_after(&self, now: DateTime<Utc>) -> bool {
        self.start.is_some_and(|start| now < start)
    }

    pub fn is_over_at(&self, now: DateTime<Utc>) -> bool {
        self.end.is_some_and(|end| end <= now)
    }

    pub fn contains(&self, now: DateTime<Utc>) -> bool {
        !self.starts_after(now) && !self.is_over_at(now)
    }

    pub fn is_empty(&self) -> bool {
        self.start.is_some_and(|start| self.is_over_at(start))
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self { start: self.start.max(other.start), end: self.end.into_iter().chain(other.end).min() }
    }

    pub fn covers(&self, other: &Self) -> bool {
        self.intersection(other) == *other
    }

    pub fn in_zone(&self, zone: Tz) -> Window {
        let local = |instant: DateTime<Utc>| writable(instant.with_timezone(&zone).naive_local());
        Window { start: self.start.map(local), end: self.end.map(local), zone }
    }
}

/// The first instant at which the clocks of `zone` show `local` or have jumped past it.
pub fn instant_in(zone: Tz, local: NaiveDateTime) -> DateTime<Utc> {
    let whole_minute = local.with_second(0).unwrap_or(local);
    // The longest jump on record skipped one whole day.
    let later =
        (1..=25 * 60).filter_map(|minutes| whole_minute.checked_add_signed(TimeDelta::minutes(minutes)));
    std::iter::once(local)
        .chain(later)
        .find_map(|candidate| zone.from_local_datetime(&candidate).earliest())
        .map_or(local.and_utc(), |instant| instant.to_utc())
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    start: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    end: Option<String>,
    zone: Option<String>,
}

impl From<Window> for Written {
    fn from(window: Window) -> Self {
        let text = |time: NaiveDateTime| {
            let time = writable(time);
            time.format(if time.second() == 0 { "%Y-%m-%dT%H:%M" } else { "%Y-%m-%dT%H:%M:%S" }).to_string()
        };
        Self {
            start: window.start.map(text),
            end: window.end.map(text),
            zone: Some(window.zone.name().into()),
        }
    }
}

impl TryFrom<Written> for Window {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        let zone = match written.zone {
            None => Tz::UTC,
            Some(name) => {
                name.parse().map_err(|_| format!("the zone “{name}” is not a name like Europe/Paris"))?
            }
        };
        let edge = |field, text: Option<String>| {
            let read = |text: String| {
                read_local(text.trim(), zone)
                    .ok_or(format!("the {field} “{text}” is not a time like 2027-01-04T09:30"))
            };
            text.map(read).transpose()
        };
        Ok(Self { start: edge("start", written.start)?, end: edge("end", written.end)?, zone })
    }
}

/// Within the years that are read back, so that an end of 9999-12-31 cannot make a draft unreadable.
fn writable(time: NaiveDateTime) -> NaiveDateTime {
    let day = |year, month, day| NaiveDate::from_ymd_opt(year, month, day).map_or(time, Into::into);
    time.clamp(day(1000, 1, 1), day(9999, 12, 31))
}

fn read_local(text: &str, zone: Tz) -> Option<NaiveDateTime> {
    // Four digits of year keep every later date calculation in range.
    text.get(..4).filter(|year| year.bytes().all(|b| b.is_ascii_digit()) && *year >= "1000")?;
    let text = text.replacen(' ', "T", 1);
    let with_offset =
        DateTime::parse_from_rfc3339(&text).or_else(|_| DateTime::parse_from_str(&text, "%Y-%m-%dT%H:%M%#z"));
    if let Ok(instant) = with_offset {
        let instant = instant.with_nanosecond(0)?;
        let local = instant.with_timezone(&zone).naive_local();
        // The second pass through a repeated hour has no wall-clock spelling.
        return (instant_in(zone, local) == instant).then_some(local);
    }
    ["%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M:%S"]
        .iter()
        .find_map(|format| NaiveDateTime::parse_from_str(&text, format).ok())
        .or_else(|| Some(NaiveDate::parse_from_str(&text, "%Y-%m-%d").ok()?.into()))
}

#[cfg(test)]
mod tests {
    use crate::testing::{at, window};

    #[test]
    fn a_day_in_sydney_does_not_depend_on_the_computers_zone() {
        let span = window("2027-01-26", "2027-01-27", "Australia/Sydney").span();
        assert_eq!(
            (span.start, span.end),
            (Some(at("2027-01-25T13:00:00Z")), Some(at("2027-01-26T13:00:00Z")))
        );
        assert!(span.contains(at("2027-01-25T13:00:00Z")) && !span.contains(at("2027-01-26T13:00:00Z")));
    }

    #[test]
    fn a_skipped_time_is_the_jump_and_a_repeated_time_is_its_first_pass() {
        let span = window("2027-03-28T02:30", "2027-10-31T02:30", "Europe/Paris").span();
        assert_eq!(
            (span.start, span.end),
            (Some(at("2027-03-28T01:00:00Z")), Some(at("2027-10-31T00:30:00Z")))
        );
    }

    #[test]
    fn a_time_with_an_offset_keeps_its_instant() {
        let written = window("2027-01-04T00:00:00Z", "2027-01-05 10:00+02:00", "Europe/Paris");
        assert_eq!(written, window("2027-01-04T01:00", "2027-01-05T09:00", "Europe/Paris"));
    }
}
