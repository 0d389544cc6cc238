//! Counting searches and events. A request only leaves a note; folding and writing happen elsewhere.

use std::sync::Mutex;

use chrono::{DateTime, TimeDelta, Utc};
use endcap_analytics::{Ear, Part, Served};
use endcap_api::Activity;
use endcap_console::headless::Server;
use endcap_rules::model::RuleId;
use serde::{Deserialize, Serialize};

use crate::metrics::Metrics;
use crate::suggestions::Suggestions;
use crate::{Trouble, lock, new_id};

/// Bounds on memory: notes that are not yet folded, and finished parts that the server has not taken.
const MOST_NOTES: usize = 20_000;
const MOST_PARTS: usize = 12;
/// An idle gateway still writes this often, so that its quiet hours do not show as a gap.
const IDLE_WRITE: TimeDelta = TimeDelta::seconds(60);

/// What a reply says of one search.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Seen {
    pub index: String,
    pub text: String,
    pub finds_nothing: Option<bool>,
    pub rules: Vec<RuleId>,
}

pub(crate) enum Note {
    Search(Served, DateTime<Utc>),
    Event { index: String, rules: Vec<RuleId>, activity: Activity },
}

pub(crate) struct Recorder {
    notes: Mutex<Vec<Note>>,
    totals: Mutex<Totals>,
    trouble: Trouble,
}

struct Totals {
    ear: Ear,
    finished: Vec<Part>,
    /// The growing part as last written.
    written: Option<Part>,
}

impl Default for Recorder {
    fn default() -> Self {
        let totals = Totals { ear: Ear::new(Utc::now(), new_id), finished: Vec::new(), written: None };
        Self { notes: Mutex::default(), totals: Mutex::new(totals), trouble: Trouble::default() }
    }
}

impl Totals {
    /// Returns the growing part.
    fn close_parts(&mut self, is_ending: bool) -> Option<Part> {
        self.finished.extend(self.ear.parts(Utc::now(), is_ending));
        self.finished.pop()
    }
}

impl Recorder {
    pub fn note(&self, note: Note, metrics: &Metrics) {
        match lock(&self.notes) {
            mut notes if notes.len() < MOST_NOTES => notes.push(note),
            _ => drop(metrics.dropped.inc()),
        }
    }

    /// With `is_ending`, searches that might still have been continued count as finished.
    pub fn fold(&self, metrics: &Metrics, is_ending: bool) {
        let (notes, mut totals) = (std::mem::take(&mut *lock(&self.notes)), lock(&self.totals));
        for note in notes {
            match note {
                Note::Search(served, at) => totals.ear.served(served, at),
                Note::Event { index, rules, activity } => totals.ear.followed(index, &rules, activity),
            }
        }
        if totals.ear.is_full() || is_ending {
            totals.close_parts(is_ending);
        }
        let excess = totals.finished.len().saturating_sub(MOST_PARTS);
        let lost = totals
            .finished
            .drain(..excess)
            .flat_map(|part| part.traffic.into_values())
            .map(|traffic| traffic.all.hits);
        metrics.dropped.inc_by(lost.sum());
    }

    pub async fn store(&self, server: &Server, suggestions: &Suggestions) {
        let (growing, parts) = {
            let mut totals = lock(&self.totals);
            let (growing, written) = (totals.close_parts(false), &totals.written);
            let is_news = |part: &Part| match written.as_ref().filter(|written| written.id == part.id) {
                Some(written) => written.traffic != part.traffic || part.to - written.to >= IDLE_WRITE,
                None => !part.traffic.is_empty() || part.to - part.from >= IDLE_WRITE,
            };
            let growing = growing.filter(is_news);
            (growing.clone(), totals.finished.iter().cloned().chain(growing).collect::<Vec<_>>())
        };
        if parts.is_empty() {
            return;
        }
        suggestions.take_in(&parts);
        let sent: Vec<_> = parts.iter().map(|part| (part.id.clone(), part.to)).collect();
        if self.trouble.note("Writing search totals", server.store_parts(parts).await).is_some() {
            let mut totals = lock(&self.totals);
            totals.finished.retain(|part| !sent.contains(&(part.id.clone(), part.to)));
            totals.written = growing.or(totals.written.take());
        }
    }

    pub async fn prune(&self, server: &Server, days: u32) {
        // It is tried again in an hour, and writing reports whatever is wrong with the server.
        let _ = server.delete_parts_before(Utc::now() - TimeDelta::days(days.into())).await;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_that_cannot_be_written_is_dropped_and_counted() {
        let (recorder, metrics, now) = (Recorder::default(), Metrics::default(), Utc::now());
        let sent = 8 * (MOST_NOTES + 10);
        let flood = |round: usize| {
            for n in 0..MOST_NOTES + 10 {
                let served = Served {
                    index: "shop".into(),
                    text: format!("{round}x{n}x"),
                    finds_nothing: None,
                    micros: 0,
                    rules: Vec::new(),
                    visitor: n as u64,
                };
                recorder.note(Note::Search(served, now), &metrics);
            }
            recorder.fold(&metrics, true);
        };
        (0..8).for_each(flood);
        let totals = lock(&recorder.totals);
        let kept: usize = totals.finished.iter().map(Part::size).sum();
        assert!(totals.finished.len() <= MOST_PARTS && metrics.dropped.get() >= 80);
        assert_eq!(kept as u64 + metrics.dropped.get(), sent as u64);
    }
}
