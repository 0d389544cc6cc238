//! Clicks, conversions and rule hits, which only the gateway sees.

use chrono::NaiveDate;
use endcap_api::{Activity, Period, Result, RuleRow, SourceId};
use rusqlite::{Transaction, params};

use super::{Warehouse, number};
use crate::Part;

/// Adds what a part has gained since `earlier`.
pub(super) fn add(
    transaction: &Transaction,
    source: SourceId,
    day: NaiveDate,
    part: &Part,
    earlier: Option<&Part>,
) -> rusqlite::Result<()> {
    let mut insert = transaction.prepare_cached(
        "INSERT INTO activity VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)
         ON CONFLICT DO UPDATE SET hits = hits + ?5, clicks = clicks + ?6, conversions = conversions + ?7",
    )?;
    for (index, now) in &part.traffic {
        let before = earlier.and_then(|earlier| earlier.traffic.get(index));
        let of_rules = now
            .rules
            .iter()
            .map(|(rule, now)| (rule.as_str(), now, before.and_then(|before| before.rules.get(rule))));
        for (rule, now, before) in of_rules.chain([("", &now.all, before.map(|before| &before.all))]) {
            let gain = |field: fn(&Activity) -> u64| {
                field(now).saturating_sub(before.map_or(0, field)).min(1 << 50) as i64
            };
            insert.execute(params![
                number(day),
                source.0,
                index,
                rule,
                gain(|a| a.hits),
                gain(|a| a.clicks),
                gain(|a| a.conversions)
            ])?;
        }
    }
    Ok(())
}

impl Warehouse {
    /// That of all searches, and each rule's, most hits first.
    pub(super) fn activity(&self, period: Period, index: Option<&str>) -> Result<(Activity, Vec<RuleRow>)> {
        let sql = "SELECT rule, TOTAL(hits), TOTAL(clicks), TOTAL(conversions) FROM activity
                   WHERE day BETWEEN ?1 AND ?2 AND (?3 IS NULL OR shop_index = ?3) GROUP BY rule ORDER BY 2 DESC, rule";
        let mut rows = self.rows(sql, params![number(period.first), number(period.last), index], |row| {
            let sum = |column| row.get::<_, f64>(column).map(|sum| sum as u64);
            Ok(RuleRow {
                rule: row.get::<_, String>(0)?.into(),
                activity: Activity { hits: sum(1)?, clicks: sum(2)?, conversions: sum(3)? },
            })
        })?;
        let all = rows.extract_if(.., |row| row.rule.as_str().is_empty()).next();
        Ok((all.map(|row| row.activity).unwrap_or_default(), rows))
    }
}
