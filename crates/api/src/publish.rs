use endcap_rules::model::{IndexName, IndexSelection, RuleId, WordRule};
use endcap_rules::review::Finding;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// Publishing goes ahead only if it would still do exactly this.
    pub fingerprint: String,
    pub steps: Vec<Step>,
    pub notes: Vec<String>,
    /// Notes that should be read before going on.
    pub warnings: Vec<String>,
    /// The server may take a while over that.
    pub changes_words: bool,
    pub findings: Vec<LabelledFinding>,
    /// Each stops publishing until it is settled.
    pub clashes: Vec<crate::Clash>,
    /// Who signed the last publish from this computer.
    pub publisher: String,
    /// The steps to list in the review: [`Self::steps`], and in their places those that are held back.
    pub listed: Vec<Step>,
}

impl Plan {
    pub fn blockers(&self) -> impl Iterator<Item = &LabelledFinding> {
        self.findings.iter().filter(|labelled| labelled.finding.code.blocks())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LabelledFinding {
    /// What its first rule is called.
    pub label: String,
    pub finding: Finding,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub verb: Verb,
    pub rule: Option<RuleId>,
    pub subject: String,
    pub text: String,
    pub notes: Vec<String>,
    /// The change that it publishes. `None` for a step that cannot be held back.
    pub change: Option<Change>,
}

/// A part of a draft that can be published, or held back, by itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Change {
    Rule(RuleId),
    RuleOrder,
    Ad(RuleId),
    AdOrder,
    AdSlots,
    Word(WordRule),
    /// An index has one pair of lengths, so the new pair and the old one go together.
    TypoLengths(IndexName),
    Storefront(IndexSelection),
    Delivery,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verb {
    Add,
    Change,
    Pause,
    Resume,
    Remove,
    Reorder,
    Adopt,
    Restore,
    Tidy,
}

impl Verb {
    pub fn word(self) -> &'static str {
        match self {
            Self::Add => "Add",
            Self::Change => "Change",
            Self::Pause => "Pause",
            Self::Resume => "Resume",
            Self::Remove => "Remove",
            Self::Reorder => "Reorder",
            Self::Adopt => "Adopt",
            Self::Restore => "Restore",
            Self::Tidy => "Tidy",
        }
    }
}
