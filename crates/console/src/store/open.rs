use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use endcap_api::{Error, ErrorCode, Result};

use super::{Store, failed};

/// Never edit one that has been released.
const MIGRATIONS: &[&str] = &[include_str!("0001_start.sql")];

impl Store {
    pub fn open(folder: &Path) -> Result<Self> {
        let in_folder = |cause| failed(format!("{cause} ({})", folder.display()));
        fs::create_dir_all(folder).map_err(in_folder)?;
        let claim = File::create(folder.join("endcap.lock")).map_err(in_folder)?;
        match claim.try_lock() {
            Err(TryLockError::WouldBlock) => {
                return Err(Error::new(
                    ErrorCode::Storage,
                    "Endcap is already open. Use its other window, or close that first.",
                ));
            }
            // Some network drives have no locks.
            Ok(()) | Err(TryLockError::Error(_)) => {}
        }
        let mut db = rusqlite::Connection::open(folder.join("endcap.sqlite")).map_err(failed)?;
        let applied: u32 = db.pragma_query_value(None, "user_version", |row| row.get(0)).map_err(failed)?;
        let Some(pending) = MIGRATIONS.get(applied as usize..) else {
            return Err(Error::new(
                ErrorCode::TooNew,
                "A newer Endcap has used the data on this computer. Update Endcap to open it.",
            ));
        };
        prepare(&mut db, pending).map_err(failed)?;
        Ok(Self { db: Mutex::new(db), folder: folder.into(), _claim: claim })
    }
}

fn prepare(db: &mut rusqlite::Connection, pending: &[&str]) -> rusqlite::Result<()> {
    db.busy_timeout(Duration::from_secs(5))?;
    db.pragma_update(None, "journal_mode", "WAL")?;
    db.pragma_update(None, "foreign_keys", true)?;
    if pending.is_empty() {
        return Ok(());
    }
    let transaction = db.transaction()?;
    pending.iter().try_for_each(|sql| transaction.execute_batch(sql))?;
    transaction.pragma_update(None, "user_version", MIGRATIONS.len() as u32)?;
    transaction.commit()
}
