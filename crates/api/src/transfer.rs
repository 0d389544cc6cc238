use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ExportFormat {
    Endcap,
    /// The connected server's own dialect.
    Meilisearch,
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
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ImportEntry {
    pub label: String,
    pub fidelity: Fidelity,
    pub sentence: String,
    /// How it is approximate, or why it is skipped.
    pub notes: Vec<String>,
    /// The draft has a rule with its id.
    pub replaces: bool,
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
