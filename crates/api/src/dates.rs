//! Dates and times as a user types them.

use chrono::{Datelike, Month, NaiveDate, NaiveTime};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

impl DateOrder {
    pub fn pattern(self) -> &'static str {
        match self {
            Self::DayFirst => "DD/MM/YYYY",
            Self::MonthFirst => "MM/DD/YYYY",
            Self::YearFirst => "YYYY-MM-DD",
        }
    }

    pub fn write(self, date: NaiveDate) -> String {
        date.format(&self.pattern().replace("YYYY", "%Y").replace("MM", "%m").replace("DD", "%d")).to_string()
    }

    /// Any separator will do, and a date that begins with its year is read whatever the order.
    /// A month may go by its name, and then without a year it means the date that is nearest to `today`.
    pub fn read(self, text: &str, today: NaiveDate) -> Option<NaiveDate> {
        let mut parts: Vec<_> =
            text.split(['/', '.', '-', ' ', ',']).filter(|part| !part.is_empty()).collect();
        if let Some((n, month)) =
            parts.iter().enumerate().find_map(|(n, part)| Some((n, part.parse::<Month>().ok()?)))
        {
            parts.remove(n);
            parts.iter().all(|part| part.bytes().all(|byte| byte.is_ascii_digit())).then_some(())?;
            let in_year = |year: &str, day| {
                Self::YearFirst.read(&format!("{year}-{}-{day}", month.number_from_month()), today)
            };
            return match parts[..] {
                [day] => (-1..=1)
                    .filter_map(|step| in_year(&(today.year() + step).to_string(), day))
                    .min_by_key(|date| (*date - today).abs()),
                [year, day] if year.len() == 4 => in_year(year, day),
                [day, year] => in_year(year, day),
                _ => None,
            };
        }
        let (year, month, day) = match (self, &parts[..]) {
            (_, &[year, month, day]) if year.len() == 4 => (year, month, day),
            (Self::YearFirst, &[year, month, day])
            | (Self::DayFirst, &[day, month, year])
            | (Self::MonthFirst, &[month, day, year]) => (year, month, day),
            _ => return None,
        };
        let year = year.parse::<i32>().ok()? + if year.len() == 2 { 2000 } else { 0 };
        NaiveDate::from_ymd_opt(year, month.parse().ok()?, day.parse().ok()?)
            .filter(|_| (1970..9000).contains(&year))
    }
}

/// Reads "9", "09:30", "9.30" and "9:30 pm".
pub fn read_time(text: &str) -> Option<NaiveTime> {
    let text = text.trim().to_lowercase();
    let half = [("am", 0), ("pm", 12)]
        .into_iter()
        .find_map(|(mark, hours)| Some((text.strip_suffix(mark)?.trim(), hours)));
    let digits = half.map_or(text.as_str(), |half| half.0);
    let (hour, minute) = digits.split_once([':', '.']).unwrap_or((digits, "00"));
    let hour: u32 = hour.parse().ok().filter(|hour| half.is_none() || (1..=12).contains(hour))?;
    NaiveTime::from_hms_opt(
        half.map_or(hour, |half| hour % 12 + half.1),
        minute.parse().ok().filter(|_| minute.len() == 2)?,
        0,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_read_in_the_users_order() {
        let today = NaiveDate::from_ymd_opt(2026, 12, 20).unwrap();
        let read = |order: DateOrder, text| order.read(text, today).map(|date| date.to_string());
        assert_eq!(read(DateOrder::DayFirst, "3.4.27").as_deref(), Some("2027-04-03"));
        assert_eq!(read(DateOrder::MonthFirst, "03/04/2027").as_deref(), Some("2027-03-04"));
        assert_eq!(read(DateOrder::MonthFirst, "2027-04-03").as_deref(), Some("2027-04-03"));
        for named in ["24 Jan", "january 24", "Jan 24, 2027", "24 jan 27", "2027-Jan-24"] {
            assert_eq!(read(DateOrder::MonthFirst, named).as_deref(), Some("2027-01-24"));
        }
        assert_eq!(read(DateOrder::DayFirst, "1 Nov").as_deref(), Some("2026-11-01"));
        for bad in [
            "30 Feb",
            "Jan",
            "Jan Feb",
            "Jan Feb Mar",
            "Jan 2027",
            "31/02/2027",
            "3/4",
            "3/4/202",
            "soon",
            "1/1/99999999999",
        ] {
            assert_eq!(read(DateOrder::DayFirst, bad), None);
        }
    }

    #[test]
    fn a_time_is_read_on_either_clock() {
        let read = |text| read_time(text).map(|time| time.format("%H:%M").to_string());
        assert_eq!(
            ["9", "21.05", "12:30 AM", "12pm"].map(read),
            ["09:00", "21:05", "00:30", "12:00"].map(|time| Some(time.into()))
        );
        assert_eq!(["24:00", "9:5", "13pm", ""].map(read), [None, None, None, None]);
    }
}
