//! Where every reader puts what it finds.

use std::collections::BTreeMap;

use chrono::{DateTime, NaiveDate, Utc};
use chrono_tz::Tz;
use endcap_api::{Error, Mapping, Period, Result};
use endcap_files::cells::When;
use endcap_rules::model::instant_in;

use crate::Tally;
use crate::fold::{Folder, Search, Typist};

/// A tally is handed over when it has this many entries, which bounds the memory.
const TALLY_SIZE: usize = 400_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Skip {
    Heading,
    Empty,
    Total,
    OtherTable,
    ExtraCells,
    BadCount,
    BadDate,
    BadLine,
    TooLong,
    NoText,
    NotASearch,
    Endcaps,
    Unlogged,
    TooOld,
}

impl Skip {
    fn reason(self) -> &'static str {
        match self {
            Self::Heading => "title, comment or repeated header",
            Self::Empty => "empty row",
            Self::Total => "total row",
            Self::OtherTable => "row of a further table, such as a comparison period",
            Self::ExtraCells => "row with more cells than the header",
            Self::BadCount => "row whose count is not a whole number",
            Self::BadDate => "row whose date cannot be read",
            Self::BadLine => "line that cannot be read",
            Self::TooLong => "line of more than 4 MB",
            Self::NoText => "search with nothing typed",
            Self::NotASearch => "click, later page or filter count",
            Self::Endcaps => "search made by Endcap",
            Self::Unlogged => "request whose search the server did not log",
            Self::TooOld => "search older than the retention period",
        }
    }
}

/// Which days are kept.
#[derive(Clone, Copy)]
pub(crate) struct Days {
    pub oldest: NaiveDate,
    /// For searches without a date, where the mapping gives none.
    pub today: NaiveDate,
}

impl Days {
    pub const ANY: Self = Self { oldest: NaiveDate::MIN, today: NaiveDate::MAX };
}

/// What reading a whole file found, apart from the totals.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub searches: u64,
    /// Searches of which it is not known whether they found anything.
    pub unjudged: u64,
    pub undated: u64,
    pub period: Option<Period>,
    folded: u64,
    guessed_typists: bool,
    encoding: Option<String>,
    /// How many, and the line of the first if it has one.
    skipped: BTreeMap<Skip, (u64, u64)>,
}

impl Reading {
    pub(super) fn in_encoding(self, encoding: Option<String>) -> Self {
        Self { encoding, ..self }
    }

    /// What was skipped or folded, one sentence each.
    pub fn remarks(&self) -> Vec<String> {
        let skipped = self.skipped.iter().map(|(why, (count, line))| {
            let place = match (count, line) {
                (_, 0) => String::new(),
                (1, _) => format!(" (line {line})"),
                _ => format!(" (first on line {line})"),
            };
            format!("Skipped {count} × {}{place}.", why.reason())
        });
        let how = match self.guessed_typists {
            true => {
                " There are no visitor ids, so a search counts as unfinished if another continues it within 2 seconds."
            }
            false => "",
        };
        skipped
            .chain(
                (self.folded > 0)
                    .then(|| format!("Folded {} × keystroke into the finished search.{how}", self.folded)),
            )
            .chain(self.encoding.clone())
            .collect()
    }
}

pub(super) struct Sink<'a> {
    pub zone: Tz,
    folder: Folder,
    counter: Counter<'a>,
    take: Box<dyn FnMut(Tally) -> Result<()> + 'a>,
}

struct Counter<'a> {
    index: &'a str,
    all_zero: bool,
    days: Days,
    tally: Tally,
    reading: Reading,
}

impl<'a> Sink<'a> {
    pub fn new(
        zone: Tz,
        index: &'a str,
        mapping: &Mapping,
        days: Days,
        take: impl FnMut(Tally) -> Result<()> + 'a,
    ) -> Self {
        let days = Days { today: mapping.last_day.unwrap_or(days.today), ..days };
        let counter = Counter {
            index,
            all_zero: mapping.all_zero,
            days,
            tally: Tally::default(),
            reading: Reading::default(),
        };
        Self { zone, folder: Folder::default(), counter, take: Box::new(take) }
    }

    pub fn skip(&mut self, why: Skip, line: u64) {
        self.counter.skip(why, 1, line);
    }

    /// One search, which the next may continue.
    pub fn keystroke(&mut self, search: Search, typist: Typist, when: Option<When>) -> Result<()> {
        let instant = match (when, typist) {
            (Some(When::Instant(instant)), _) => instant,
            (Some(When::Local(local)), _) => instant_in(self.zone, local),
            // Without a time of day, a visitor's rows are taken to follow one another at once.
            (Some(When::Day(day)), Typist::Known(_)) => day.and_time(chrono::NaiveTime::MIN).and_utc(),
            (None, Typist::Known(_)) => DateTime::<Utc>::UNIX_EPOCH,
            (_, Typist::Guessed(_)) => return self.finished(search, when),
        };
        self.counter.reading.guessed_typists |= matches!(typist, Typist::Guessed(_));
        self.folder.push(Search { day: self.day(when), ..search }, typist, instant, &mut |search| {
            self.counter.count(search)
        });
        self.hand_over(TALLY_SIZE)
    }

    /// Searches that are already whole, as in a report.
    pub fn finished(&mut self, search: Search, when: Option<When>) -> Result<()> {
        self.counter.count(Search { day: self.day(when), ..search });
        self.hand_over(TALLY_SIZE)
    }

    pub fn finish(mut self) -> Result<Reading> {
        self.folder.settle(None, &mut |search| self.counter.count(search));
        self.hand_over(1)?;
        let reading = Reading { folded: self.folder.folded, ..self.counter.reading };
        let is_unreadable = |why: &Skip| {
            matches!(
                why,
                Skip::BadCount
                    | Skip::BadDate
                    | Skip::BadLine
                    | Skip::ExtraCells
                    | Skip::Unlogged
                    | Skip::TooOld
            )
        };
        if reading.searches == 0 && reading.skipped.keys().any(is_unreadable) {
            let advice = if reading.skipped.contains_key(&Skip::Unlogged) {
                " Searches are logged only at the DEBUG level."
            } else {
                ""
            };
            return Err(Error::bad_input(format!(
                "The file has no search that can be counted. {}{advice}",
                reading.remarks().join(" ")
            )));
        }
        Ok(reading)
    }

    fn day(&self, when: Option<When>) -> Option<NaiveDate> {
        when.map(|when| match when {
            When::Day(day) => day,
            When::Local(local) => local.date(),
            When::Instant(instant) => instant.with_timezone(&self.zone).date_naive(),
        })
    }

    fn hand_over(&mut self, from_size: usize) -> Result<()> {
        if self.counter.tally.0.len() >= from_size {
            (self.take)(std::mem::take(&mut self.counter.tally))
        } else {
            Ok(())
        }
    }
}

impl Counter<'_> {
    fn skip(&mut self, why: Skip, count: u64, line: u64) {
        let skipped = &mut self.reading.skipped.entry(why).or_insert((0, line)).0;
        *skipped = skipped.saturating_add(count);
    }

    fn count(&mut self, Search { text, index, day, mut totals, .. }: Search) {
        let (query, kept_on) = (crate::tidy(&text), day.unwrap_or(self.days.today));
        match () {
            () if totals.searches == 0 => return,
            () if query.is_empty() => return self.skip(Skip::NoText, totals.searches, 0),
            () if kept_on < self.days.oldest => return self.skip(Skip::TooOld, totals.searches, 0),
            () if self.all_zero => (totals.judged, totals.zero) = (totals.searches, totals.searches),
            () => {}
        }
        let reading = &mut self.reading;
        reading.searches = reading.searches.saturating_add(totals.searches);
        reading.unjudged = reading.unjudged.saturating_add(totals.searches - totals.judged);
        reading.undated = reading.undated.saturating_add(if day.is_none() { totals.searches } else { 0 });
        let so_far = reading.period.unwrap_or(Period { first: kept_on, last: kept_on });
        reading.period = Some(Period { first: so_far.first.min(kept_on), last: so_far.last.max(kept_on) });
        self.tally.add(query, kept_on, index.unwrap_or_else(|| self.index.into()), totals);
    }
}
