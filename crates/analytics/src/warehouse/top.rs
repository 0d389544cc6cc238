//! The most frequent searches of a period, exactly, without reading the whole period.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use endcap_api::{Period, QueryRow, Result};
use rusqlite::params;

use super::{Warehouse, failed, number};

#[derive(Clone, Copy)]
pub(super) enum Measure {
    Searches,
    Zero,
}

const WITHIN: &str = "day BETWEEN ?1 AND ?2 AND (?3 IS NULL OR shop_index = ?3)";

impl Warehouse {
    /// Ties are in alphabetical order. `searches` is the period's total.
    pub(super) fn top(
        &self,
        measure: Measure,
        period: Period,
        index: Option<&str>,
        limit: usize,
        searches: u64,
    ) -> Result<Vec<QueryRow>> {
        let column = match measure {
            Measure::Searches => "searches",
            Measure::Zero => "zero",
        };
        let ranked = match self.by_bounds(column, period, index, limit, searches).map_err(failed)? {
            Some(ranked) => ranked,
            None => {
                let sql = format!(
                    "SELECT id, text FROM (SELECT query, SUM({column}) AS total FROM counts INDEXED BY counts_by_day WHERE {WITHIN} GROUP BY query)
                     JOIN queries ON id = query WHERE total > 0 ORDER BY total DESC, text LIMIT ?4"
                );
                self.rows(
                    &sql,
                    params![number(period.first), number(period.last), index, limit as i64],
                    |row| Ok((row.get(0)?, row.get(1)?)),
                )?
            }
        };
        ranked.into_iter().map(|(id, query)| self.row(id, query, period, index)).collect()
    }

    /// Takes searches in order of their total over all time. None can have more in the period, so once
    /// that total falls below the last place of the list, the list is final. `None` if that takes more
    /// steps than `budget`, when reading the period is quicker.
    fn by_bounds(
        &self,
        column: &str,
        period: Period,
        index: Option<&str>,
        limit: usize,
        budget: u64,
    ) -> rusqlite::Result<Option<Vec<(i64, String)>>> {
        let mut candidates = self.0.prepare_cached(&format!(
            "SELECT id, {column} FROM queries WHERE {column} > 0 ORDER BY {column} DESC"
        ))?;
        let mut in_period = self
            .0
            .prepare_cached(&format!("SELECT TOTAL({column}) FROM counts WHERE query = ?4 AND {WITHIN}"))?;
        let mut text_of = self.0.prepare_cached("SELECT text FROM queries WHERE id = ?")?;
        // The last place is on top.
        let mut best = BinaryHeap::<(Reverse<i64>, String, i64)>::new();
        let mut rows = candidates.query([])?;
        for step in 0.. {
            let Some(row) = rows.next()? else { break };
            let (id, bound): (i64, i64) = (row.get(0)?, row.get(1)?);
            let to_enter = best.peek().filter(|_| best.len() >= limit).map_or(1, |last| last.0.0);
            if bound < to_enter {
                break;
            } else if step >= budget {
                return Ok(None);
            }
            let total = in_period
                .query_row(params![number(period.first), number(period.last), index, id], |row| {
                    row.get::<_, f64>(0)
                })? as i64;
            if total >= to_enter {
                best.push((Reverse(total), text_of.query_row([id], |row| row.get(0))?, id));
                if best.len() > limit {
                    best.pop();
                }
            }
        }
        Ok(Some(best.into_sorted_vec().into_iter().map(|(_, text, id)| (id, text)).collect()))
    }

    fn row(&self, id: i64, query: String, period: Period, index: Option<&str>) -> Result<QueryRow> {
        let sql = format!(
            "SELECT TOTAL(searches), TOTAL(zero), TOTAL(is_checked) FROM counts WHERE query = ?4 AND {WITHIN}"
        );
        let sums = |period: Period| -> Result<[u64; 3]> {
            let read = |row: &rusqlite::Row| {
                Ok([row.get::<_, f64>(0)?, row.get(1)?, row.get(2)?].map(|sum| sum as u64))
            };
            Ok(self
                .rows(&sql, params![number(period.first), number(period.last), index, id], read)?
                .pop()
                .unwrap_or_default())
        };
        let ([searches, zero, checked], [searches_before, zero_before, _]) =
            (sums(period)?, sums(period.before())?);
        Ok(QueryRow {
            query,
            searches,
            zero,
            searches_before,
            zero_before,
            is_checked: checked > 0,
            covered_by: None,
        })
    }
}
