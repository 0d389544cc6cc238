//! CSV, TSV and workbooks: one search a row, or a report with counts.

use std::ops::ControlFlow::{Break, Continue};

use chrono::NaiveDate;
use endcap_api::{DateOrder, Error, Mapping, Result, Role, Survey, Totals};
use endcap_files::cells::{self, Hint, When, squeezed};
use endcap_files::{Input, Row, Sheet};

use super::columns::{self, column};
use super::sink::{Sink, Skip};
use crate::fold::{Search, Typist};

const SAMPLE_ROWS: usize = 5;

pub(super) struct Table {
    sheet: Sheet,
    /// How many rows come before the data, the header included.
    preamble: usize,
    has_header: bool,
    headers: Vec<String>,
}

impl Table {
    pub fn open(input: &Input) -> Result<Self> {
        let sheet = Sheet::best(input, columns::header_score)?;
        let rows = &sheet.first_rows;
        let is_filled = |row: &&Row| !row.cells.is_empty() && !is_comment(row);
        let width = rows
            .iter()
            .filter(is_filled)
            .map(|row| row.cells.len())
            .max()
            .ok_or_else(|| super::unknown("a table"))?;
        let has_figures = |row: &Row| row.cells.iter().any(|cell| cells::number(cell).is_some());

        // Further down, a row such as "search, 12" is data.
        let is_early =
            |n: usize| rows[..n].iter().filter(is_filled).count() < 5 || columns::header_score(&rows[n]) > 1;
        let named = (0..rows.len())
            .rev()
            .filter(|n| columns::header_score(&rows[*n]) > 0 && !has_figures(&rows[*n]) && is_early(*n));
        let header = named.max_by_key(|n| (columns::header_score(&rows[*n]), rows[*n].cells.len()));
        let first_full = rows
            .iter()
            .position(|row| {
                is_filled(&row) && (row.cells.len() > 1 || width == 1 || !rows.iter().any(has_figures))
            })
            .unwrap_or(0);
        let header =
            header.or(Some(first_full).filter(|n| !has_figures(&rows[*n]) && rows[*n].cells.len() > 1));
        let headers = match header {
            Some(n) => rows[n].cells.iter().map(|cell| cell.to_string()).collect(),
            None => (1..=rows[first_full].cells.len()).map(|n| format!("Column {n}")).collect(),
        };
        Ok(Self {
            preamble: header.map_or(first_full, |n| n + 1),
            has_header: header.is_some(),
            headers,
            sheet,
        })
    }

    pub fn survey(&self, file: String, mapping: Option<Mapping>) -> Result<Survey> {
        let (above, rows) = self.sheet.first_rows.split_at(self.preamble);
        let rows: Vec<_> = rows.iter().filter(|row| !row.cells.is_empty() && !is_comment(row)).collect();
        let mut mapping = mapping.unwrap_or_else(|| {
            let roles = columns::guess(&self.headers, &rows);
            let titles =
                above.iter().flat_map(|row| &row.cells).map(|cell| cell.as_ref()).chain([file.as_str()]);
            let all_zero = !roles.contains(&Role::Results)
                && !roles.contains(&Role::Zero)
                && titles.into_iter().any(columns::says_no_results);
            Mapping {
                roles,
                all_zero,
                last_day: above.iter().rev().find_map(|row| stated_day(row, "End date")),
                date_order: None,
            }
        });
        let mut ambiguous_date = None;
        if let Some(date) = column(&mapping.roles, Role::Date).filter(|_| mapping.date_order.is_none()) {
            // The row that settles it may be anywhere. Where the first dates cannot be misread, none can.
            let could_be_either = |row: &&Row| {
                !row.cell(date).get(..4).is_some_and(|year| year.bytes().all(|b| b.is_ascii_digit()))
            };
            if rows.iter().filter(|row| row.cell(date).contains(['/', '-', ' '])).any(could_be_either) {
                self.sheet.each_row(|row| {
                    match cells::hint(row.cell(date)) {
                        Hint::Proves(order) => mapping.date_order = Some(order),
                        Hint::Ambiguous => {
                            _ = ambiguous_date.get_or_insert_with(|| row.cell(date).to_owned())
                        }
                        Hint::Nothing => {}
                    }
                    Ok(if mapping.date_order.is_some() { Break(()) } else { Continue(()) })
                })?;
            }
        }
        let sample = |row: &&Row| {
            (0..self.headers.len()).map(|column| row.cell(column).chars().take(60).collect()).collect()
        };
        Ok(Survey {
            file,
            format: if self.sheet.is_workbook() { "Workbook" } else { "Table" }.into(),
            headers: self.headers.clone(),
            rows: rows.iter().take(SAMPLE_ROWS).map(sample).collect(),
            ambiguous_date: ambiguous_date.filter(|_| mapping.date_order.is_none()),
            has_dates: mapping.roles.contains(&Role::Date),
            mapping,
        })
    }

    pub fn read(&self, mapping: &Mapping, sink: &mut Sink) -> Result<()> {
        let Survey { mapping, ambiguous_date, .. } = self.survey(String::new(), Some(mapping.clone()))?;
        if let Some(date) = ambiguous_date {
            return Err(Error::bad_input(format!(
                "The date {date} could have its day or its month first. Say which."
            ))
            .at("date_order"));
        }
        let reader = RowReader::new(&mapping)?;
        let (mut seen, mut sum, mut is_other_table) = (0, 0u64, false);
        // "Total" may be what someone searched for. Only the sum of the other rows can tell.
        let mut doubtful = Vec::new();
        self.sheet.each_row(|row| {
            seen += 1;
            is_other_table |= seen > self.preamble && stated_day(&row, "Start date").is_some();
            let outcome = match () {
                () if row.cells.is_empty() => Err(Skip::Empty),
                () if seen == self.preamble && self.has_header => return Ok(Continue(())),
                () if seen <= self.preamble || self.headers.len() > 1 && is_comment(&row) => {
                    Err(Skip::Heading)
                }
                () if is_other_table => Err(Skip::OtherTable),
                () if self.headers.len() > 1 && row.cells.iter().eq(&self.headers) => Err(Skip::Heading),
                () => reader.read(&row, self.headers.len()),
            };
            match outcome {
                Err(why) => sink.skip(why, row.line),
                Ok((search, when))
                    if reader.count.is_some() && is_total(&search.text) && doubtful.len() < 10_000 =>
                {
                    doubtful.push((search, when, row.line))
                }
                Ok((search, when)) if reader.count.is_some() => {
                    sum = sum.saturating_add(search.totals.searches);
                    sink.finished(search, when)?;
                }
                Ok((search, when)) => sink.keystroke(
                    search,
                    Typist::new(reader.visitor.map(|column| row.cell(column)), ()),
                    when,
                )?,
            }
            Ok(Continue(()))
        })?;
        for (search, when, line) in doubtful {
            if sum > 0 && search.totals.searches >= sum {
                sink.skip(Skip::Total, line)
            } else {
                sink.finished(search, when)?
            }
        }
        Ok(())
    }
}

/// A search can begin with # too, but its row then has more than that cell.
fn is_comment(row: &Row) -> bool {
    let first = row.cell(0);
    first == "#" && row.cells.len() == 1
        || first.starts_with("# ")
        || first.starts_with("#-")
        || first.starts_with("sep=")
}

/// From GA4's "# End date: 20270131".
fn stated_day(row: &Row, label: &str) -> Option<NaiveDate> {
    let date = row.cell(0).strip_prefix('#')?.trim().strip_prefix(label)?.trim_start_matches([':', ' ']);
    if let When::Day(day) = cells::when(date, DateOrder::YearFirst)? { Some(day) } else { None }
}

fn is_total(text: &str) -> bool {
    text.len() < 16
        && matches!(
            squeezed(text).as_str(),
            "total" | "totals" | "grandtotal" | "subtotal" | "sum" | "summe" | "gesamt"
        )
}

struct RowReader {
    query: usize,
    count: Option<usize>,
    results: Option<usize>,
    zero: Option<usize>,
    date: Option<usize>,
    time: Option<usize>,
    visitor: Option<usize>,
    millis: Option<usize>,
    order: DateOrder,
}

impl RowReader {
    fn new(mapping: &Mapping) -> Result<Self> {
        let find = |role| column(&mapping.roles, role);
        Ok(Self {
            query: find(Role::Query).ok_or_else(|| {
                Error::bad_input("No column holds the searches' text. Choose the one that does.").at("roles")
            })?,
            count: find(Role::Count),
            results: find(Role::Results),
            zero: find(Role::Zero),
            date: find(Role::Date),
            time: find(Role::Time),
            visitor: find(Role::Visitor),
            millis: find(Role::Millis),
            order: mapping.date_order.unwrap_or(DateOrder::DayFirst),
        })
    }

    fn read(&self, row: &Row, width: usize) -> std::result::Result<(Search, Option<When>), Skip> {
        let unless_total = |why| if row.cells.iter().any(|cell| is_total(cell)) { Skip::Total } else { why };
        let cell = |column: Option<usize>| column.map(|column| row.cell(column));
        let text = match row.cell(self.query) {
            _ if row.cells.len() > width => return Err(unless_total(Skip::ExtraCells)),
            "" | "(not set)" | "(empty)" | "(other)" => return Err(unless_total(Skip::NoText)),
            text if text.eq_ignore_ascii_case("grand total") => return Err(Skip::Total),
            // Endcap's own export marks text that looks like a formula.
            text => {
                text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(text)
            }
        };
        let searches = cell(self.count)
            .map_or(Some(1), cells::whole_number)
            .ok_or_else(|| unless_total(Skip::BadCount))?;
        let when = cell(self.date)
            .map(|date| cells::when(date, self.order).ok_or_else(|| unless_total(Skip::BadDate)))
            .transpose()?;
        let when = match (when, cell(self.time).and_then(cells::time)) {
            (Some(When::Day(day)), Some(time)) => Some(When::Local(day.and_time(time))),
            _ => when,
        };

        let found_any = |text| cells::number(text).map(|results| results > 0.0).or_else(|| cells::flag(text));
        let how_many = |text| {
            cells::whole_number(text).or_else(|| cells::flag(text).map(|all| u64::from(all) * searches))
        };
        let zero = cell(self.zero)
            .and_then(how_many)
            .or(cell(self.results).and_then(found_any).map(|any| u64::from(!any) * searches));
        let millis = cell(self.millis)
            .and_then(|text| text.parse().ok().or_else(|| cells::number(text)))
            .filter(|millis| (0.0..1e7).contains(millis));
        let totals = Totals {
            searches,
            judged: zero.map_or(0, |_| searches),
            zero: zero.unwrap_or(0).min(searches),
            timed: millis.map_or(0, |_| searches),
            micros: (millis.unwrap_or(0.0) * 1000.0 * searches as f64).round() as u64,
        };
        Ok((Search { text: text.into(), index: None, day: None, totals, rules: None }, when))
    }
}
