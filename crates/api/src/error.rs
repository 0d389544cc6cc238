use serde::{Deserialize, Serialize};

pub type Result<T> = std::result::Result<T, Error>;

/// Screens branch on `code`, show `message` and highlight `field`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub code: ErrorCode,
    pub message: String,
    pub field: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ErrorCode {
    Unreachable,
    /// The key is wrong or lacks a permission.
    Denied,
    RulesOff,
    ServerTooOld,
    /// Meilisearch's own code, whether or not Endcap knows it.
    Meilisearch(String),
    /// The server is not as a publish should have left it.
    NotConfirmed,
    /// The draft or the server changed after the plan was read.
    PlanOutdated,
    /// Data that a newer Endcap wrote.
    TooNew,
    BadInput,
    NoKeychain,
    /// The keychain is there, and was not unlocked.
    KeychainLocked,
    Storage,
    Cancelled,
    Internal,
}

impl Error {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), field: None }
    }

    pub fn bad_input(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::BadInput, message)
    }

    pub fn at(self, field: &str) -> Self {
        Self { field: Some(field.into()), ..self }
    }
}
