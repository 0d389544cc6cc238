use std::collections::HashMap;

use chrono::{NaiveDateTime, NaiveTime};
use endcap_api::{Error, Result};
use endcap_rules::model::{Action, IndexName, Operator, Rule, RuleSet};
use rust_xlsxwriter::{Format, Workbook, XlsxError};
use serde_json::json;

use super::{COLUMNS, Column, MATCHES, PLACES, SPECIAL, STYLES};

type Cells = HashMap<Column, String>;

/// The header first.
pub(in crate::transfer) fn rows(set: &RuleSet) -> Vec<Vec<String>> {
    let in_order = |mut cells: Cells| {
        COLUMNS.iter().map(|(column, ..)| cells.remove(column).unwrap_or_default()).collect()
    };
    [COLUMNS.iter().map(|entry| entry.1.to_owned()).collect()]
        .into_iter()
        .chain(set.rules.iter().flat_map(rule_rows).map(in_order))
        .collect()
}

/// Written as `field = value`, any other test would come back with another meaning.
pub(in crate::transfer) fn holds(action: &Action) -> bool {
    !matches!(action, Action::Rewrite(_) | Action::Fallback(_))
        && action.selection().is_none_or(|selection| selection.op == Operator::Is)
}

fn rule_rows(rule: &Rule) -> Vec<Cells> {
    let (window, yes_or_no) = (rule.when.window, |flag| if flag { "yes" } else { "no" }.to_owned());
    // A date alone stands for the whole day, so a window that ends at midnight names the day before.
    let edge = |time: Option<NaiveDateTime>, is_end: bool| {
        time.map_or(String::new(), |time| {
            match time.date().pred_opt().filter(|_| is_end).unwrap_or(time.date()) {
                day if time.time() == NaiveTime::MIN => day.to_string(),
                _ => time.to_string(),
            }
        })
    };
    let mut rows = vec![Cells::from([
        (Column::Name, rule.name.clone()),
        (Column::Index, rule.index.to_string()),
        (Column::Running, yes_or_no(rule.enabled)),
        (Column::Tags, list(&rule.tags)),
        (Column::Search, word(MATCHES, rule.match_kind())),
        (Column::Phrases, list(rule.phrases())),
        (
            Column::Filters,
            rule.when.facets.iter().map(|(field, value)| pair(field, value)).collect::<Vec<_>>().join(", "),
        ),
        (Column::Starts, edge(window.and_then(|window| window.start), false)),
        (Column::Ends, edge(window.and_then(|window| window.end), true)),
        (Column::Zone, window.map(|window| window.zone.name().to_owned()).unwrap_or_default()),
        (Column::Pins, list(rule.pins().map(|pin| pin.id.as_str()))),
        (Column::Positions, list(rule.pins().map(|pin| pin.position.to_string()))),
    ])];
    // Each other action takes the last row, or a new one if that would put it before an action already there.
    let mut last_column = Column::Positions as u8;
    for action in rule.actions.iter().filter(|action| holds(action)) {
        let selection = |column| {
            let selection = action.selection().cloned().unwrap_or_default();
            let by_field = (!selection.field.is_empty()).then(|| pair(&selection.field, &selection.value));
            let items: Vec<_> = selection.ids.iter().map(|id| escaped(id.as_str())).chain(by_field).collect();
            vec![
                (column, items.join(", ")),
                (Column::Weight, selection.weight.map(|weight| weight.to_string()).unwrap_or_default()),
            ]
        };
        let cells = match action.clone() {
            Action::Banner(banner) => vec![
                (Column::Title, banner.title),
                (Column::Text, banner.text),
                (Column::Picture, banner.image),
                (Column::Link, banner.link),
                (Column::Button, banner.button),
                (Column::Place, word(PLACES, banner.placement)),
                (Column::Style, word(STYLES, banner.tone)),
            ],
            Action::Redirect(redirect) => {
                vec![(Column::Redirect, redirect.url), (Column::Carry, yes_or_no(redirect.carry_query))]
            }
            Action::Hide(_) => selection(Column::Hide),
            Action::Boost(_) => selection(Column::Boost),
            Action::Bury(_) => selection(Column::Bury),
            Action::Pin(_) | Action::Rewrite(_) | Action::Fallback(_) => continue,
        };
        if cells[0].0 as u8 <= last_column {
            rows.push(Cells::new());
        }
        last_column = cells[cells.len() - 1].0 as u8;
        rows.last_mut().into_iter().for_each(|row| row.extend(cells.clone()));
    }
    rows.iter_mut().for_each(|row| drop(row.insert(Column::Id, rule.id.to_string())));
    rows
}

fn word<T: PartialEq>(words: &[(T, &str)], value: T) -> String {
    words.iter().find(|entry| entry.0 == value).map_or("", |entry| entry.1).into()
}

fn escaped(text: &str) -> String {
    text.chars().flat_map(|c| SPECIAL.contains(&c).then_some('\\').into_iter().chain([c])).collect()
}

fn list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    items.into_iter().map(|item| escaped(item.as_ref())).collect::<Vec<_>>().join(", ")
}

fn pair(field: &str, value: &str) -> String {
    format!("{} = {}", escaped(field), escaped(value))
}

/// Every column is formatted as text, so that Excel leaves an id such as 007 alone.
pub(in crate::transfer) fn workbook(rows: &[Vec<String>]) -> Result<Vec<u8>> {
    let write = || -> std::result::Result<_, XlsxError> {
        let (mut workbook, text) = (Workbook::new(), Format::new().set_num_format("@"));
        let sheet = workbook.add_worksheet().set_name("Rules")?.set_freeze_panes(1, 1)?;
        let last = COLUMNS.len() as u16 - 1;
        sheet.set_column_range_format(0, last, &text)?.set_column_range_width(0, last, 18)?;
        for (cells, row) in rows.iter().zip(0..) {
            let format = if row == 0 { text.clone().set_bold() } else { text.clone() };
            cells.iter().zip(0..).try_for_each(|(cell, column)| {
                // The reader takes one leading apostrophe for the mark of a text cell.
                let mark = if cell.starts_with('\'') { "'" } else { "" };
                sheet.write_string_with_format(row, column, format!("{mark}{cell}"), &format).map(drop)
            })?;
        }
        workbook.save_to_buffer()
    };
    write().map_err(|cause| Error::bad_input(format!("The spreadsheet could not be written: {cause}.")))
}

/// The template's rows. They are paused, so that one left in by mistake does no harm.
pub(crate) fn example(
    index: &IndexName,
    containment: endcap_rules::model::Match,
    zone: chrono_tz::Tz,
) -> Result<RuleSet> {
    let file = json!({"format": "endcap-rules", "version": 1, "rules": [
        {"id": "example-1", "name": "Example: pins and a banner", "enabled": false, "tags": ["winter"],
         "when": {"query": {"match": containment, "any": ["boots", "snow shoes"]}, "window": {"start": "2030-01-04", "end": "2030-02-01", "zone": zone}},
         "actions": [{"type": "pin", "id": "007", "position": 1}, {"type": "pin", "id": "008", "position": 2},
                     {"type": "banner", "title": "Winter sale", "link": "/sale", "button": "See the sale"}]},
        {"id": "example-2", "name": "Example: a redirect", "enabled": false,
         "when": {"query": {"match": "exact", "any": ["returns"]}}, "actions": [{"type": "redirect", "url": "/help/returns"}]},
    ]});
    RuleSet::from_json(file, Some(index)).map_err(|cause| Error::bad_input(cause.to_string()))
}
