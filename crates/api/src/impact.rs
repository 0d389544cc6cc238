use endcap_rules::model::IndexName;
use serde::{Deserialize, Serialize};

/// What publishing would do to the searches that shoppers make.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Impact {
    pub basis: Basis,
    pub searches: usize,
    pub traffic: u64,
    /// How many of them the server had to be asked about.
    pub asked: usize,
    /// Most frequent first.
    pub changed: Vec<ChangedSearch>,
    /// Searches that look the same now, and differ on another date or further down.
    pub changed_elsewhere: Vec<String>,
    /// Phrases of changed rules that are not among the searches.
    pub untried_phrases: Vec<String>,
    /// The draft changes these too, and their searches were not tried.
    pub other_indexes: Vec<IndexName>,
}

/// Where the list of searches comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Basis {
    OwnList,
    TopSearches,
    /// With nothing better: the rules' own phrases, which say nothing about traffic.
    Phrases,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ChangedSearch {
    pub query: String,
    pub count: u64,
    pub is_exact: bool,
}

/// Work that takes long enough to watch or to cancel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Job {
    Impact,
    ImportSearches,
    /// Cancelling it leaves the server in a state that the next publish finishes or undoes.
    Publish,
}
