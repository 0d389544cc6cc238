use std::collections::BTreeMap;

use endcap_rules::engine::Uid;
use endcap_rules::model::{Ad, IndexName, ProductId, Rule, RuleId, Span, Via, WordRule};
use endcap_rules::review::Finding;
use serde::{Deserialize, Serialize};

use crate::{Alert, Card, Catalogue};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    pub rules: Vec<DraftRule>,
    pub outside: Vec<OutsideRule>,
    pub ads: Vec<DraftAd>,
    pub ad_slots: u8,
    /// The draft's own, then those that others made.
    pub words: Vec<DraftWord>,
    pub via: Via,
    pub published_via: Via,
    /// The products that rules name, where they exist.
    pub cards: BTreeMap<IndexName, BTreeMap<ProductId, Card>>,
    /// How many steps the publish plan has.
    pub changes: usize,
    pub alerts: Vec<Alert>,
    pub can_undo: bool,
    pub can_redo: bool,
    /// The rule that the last edit made or changed.
    pub touched: Option<RuleId>,
    /// The open index as the draft's storefront profile shows it.
    pub catalogue: Option<Catalogue>,
    /// Tells this view of the draft from others. A later view has a higher one, and none has 0.
    pub serial: u64,
    /// The number of the published version that the draft builds on, or 0.
    pub version: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DraftRule {
    pub rule: Rule,
    pub sentence: String,
    pub status: Status,
    pub is_published: bool,
    /// When it really runs on this server.
    pub span: Span,
    pub findings: Vec<Finding>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    Running,
    Scheduled,
    Expired,
    Paused,
    NotReady,
}

/// A rule on the server that Endcap does not manage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OutsideRule {
    pub uid: Uid,
    pub label: String,
    pub sentence: String,
    pub active: bool,
    pub span: Span,
    pub can_adopt: bool,
    /// What adopting would change, or why it cannot be done.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DraftAd {
    pub ad: Ad,
    pub label: String,
    pub sentence: String,
    pub status: Status,
    pub is_published: bool,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DraftWord {
    pub word: WordRule,
    pub standing: Standing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Standing {
    Live,
    Unpublished,
    /// It was published, and someone has since removed it from the server.
    Drifted,
    Outside,
}
