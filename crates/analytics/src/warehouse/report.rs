//! What the screens show.

use std::collections::HashMap;

use chrono::{DateTime, Days, Utc};
use chrono_tz::Tz;
use endcap_api::{Day, Error, Period, Report, Result, Totals, Trend};
use endcap_rules::model::instant_in;
use rusqlite::params;

use super::top::Measure;
use super::{Warehouse, date, number};

const LISTED: usize = 100;
/// Rising searches are picked from this many of the most frequent.
const RISING_AMONG: usize = 300;
/// A day counts as heard in full if no more than this is missing, as over a reconnection.
const FORGIVEN_SECONDS: i64 = 300;

/// Which totals to look at.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub period: Period,
    /// `None` for all.
    pub index: Option<&'a str>,
    pub zone: Tz,
    pub now: DateTime<Utc>,
}

impl Warehouse {
    pub fn report(&self, view: View) -> Result<Report> {
        let (period, trend) = (view.period, self.trend(view, None)?);
        let (totals, before) = (self.totals(period, view.index)?, self.totals(period.before(), view.index)?);
        let has_before = before.searches > 0 || trend.days_before.iter().any(|day| day.totals.is_some());
        let mut popular = self.top(Measure::Searches, period, view.index, RISING_AMONG, totals.searches)?;
        let mut rising: Vec<_> = popular
            .iter()
            .filter(|row| has_before && is_rising(row.searches, row.searches_before))
            .cloned()
            .collect();
        rising.sort_by_key(|row| std::cmp::Reverse(row.searches - row.searches_before));
        rising.truncate(LISTED);
        popular.truncate(LISTED);
        let (gateway, rules) = self.activity(period, view.index)?;
        Ok(Report {
            gateway,
            rules,
            gateway_before: self.activity(period.before(), view.index)?.0,
            undated: totals.searches.saturating_sub(
                trend.days.iter().filter_map(|day| day.totals).map(|totals| totals.searches).sum(),
            ),
            unanswered: self.top(Measure::Zero, period, view.index, LISTED, totals.searches)?,
            totals_before: has_before.then_some(before),
            publishes: Vec::new(),
            trend,
            totals,
            popular,
            rising,
        })
    }

    /// The most frequent searches of the last 30 days for which there are any.
    pub fn recent_top(&self, index: &str, limit: usize) -> Result<Vec<(String, u64)>> {
        let last = self
            .rows("SELECT MAX(day) FROM days WHERE shop_index = ?", [index], |row| {
                row.get::<_, Option<i32>>(0)
            })?
            .pop()
            .flatten();
        let Some(period) = last.map(|last| Period::ending(date(last), 30)) else { return Ok(Vec::new()) };
        let rows = self.top(
            Measure::Searches,
            period,
            Some(index),
            limit,
            self.totals(period, Some(index))?.searches,
        )?;
        Ok(rows.into_iter().map(|row| (row.query, row.searches)).collect())
    }

    /// Day by day, for all searches or for one.
    pub fn trend(&self, view: View, query: Option<&str>) -> Result<Trend> {
        if !(1..=Period::LONGEST_DAYS).contains(&view.period.length()) {
            return Err(Error::bad_input(
                "Choose a period that ends after it starts and is at most three years long.",
            )
            .at("period"));
        }
        let both = Period { first: view.period.before().first, last: view.period.last };
        let (first, last) = (number(both.first), number(both.last));
        let sums = "day, TOTAL(c.searches), TOTAL(judged), TOTAL(c.zero)";
        let dated = "JOIN sources ON sources.id = source WHERE is_dated AND day BETWEEN ?1 AND ?2 AND (?3 IS NULL OR shop_index = ?3)";
        let sql = match query {
            None => format!(
                "SELECT {sums}, TOTAL(timed), TOTAL(micros) FROM days AS c {dated} AND ?4 IS NULL GROUP BY day"
            ),
            Some(_) => format!(
                "SELECT {sums}, 0.0, 0.0 FROM counts AS c {dated} AND query = (SELECT id FROM queries WHERE text = ?4) GROUP BY day"
            ),
        };
        let counted: HashMap<i32, Totals> = self
            .rows(&sql, params![first, last, view.index, query], |row| Ok((row.get(0)?, totals(row)?)))?
            .into_iter()
            .collect();

        // A file covers every day from its first search to its last.
        let sql = "SELECT MIN(day), MAX(day) FROM days JOIN sources ON id = source
                   WHERE is_dated AND kind <> 'stream' AND (?1 IS NULL OR shop_index = ?1) GROUP BY source";
        let filed = self.rows(sql, [view.index], |row| Ok(row.get::<_, i32>(0)?..=row.get(1)?))?;
        let sql = "SELECT day, SUM(seconds) FROM parts WHERE day BETWEEN ? AND ? GROUP BY day";
        let heard: HashMap<i32, i64> =
            self.rows(sql, [first, last], |row| Ok((row.get(0)?, row.get(1)?)))?.into_iter().collect();

        let day = |date| {
            let (is_filed, seconds) =
                (filed.iter().any(|days| days.contains(&number(date))), heard.get(&number(date)));
            let midnight = |days| instant_in(view.zone, (date + Days::new(days)).into());
            let missed = |seconds: &&i64| {
                !is_filed
                    && (midnight(1).min(view.now) - midnight(0)).num_seconds() - **seconds > FORGIVEN_SECONDS
            };
            let totals = (is_filed || seconds.is_some())
                .then(|| counted.get(&number(date)).copied().unwrap_or_default());
            Day { date, totals, hours_heard: seconds.filter(missed).map(|seconds| *seconds as f64 / 3600.0) }
        };
        Ok(Trend {
            days: view.period.days().map(day).collect(),
            days_before: view.period.before().days().map(day).collect(),
        })
    }

    fn totals(&self, period: Period, index: Option<&str>) -> Result<Totals> {
        let sql =
            "SELECT 0, TOTAL(searches), TOTAL(judged), TOTAL(zero), TOTAL(timed), TOTAL(micros) FROM days
                   WHERE day BETWEEN ?1 AND ?2 AND (?3 IS NULL OR shop_index = ?3)";
        Ok(self
            .rows(sql, params![number(period.first), number(period.last), index], totals)?
            .pop()
            .unwrap_or_default())
    }
}

/// Up by a fifth, and by more than chance would explain in so few.
fn is_rising(now: u64, before: u64) -> bool {
    let gain = now as f64 - before as f64;
    gain >= 0.2 * before as f64 && gain >= 2.0 * (now as f64 + before as f64).sqrt()
}

fn totals(row: &rusqlite::Row) -> rusqlite::Result<Totals> {
    let sum = |column| row.get::<_, f64>(column).map(|sum| sum as u64);
    Ok(Totals { searches: sum(1)?, judged: sum(2)?, zero: sum(3)?, timed: sum(4)?, micros: sum(5)? })
}
