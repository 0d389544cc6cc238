//! An .xlsx sheet, one row at a time.

use std::borrow::Cow;
use std::io::BufReader;

use calamine::{DataRef, Reader, Xlsx};
use endcap_api::{Error, Result};

use crate::Input;
use crate::input::{Stored, too_large};
use crate::rows::{Visitor, tidy};

/// Unpacked. All of a workbook's texts are held in memory at once.
const LARGEST: u64 = 256 << 20;
const MOST_COLUMNS: usize = 1000;

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::bad_input(format!("The file is not a readable .xlsx workbook: {cause}."))
}

fn open(input: &Input) -> Result<Xlsx<BufReader<Box<dyn Stored>>>> {
    let mut archive = zip::ZipArchive::new(BufReader::new(input.stored()?.0)).map_err(damaged)?;
    let sizes = (0..archive.len()).map(|n| archive.by_index_raw(n).map_or(0, |part| part.size()));
    if sizes.fold(0, u64::saturating_add) > LARGEST {
        return Err(too_large(LARGEST));
    }
    Xlsx::new(BufReader::new(input.stored()?.0)).map_err(damaged)
}

pub(crate) fn sheet_names(input: &Input) -> Result<Vec<String>> {
    Ok(open(input)?.sheet_names())
}

pub(crate) fn each_row(input: &Input, name: &str, visit: &mut Visitor) -> Result<()> {
    let mut workbook = open(input)?;
    // A sheet that is only a chart has no cells.
    let Ok(mut reader) = workbook.worksheet_cells_reader(name) else { return Ok(()) };
    input.progress.begin(u64::from(reader.dimensions().end.0) + 1);
    let (mut row, mut cells) = (0, Vec::<Cow<str>>::new());
    loop {
        let cell = reader.next_cell().map_err(damaged)?;
        if cell.as_ref().is_none_or(|cell| cell.get_position().0 != row) && !cells.is_empty() {
            input.progress.advance(1);
            input.progress.go_on()?;
            if visit(tidy(u64::from(row) + 1, std::mem::take(&mut cells)))?.is_break() {
                return Ok(());
            }
        }
        let Some(cell) = cell else { return Ok(()) };
        let column = cell.get_position().1 as usize;
        row = cell.get_position().0;
        if column < MOST_COLUMNS {
            cells.resize(cells.len().max(column + 1), Cow::Borrowed(""));
            cells[column] = text(cell.get_value()).into();
        }
    }
}

fn text(value: &DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        // "1.234" would read as a thousand and more.
        DataRef::Float(number)
            if number.fract() != 0.0
                && number.to_string().split('.').nth(1).is_some_and(|part| part.len() == 3) =>
        {
            format!("{number}0")
        }
        DataRef::Float(number) => number.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(time) if (0.0..3e6).contains(&time.as_f64()) => match time.to_ymd_hms_milli() {
            (.., hour, minute, second, _) if time.as_f64() < 1.0 => {
                format!("{hour:02}:{minute:02}:{second:02}")
            }
            (year, month, day, 0, 0, 0, 0) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, milli) => {
                format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{milli:03}")
            }
        },
        DataRef::DateTime(_) | DataRef::Error(_) | DataRef::Empty => String::new(),
    }
}
