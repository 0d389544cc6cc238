//! What shoppers searched for.

use chrono::{Days, NaiveDate};
use endcap_rules::model::RuleId;
use serde::{Deserialize, Serialize};

/// Both days are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Period {
    pub first: NaiveDate,
    pub last: NaiveDate,
}

impl Period {
    pub const LONGEST_DAYS: u64 = 1100;

    pub fn ending(last: NaiveDate, days: u64) -> Self {
        Self { first: last - Days::new(days.max(1) - 1), last }
    }

    pub fn length(self) -> u64 {
        ((self.last - self.first).num_days() + 1).max(0) as u64
    }

    pub fn days(self) -> impl Iterator<Item = NaiveDate> {
        self.first.iter_days().take(self.length() as usize)
    }

    /// As long as this one, and ending the day before it.
    pub fn before(self) -> Self {
        Self::ending(self.first - Days::new(1), self.length())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scope {
    pub period: Period,
    /// Otherwise only the open index.
    pub all_indexes: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Totals {
    pub searches: u64,
    /// Those of which it is known whether they found anything.
    pub judged: u64,
    pub zero: u64,
    /// Those whose response time is known, and its sum.
    pub timed: u64,
    pub micros: u64,
}

impl Totals {
    pub fn zero_rate(&self) -> Option<f64> {
        (self.judged > 0).then(|| self.zero as f64 / self.judged as f64)
    }

    pub fn mean_millis(&self) -> Option<f64> {
        (self.timed > 0).then(|| self.micros as f64 / 1000.0 / self.timed as f64)
    }
}

impl std::ops::AddAssign for Totals {
    fn add_assign(&mut self, other: Self) {
        *self = Self {
            searches: capped_sum(self.searches, other.searches),
            judged: capped_sum(self.judged, other.judged),
            zero: capped_sum(self.zero, other.zero),
            timed: capped_sum(self.timed, other.timed),
            micros: capped_sum(self.micros, other.micros),
        };
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Day {
    pub date: NaiveDate,
    /// `None` for a gap: no source covers the day.
    pub totals: Option<Totals>,
    /// Set where listening is the only source and it missed part of the day.
    pub hours_heard: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Trend {
    pub days: Vec<Day>,
    pub days_before: Vec<Day>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub trend: Trend,
    pub totals: Totals,
    /// `None` where no source covers the period before.
    pub totals_before: Option<Totals>,
    /// Searches from files without dates. They are in the totals and the lists, but not in the days.
    pub undated: u64,
    pub popular: Vec<QueryRow>,
    pub unanswered: Vec<QueryRow>,
    pub rising: Vec<QueryRow>,
    /// When rules were published, as shop days.
    pub publishes: Vec<NaiveDate>,
    /// What the gateway saw. Its `hits` are searches.
    pub gateway: Activity,
    pub gateway_before: Activity,
    /// Most hits first.
    pub rules: Vec<RuleRow>,
}

/// How often something was shown, and what shoppers then did. Servers hold these, so no field may be renamed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Activity {
    pub hits: u64,
    pub clicks: u64,
    pub conversions: u64,
}

impl Activity {
    pub fn click_rate(&self) -> Option<f64> {
        (self.hits > 0).then(|| self.clicks as f64 / self.hits as f64)
    }
}

impl std::ops::AddAssign for Activity {
    fn add_assign(&mut self, other: Self) {
        *self = Self {
            hits: capped_sum(self.hits, other.hits),
            clicks: capped_sum(self.clicks, other.clicks),
            conversions: capped_sum(self.conversions, other.conversions),
        };
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RuleRow {
    pub rule: RuleId,
    pub activity: Activity,
}

/// All that an ad has done. Its `hits` are impressions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct AdFigures {
    pub activity: Activity,
    /// In minor units.
    pub spend: u64,
}

impl std::ops::AddAssign for AdFigures {
    fn add_assign(&mut self, other: Self) {
        self.activity += other.activity;
        self.spend = capped_sum(self.spend, other.spend);
    }
}

/// Capped well below what SQLite's sums can hold.
fn capped_sum(a: u64, b: u64) -> u64 {
    a.saturating_add(b).min(1 << 50)
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct QueryRow {
    pub query: String,
    pub searches: u64,
    pub zero: u64,
    pub searches_before: u64,
    pub zero_before: u64,
    /// Some of `zero` was found by running the search against the index, not recorded at the time.
    pub is_checked: bool,
    /// A rule of the draft that fires on it, or for a search with no results, a synonym.
    pub covered_by: Option<String>,
}
