//! The journal of edits that the stored draft does not hold yet.

use endcap_api::{ConnectionId, EditId, Result, Seen};
use endcap_rules::edit::Edit;
use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::{Shelved, Store, failed};
use crate::draft::Draft;
use crate::lock;

/// An edit as a screen sent it. Databases hold these, so no field may be renamed.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SavedEdit {
    pub edit: Edit,
    /// Edits in a row with the same burst are one step to undo.
    pub burst: Option<String>,
    pub seen: Seen,
}

impl Store {
    pub fn save_edit(&self, connection: ConnectionId, edit: &SavedEdit) -> Result<EditId> {
        let json = serde_json::to_string(edit).map_err(failed)?;
        let db = lock(&self.db);
        db.execute("INSERT INTO edits (connection, json) VALUES (?, ?)", params![connection.0, json])
            .map_err(failed)?;
        Ok(EditId(db.last_insert_rowid()))
    }

    /// Oldest first.
    pub fn saved_edits(&self, connection: ConnectionId) -> Result<Vec<(EditId, SavedEdit)>> {
        let db = lock(&self.db);
        let mut query =
            db.prepare("SELECT id, json FROM edits WHERE connection = ? ORDER BY id").map_err(failed)?;
        let rows = query
            .query_map([connection.0], |row| Ok((row.get(0)?, row.get::<_, String>(1)?)))
            .map_err(failed)?;
        let read = |row: rusqlite::Result<(i64, String)>| {
            let (id, json) = row.map_err(failed)?;
            Ok((EditId(id), serde_json::from_str(&json).map_err(failed)?))
        };
        rows.map(read).collect()
    }

    /// Stores a draft that holds the edits up to `last`, and forgets those, in one step.
    pub fn save_draft_with_edits(&self, connection: ConnectionId, draft: &Draft, last: EditId) -> Result<()> {
        let json = serde_json::to_string(draft).map_err(failed)?;
        let mut db = lock(&self.db);
        let transaction = db.transaction().map_err(failed)?;
        transaction
            .execute(
                "INSERT OR REPLACE INTO shelves VALUES (?, ?, ?)",
                params![connection.0, Draft::SHELF, json],
            )
            .map_err(failed)?;
        transaction
            .execute("DELETE FROM edits WHERE connection = ? AND id <= ?", [connection.0, last.0])
            .map_err(failed)?;
        transaction.commit().map_err(failed)
    }
}
