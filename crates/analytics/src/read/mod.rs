//! Files of searches: Meilisearch logs, UBI and Algolia JSON, and tables.

mod columns;
mod debug_text;
mod json;
pub(crate) mod log;
mod requests;
mod sink;
mod table;

use std::io::{BufRead, Read};

use chrono_tz::Tz;
use endcap_api::{DateOrder, Error, Mapping, Result, Survey};
use endcap_files::{Input, decode};
pub use requests::{LoggedRequest, logged_requests};
pub use sink::Reading;
use sink::{Sink, Skip};
use table::Table;

use crate::Tally;

pub const LARGEST_MEGABYTES: u64 = 32 << 10;
/// A log line can hold a whole vector.
const LONGEST_LINE: u64 = 4 << 20;

pub struct SearchFile {
    input: Input,
    kind: Kind,
}

enum Kind {
    Log,
    Json(json::Shape),
    Table(Box<Table>),
}

impl SearchFile {
    /// Tells the format from the start of the file.
    pub fn open(input: Input) -> Result<Self> {
        let head = if input.is_workbook()? { String::new() } else { input.head()? };
        let kind = if log::is_log(&head) {
            Kind::Log
        } else if let Some(shape) = json::shape(&head)? {
            Kind::Json(shape)
        } else {
            Kind::Table(Box::new(Table::open(&input)?))
        };
        Ok(Self { input, kind })
    }

    pub fn input(&self) -> &Input {
        &self.input
    }

    /// With a `mapping`, the survey is of that rather than of the guess.
    pub fn survey(&self, mapping: Option<Mapping>) -> Result<Survey> {
        let (format, has_dates, all_zero) = match &self.kind {
            Kind::Table(table) => return table.survey(self.input.name(), mapping),
            Kind::Log => ("Meilisearch log", true, false),
            Kind::Json(shape) => shape.description(),
        };
        let mapping = mapping.unwrap_or(Mapping { all_zero, ..Mapping::default() });
        Ok(Survey {
            file: self.input.name(),
            format: format.into(),
            mapping,
            headers: Vec::new(),
            rows: Vec::new(),
            ambiguous_date: None,
            has_dates,
        })
    }

    /// Hands over totals a bounded number at a time. `index` is for searches that name none.
    pub(crate) fn read(
        &self,
        mapping: &Mapping,
        zone: Tz,
        index: &str,
        limits: sink::Days,
        take: impl FnMut(Tally) -> Result<()>,
    ) -> Result<Reading> {
        let encoding = self.input.encoding_remark();
        let mut sink = Sink::new(zone, index, mapping, limits, take);
        match &self.kind {
            Kind::Table(table) => table.read(mapping, &mut sink)?,
            Kind::Json(shape) => json::read(&self.input, *shape, &mut sink)?,
            Kind::Log => {
                let mut reader = log::LogReader::default();
                each_line(&self.input, &mut sink, |line, number, sink| match reader.read(line) {
                    log::Line::Searches { searches, typist, at, left_out } => {
                        left_out.into_iter().for_each(|why| sink.skip(why, number));
                        searches.into_iter().try_for_each(|search| sink.keystroke(search, typist, at))
                    }
                    log::Line::Skipped(why) => {
                        sink.skip(why, number);
                        Ok(())
                    }
                    log::Line::Other => Ok(()),
                })?;
            }
        }
        sink.finish().map(|reading| reading.in_encoding(encoding))
    }

    /// Every search of a file with its totals, most frequent first, where dates do not matter.
    pub fn totals(&self, mapping: Option<Mapping>) -> Result<(Vec<(String, endcap_api::Totals)>, Reading)> {
        let mut mapping = self.survey(mapping)?.mapping;
        mapping.date_order.get_or_insert(DateOrder::DayFirst);
        let mut all = std::collections::HashMap::<String, endcap_api::Totals>::new();
        let reading = self.read(&mapping, Tz::UTC, "", sink::Days::ANY, |tally| {
            tally.0.into_iter().for_each(|(key, totals)| *all.entry(key.query).or_default() += totals);
            Ok(())
        })?;
        let mut all: Vec<_> = all.into_iter().collect();
        all.sort_unstable_by(|a, b| b.1.searches.cmp(&a.1.searches).then_with(|| a.0.cmp(&b.0)));
        Ok((all, reading))
    }
}

pub(crate) use sink::Days;

fn each_line(
    input: &Input,
    sink: &mut Sink,
    mut visit: impl FnMut(&str, u64, &mut Sink) -> Result<()>,
) -> Result<()> {
    let (mut text, mut bytes) = (input.open()?, Vec::new());
    for number in 1.. {
        bytes.clear();
        if text
            .by_ref()
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut bytes)
            .map_err(|cause| input.failed(cause))?
            == 0
        {
            break;
        }
        if bytes.len() as u64 == LONGEST_LINE {
            text.skip_until(b'\n').map_err(|cause| input.failed(cause))?;
            sink.skip(Skip::TooLong, number);
        } else if let Some(line) = Some(decode(&bytes).trim()).filter(|line| !line.is_empty()) {
            visit(line, number, sink)?;
        }
    }
    Ok(())
}

fn unknown(what: &str) -> Error {
    Error::bad_input(format!(
        "The file is {what}, but Endcap finds no searches in it. It reads Meilisearch logs, UBI queries, Algolia's analytics, and tables."
    ))
}
