//! What the web view needs on Linux.

use std::cell::Cell;
use std::env;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use tauri::{App, Manager};
use webkit2gtk::WebViewExt;

const DRAW_DIRECTLY: &str = "WEBKIT_DISABLE_COMPOSITING_MODE";
/// A page that crashes as it loads must not be loaded for ever.
const MOST_REVIVALS: u32 = 5;

/// Without a graphics card, as in many virtual desktops, WebKit would imitate one at half the speed of drawing directly.
/// It must know from the start, since switching a running view stops the mouse wheel. So the program starts over.
pub fn suit_the_machine() {
    let has_card = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg"].iter().any(|device| Path::new(device).exists());
    // WebDriver's screenshot never returns from a still page that is drawn directly.
    let is_settled =
        [DRAW_DIRECTLY, "TAURI_WEBVIEW_AUTOMATION"].iter().any(|name| env::var_os(name).is_some());
    if let (false, Ok(program)) = (has_card || is_settled, env::current_exe()) {
        // It returns only if it fails, and then the page is only slower.
        let _ = Command::new(program).args(env::args_os().skip(1)).env(DRAW_DIRECTLY, "1").exec();
    }
}

/// A crashed page would stay on the screen, with a preview that never changes. The draft is safe in the console.
pub fn reload_after_a_crash(app: &App) {
    for window in app.webview_windows().values() {
        // It fails only if the window has closed.
        let _ = window.with_webview(|view| {
            let crashes = Cell::new(0);
            view.inner().connect_web_process_terminated(move |view, reason| {
                tracing::error!("the window's page has stopped ({reason:?})");
                if crashes.replace(crashes.get() + 1) < MOST_REVIVALS {
                    view.reload();
                }
            });
        });
    }
}
