//! Searches to suggest, from the totals of all instances.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use chrono::{DateTime, TimeDelta, Utc};
use endcap_analytics::{Part, is_masked, tidy};
use endcap_console::headless::Server;

use crate::{Trouble, lock};

const REMEMBERED: TimeDelta = TimeDelta::days(7);
const TRENDING: TimeDelta = TimeDelta::days(1);
/// Bounds on memory.
const KEPT_OF_A_PART: usize = 200;
const MOST_PARTS: usize = 2000;
const PARTS_AT_ONCE: usize = 10;

/// A part's end, and its most frequent searches with their index and how often they found something.
type Digest = (DateTime<Utc>, Vec<(String, String, u64)>);
/// By index and search: the counts of the week and of the day.
type Table = HashMap<String, BTreeMap<String, (u64, u64)>>;

#[derive(Default)]
pub(crate) struct Suggestions {
    parts: Mutex<HashMap<String, Digest>>,
    table: Mutex<Arc<Table>>,
    trouble: Trouble,
}

impl Suggestions {
    pub fn take_in(&self, parts: &[Part]) {
        let (mut known, now) = (lock(&self.parts), Utc::now());
        for part in parts {
            let all = part.totals.iter().flat_map(|(index, all)| {
                all.iter()
                    .map(move |(query, totals)| (index, query, totals.searches.saturating_sub(totals.zero)))
            });
            let mut top: Vec<_> = all.filter(|(_, query, count)| *count > 0 && !is_masked(query)).collect();
            top.sort_by_key(|(.., count)| Reverse(*count));
            let top = top
                .into_iter()
                .take(KEPT_OF_A_PART)
                .map(|(index, query, count)| (index.clone(), query.clone(), count));
            known.insert(part.id.clone(), (part.to, top.collect()));
        }
        known.retain(|_, (to, _)| now - *to < REMEMBERED);
        let mut newest_first: Vec<_> = known.values_mut().collect();
        newest_first.sort_by_key(|(to, _)| Reverse(*to));
        // Their ids stay known, so that they are not fetched again.
        newest_first.iter_mut().skip(MOST_PARTS).for_each(|(_, top)| *top = Vec::new());
        let mut table = Table::new();
        for (to, top) in newest_first {
            for (index, query, count) in top {
                let (week, day) = table.entry(index.clone()).or_default().entry(query.clone()).or_default();
                *week = week.saturating_add(*count);
                *day = day.saturating_add(if now - *to < TRENDING { *count } else { 0 });
            }
        }
        *lock(&self.table) = table.into();
    }

    pub async fn refresh(&self, server: &Server) {
        let known =
            lock(&self.parts).iter().map(|(id, (to, _))| (id.clone(), to.timestamp_millis())).collect();
        let fetch = async {
            for ids in server.newer_parts(&known, Utc::now() - REMEMBERED).await?.chunks(PARTS_AT_ONCE) {
                self.take_in(&server.parts(ids).await?);
                tokio::task::yield_now().await;
            }
            endcap_api::Result::Ok(())
        };
        self.trouble.note("Reading searches to suggest", fetch.await);
    }

    /// With nothing typed: the most frequent of the last day. Otherwise those of the last week that begin with it.
    pub fn list(&self, index: &str, typed: &str, least: u64, most: usize) -> Vec<String> {
        let (table, start) = (lock(&self.table).clone(), tidy(typed));
        let fitting = table
            .get(index)
            .into_iter()
            .flat_map(|all| all.range(start.clone()..))
            .take_while(|(query, _)| query.starts_with(&start));
        let counted =
            fitting.map(|(query, (week, day))| (Reverse(if start.is_empty() { *day } else { *week }), query));
        let mut frequent: Vec<_> = counted.filter(|(Reverse(count), _)| *count >= least).collect();
        frequent.sort();
        frequent.into_iter().take(most).map(|(_, query)| query.clone()).collect()
    }
}
