//! Finding a sheet's header, and gathering its rows into rules.

use std::collections::HashMap;
use std::ops::ControlFlow::Continue;

use endcap_api::{DateOrder, Error, Question, Result};
use endcap_files::cells::{self, Hint, squeezed};
use endcap_files::{Input, Row, Sheet};
use endcap_rules::model::{Rule, RuleId};
use endcap_rules::wording::listing;

use super::line::Line;
use super::{Column, column_named, header_of};
use crate::transfer::{Entry, Imported, Options};

const ORDERS: [(DateOrder, &str); 2] =
    [(DateOrder::DayFirst, "day-first"), (DateOrder::MonthFirst, "month-first")];

pub(in crate::transfer) fn read(input: &Input, options: &Options) -> Result<Imported> {
    let known = |row: &Row| {
        row.cells.iter().filter_map(|cell| column_named(cell)).collect::<std::collections::HashSet<_>>().len()
    };
    let sheet = Sheet::best(input, known)?;
    let header = sheet.first_rows.iter().rev().max_by_key(|row| known(row)).filter(|row| known(row) > 1).ok_or_else(|| {
        Error::bad_input("The file is in no format that Endcap knows. A spreadsheet needs the headers of Endcap's template, such as “Phrases” and “Pinned products”.")
    })?;
    let mut imported = Imported::new("Spreadsheet");
    let columns: Vec<_> = header.cells.iter().map(|cell| column_named(cell)).collect();
    if let Some(twice) =
        columns.iter().enumerate().find_map(|(n, column)| column.filter(|_| columns[..n].contains(column)))
    {
        return Err(Error::bad_input(format!(
            "Line {} has two columns for “{}”.",
            header.line,
            header_of(twice)
        )));
    }
    let unused =
        header.cells.iter().zip(&columns).filter(|(cell, column)| column.is_none() && !cell.is_empty());
    imported.remarks.extend(unused.map(|(cell, _)| format!("The column “{cell}” is not used.")));

    let (mut lines, mut past_header) = (Vec::new(), false);
    sheet.each_row(|row| {
        let filled = columns.iter().zip(&row.cells).filter_map(|(column, cell)| Some(((*column)?, text_of(cell))).filter(|_| !cell.is_empty()));
        let line = Line { number: row.line, cells: filled.collect() };
        let is_remark = row.cell(0).starts_with("# ") || line.cells.len() < 3 && matches!(squeezed(row.cell(0)).as_str(), "total" | "grandtotal");
        match () {
            () if row.cells == header.cells => past_header = true,
            () if !past_header || line.cells.is_empty() => {}
            () if is_remark => imported.remarks.push(format!("Line {} is a comment or a total, and was skipped.", row.line)),
            () if row.cells.len() > columns.len() => return Err(Error::bad_input(format!("Line {} has more cells than the header. Put quotation marks around a cell that has commas.", row.line))),
            () => lines.push(line),
        }
        Ok(Continue(()))
    })?;

    let Some(order) = date_order(&lines, options, &mut imported) else { return Ok(imported) };
    let (mut rules, mut places) = (Vec::<Rule>::new(), HashMap::<RuleId, usize>::new());
    let mut unplaced = Vec::new();
    for line in &lines {
        let rule = line.rule(order, options)?;
        let continues = line.says_only_what_to_do() && line.get(Column::Id).is_empty();
        let place = match rules.len().checked_sub(1).filter(|_| continues).or(places.get(&rule.id).copied()) {
            Some(place) if !line.says_only_what_to_do() && rules[place].when != rule.when => {
                return Err(Error::bad_input(format!(
                    "Line {} gives the rule “{}” other conditions than an earlier line does.",
                    line.number,
                    rule.label()
                )));
            }
            Some(place) if !line.get(Column::Index).is_empty() && rules[place].index != rule.index => {
                return Err(line.fault(Column::Index, "is not the one that an earlier line gives this rule"));
            }
            Some(place) => place,
            None if line.get(Column::Search).is_empty() && rule.when == Default::default() => {
                return Err(line.fault(
                    Column::Phrases,
                    "is blank. For a rule on every search, write “anything” under “Search is”",
                ));
            }
            None if rule.index.as_str().is_empty() => {
                return Err(line.fault(Column::Index, "is blank, and no index was given with --index"));
            }
            None => {
                if columns.contains(&Some(Column::Index)) && line.get(Column::Index).is_empty() {
                    unplaced.push(line.number.to_string());
                }
                places.insert(rule.id.clone(), rules.len());
                rules.push(rule);
                rules.len() - 1
            }
        };
        line.add_actions(&mut rules[place])?;
    }
    if let Some(index) = options.index.filter(|_| !unplaced.is_empty()) {
        let (word, numbers) =
            (if unplaced.len() == 1 { "line" } else { "lines" }, listing(unplaced, "and", "lines"));
        imported.remarks.push(format!("“Index” is blank on {word} {numbers}, so “{index}” is used."));
    }
    imported.entries = rules.into_iter().map(|rule| Entry::of(rule, Vec::new())).collect();
    Ok(imported)
}

/// `None` while the user has to say.
fn date_order(lines: &[Line], options: &Options, imported: &mut Imported) -> Option<DateOrder> {
    let dates = || lines.iter().flat_map(|line| [line.get(Column::Starts), line.get(Column::Ends)]);
    let proven =
        dates().find_map(|date| if let Hint::Proves(order) = cells::hint(date) { Some(order) } else { None });
    let Some(date) = dates().find(|date| proven.is_none() && cells::hint(date) == Hint::Ambiguous) else {
        return proven.or(Some(DateOrder::DayFirst));
    };
    let chosen = ORDERS.into_iter().find(|(_, answer)| Some(*answer) == options.answer);
    let answers = ORDERS.map(|(_, answer)| answer.into()).into();
    imported.question = Some(Question {
        text: format!("How is the date {date} written?"),
        answers,
        chosen: chosen.map(|(_, answer)| answer.into()),
    });
    chosen.map(|(order, _)| order)
}

/// Without what keeps a cell as text in a spreadsheet.
fn text_of(cell: &str) -> String {
    let formula = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let marked = cell.strip_prefix('\'').filter(|rest| {
        rest.starts_with(['=', '+', '-', '@', '\''])
            || !rest.is_empty() && rest.bytes().all(|b| b.is_ascii_digit())
    });
    formula.or(marked).unwrap_or(cell).into()
}
