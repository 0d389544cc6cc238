use endcap_api::{Connection, ConnectionId, Error, Result};
use rusqlite::params;

use super::{Store, failed};
use crate::lock;

#[derive(Clone, Debug)]
pub(crate) struct Saved {
    pub connection: Connection,
    pub key_handle: Option<String>,
    pub allows_plain_http: bool,
}

impl Store {
    /// The sample shop is among them.
    pub fn connections(&self) -> Result<Vec<Saved>> {
        let db = lock(&self.db);
        let sql = "SELECT id, name, address, key_handle, allows_plain_http FROM connections ORDER BY name COLLATE NOCASE";
        let mut statement = db.prepare(sql).map_err(failed)?;
        let rows = statement.query_map([], |row| {
            let connection =
                Connection { id: ConnectionId(row.get(0)?), name: row.get(1)?, address: row.get(2)? };
            Ok(Saved { connection, key_handle: row.get(3)?, allows_plain_http: row.get(4)? })
        });
        rows.and_then(Iterator::collect).map_err(failed)
    }

    pub fn connection(&self, id: ConnectionId) -> Result<Saved> {
        let found = self.connections()?.into_iter().find(|saved| saved.connection.id == id);
        found.ok_or_else(|| Error::bad_input("That shop is no longer among the saved ones."))
    }

    pub fn save_connection(
        &self,
        id: Option<ConnectionId>,
        name: &str,
        address: &str,
        key_handle: Option<&str>,
        allows_plain_http: bool,
    ) -> Result<ConnectionId> {
        let sql = "INSERT INTO connections VALUES (?1, ?2, ?3, ?4, ?5)
                   ON CONFLICT DO UPDATE SET name = ?2, address = ?3, key_handle = ?4, allows_plain_http = ?5 RETURNING id";
        let values = params![id.map(|id| id.0), name, address, key_handle, allows_plain_http];
        lock(&self.db).query_row(sql, values, |row| row.get(0)).map(ConnectionId).map_err(failed)
    }

    pub fn forget(&self, id: ConnectionId) -> Result<()> {
        // Its search totals, with their journals and copies.
        let start = format!("searches-{}.sqlite", id.0);
        let files = std::fs::read_dir(&self.folder).map_err(failed)?.flatten();
        let mut own = files.filter(|file| file.file_name().to_string_lossy().starts_with(&start));
        own.try_for_each(|file| std::fs::remove_file(file.path())).map_err(failed)?;
        self.write("DELETE FROM connections WHERE id = ? AND id <> 0", [id.0])
    }
}
