//! A table's rows, whether it is text or a workbook.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::ControlFlow;

use endcap_api::{Error, Result};

use crate::lines::Lines;
use crate::{Input, decode, workbook};

/// A header is looked for among this many rows.
const FIRST_ROWS: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub struct Row<'a> {
    /// Counts from 1, as an editor or a spreadsheet does.
    pub line: u64,
    /// Trimmed, and without the empty ones at the end.
    pub cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }
}

/// One way of reading an input as a table.
pub struct Sheet {
    input: Input,
    layout: Layout,
    pub first_rows: Vec<Row<'static>>,
}

#[derive(Clone)]
enum Layout {
    Separated(u8),
    Worksheet(String),
}

impl Sheet {
    /// Picks the separator, or the worksheet, that has the most header-like row by `score`.
    pub fn best(input: &Input, score: impl Fn(&Row) -> usize) -> Result<Self> {
        let is_workbook = input.is_workbook()?;
        let (start, layouts): (_, Vec<_>) = match is_workbook {
            true => {
                (input.clone(), workbook::sheet_names(input)?.into_iter().map(Layout::Worksheet).collect())
            }
            false => (
                Input::bytes(input.head()?.into_bytes()),
                [b'\t', b',', b';', b'|'].map(Layout::Separated).into(),
            ),
        };
        let mut best: Option<(_, Self)> = None;
        for layout in layouts {
            let mut first_rows = Vec::new();
            let outcome = each_row(&start, &layout, &mut |row| {
                first_rows.push(Row {
                    line: row.line,
                    cells: row.cells.into_iter().map(|cell| cell.into_owned().into()).collect(),
                });
                Ok(if first_rows.len() < FIRST_ROWS {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                })
            });
            // With the wrong separator, quotation marks can look unclosed. A real fault shows in the full reading.
            outcome.or_else(|error| if is_workbook { Err(error) } else { Ok(()) })?;
            let (named, header) = first_rows
                .iter()
                .rev()
                .map(|row| (score(row), row.cells.len()))
                .max_by_key(|found| found.0)
                .unwrap_or_default();
            // Under a one-column header, a separator is part of the text.
            let width = if named > 0 { header } else { usual_width(&first_rows) };
            let merit = (named, if is_workbook { usize::from(width > 0) } else { width });
            if best.as_ref().is_none_or(|(most, _)| merit > *most) {
                best = Some((merit, Self { input: input.clone(), layout, first_rows }));
            }
        }
        best.map(|(_, sheet)| sheet).ok_or_else(|| Error::bad_input("The workbook has no sheets."))
    }

    pub fn is_workbook(&self) -> bool {
        matches!(self.layout, Layout::Worksheet(_))
    }

    pub fn each_row(&self, mut visit: impl FnMut(Row) -> Result<ControlFlow<()>>) -> Result<()> {
        each_row(&self.input, &self.layout, &mut visit)
    }
}

/// The number of cells that more than half of the rows have, or else 1.
fn usual_width(rows: &[Row]) -> usize {
    let mut counts = HashMap::<usize, usize>::new();
    let filled = || rows.iter().filter(|row| !row.cells.is_empty() && !row.cell(0).starts_with('#'));
    filled().for_each(|row| *counts.entry(row.cells.len()).or_default() += 1);
    counts
        .into_iter()
        .find(|(_, rows)| rows * 2 > filled().count())
        .map_or(rows.len().min(1), |(width, _)| width)
}

pub(crate) type Visitor<'v> = dyn FnMut(Row) -> Result<ControlFlow<()>> + 'v;

pub(crate) fn tidy(line: u64, mut cells: Vec<Cow<'_, str>>) -> Row<'_> {
    for cell in &mut cells {
        match cell {
            Cow::Borrowed(text) => *text = text.trim(),
            Cow::Owned(text) => *text = text.trim().to_owned(),
        }
    }
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    Row { line, cells }
}

fn each_row(input: &Input, layout: &Layout, visit: &mut Visitor) -> Result<()> {
    let separator = match layout {
        Layout::Worksheet(name) => return workbook::each_row(input, name, visit),
        Layout::Separated(separator) => *separator,
    };
    let unclosed = |line| {
        Error::bad_input(format!(
            "A quotation mark on line {line} is never closed, so the rows after it cannot be told apart."
        ))
    };
    let text = Lines::new(input.open()?);
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text);
    let mut record = csv::ByteRecord::new();
    loop {
        let after_last_row = reader.position().byte();
        let outcome = reader.read_byte_record(&mut record).map_err(csv::Error::into_kind);
        let is_too_long = reader.get_ref().is_row_too_long();
        let line = reader.get_mut().take_row(after_last_row);
        match outcome {
            Ok(true) => {}
            Ok(false) => return Ok(()),
            Err(_) if is_too_long => {
                return Err(Error::bad_input(format!(
                    "Line {line} is longer than 1 MB, or has a quotation mark that is never closed."
                )));
            }
            Err(csv::ErrorKind::Io(cause)) => return Err(input.failed(cause)),
            Err(other) => return Err(Error::bad_input(format!("Line {line} could not be read: {other:?}."))),
        }
        // A cell may hold a line break, but not whole rows.
        let swallowed = |cell: &[u8], end: u8| {
            cell.contains(&end)
                && (cell.contains(&separator) && cell.ends_with(&[end])
                    || cell.iter().filter(|b| **b == end).count() > 20)
        };
        if record.iter().any(|cell| swallowed(cell, b'\n') || swallowed(cell, b'\r')) {
            return Err(unclosed(line));
        }
        if visit(tidy(line, record.iter().map(decode).collect()))?.is_break() {
            return Ok(());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines_of(text: &str) -> Result<Vec<u64>> {
        let mut lines = Vec::new();
        each_row(&Input::bytes(text.as_bytes()), &Layout::Separated(b','), &mut |row| {
            lines.push(row.line);
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(lines)
    }

    #[test]
    fn a_row_has_the_line_that_an_editor_shows_whatever_ends_the_lines() {
        for end in ["\n", "\r\n", "\r"] {
            let ended = |text: &str| lines_of(&text.replace('\n', end));
            assert_eq!(ended("\na,b\nc,d\n\n\n\"e\nf\",g\nh,i").unwrap(), [2, 3, 6, 8], "{end:?}");
            // Some line ends fall across two reads.
            assert!(ended(&"a,b\n".repeat(20_000)).unwrap().into_iter().eq(1..=20_000), "{end:?}");
            let unclosed = ended("a,b\n\n\"c,d\ne,f\n").unwrap_err();
            assert!(unclosed.message.contains("on line 3 is never closed"), "{end:?}: {unclosed}");
            let endless = ended(&format!("a,b\n\n{}", "c".repeat(2 << 20))).unwrap_err();
            assert!(endless.message.starts_with("Line 3 is longer"), "{end:?}: {endless}");
        }
    }
}
