use std::path::PathBuf;

use endcap_console::{Dialogs, FileKind};
use tauri::{AppHandle, Wry};
use tauri_plugin_dialog::{DialogExt, FileDialogBuilder};

pub struct Native(pub AppHandle);

impl Native {
    fn dialog(&self, title: &str, kind: FileKind) -> FileDialogBuilder<Wry> {
        self.0.dialog().file().set_title(title).add_filter(kind.name, kind.extensions)
    }
}

impl Dialogs for Native {
    fn open(&self, title: &str, kind: FileKind) -> Option<PathBuf> {
        self.dialog(title, kind).add_filter("All files", &["*"]).blocking_pick_file()?.into_path().ok()
    }

    fn save(&self, title: &str, kind: FileKind, name: &str) -> Option<PathBuf> {
        self.dialog(title, kind).set_file_name(name).blocking_save_file()?.into_path().ok()
    }
}
