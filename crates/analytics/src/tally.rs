use std::collections::HashMap;

use chrono::NaiveDate;
use endcap_api::Totals;

/// Totals by search, day and index.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally(pub(crate) HashMap<Key, Totals>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Key {
    pub query: String,
    pub day: NaiveDate,
    pub index: String,
}

impl Tally {
    /// `query` must be tidy.
    pub fn add(&mut self, query: String, day: NaiveDate, index: String, totals: Totals) {
        *self.0.entry(Key { query, day, index }).or_default() += totals;
    }
}
