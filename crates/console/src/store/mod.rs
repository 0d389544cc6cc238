//! The local database: connections, drafts and preferences. Never keys.

mod connections;
mod edits;
mod open;

use std::fs::File;
use std::path::PathBuf;
use std::sync::Mutex;

pub(crate) use connections::Saved;
pub(crate) use edits::SavedEdit;
use endcap_api::{ConnectionId, Error, ErrorCode, Result};
use rusqlite::{OptionalExtension, params};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::lock;

pub(crate) struct Store {
    db: Mutex<rusqlite::Connection>,
    folder: PathBuf,
    /// Where a damaged database was moved at this start.
    pub set_aside: Option<PathBuf>,
    /// Tells this installation's unfinished publishes from other people's.
    pub desktop: String,
    /// Held while Endcap runs, so that two windows cannot overwrite each other's drafts.
    _claim: File,
}

/// Something kept once for each connection.
pub(crate) trait Shelved: Serialize + DeserializeOwned {
    const SHELF: &'static str;
}

/// Windows ignores case, and its installer puts the program into `Endcap` in the same place.
/// A folder called `endcap` would be that one, and an uninstall could take the drafts with it.
const WINDOWS_FOLDER: &str = "Endcap Data";
const FOLDER_NAME: &str = if cfg!(windows) { WINDOWS_FOLDER } else { "endcap" };

/// `ENDCAP_HOME`, or Endcap's folder among the platform's application data.
pub fn home_folder() -> Result<PathBuf> {
    let chosen = std::env::var_os("ENDCAP_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
    let unknown =
        || Error::new(ErrorCode::Storage, "Endcap found no folder for its data. Set ENDCAP_HOME to one.");
    chosen.or_else(|| Some(dirs::data_local_dir()?.join(FOLDER_NAME))).ok_or_else(unknown)
}

pub(crate) fn failed(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorCode::Storage, format!("Endcap could not use its data on this computer: {cause}."))
}

impl Store {
    /// Search totals can be large, so each shop's have a file of their own.
    pub fn searches_path(&self, connection: ConnectionId) -> PathBuf {
        self.folder.join(format!("searches-{}.sqlite", connection.0))
    }

    pub fn load<T: Shelved>(&self, connection: ConnectionId) -> Result<Option<T>> {
        self.read(
            "SELECT json FROM shelves WHERE connection = ? AND name = ?",
            params![connection.0, T::SHELF],
        )
    }

    pub fn save<T: Shelved>(&self, connection: ConnectionId, value: &T) -> Result<()> {
        let json = serde_json::to_string(value).map_err(failed)?;
        self.write("INSERT OR REPLACE INTO shelves VALUES (?, ?, ?)", params![connection.0, T::SHELF, json])
    }

    pub fn setting<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        self.read("SELECT json FROM settings WHERE name = ?", params![name])
    }

    pub fn set_setting(&self, name: &str, value: &impl Serialize) -> Result<()> {
        let json = serde_json::to_string(value).map_err(failed)?;
        self.write("INSERT OR REPLACE INTO settings VALUES (?, ?)", params![name, json])
    }

    fn read<T: DeserializeOwned>(&self, sql: &str, params: impl rusqlite::Params) -> Result<Option<T>> {
        let json: Option<String> =
            lock(&self.db).query_row(sql, params, |row| row.get(0)).optional().map_err(failed)?;
        json.map(|json| serde_json::from_str(&json).map_err(failed)).transpose()
    }

    fn write(&self, sql: &str, params: impl rusqlite::Params) -> Result<()> {
        lock(&self.db).execute(sql, params).map(drop).map_err(failed)
    }
}
