//! Totals from listening, which arrive again and again as they grow.

use std::collections::HashMap;

use chrono_tz::Tz;
use endcap_api::{Result, SourceId, SourceKind, Totals};
use rusqlite::{OptionalExtension, params};

use super::import::new_source;
use super::{Warehouse, add, date, number};
use crate::{Part, Tally};

impl Warehouse {
    /// Each known part's id, and the Unix time in milliseconds up to which it is known.
    pub fn part_versions(&self) -> Result<HashMap<String, i64>> {
        Ok(self
            .rows("SELECT id, until FROM parts", [], |row| Ok((row.get(0)?, row.get(1)?)))?
            .into_iter()
            .collect())
    }

    /// Adding a part again adds only what it has gained.
    pub fn add_parts(&mut self, parts: &[Part], zone: Tz) -> Result<()> {
        self.write(|transaction| {
            let known = transaction
                .query_row("SELECT id FROM sources WHERE kind = 'stream'", [], |row| row.get(0).map(SourceId))
                .optional()?;
            let source =
                known.map_or_else(|| new_source(transaction, SourceKind::Stream, "Live searches"), Ok)?;
            let mut tally = Tally::default();
            for part in parts {
                let earlier =
                    transaction.query_row("SELECT day, json FROM parts WHERE id = ?", [&part.id], |row| {
                        Ok((row.get(0)?, row.get::<_, String>(1)?))
                    });
                let earlier = earlier
                    .optional()?
                    .and_then(|(day, json)| Some((date(day), serde_json::from_str::<Part>(&json).ok()?)));
                if earlier.as_ref().is_some_and(|(_, earlier)| earlier.to > part.to) {
                    continue;
                }
                let day = earlier
                    .as_ref()
                    .map_or_else(|| part.from.with_timezone(&zone).date_naive(), |(day, _)| *day);
                for (index, query, now) in part
                    .totals
                    .iter()
                    .flat_map(|(index, all)| all.iter().map(move |(query, totals)| (index, query, totals)))
                {
                    let before = earlier
                        .as_ref()
                        .and_then(|(_, earlier)| earlier.totals.get(index)?.get(query))
                        .copied()
                        .unwrap_or_default();
                    if now.searches > before.searches {
                        tally.add(crate::tidy(query), day, index.clone(), gain(now, &before));
                    }
                }
                super::activity::add(
                    transaction,
                    source,
                    day,
                    part,
                    earlier.as_ref().map(|(_, earlier)| earlier),
                )?;
                let row = params![
                    part.id,
                    number(day),
                    (part.to - part.from).num_seconds(),
                    part.to.timestamp_millis(),
                    serde_json::json!(part).to_string()
                ];
                transaction.execute("INSERT OR REPLACE INTO parts VALUES (?, ?, ?, ?, ?)", row)?;
            }
            add(transaction, source, tally)
        })
    }
}

fn gain(now: &Totals, before: &Totals) -> Totals {
    let of = |field: fn(&Totals) -> u64| field(now).saturating_sub(field(before));
    Totals {
        searches: of(|t| t.searches),
        judged: of(|t| t.judged),
        zero: of(|t| t.zero),
        timed: of(|t| t.timed),
        micros: of(|t| t.micros),
    }
}
