//! Adding a source: all of it, or nothing.

use chrono::NaiveDate;
use chrono_tz::Tz;
use endcap_api::{Error, Mapping, Period, Result, SourceId, SourceKind};
use endcap_rules::wording::listing;
use rusqlite::{OptionalExtension, Transaction, params};
use sha2::{Digest, Sha256};

use super::{Warehouse, add, failed, kind_name, number};
use crate::read::Days;
use crate::{SearchFile, Tally};

/// How many of a file's most frequent searches are run against the index when it has no result counts.
pub const MOST_CHECKED: usize = 5000;

pub struct Import<'a> {
    pub file: &'a SearchFile,
    pub mapping: &'a Mapping,
    pub zone: Tz,
    /// For searches that name no index.
    pub index: &'a str,
    pub today: NaiveDate,
    pub oldest: NaiveDate,
}

impl Warehouse {
    /// `find_nothing` says of each given search whether the index has no result for it.
    pub fn import(
        &mut self,
        import: &Import,
        find_nothing: impl FnOnce(&[String]) -> Result<Vec<bool>>,
    ) -> Result<SourceId> {
        let transaction = self.begin()?;
        let source =
            new_source(&transaction, SourceKind::File, &import.file.input().name()).map_err(failed)?;
        let (mut fingerprint, undated_day) = (0u64, import.mapping.last_day.unwrap_or(import.today));
        let is_dated = import.file.survey(Some(import.mapping.clone()))?.has_dates;
        let days = Days { oldest: import.oldest, today: undated_day };
        let reading = import.file.read(import.mapping, import.zone, import.index, days, |tally| {
            fingerprint = fingerprint.wrapping_add(mark(&tally, is_dated));
            add(&transaction, source, tally).map_err(failed)
        })?;
        let period = reading.period.ok_or_else(|| {
            Error::bad_input(format!("The file has no searches. {}", reading.remarks().join(" ")).trim())
        })?;

        let fingerprint = format!("{fingerprint:016x}");
        let twin =
            transaction.query_row("SELECT name FROM sources WHERE fingerprint = ?", [&fingerprint], |row| {
                row.get::<_, String>(0)
            });
        if let Some(name) = twin.optional().map_err(failed)? {
            return Err(Error::bad_input(format!(
                "These searches were already imported, from “{name}”. Nothing was added."
            )));
        }
        let is_dated = reading.undated < reading.searches;
        let mut remarks = reading.remarks();
        if !is_dated {
            remarks.push(format!(
                "It has no dates, so it is counted on {} and left out of the charts by day.",
                undated_day.format("%-d %B %Y")
            ));
        }
        if reading.unjudged > 0 {
            remarks.push(check(&transaction, source, import.index, find_nothing)?);
        }
        remarks.extend(overlap(&transaction, source, period).map_err(failed)?);
        import.file.input().progress.go_on()?;
        let sql = "UPDATE sources SET fingerprint = ?, is_dated = ?, remarks = ? WHERE id = ?";
        transaction
            .execute(sql, params![fingerprint, is_dated, serde_json::json!(remarks).to_string(), source.0])
            .map_err(failed)?;
        transaction.commit().map(|()| source).map_err(failed)
    }

    pub fn add_sample(&mut self, name: &str, tally: Tally) -> Result<()> {
        self.write(|transaction| add(transaction, new_source(transaction, SourceKind::Sample, name)?, tally))
    }
}

pub(super) fn new_source(
    transaction: &Transaction,
    kind: SourceKind,
    name: &str,
) -> rusqlite::Result<SourceId> {
    transaction
        .query_row(
            "INSERT INTO sources (kind, name) VALUES (?, ?) RETURNING id",
            [kind_name(kind), name],
            |row| row.get(0),
        )
        .map(SourceId)
}

/// Adds up to the same number however the searches are ordered or split into tallies.
fn mark(tally: &Tally, is_dated: bool) -> u64 {
    tally.0.iter().fold(0, |sum: u64, (key, totals)| {
        let day = if is_dated { number(key.day) } else { 0 };
        let hash = Sha256::new()
            .chain_update(&key.query)
            .chain_update(day.to_le_bytes())
            .chain_update(&key.index)
            .finalize();
        let weight = hash[..8].iter().fold(0, |number: u64, byte| number << 8 | u64::from(*byte));
        sum.wrapping_add(weight.wrapping_mul(totals.searches))
    })
}

fn check(
    transaction: &Transaction,
    source: SourceId,
    index: &str,
    find_nothing: impl FnOnce(&[String]) -> Result<Vec<bool>>,
) -> Result<String> {
    let sql = "SELECT query, text FROM (SELECT query, SUM(searches) AS total FROM counts WHERE source = ? AND shop_index = ? AND judged < searches
               GROUP BY query ORDER BY total DESC LIMIT ?) JOIN queries ON id = query";
    let read = |row: &rusqlite::Row| Ok((row.get::<_, i64>(0)?, row.get::<_, String>(1)?));
    let listed = transaction.prepare(sql).and_then(|mut statement| {
        statement.query_map(params![source.0, index, MOST_CHECKED as i64], read)?.collect()
    });
    let listed: Vec<_> = listed.map_err(failed)?;
    let (ids, texts): (Vec<_>, Vec<_>) =
        listed.into_iter().filter(|(_, text)| !crate::is_masked(text)).unzip();
    let judge = |(id, is_zero): (&i64, bool)| {
        let own = "query = ?1 AND source = ?2 AND judged < searches";
        for sql in [
            format!(
                "UPDATE queries SET zero = zero + ?3 * (SELECT SUM(searches - judged) FROM counts WHERE {own}) WHERE id = ?1"
            ),
            format!(
                "UPDATE counts SET zero = zero + ?3 * (searches - judged), judged = searches, is_checked = ?3 WHERE {own}"
            ),
        ] {
            transaction.prepare_cached(&sql)?.execute(params![id, source.0, is_zero])?;
        }
        Ok(())
    };
    let sum_again = "UPDATE days SET judged = new.judged, zero = new.zero
                     FROM (SELECT day, shop_index, SUM(judged) AS judged, SUM(zero) AS zero FROM counts NOT INDEXED WHERE source = ?1 GROUP BY day, shop_index) AS new
                     WHERE source = ?1 AND days.day = new.day AND days.shop_index = new.shop_index";
    ids.iter()
        .zip(find_nothing(&texts)?)
        .try_for_each(judge)
        .and_then(|()| transaction.execute(sum_again, [source.0]))
        .map_err(failed)?;
    Ok(format!(
        "Where it has no result counts, its {} most frequent searches were run against the index at import to find those without results.",
        texts.len()
    ))
}

fn overlap(transaction: &Transaction, source: SourceId, period: Period) -> rusqlite::Result<Option<String>> {
    let sql = "SELECT DISTINCT name FROM days JOIN sources ON id = source
               WHERE source <> ?1 AND day BETWEEN ?2 AND ?3 AND shop_index IN (SELECT shop_index FROM days WHERE source = ?1)";
    let mut statement = transaction.prepare(sql)?;
    let names = statement.query_map(params![source.0, number(period.first), number(period.last)], |row| {
        Ok(format!("“{}”", row.get::<_, String>(0)?))
    })?;
    let names: Vec<_> = names.collect::<rusqlite::Result<_>>()?;
    Ok((!names.is_empty()).then(|| {
        format!(
            "It shares days with {}. If they hold the same searches, those now count twice: remove one.",
            listing(names, "and", "sources")
        )
    }))
}
