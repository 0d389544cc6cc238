//! The window. It holds no logic: each request goes straight to the console.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

mod closing;
mod dialogs;
mod keychain;
mod log;
mod menu;
#[cfg(target_os = "linux")]
mod webkit;

use std::process::ExitCode;
use std::sync::Arc;

use endcap_api::{Error, ErrorCode, Result, ShellRequest};
use endcap_console::{Console, home_folder};
use serde_json::json;
use tauri::ipc::Response;
use tauri::{AppHandle, Manager, State, WindowEvent};

const USAGE: &str = "Usage: endcap [--sample]\n\n  --sample  Open the sample shop";

/// JSON goes both ways unparsed, so that no number is rounded on its way through JavaScript.
/// If the console could not start, each request is answered with the reason.
#[tauri::command]
async fn serve(
    request: String,
    console: State<'_, Result<Console>>,
) -> std::result::Result<Response, String> {
    let reply = match (console.inner(), serde_json::from_str(&request)) {
        (Ok(console), Ok(request)) => console.serve(request).await,
        (Err(error), _) => Err(error.clone()),
        (_, Err(cause)) => {
            Err(Error::new(ErrorCode::BadInput, format!("Endcap could not take that in: {cause}.")))
        }
    };
    reply.map(Response::new).map_err(|error| json!(error).to_string())
}

#[tauri::command]
fn shell(request: ShellRequest, app: AppHandle) {
    match request {
        ShellRequest::Quit => closing::finish(&app),
        ShellRequest::LogPanic(message) => tracing::error!("the page has {message}"),
    }
}

fn main() -> ExitCode {
    let mut open_sample = false;
    for argument in std::env::args_os().skip(1) {
        match argument.to_string_lossy().as_ref() {
            "--sample" => open_sample = true,
            "--help" | "-h" => return say(USAGE),
            "--version" | "-V" => return say(concat!("endcap ", env!("CARGO_PKG_VERSION"))),
            other => return fail(format!("unknown argument “{other}”\n\n{USAGE}")),
        }
    }
    #[cfg(target_os = "linux")]
    webkit::suit_the_machine();
    log::start();
    let app = tauri::Builder::default()
        .plugin(tauri_plugin_dialog::init())
        .plugin(tauri_plugin_window_state::Builder::new().build())
        .menu(menu::build)
        .on_menu_event(menu::carry_out)
        .on_window_event(|window, event| {
            if let WindowEvent::CloseRequested { api, .. } = event {
                api.prevent_close();
                closing::begin(window.app_handle());
            }
        })
        .setup(move |app| {
            #[cfg(target_os = "linux")]
            webkit::reload_after_a_crash(app);
            let (keychain, dialogs) =
                (Arc::new(keychain::System), Arc::new(dialogs::Native(app.handle().clone())));
            let console =
                home_folder().and_then(|folder| Console::new(&folder, keychain, dialogs, open_sample));
            app.manage(console.inspect_err(|error| tracing::error!("Endcap could not start: {error}")));
            Ok(())
        })
        .invoke_handler(tauri::generate_handler![serve, shell]);
    app.run(tauri::generate_context!()).map_or_else(fail, |()| ExitCode::SUCCESS)
}

fn say(text: &str) -> ExitCode {
    println!("{text}");
    ExitCode::SUCCESS
}

fn fail(cause: impl std::fmt::Display) -> ExitCode {
    eprintln!("error: {cause}");
    ExitCode::FAILURE
}
