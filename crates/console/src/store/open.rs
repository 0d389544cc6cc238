use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::sync::Mutex;

use endcap_api::{Error, ErrorCode, Result};
use endcap_files::database::{self, Check};

use super::{Store, failed};

/// Never edit one that has been released.
const MIGRATIONS: &[&str] = &[include_str!("0001_start.sql"), include_str!("0002_edits.sql")];
const DESKTOP: &str = "desktop";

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
        let (db, set_aside) = database::open(&folder.join("endcap.sqlite"), MIGRATIONS, Check::Pages)?;
        let mut store = Self {
            db: Mutex::new(db),
            folder: folder.into(),
            set_aside,
            desktop: String::new(),
            _claim: claim,
        };
        store.desktop = match store.setting(DESKTOP)? {
            Some(known) => known,
            None => store.begin()?,
        };
        Ok(store)
    }

    /// Readies a new database, and returns this installation's id.
    fn begin(&self) -> Result<String> {
        // Search totals that outlived a damaged database must not pass to another shop.
        let names = fs::read_dir(&self.folder)
            .map_err(failed)?
            .flatten()
            .filter_map(|file| file.file_name().into_string().ok());
        let taken =
            names.filter_map(|name| name.strip_prefix("searches-")?.split_once('.')?.0.parse::<i64>().ok());
        self.write(
            "UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = 'connections'",
            [taken.max().unwrap_or(0)],
        )?;
        let desktop = format!("{:016x}", fastrand::u64(..));
        self.set_setting(DESKTOP, &desktop).map(|()| desktop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_disk_is_an_error_that_keeps_what_was_saved() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path()).unwrap();
        store.set_setting("draft", &"before").unwrap();
        crate::lock(&store.db).pragma_update(None, "max_page_count", 1).unwrap();
        assert!(
            store.set_setting("draft", &"x".repeat(100_000)).unwrap_err().message.contains("disk is full")
        );
        drop(store);
        assert_eq!(Store::open(folder.path()).unwrap().setting("draft"), Ok(Some("before".to_owned())));
    }

    #[test]
    fn a_folder_serves_one_window_at_a_time() {
        let parent = tempfile::tempdir().unwrap();
        let folder = parent.path().join("Données d'Endcap 商店");
        let first = Store::open(&folder).unwrap();
        assert!(Store::open(&folder).is_err_and(|error| error.message.contains("already open")));
        drop(first);
        assert!(Store::open(&folder).is_ok());
    }

    #[test]
    fn on_windows_the_data_is_not_in_the_installers_folder() {
        let config: serde_json::Value =
            serde_json::from_str(include_str!("../../../../tauri.conf.json")).unwrap();
        assert!(!crate::store::WINDOWS_FOLDER.eq_ignore_ascii_case(config["productName"].as_str().unwrap()));
    }

    #[test]
    fn after_damage_a_new_shop_gets_no_old_shops_totals() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("endcap.sqlite"), [7; 5000]).unwrap();
        fs::write(folder.path().join("searches-3.sqlite"), "").unwrap();
        let store = Store::open(folder.path()).unwrap();
        assert_eq!(
            (store.set_aside.is_some(), store.save_connection(None, "a", "b", None, false).unwrap().0),
            (true, 4)
        );
    }
}
