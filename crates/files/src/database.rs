//! Opening one of Endcap's SQLite files without ever losing it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use endcap_api::{Error, ErrorCode, Result};
use rusqlite::ErrorCode::{DatabaseCorrupt, NotADatabase};
use rusqlite::{Connection, TransactionBehavior};

/// How closely to look for damage.
#[derive(Clone, Copy, PartialEq)]
pub enum Check {
    /// Reads the whole file.
    Pages,
    Header,
}

/// Applies the `migrations` that are pending, after copying the file. A released migration must never be edited.
///
/// A damaged file is set aside and a new one begun. Its new path is then returned too.
pub fn open(path: &Path, migrations: &[&str], check: Check) -> Result<(Connection, Option<PathBuf>)> {
    let failed = |cause: &dyn std::fmt::Display| {
        Error::new(ErrorCode::Storage, format!("Endcap could not open {}: {cause}.", path.display()))
    };
    let (opened, set_aside) = match attempt(path, migrations, check) {
        Err(cause) if matches!(cause.sqlite_error_code(), Some(DatabaseCorrupt | NotADatabase)) => {
            let aside = unused_name(path, "damaged");
            for ending in ["-wal", "-shm", ""] {
                match std::fs::rename(appended(path, ending), appended(&aside, ending)) {
                    Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => return Err(failed(&cause)),
                    _ => {}
                }
            }
            (attempt(path, migrations, check), Some(aside))
        }
        other => (other, None),
    };
    let newer = || {
        Error::new(
            ErrorCode::TooNew,
            format!(
                "A newer Endcap has used {}. Update Endcap to open it. It has not been changed.",
                path.display()
            ),
        )
    };
    Ok((opened.map_err(|cause| failed(&cause))?.ok_or_else(newer)?, set_aside))
}

/// `None` if the file is from a newer Endcap.
fn attempt(path: &Path, migrations: &[&str], check: Check) -> rusqlite::Result<Option<Connection>> {
    let mut db = Connection::open(path)?;
    db.busy_timeout(Duration::from_secs(5))?;
    let applied = |db: &Connection| {
        db.pragma_query_value(None, "user_version", |row| row.get::<_, u32>(0)).map(|count| count as usize)
    };
    let before = applied(&db)?;
    if before > migrations.len() {
        return Ok(None);
    }
    if check == Check::Pages
        && db.pragma_query_value(None, "quick_check", |row| row.get::<_, String>(0))? != "ok"
    {
        return Err(rusqlite::Error::SqliteFailure(
            rusqlite::ffi::Error::new(rusqlite::ffi::SQLITE_CORRUPT),
            None,
        ));
    }
    if before < migrations.len() {
        if before > 0 {
            db.execute("VACUUM INTO ?", [unused_name(path, &format!("format-{before}")).to_string_lossy()])?;
        }
        db.pragma_update(None, "journal_mode", "WAL")?;
        let transaction = db.transaction_with_behavior(TransactionBehavior::Immediate)?;
        // Another task may have got there first.
        migrations.iter().skip(applied(&transaction)?).try_for_each(|sql| transaction.execute_batch(sql))?;
        transaction.pragma_update(None, "user_version", migrations.len() as u32)?;
        transaction.commit()?;
    }
    db.pragma_update(None, "foreign_keys", true)?;
    Ok(Some(db))
}

/// The damaged file that was last set aside, for as long as the user keeps it.
pub fn set_aside(path: &Path) -> Option<PathBuf> {
    (1..).map(|n| appended(path, &format!(".damaged.{n}"))).take_while(|name| name.exists()).last()
}

fn appended(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

fn unused_name(path: &Path, label: &str) -> PathBuf {
    (1..).map(|n| appended(path, &format!(".{label}.{n}"))).find(|name| !name.exists()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    const STEPS: [&str; 2] =
        ["CREATE TABLE a (x); INSERT INTO a VALUES (zeroblob(20000))", "ALTER TABLE a ADD y"];

    fn made(folder: &tempfile::TempDir, steps: usize) -> PathBuf {
        let path = folder.path().join("a.sqlite");
        open(&path, &STEPS[..steps], Check::Pages).unwrap();
        path
    }

    #[test]
    fn a_copy_is_made_before_a_migration_and_a_failed_one_changes_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = made(&folder, 1);
        assert!(open(&path, &[STEPS[0], STEPS[1], "not SQL"], Check::Pages).is_err());
        assert!(open(&path, &STEPS[..1], Check::Pages).unwrap().0.prepare("SELECT y FROM a").is_err());
        assert!(open(&path, &STEPS, Check::Pages).unwrap().0.prepare("SELECT y FROM a").is_ok());
        let copy = Connection::open(appended(&path, ".format-1.2")).unwrap();
        assert_eq!(copy.query_row("SELECT length(x) FROM a", [], |row| row.get(0)), Ok(20_000));
    }

    #[test]
    fn a_newer_file_is_refused_untouched() {
        let folder = tempfile::tempdir().unwrap();
        let path = made(&folder, 2);
        let before = std::fs::read(&path).unwrap();
        assert_eq!(open(&path, &STEPS[..1], Check::Pages).unwrap_err().code, ErrorCode::TooNew);
        assert_eq!(std::fs::read(&path).unwrap(), before);
    }

    #[test]
    fn a_damaged_file_is_set_aside_whole() {
        for damaged in [0..100, 4096..12_000] {
            let folder = tempfile::tempdir().unwrap();
            let path = made(&folder, 2);
            let mut bytes = std::fs::read(&path).unwrap();
            bytes[damaged].fill(0x55);
            std::fs::write(&path, &bytes).unwrap();
            let (db, aside) = open(&path, &STEPS, Check::Pages).unwrap();
            assert!(db.prepare("SELECT y FROM a").is_ok() && std::fs::read(aside.unwrap()).unwrap() == bytes);
        }
    }
}
