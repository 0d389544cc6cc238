//! What one row of a spreadsheet says.

use std::collections::HashMap;

use chrono::{Days, NaiveDateTime};
use chrono_tz::Tz;
use endcap_api::{DateOrder, Error, Result};
use endcap_files::cells::{self, When, squeezed};
use endcap_rules::deliver::digest;
use endcap_rules::model::{Action, Banner, Match, Pin, QueryCondition, Redirect, Rule, Selection, Window};
use endcap_rules::wording::slug;

use super::ids::{product_id, spoilt_id};
use super::{Column, MATCHES, PLACES, STYLES, header_of};
use crate::transfer::Options;

/// One row's cells that are not blank.
pub(super) struct Line {
    pub number: u64,
    pub cells: HashMap<Column, String>,
}

/// A cell's items, each split at its "=" if it has one.
fn items(cell: &str) -> Vec<Vec<String>> {
    let (mut items, mut chars) = (vec![vec![String::new()]], cell.chars());
    while let Some(c) = chars.next() {
        match (c, items.last_mut()) {
            (',' | ';' | '|' | '\n', _) => items.push(vec![String::new()]),
            ('=', Some(item)) => item.push(String::new()),
            (c, item) => item
                .and_then(|item| item.last_mut())
                .into_iter()
                .for_each(|text| text.push(if c == '\\' { chars.next().unwrap_or(c) } else { c })),
        }
    }
    let trimmed =
        items.into_iter().map(|item| item.iter().map(|text| text.trim().to_owned()).collect::<Vec<_>>());
    trimmed.filter(|item| item.iter().any(|text| !text.is_empty())).collect()
}

impl Line {
    pub fn get(&self, column: Column) -> &str {
        self.cells.get(&column).map_or("", String::as_str)
    }

    fn list(&self, column: Column) -> Vec<String> {
        items(self.get(column)).into_iter().map(|item| item.join("=")).collect()
    }

    pub fn fault(&self, column: Column, what: &str) -> Error {
        let value = Some(self.get(column))
            .filter(|value| !value.is_empty())
            .map(|value| format!(": “{value}”"))
            .unwrap_or_default();
        Error::bad_input(format!("Line {}, “{}”{value} {what}.", self.number, header_of(column)))
    }

    /// `None` for a blank cell.
    fn parsed<T>(
        &self,
        column: Column,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        self.cells
            .get(&column)
            .map(|text| parse(text).ok_or_else(|| self.fault(column, &format!("is not {expected}"))))
            .transpose()
    }

    fn word<T: Copy>(&self, column: Column, words: &[(T, &str)]) -> Result<Option<T>> {
        let expected =
            format!("one of: {}", words.iter().map(|entry| entry.1).collect::<Vec<_>>().join(", "));
        self.parsed(column, &expected, |text| {
            words.iter().find(|entry| squeezed(entry.1) == squeezed(text)).map(|entry| entry.0)
        })
    }

    fn flag(&self, column: Column) -> Result<Option<bool>> {
        self.parsed(column, "yes or no", |text| {
            cells::flag(text).or_else(|| cells::whole_number(text).filter(|n| *n < 2).map(|n| n == 1))
        })
    }

    pub fn says_only_what_to_do(&self) -> bool {
        self.cells.keys().all(|column| *column == Column::Id || *column as u8 >= Column::Pins as u8)
    }

    /// Without its actions.
    pub fn rule(&self, order: DateOrder, options: &Options) -> Result<Rule> {
        let index =
            self.cells.get(&Column::Index).map(Into::into).or(options.index.cloned()).unwrap_or_default();
        let mut rule = Rule {
            name: self.get(Column::Name).into(),
            tags: self.list(Column::Tags),
            ..Rule::new(self.get(Column::Id).into(), index)
        };
        rule.enabled = self.flag(Column::Running)?.unwrap_or(true);

        let any = self.list(Column::Phrases);
        let kind = match squeezed(self.get(Column::Search)).as_str() {
            "" if any.is_empty() => None,
            "" | "contains" => Some(options.containment),
            _ => self.word(Column::Search, MATCHES)?.flatten(),
        };
        if !any.is_empty() && !kind.is_some_and(Match::takes_phrases) {
            return Err(self.fault(Column::Search, "takes no phrases, but the row has some"));
        }
        rule.when.query = kind.map(|kind| QueryCondition { kind, any });
        for item in items(self.get(Column::Filters)) {
            let [field, value] =
                item.try_into().map_err(|_| self.fault(Column::Filters, "is not like “category = Boots”"))?;
            rule.when.facets.insert(field, value);
        }

        let zone = self
            .parsed(Column::Zone, "a time zone like Europe/Paris", |name| name.parse::<Tz>().ok())?
            .unwrap_or(options.zone);
        let edge = |column, days_after| {
            self.parsed(column, "a date like 2027-01-31", |text| -> Option<NaiveDateTime> {
                Some(match cells::when(text, order)? {
                    When::Day(day) => (day + Days::new(days_after)).into(),
                    When::Local(local) => local,
                    When::Instant(instant) => instant.with_timezone(&zone).naive_local(),
                })
            })
        };
        let window = Window { start: edge(Column::Starts, 0)?, end: edge(Column::Ends, 1)?, zone };
        rule.when.window = window.start.or(window.end).map(|_| window);
        if rule.id.as_str().is_empty() {
            // The same row gets the same id, so that importing a sheet again replaces its rules.
            let identity = if rule.name.is_empty() {
                serde_json::json!([rule.index, rule.when]).to_string()
            } else {
                serde_json::json!([rule.index, rule.name]).to_string()
            };
            rule.id = format!("{}-{}", slug(rule.label()), &digest(&[&identity])[..8]).into();
        }
        Ok(rule)
    }

    pub fn add_actions(&self, rule: &mut Rule) -> Result<()> {
        let ids = self.list(Column::Pins);
        let read = |_: &str| {
            self.list(Column::Positions)
                .iter()
                .map(|text| u32::try_from(cells::whole_number(text)?).ok().filter(|n| *n > 0))
                .collect()
        };
        let positions: Vec<u32> =
            self.parsed(Column::Positions, "a list of numbers from 1", read)?.unwrap_or_default();
        if positions.len() != ids.len() && !positions.is_empty() {
            return Err(self.fault(Column::Positions, "does not have one position for each pinned product"));
        }
        for column in [Column::Pins, Column::Hide, Column::Boost, Column::Bury] {
            spoilt_id(self.get(column)).map_or(Ok(()), |why| Err(self.fault(column, why)))?;
        }
        for (n, id) in ids.into_iter().enumerate() {
            let position = positions.get(n).copied().unwrap_or_else(|| rule.first_free_position());
            rule.actions.push(Action::Pin(Pin::new(product_id(&id), position)));
        }

        let text = |column| self.get(column).to_owned();
        let (placement, tone) = (self.word(Column::Place, PLACES)?, self.word(Column::Style, STYLES)?);
        let (title, image, link, button) =
            (text(Column::Title), text(Column::Picture), text(Column::Link), text(Column::Button));
        let banner = Banner { title, text: text(Column::Text), image, link, button, ..Banner::default() };
        if banner != Banner::default() {
            rule.actions.push(Action::Banner(Banner {
                placement: placement.unwrap_or_default(),
                tone: tone.unwrap_or_default(),
                ..banner
            }));
        }
        if let Some(url) = self.cells.get(&Column::Redirect) {
            rule.actions.push(Action::Redirect(Redirect {
                url: url.clone(),
                carry_query: self.flag(Column::Carry)?.unwrap_or(false),
            }));
        }

        let weight = self.parsed(Column::Weight, "a number", |text| {
            text.replace(',', ".").parse().ok().filter(|weight: &f64| weight.is_finite())
        })?;
        for (column, action) in [
            (Column::Hide, Action::Hide as fn(_) -> _),
            (Column::Boost, Action::Boost),
            (Column::Bury, Action::Bury),
        ] {
            let mut selection =
                Selection { weight: weight.filter(|_| column != Column::Hide), ..Selection::default() };
            for item in items(self.get(column)) {
                match &item[..] {
                    [id] => selection.ids.push(product_id(id)),
                    [field, value] if selection.field.is_empty() => {
                        (selection.field, selection.value) = (field.clone(), value.clone())
                    }
                    _ => {
                        return Err(self.fault(column, "is not a list of product ids or one “field = value”"));
                    }
                }
            }
            rule.actions.extend(self.cells.contains_key(&column).then(|| action(selection)));
        }
        Ok(())
    }
}
