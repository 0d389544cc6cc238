//! Working beside other people, and beside changes made on the server.

use chrono::{DateTime, Utc};
use endcap_rules::model::{IndexSelection, RuleId, WordRule};
use serde::{Deserialize, Serialize};

/// One publish. Servers hold these, so no field may be renamed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Revision {
    pub id: String,
    /// Counts from 1.
    pub number: u64,
    pub at: DateTime<Utc>,
    pub by: String,
    pub note: String,
    /// How many rules the set had.
    pub rules: usize,
}

/// Who publishes, and why.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Signature {
    pub by: String,
    pub note: String,
}

/// Something to know about the server before anything else.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alert {
    pub text: String,
    pub remedies: Vec<Remedy>,
}

/// Each changes only the draft. The server changes through the usual review.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Remedy {
    Review,
    Discard,
    /// Takes over the set of an unfinished publish.
    Finish,
    UndoUnfinished,
    GoBackTo(u64),
    /// Gives every rule the "contains" that the server has.
    UseServersMatching,
    KeepMine(RuleId),
    TakeTheirs(RuleId),
    KeepMyAd(RuleId),
    TakeTheirAd(RuleId),
    /// Takes charge of a word that someone else set, to keep it or to remove it.
    AdoptWord {
        word: WordRule,
        keeps: bool,
    },
    /// Takes over a change that was made outside Endcap.
    KeepServers(RuleId),
    /// Settles a clash over a storefront profile in favour of this draft.
    KeepMyStorefront(IndexSelection),
    /// Settles it in favour of what is published.
    TakeTheirStorefront(IndexSelection),
}

/// A rule, an ad or a storefront profile that both this draft and a colleague have changed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Clash {
    pub rule: RuleId,
    pub is_ad: bool,
    /// Set where the clash is over the profile of these indexes. `rule` is then empty.
    pub storefront: Option<IndexSelection>,
    pub label: String,
    /// In sentences. `None` where it was deleted.
    pub mine: Option<String>,
    pub theirs: Option<String>,
}
