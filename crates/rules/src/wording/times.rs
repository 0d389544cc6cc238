use chrono::{DateTime, Datelike, NaiveDateTime, NaiveTime, Utc};
use chrono_tz::Tz;

use super::joined;
use crate::model::Window;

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
