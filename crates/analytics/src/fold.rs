//! Folding keystrokes into the search that the shopper finished.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use chrono::{DateTime, NaiveDate, TimeDelta, Utc};
use endcap_api::Totals;
use endcap_rules::model::RuleId;

use crate::query::plain;

/// The longest pause within one search, for a known visitor and for a guessed one.
const OWN_PAUSE: TimeDelta = TimeDelta::seconds(5);
const GUESSED_PAUSE: TimeDelta = TimeDelta::seconds(2);
/// Bounds on what is held while it may still be continued.
const OPEN_FOR_ONE: usize = 32;
const MOST_VISITORS: usize = 20_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Search {
    pub text: String,
    /// `None` where the source does not say.
    pub index: Option<String>,
    pub day: Option<NaiveDate>,
    pub totals: Totals,
    /// The rules that applied. Only the gateway knows.
    pub rules: Option<Vec<RuleId>>,
}

impl Search {
    /// One search, with the number of its results if that is known.
    pub fn one(text: String, results: Option<u64>) -> Self {
        let totals = Totals {
            searches: 1,
            judged: results.is_some().into(),
            zero: (results == Some(0)).into(),
            ..Totals::default()
        };
        Self { text, index: None, day: None, totals, rules: None }
    }
}

/// Who typed. It is a hash, and it never leaves memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Typist {
    Known(u64),
    /// Everyone who shares a hint, such as the browser.
    Guessed(u64),
}

impl Typist {
    pub fn new(visitor: Option<&str>, hint: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        let visitor = visitor.filter(|id| !id.is_empty());
        (visitor, hint).hash(&mut hasher);
        if visitor.is_some() { Self::Known(hasher.finish()) } else { Self::Guessed(hasher.finish()) }
    }

    fn pause(self) -> TimeDelta {
        if matches!(self, Self::Known(_)) { OWN_PAUSE } else { GUESSED_PAUSE }
    }
}

struct Open {
    search: Search,
    /// The time and text of the keystroke that was read last. In a file that runs backwards, it is the earliest.
    edge: (DateTime<Utc>, String),
    is_being_erased: bool,
}

#[derive(Default)]
pub(crate) struct Folder {
    open: HashMap<Typist, Vec<Open>>,
    pub folded: u64,
}

impl Folder {
    pub fn push(
        &mut self,
        search: Search,
        typist: Typist,
        at: DateTime<Utc>,
        finished: &mut impl FnMut(Search),
    ) {
        if self.open.len() > MOST_VISITORS {
            self.settle(Some(at), finished);
            if self.open.len() > MOST_VISITORS / 2 {
                self.settle(None, finished);
            }
        }
        let chains = self.open.entry(typist).or_default();
        let moved = |by| at.checked_add_signed(by).unwrap_or(at);
        let near = moved(-typist.pause())..=moved(typist.pause());
        chains.extract_if(.., |open| !near.contains(&open.edge.0)).for_each(|open| finished(open.search));
        let text = plain(&search.text);
        if text.is_empty() {
            // The box was cleared letter by letter, so what was left of it was never searched for.
            self.folded += u64::from(chains.pop_if(|open| open.is_being_erased).is_some());
            return finished(search);
        }

        let continues = |open: &Open| {
            let (edge_at, edge) = (open.edge.0, open.edge.1.as_str());
            let (earlier, later) = if at < edge_at { (text.as_str(), edge) } else { (edge, text.as_str()) };
            let last_shared = earlier.len().min(later.len()).saturating_sub(1);
            let is_typing = match () {
                // Most are told apart by this one byte.
                () if earlier.as_bytes().get(last_shared) != later.as_bytes().get(last_shared) => false,
                // Only a typed space tells this from someone searching for the same thing.
                () if earlier == later => search.text.strip_suffix(' ') == Some(&open.search.text),
                () if later.starts_with(earlier) => true,
                () => earlier.strip_prefix(later).is_some_and(|erased| {
                    matches!(typist, Typist::Known(_)) || erased.trim().chars().count() == 1
                }),
            };
            is_typing && open.search.index == search.index
        };
        match chains.iter().rposition(continues) {
            Some(n) if at < chains[n].edge.0 => {
                chains[n].edge = (at, text);
                self.folded += 1;
            }
            Some(n) => {
                let is_being_erased = text.len() < chains.remove(n).edge.1.len();
                chains.push(Open { search, edge: (at, text), is_being_erased });
                self.folded += 1;
            }
            None => {
                if chains.len() >= OPEN_FOR_ONE {
                    finished(chains.remove(0).search);
                }
                chains.push(Open { search, edge: (at, text), is_being_erased: false });
            }
        }
    }

    /// Passes on what can no longer be continued at `now`, or with `None` everything.
    pub fn settle(&mut self, now: Option<DateTime<Utc>>, finished: &mut impl FnMut(Search)) {
        self.open.retain(|typist, chains| {
            let is_over = |open: &mut Open| now.is_none_or(|now| (now - open.edge.0).abs() > typist.pause());
            chains.extract_if(.., is_over).for_each(|open| finished(open.search));
            !chains.is_empty()
        });
    }
}
