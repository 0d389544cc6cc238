use std::error::Error as _;

use serde::Deserialize;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("The server could not be reached: {0}.")]
    Unreachable(String),
    #[error("The server did not answer in time.")]
    Timeout,
    /// Meilisearch's own error. `code` is kept even if this client has never heard of it.
    #[error("Meilisearch refused: {message}")]
    Refused { status: u16, code: String, message: String },
    /// An answer that Meilisearch would not give, as from a proxy or another service.
    #[error("The server's answer (HTTP {status}) was not Meilisearch's: {detail}.")]
    Unexpected { status: u16, detail: String },
    #[error("Meilisearch could not finish task {uid}: {message}")]
    TaskFailed { uid: u64, code: String, message: String },
    #[error("Meilisearch is busy and has not yet run task {0}. It will when its queue clears.")]
    TaskPending(u64),
    #[error("An API key has only plain letters, digits and punctuation. Copy it again.")]
    MalformedKey,
}

#[derive(Deserialize)]
pub(crate) struct ErrorBody {
    pub code: String,
    pub message: String,
}

impl Error {
    pub fn code(&self) -> Option<&str> {
        match self {
            Self::Refused { code, .. } | Self::TaskFailed { code, .. } => Some(code),
            _ => None,
        }
    }

    /// The key is absent, wrong or not allowed to do this. The server does not say which of the last two.
    pub fn is_denied(&self) -> bool {
        matches!(self.code(), Some("missing_authorization_header" | "invalid_api_key"))
    }

    pub fn is_index_missing(&self) -> bool {
        self.code() == Some("index_not_found")
    }
}

impl From<reqwest::Error> for Error {
    fn from(error: reqwest::Error) -> Self {
        // The message for the user keeps only the innermost cause, so the log gets them all.
        let causes: Vec<_> =
            std::iter::successors(error.source(), |&cause| cause.source()).map(ToString::to_string).collect();
        tracing::info!(
            route = error.url().map(url::Url::path),
            causes = causes.join(": "),
            "a request to Meilisearch failed"
        );
        if error.is_timeout() {
            return Self::Timeout;
        }
        // The innermost cause is the one that a person can act on: refused, no such host, bad certificate.
        let cause = std::iter::successors(error.source(), |&cause| cause.source()).last();
        // The system's own wording ends in an error number.
        let plain = cause
            .and_then(|cause| cause.downcast_ref::<std::io::Error>())
            .filter(|cause| cause.raw_os_error().is_some());
        Self::Unreachable(match (plain, cause) {
            (Some(cause), _) => {
                cause.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
            }
            (None, cause) => cause.map_or_else(|| error.to_string(), ToString::to_string),
        })
    }
}
