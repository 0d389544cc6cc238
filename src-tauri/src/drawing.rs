//! How the page is drawn on Linux.

use std::path::Path;

use tauri::{App, Manager};
use webkit2gtk::{HardwareAccelerationPolicy, SettingsExt, WebViewExt};

/// Without a graphics card, as in many virtual desktops, WebKit would imitate one at half the speed of drawing directly.
pub fn suit_the_machine(app: &App) {
    let has_card = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg"].iter().any(|device| Path::new(device).exists());
    // WebDriver's screenshot never returns from a still page that is drawn directly.
    if has_card || std::env::var_os("TAURI_WEBVIEW_AUTOMATION").is_some() {
        return;
    }
    for window in app.webview_windows().values() {
        // If it fails, the page is only slower.
        let _ = window.with_webview(|view| {
            if let Some(settings) = view.inner().settings() {
                settings.set_hardware_acceleration_policy(HardwareAccelerationPolicy::Never);
            }
        });
    }
}
