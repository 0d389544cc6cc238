//! One shop's totals, in a SQLite file of their own.

mod activity;
mod import;
mod parts;
mod report;
mod top;

use std::path::Path;

use chrono::{Datelike, NaiveDate};
use endcap_api::{Error, ErrorCode, Period, Result, Source, SourceId, SourceKind};
use endcap_files::database::{self, Check};
pub use import::{Import, MOST_CHECKED};
pub use report::View;
use rusqlite::{Connection, Transaction, TransactionBehavior, params};

use crate::Tally;

/// Never edit one that has been released.
const MIGRATIONS: &[&str] = &[include_str!("0001_start.sql"), include_str!("0002_gateway.sql")];

pub struct Warehouse(Connection);

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorCode::Storage,
        format!("Endcap could not use its search totals on this computer: {cause}."),
    )
}

fn number(day: NaiveDate) -> i32 {
    day.num_days_from_ce()
}

fn date(number: i32) -> NaiveDate {
    NaiveDate::from_num_days_from_ce_opt(number).unwrap_or_default()
}

fn kind_name(kind: SourceKind) -> &'static str {
    match kind {
        SourceKind::File => "file",
        SourceKind::Stream => "stream",
        SourceKind::Sample => "sample",
    }
}

impl Warehouse {
    /// Each task opens its own, so that reports go on during an import.
    pub fn open(path: &Path) -> Result<Self> {
        let (db, _) = database::open(path, MIGRATIONS, Check::Header)?;
        // What is removed must not linger in free pages.
        db.execute_batch(
            "PRAGMA cache_size = -65536; PRAGMA secure_delete = FAST; PRAGMA journal_size_limit = 16000000",
        )
        .map_err(failed)?;
        Ok(Self(db))
    }

    pub fn sources(&self) -> Result<Vec<Source>> {
        let sql = "SELECT id, kind, name, remarks, MIN(day), MAX(day), TOTAL(searches) FROM sources
                   LEFT JOIN days ON source = id GROUP BY id ORDER BY id DESC";
        let read = |row: &rusqlite::Row| {
            let (kind, first, last): (String, Option<i32>, Option<i32>) =
                (row.get(1)?, row.get(4)?, row.get(5)?);
            Ok(Source {
                id: SourceId(row.get(0)?),
                kind: [SourceKind::Stream, SourceKind::Sample]
                    .into_iter()
                    .find(|known| kind_name(*known) == kind)
                    .unwrap_or(SourceKind::File),
                name: row.get(2)?,
                remarks: serde_json::from_str(&row.get::<_, String>(3)?).unwrap_or_default(),
                period: first.zip(last).map(|(first, last)| Period { first: date(first), last: date(last) }),
                searches: row.get::<_, f64>(6)? as u64,
            })
        };
        self.rows(sql, [], read)
    }

    pub fn remove(&mut self, source: SourceId) -> Result<()> {
        self.write(|transaction| {
            delete_where(transaction, "source = ?", source.0)?;
            transaction.execute("DELETE FROM sources WHERE id = ?", [source.0]).map(drop)
        })
    }

    /// Forgets every day before `oldest`.
    pub fn prune(&mut self, oldest: NaiveDate) -> Result<()> {
        let sql = "SELECT 1 FROM days WHERE day < ?1 UNION ALL SELECT 1 FROM parts WHERE day < ?1 LIMIT 1";
        if self.rows(sql, [number(oldest)], |_| Ok(()))?.is_empty() {
            return Ok(());
        }
        self.write(|transaction| {
            delete_where(transaction, "day < ?", number(oldest).into())?;
            transaction.execute("DELETE FROM parts WHERE day < ?", [number(oldest)])?;
            transaction
                .execute(
                    "DELETE FROM sources WHERE kind <> 'stream' AND id NOT IN (SELECT source FROM days)",
                    [],
                )
                .map(drop)
        })
    }

    fn begin(&mut self) -> Result<Transaction<'_>> {
        self.0.transaction_with_behavior(TransactionBehavior::Immediate).map_err(|cause| {
            match cause.sqlite_error_code() {
                Some(rusqlite::ErrorCode::DatabaseBusy) => {
                    Error::new(ErrorCode::Storage, "An import is under way. Try again when it has finished.")
                }
                _ => failed(cause),
            }
        })
    }

    fn write(&mut self, work: impl FnOnce(&Transaction) -> rusqlite::Result<()>) -> Result<()> {
        let transaction = self.begin()?;
        work(&transaction).and_then(|()| transaction.commit()).map_err(failed)
    }

    fn rows<T>(
        &self,
        sql: &str,
        params: impl rusqlite::Params,
        read: impl FnMut(&rusqlite::Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        self.0
            .prepare_cached(sql)
            .and_then(|mut statement| statement.query_map(params, read)?.collect())
            .map_err(failed)
    }
}

fn delete_where(transaction: &Transaction, condition: &str, value: i64) -> rusqlite::Result<()> {
    let lower = format!(
        "UPDATE queries SET searches = queries.searches - gone.searches, zero = queries.zero - gone.zero
         FROM (SELECT query, SUM(searches) AS searches, SUM(zero) AS zero FROM counts WHERE {condition} GROUP BY query) AS gone
         WHERE id = gone.query"
    );
    for sql in [
        lower,
        format!("DELETE FROM counts WHERE {condition}"),
        format!("DELETE FROM days WHERE {condition}"),
        format!("DELETE FROM activity WHERE {condition}"),
    ] {
        transaction.execute(&sql, [value])?;
    }
    transaction.execute("DELETE FROM queries WHERE searches <= 0", []).map(drop)
}

fn add(transaction: &Transaction, source: SourceId, tally: Tally) -> rusqlite::Result<()> {
    let mut entries: Vec<_> = tally.0.into_iter().collect();
    entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    let mut add_query = transaction.prepare_cached(
        "INSERT INTO queries (text, searches, zero) VALUES (?1, ?2, ?3)
         ON CONFLICT DO UPDATE SET searches = searches + ?2, zero = zero + ?3 RETURNING id",
    )?;
    let mut add_count = transaction.prepare_cached(
        "INSERT INTO counts VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, 0)
         ON CONFLICT DO UPDATE SET searches = searches + ?5, judged = judged + ?6, zero = zero + ?7",
    )?;
    let mut days = std::collections::HashMap::<_, endcap_api::Totals>::new();
    for same_query in entries.chunk_by(|a, b| a.0.query == b.0.query) {
        let mut sum = endcap_api::Totals::default();
        same_query.iter().for_each(|(_, totals)| sum += *totals);
        let id: i64 = add_query
            .query_row(params![same_query[0].0.query, sum.searches as i64, sum.zero as i64], |row| {
                row.get(0)
            })?;
        for (key, totals) in same_query {
            add_count.execute(params![
                id,
                number(key.day),
                source.0,
                key.index,
                totals.searches as i64,
                totals.judged as i64,
                totals.zero as i64
            ])?;
            *days.entry((key.day, &key.index)).or_default() += *totals;
        }
    }
    let sql = "INSERT INTO days VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8) ON CONFLICT DO UPDATE
               SET searches = searches + ?4, judged = judged + ?5, zero = zero + ?6, timed = timed + ?7, micros = micros + ?8";
    for ((day, index), totals) in days {
        let [searches, judged, zero, timed, micros] =
            [totals.searches, totals.judged, totals.zero, totals.timed, totals.micros].map(|n| n as i64);
        transaction.prepare_cached(sql)?.execute(params![
            number(day),
            source.0,
            index,
            searches,
            judged,
            zero,
            timed,
            micros
        ])?;
    }
    Ok(())
}
