//! Where figures about searches come from.

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

use crate::Period;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sources {
    pub list: Vec<Source>,
    pub listening: Listening,
    /// What this server does not log.
    pub blind_spot: Option<String>,
    pub retention_days: u32,
    /// Where damaged totals were moved.
    pub set_aside: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    pub id: SourceId,
    pub kind: SourceKind,
    pub name: String,
    pub period: Option<Period>,
    pub searches: u64,
    /// What was skipped or inferred, in sentences.
    pub remarks: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceId(pub i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SourceKind {
    File,
    /// Searches as they happened, whether this desktop, a collector or a gateway heard them.
    Stream,
    Sample,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Listening {
    /// The sample shop has no server.
    Impossible,
    #[default]
    Off,
    Connecting,
    On {
        since: DateTime<Utc>,
        searches: u64,
    },
    /// The server's experimental feature `logsRoute` is off.
    NeedsFeature,
    /// It keeps trying.
    Waiting(String),
}

/// Which column of a table holds what.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    Ignored,
    Query,
    Count,
    /// How many products it found, or whether it found any.
    Results,
    /// How many of the searches found nothing, or whether this one did.
    Zero,
    Date,
    Time,
    Visitor,
    Millis,
}

impl Role {
    pub const ALL: [Self; 9] = [
        Self::Ignored,
        Self::Query,
        Self::Count,
        Self::Results,
        Self::Zero,
        Self::Date,
        Self::Time,
        Self::Visitor,
        Self::Millis,
    ];

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Ignored => "Not used",
            Self::Query => "What was searched for",
            Self::Count => "Number of searches",
            Self::Results => "Products found",
            Self::Zero => "Searches with no results",
            Self::Date => "Date",
            Self::Time => "Time of day",
            Self::Visitor => "Visitor",
            Self::Millis => "Response time in ms",
        }
    }
}

/// How to read a file of searches, as guessed and then corrected.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mapping {
    /// One for each column. Empty for a file that is no table.
    pub roles: Vec<Role>,
    /// Must be chosen where the dates are ambiguous.
    pub date_order: Option<crate::DateOrder>,
    /// The file is a report of searches that found nothing.
    pub all_zero: bool,
    /// The last day that a file without dates covers.
    pub last_day: Option<NaiveDate>,
}

impl Mapping {
    /// The column that had the role loses it.
    pub fn assign(&mut self, column: usize, role: Role) {
        for (n, own) in self.roles.iter_mut().enumerate().filter(|(n, own)| *n == column || **own == role) {
            *own = if n == column { role } else { Role::Ignored };
        }
    }
}

/// A first look at a file. Nothing has been imported.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Survey {
    pub file: String,
    pub format: String,
    pub mapping: Mapping,
    pub headers: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// A date that could be two, where nothing in the file settles it.
    pub ambiguous_date: Option<String>,
    pub has_dates: bool,
}
