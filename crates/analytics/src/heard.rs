//! Totals from a live log stream.

use std::collections::BTreeMap;

use chrono::{DateTime, DurationRound, TimeDelta, Utc};
use endcap_api::Totals;
use serde::{Deserialize, Serialize};

use crate::fold::{Folder, Search};
use crate::read::log::{Line, LogReader};

/// Half an hour, so that a part lies within one day in nearly every time zone.
const SLOT: TimeDelta = TimeDelta::minutes(30);

/// What was heard from `from` to `to` without a break. It grows until its half hour or the connection ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Part {
    pub id: String,
    pub from: DateTime<Utc>,
    pub to: DateTime<Utc>,
    /// By index, then by search.
    pub totals: BTreeMap<String, BTreeMap<String, Totals>>,
}

/// Listens to one connection. Times are the listener's own.
pub struct Ear {
    reader: LogReader,
    folder: Folder,
    part: Part,
    new_id: fn() -> String,
    pub searches: u64,
}

impl Ear {
    pub fn new(now: DateTime<Utc>, new_id: fn() -> String) -> Self {
        let part = Part { id: new_id(), from: now, to: now, totals: BTreeMap::new() };
        Self { reader: LogReader::default(), folder: Folder::default(), part, new_id, searches: 0 }
    }

    pub fn hear(&mut self, line: &str, now: DateTime<Utc>) {
        let Line::Searches { searches, typist, .. } = self.reader.read(line) else { return };
        for search in searches {
            self.folder.push(search, typist, now, &mut |search| self.searches += self.part.add(search));
        }
    }

    /// The parts that have changed, the growing one last. `heard_until` is when the stream last showed life.
    pub fn parts(&mut self, heard_until: DateTime<Utc>, is_ending: bool) -> Vec<Part> {
        self.folder.settle((!is_ending).then_some(heard_until), &mut |search| {
            self.searches += self.part.add(search)
        });
        let mut parts = Vec::new();
        let slot_end = self.part.from.duration_trunc(SLOT).unwrap_or(self.part.from) + SLOT;
        if heard_until >= slot_end {
            // After a long sleep, the time between is a gap.
            let from = heard_until.duration_trunc(SLOT).unwrap_or(slot_end);
            let next = Part { id: (self.new_id)(), from, to: from, totals: BTreeMap::new() };
            parts.push(Part { to: slot_end, ..std::mem::replace(&mut self.part, next) });
        }
        self.part.to = self.part.to.max(heard_until);
        parts.push(self.part.clone());
        parts
    }
}

impl Part {
    /// Returns how many searches that was.
    fn add(&mut self, search: Search) -> u64 {
        let query = crate::tidy(&search.text);
        if query.is_empty() {
            return 0;
        }
        *self.totals.entry(search.index.unwrap_or_default()).or_default().entry(query).or_default() +=
            search.totals;
        search.totals.searches
    }
}
