//! What the console needs from the operating system. Every method may block.

use std::path::PathBuf;

use endcap_api::{Error, ErrorCode, Result};
use endcap_meili::ApiKey;

pub trait Keychain: Send + Sync {
    fn get(&self, handle: &str) -> Result<Option<ApiKey>>;
    fn set(&self, handle: &str, key: &ApiKey) -> Result<()>;
    fn remove(&self, handle: &str) -> Result<()>;
}

#[derive(Clone, Copy)]
pub struct FileKind {
    pub name: &'static str,
    pub extensions: &'static [&'static str],
}

/// `None` means that the user cancelled.
pub trait Dialogs: Send + Sync {
    fn open(&self, title: &str, kind: FileKind) -> Option<PathBuf>;
    fn save(&self, title: &str, kind: FileKind, name: &str) -> Option<PathBuf>;
}

pub(crate) async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let stopped =
        |error| Error::new(ErrorCode::Internal, format!("Endcap stopped partway through: {error}."));
    tokio::task::spawn_blocking(work).await.map_err(stopped)
}
