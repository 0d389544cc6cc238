use endcap_rules::review::Finding;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ExportFormat {
    Endcap,
    /// The connected server's own dialect.
    Meilisearch,
    Spreadsheet,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Exported {
    pub path: String,
    pub rules: usize,
    /// What the format could not hold.
    pub losses: Vec<String>,
}

/// What a file would add, before anything changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ImportReport {
    pub file: String,
    pub format: String,
    pub entries: Vec<ImportEntry>,
    /// About the file as a whole.
    pub remarks: Vec<String>,
    pub question: Option<Question>,
    /// How many of the draft's rules the file lacks.
    pub absent: usize,
}

impl ImportReport {
    pub fn awaits_answer(&self) -> bool {
        self.question.as_ref().is_some_and(|question| question.chosen.is_none())
    }
}

/// Something that a file does not say, and that Endcap will not guess.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Question {
    pub text: String,
    pub answers: Vec<String>,
    pub chosen: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ImportEntry {
    pub label: String,
    pub fidelity: Fidelity,
    pub sentence: String,
    /// How it is approximate, or why it is skipped.
    pub notes: Vec<String>,
    pub effect: ImportEffect,
    /// What the checks say of it on this server.
    pub findings: Vec<Finding>,
}

/// What an entry does to the draft.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ImportEffect {
    New,
    /// With the sentence of the draft's rule that has its id.
    Replaces(String),
    Same,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fidelity {
    Exact,
    Approximate,
    Skipped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ImportMode {
    /// Rules with a known id are replaced where they stand, and the others go last.
    Merge,
    Replace,
}

/// A table or a chart to save.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Attachment {
    /// The header is the first row.
    Csv(Vec<Vec<String>>),
    Svg(String),
    /// In Base64.
    Png(String),
}
