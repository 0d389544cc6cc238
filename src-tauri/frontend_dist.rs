//! Telling Tauri where the built screens are. The build script and its test share this file.

use std::path::Path;

use serde_json::{Value, json};
use tauri_utils::config::FrontendDist;

/// The configuration that makes Tauri embed a folder. It fails where Tauri would embed nothing and still succeed.
pub fn config_for(folder: &Path) -> Result<Value, String> {
    if !folder.join("index.html").is_file() {
        return Err(format!("{} has no index.html, so the window would be empty", folder.display()));
    }
    let path = folder.to_str().ok_or_else(|| format!("{} is not a Unicode path", folder.display()))?;
    Ok(json!({"build": {"frontendDist": as_folder(path)?}}))
}

/// A path in a form that Tauri reads as a folder.
///
/// Tauri tries a URL first, and `D:\target` is one, with the scheme `d`. Windows' verbatim form is not.
/// A relative path would not do, since `cargo install` may build on another drive than the source's.
pub fn as_folder(path: &str) -> Result<String, String> {
    let has_drive = matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    let path = if has_drive { format!(r"\\?\{}", path.replace('/', r"\")) } else { path.into() };
    match serde_json::from_value(json!(path)) {
        Ok(FrontendDist::Directory(_)) => Ok(path),
        _ => Err(format!("Tauri would not read {path} as a folder")),
    }
}
