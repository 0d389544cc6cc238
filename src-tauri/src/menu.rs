//! The menu bar and its shortcuts. The screens carry each command out.

use endcap_api::Command;
use serde_json::json;
use tauri::menu::{AboutMetadata, Menu, MenuEvent, MenuItem, SubmenuBuilder};
use tauri::{AppHandle, Manager, Result, Wry};

pub fn build(app: &AppHandle) -> Result<Menu<Wry>> {
    let item = |command: Command, text, keys: &str| {
        let shortcut = (!keys.is_empty()).then(|| format!("CmdOrCtrl+{keys}"));
        MenuItem::with_id(app, json!(command).to_string(), text, true, shortcut)
    };
    let about = AboutMetadata {
        name: Some("Endcap".into()),
        version: Some(env!("CARGO_PKG_VERSION").into()),
        ..Default::default()
    };
    let file = SubmenuBuilder::new(app, "&File")
        .items(&[
            &item(Command::NewRule, "New Rule", "N")?,
            &item(Command::Publish, "Review and Publish…", "Shift+P")?,
        ])
        .separator()
        .items(&[
            &item(Command::Import, "Import Rules…", "O")?,
            &item(Command::Export, "Export Rules…", "E")?,
        ])
        .separator()
        .item(&item(Command::SwitchShop, "Switch Shop", "")?)
        .item(&MenuItem::with_id(app, QUIT, "Quit", true, Some("CmdOrCtrl+Q"))?);
    let edit = SubmenuBuilder::new(app, "&Edit")
        .items(&[&item(Command::Undo, "Undo", "Z")?, &item(Command::Redo, "Redo", "Shift+Z")?])
        .separator()
        .cut()
        .copy()
        .paste()
        .select_all()
        .separator()
        .item(&item(Command::Find, "Search", "F")?);
    let view = SubmenuBuilder::new(app, "&View")
        .items(&[
            &item(Command::ShowResults, "Results", "1")?,
            &item(Command::ShowRules, "Rules", "2")?,
            &item(Command::ShowCalendar, "Calendar", "3")?,
            &item(Command::ShowWords, "Words", "4")?,
            &item(Command::ShowSearches, "Searches", "5")?,
            &item(Command::ShowHistory, "History", "6")?,
            &item(Command::ShowSetup, "Setup", ",")?,
        ])
        .separator()
        .item(&item(Command::Refresh, "Refresh", "R")?);
    let help = SubmenuBuilder::new(app, "&Help").about(Some(about));
    Menu::with_items(app, &[&file.build()?, &edit.build()?, &view.build()?, &help.build()?])
}

const QUIT: &str = "quit";

pub fn forward(app: &AppHandle, event: MenuEvent) {
    let id = event.id().as_ref();
    if id == QUIT {
        app.exit(0);
    } else if let Some(window) = app.get_webview_window("main") {
        // It fails only if the window has closed.
        let _ = window.eval(format!(
            "dispatchEvent(new CustomEvent({}, {{detail: {}}}))",
            json!(Command::EVENT),
            json!(id)
        ));
    }
}
