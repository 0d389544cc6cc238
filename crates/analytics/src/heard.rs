//! Totals of searches as they happen, from a log stream or in the gateway.

use std::collections::BTreeMap;

use chrono::{DateTime, DurationRound, TimeDelta, Utc};
use endcap_api::{Activity, Totals};
use endcap_rules::model::RuleId;
use serde::{Deserialize, Serialize};

use crate::fold::{Folder, Search, Typist};
use crate::read::log::{Line, LogReader};

/// Half an hour, so that a part lies within one day in nearly every time zone.
const SLOT: TimeDelta = TimeDelta::minutes(30);
/// A part with this many different searches ends early, which bounds memory and the size of a write.
const MOST_SEARCHES: usize = 10_000;

/// What was heard from `from` to `to` without a break. It grows until its half hour or the connection ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Part {
    pub id: String,
    pub from: DateTime<Utc>,
    pub to: DateTime<Utc>,
    /// By index, then by search.
    pub totals: BTreeMap<String, BTreeMap<String, Totals>>,
    /// By index. Only the gateway has any.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub traffic: BTreeMap<String, Traffic>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Traffic {
    /// Its `hits` are searches, the empty ones too.
    pub all: Activity,
    pub rules: BTreeMap<RuleId, Activity>,
}

/// A search that the gateway has answered.
pub struct Served {
    pub index: String,
    pub text: String,
    /// Whether it found nothing by itself, if that is known.
    pub finds_nothing: Option<bool>,
    pub micros: u64,
    pub rules: Vec<RuleId>,
    /// A hash that tells one shopper's keystrokes from another's.
    pub visitor: u64,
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
        let part = Part::new(new_id(), now);
        Self { reader: LogReader::default(), folder: Folder::default(), part, new_id, searches: 0 }
    }

    pub fn hear(&mut self, line: &str, now: DateTime<Utc>) {
        let Line::Searches { searches, typist, .. } = self.reader.read(line) else { return };
        for search in searches {
            self.folder.push(search, typist, now, &mut |search| self.searches += self.part.add(search));
        }
    }

    pub fn served(
        &mut self,
        Served { index, text, finds_nothing, micros, rules, visitor }: Served,
        at: DateTime<Utc>,
    ) {
        let mut search = Search {
            index: Some(index),
            rules: Some(rules),
            ..Search::one(text, finds_nothing.map(|is_empty| (!is_empty).into()))
        };
        (search.totals.timed, search.totals.micros) = (1, micros);
        self.folder
            .push(search, Typist::Known(visitor), at, &mut |search| self.searches += self.part.add(search));
    }

    /// A click or a conversion, after a search to which these rules applied.
    pub fn followed(&mut self, index: String, rules: &[RuleId], activity: Activity) {
        self.part.add_traffic(index, rules, activity);
    }

    pub fn is_full(&self) -> bool {
        self.part.size() >= MOST_SEARCHES
    }

    /// The parts that have changed, the growing one last. `heard_until` is when the stream last showed life.
    pub fn parts(&mut self, heard_until: DateTime<Utc>, is_ending: bool) -> Vec<Part> {
        self.folder.settle((!is_ending).then_some(heard_until), &mut |search| {
            self.searches += self.part.add(search)
        });
        let mut parts = Vec::new();
        let slot_end = self.part.from.duration_trunc(SLOT).unwrap_or(self.part.from) + SLOT;
        if heard_until >= slot_end || self.is_full() {
            let to = slot_end.min(heard_until);
            // After a long sleep, the time between is a gap.
            let next = Part::new((self.new_id)(), heard_until.duration_trunc(SLOT).unwrap_or(to).max(to));
            // A later `to` is how readers tell that a part has grown.
            parts.push(Part {
                to: to.max(self.part.to + TimeDelta::milliseconds(1)),
                ..std::mem::replace(&mut self.part, next)
            });
        }
        self.part.to = self.part.to.max(heard_until);
        parts.push(self.part.clone());
        parts
    }
}

impl Part {
    fn new(id: String, from: DateTime<Utc>) -> Self {
        Self { id, from, to: from, totals: BTreeMap::new(), traffic: BTreeMap::new() }
    }

    pub fn size(&self) -> usize {
        self.totals.values().map(BTreeMap::len).sum()
    }

    fn add_traffic(&mut self, index: String, rules: &[RuleId], activity: Activity) {
        let traffic = self.traffic.entry(index).or_default();
        traffic.all += activity;
        rules.iter().for_each(|rule| *traffic.rules.entry(rule.clone()).or_default() += activity);
    }

    /// Returns how many searches that was.
    fn add(&mut self, search: Search) -> u64 {
        if let Some((rules, index)) = search.rules.as_ref().zip(search.index.clone()) {
            self.add_traffic(index, rules, Activity { hits: 1, ..Activity::default() });
        }
        let query = crate::tidy(&search.text);
        if query.is_empty() {
            return 0;
        }
        *self.totals.entry(search.index.unwrap_or_default()).or_default().entry(query).or_default() +=
            search.totals;
        search.totals.searches
    }
}
