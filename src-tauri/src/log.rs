//! The window's log file, and Help → Show Log.

use std::path::PathBuf;

use endcap_console::home_folder;
use tauri::AppHandle;
use tauri_plugin_dialog::DialogExt;

fn folder() -> Result<PathBuf, String> {
    Ok(home_folder().map_err(|error| error.message)?.join("logs"))
}

/// Endcap works without a log, so a failure here is only told.
pub fn start() {
    match folder().and_then(|folder| endcap_log::to_file(&folder).map_err(|cause| cause.to_string())) {
        Ok(()) => tracing::info!(
            version = env!("CARGO_PKG_VERSION"),
            system = std::env::consts::OS,
            "Endcap has started"
        ),
        Err(cause) => eprintln!("warning: Endcap keeps no log: {cause}"),
    }
}

/// Opens the newest file in the system's own viewer.
pub fn show(app: &AppHandle) {
    let opened = folder().and_then(|folder| {
        let path = endcap_log::newest_file(&folder).unwrap_or(folder);
        open::that_detached(&path)
            .map_err(|cause| format!("The log is at {}. It could not be opened: {cause}.", path.display()))
    });
    if let Err(message) = opened {
        app.dialog().message(message).title("Endcap's log").show(drop);
    }
}
