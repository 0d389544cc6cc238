//! Closing the window without losing an edit, or cutting a job short unasked.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use endcap_api::{Command, Job, Result};
use endcap_console::Console;
use tauri::{AppHandle, Manager};
use tauri_plugin_dialog::{DialogExt, MessageDialogButtons, MessageDialogKind};

/// A page that has crashed never answers, and must not keep the window open.
const WAIT_FOR_THE_PAGE: Duration = Duration::from_secs(3);

static AWAITS_PAGE: AtomicBool = AtomicBool::new(false);
static IS_ASKING: AtomicBool = AtomicBool::new(false);

/// Asks the page to save its last edits. It answers with a request that leads to [`finish`].
pub fn begin(app: &AppHandle) {
    AWAITS_PAGE.store(true, SeqCst);
    crate::menu::tell_page(app, Command::Quit);
    let app = app.clone();
    std::thread::spawn(move || {
        std::thread::sleep(WAIT_FOR_THE_PAGE);
        if AWAITS_PAGE.load(SeqCst) {
            tracing::warn!("the page did not answer, so the window closes without it");
            finish(&app);
        }
    });
}

/// Ends the program, after asking if a job is running.
pub fn finish(app: &AppHandle) {
    AWAITS_PAGE.store(false, SeqCst);
    let job = app.state::<Result<Console>>().as_ref().ok().and_then(Console::unfinished_job);
    let question = match job {
        None | Some(Job::Impact) => return app.exit(0),
        Some(Job::Publish) => {
            "Endcap is publishing. If you quit now, shoppers may get only part of it until someone finishes or undoes it."
        }
        Some(Job::ImportSearches) => {
            "Endcap is importing searches. If you quit now, you will have to import the file again."
        }
    };
    if IS_ASKING.swap(true, SeqCst) {
        return;
    }
    let handle = app.clone();
    app.dialog()
        .message(question)
        .title("Quit Endcap?")
        .kind(MessageDialogKind::Warning)
        .buttons(MessageDialogButtons::OkCancelCustom("Quit anyway".into(), "Keep working".into()))
        .show(move |quits| {
            IS_ASKING.store(false, SeqCst);
            if quits {
                handle.exit(0);
            }
        });
}
