//! Naming one index or several: by name, by a name that ends in `*`, or by a list of both.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::IndexName;

/// The indexes that something applies to, now or later. It never covers Endcap's own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(untagged, expecting = "an index is a name, a name ending in *, or a list of those")]
pub enum IndexSelection {
    /// One name, which may end in `*`.
    One(IndexName),
    /// Several names, each of which may end in `*`.
    List(Vec<IndexName>),
}

/// How closely a selection names an index. Where several cover it, the closest applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Closeness {
    /// By a pattern with this many characters before its `*`.
    Prefix(usize),
    Named,
}

impl IndexSelection {
    /// Whether the index is among those selected.
    pub fn covers(&self, index: &IndexName) -> bool {
        self.closeness(index).is_some()
    }

    /// Whether it has at least one entry, and each could name an index of products.
    pub fn is_well_formed(&self) -> bool {
        let is_sound = |entry: &IndexName| match entry.as_str().strip_suffix('*') {
            Some(prefix) => prefix.is_empty() || IndexName::from(prefix).is_well_formed(),
            None => entry.is_well_formed() && !entry.is_endcaps(),
        };
        !self.entries().is_empty() && self.entries().iter().all(is_sound)
    }

    pub(crate) fn closeness(&self, index: &IndexName) -> Option<Closeness> {
        if index.is_endcaps() {
            return None;
        }
        let closeness = |entry: &IndexName| match entry.as_str().strip_suffix('*') {
            Some(prefix) => index.as_str().starts_with(prefix).then_some(Closeness::Prefix(prefix.len())),
            None => (entry == index).then_some(Closeness::Named),
        };
        self.entries().iter().filter_map(closeness).max()
    }

    fn entries(&self) -> &[IndexName] {
        match self {
            Self::One(entry) => std::slice::from_ref(entry),
            Self::List(entries) => entries,
        }
    }
}

impl From<IndexName> for IndexSelection {
    fn from(index: IndexName) -> Self {
        Self::One(index)
    }
}

impl fmt::Display for IndexSelection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.entries().iter().map(IndexName::as_str).collect();
        f.write_str(&names.join(", "))
    }
}
