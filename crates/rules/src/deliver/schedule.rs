use chrono::{DateTime, NaiveDateTime, NaiveTime, TimeDelta, Utc};

use crate::engine::{Clock, Condition};
use crate::model::{Rule, Span, Window, instant_in};

/// When a window really runs on a server with this clock. `None` if the server cannot come close.
pub fn schedule(window: &Window, clock: Clock) -> Option<Span> {
    let wanted = window.span();
    if clock == Clock::Exact {
        return Some(wanted);
    }
    let utc_midnight = |local: NaiveDateTime| {
        // The shop's midnight keeps its date even 14 hours from Greenwich. Any other time goes to the nearest.
        let nearest = || (instant_in(window.zone, local) + TimeDelta::hours(12)).date_naive();
        let day = if local.time() == NaiveTime::MIN { local.date() } else { nearest() };
        day.and_time(NaiveTime::MIN).and_utc()
    };
    let real = Span { start: window.start.map(utc_midnight), end: window.end.map(utc_midnight) };
    // The day on which clocks go forward has 23 hours.
    let under_a_day =
        wanted.start.zip(wanted.end).is_some_and(|(start, end)| end - start < TimeDelta::hours(23));
    (!under_a_day && !real.is_empty()).then_some(real)
}

impl Rule {
    /// When it really runs on a server with this clock.
    pub fn span(&self, clock: Clock) -> Span {
        self.when.window.and_then(|window| schedule(&window, clock)).unwrap_or_default()
    }
}

pub(super) fn condition(window: &Window, clock: Clock) -> Option<Condition> {
    let span = schedule(window, clock).filter(|span| *span != Span::default())?;
    let (lead, last) = match clock {
        Clock::Exact => (TimeDelta::zero(), TimeDelta::milliseconds(1)),
        // 23:59:59 on the eve means the same to a server that compares dates and to one that compares instants.
        Clock::Dates | Clock::Unconfirmed => (TimeDelta::seconds(1), TimeDelta::seconds(1)),
    };
    let before = |edge: Option<DateTime<Utc>>, by: TimeDelta| edge.map(|edge| (edge - by).fixed_offset());
    Some(Condition::Time { start: before(span.start, lead), end: before(span.end, last) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{at, native, window};

    #[test]
    fn a_whole_day_keeps_its_date_in_every_zone() {
        let day = Span { start: Some(at("2027-01-26T00:00:00Z")), end: Some(at("2027-01-27T00:00:00Z")) };
        for zone in chrono_tz::TZ_VARIANTS {
            assert_eq!(schedule(&window("2027-01-26", "2027-01-27", zone.name()), Clock::Dates), Some(day));
        }
    }

    #[test]
    fn the_server_runs_what_the_schedule_says() {
        for clock in [Clock::Exact, Clock::Dates, Clock::Unconfirmed] {
            for (start, end) in [("2027-03-28", "2027-03-29"), ("2027-01-04T09:00", "2027-01-06T18:30")] {
                let window = window(start, end, "Europe/Paris");
                let rule = native(0, condition(&window, clock).into_iter().collect(), &[]);
                assert_eq!(Some(rule.span(clock)), schedule(&window, clock));
            }
        }
    }

    #[test]
    fn a_flash_sale_is_not_stretched_to_a_day() {
        assert_eq!(schedule(&window("2027-01-04T11:00", "2027-01-04T13:00", "UTC"), Clock::Dates), None);
    }
}
