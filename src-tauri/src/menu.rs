//! The menu bar. The screens carry out all but its last few commands.

use endcap_api::{Command, Shortcut};
use serde_json::json;
use tauri::menu::{AboutMetadata, Menu, MenuEvent, MenuItem, Submenu, SubmenuBuilder};
use tauri::{AppHandle, Manager, Result, Wry};

const SHOW_LOG: &str = "show-log";
/// A Mac has About, Setup and Quit in a menu with the program's name, and also a Window menu.
const IS_MAC: bool = cfg!(target_os = "macos");

pub fn build(app: &AppHandle) -> Result<Menu<Wry>> {
    let menu = Menu::new(app)?;
    if IS_MAC {
        menu.append(&application(app)?)?;
    }
    menu.append_items(&[&file(app)?, &edit(app)?, &view(app)?])?;
    if IS_MAC {
        menu.append(&window(app)?)?;
    }
    menu.append(&help(app)?)?;
    Ok(menu)
}

fn item(app: &AppHandle, command: Command, text: &str) -> Result<MenuItem<Wry>> {
    let keys = command
        .shortcut()
        .map(|Shortcut { key, shift }| format!("CmdOrCtrl+{}{key}", if shift { "Shift+" } else { "" }));
    MenuItem::with_id(app, json!(command).to_string(), text, true, keys)
}

fn about() -> Option<AboutMetadata<'static>> {
    Some(AboutMetadata {
        name: Some("Endcap".into()),
        version: Some(env!("CARGO_PKG_VERSION").into()),
        ..Default::default()
    })
}

fn application(app: &AppHandle) -> Result<Submenu<Wry>> {
    SubmenuBuilder::new(app, "Endcap")
        .about(about())
        .separator()
        .item(&item(app, Command::ShowSetup, "Setup…")?)
        .separator()
        .services()
        .separator()
        .hide()
        .hide_others()
        .show_all()
        .separator()
        .item(&item(app, Command::Quit, "Quit Endcap")?)
        .build()
}

fn file(app: &AppHandle) -> Result<Submenu<Wry>> {
    let menu = SubmenuBuilder::new(app, "&File")
        .item(&item(app, Command::NewRule, "New Rule")?)
        .item(&item(app, Command::Publish, "Review and Publish…")?)
        .separator()
        .item(&item(app, Command::Import, "Import Rules…")?)
        .item(&item(app, Command::Export, "Export Rules…")?)
        .separator()
        .item(&item(app, Command::SwitchShop, "Switch Shop")?)
        .build()?;
    if !IS_MAC {
        menu.append(&item(app, Command::Quit, "Quit")?)?;
    }
    Ok(menu)
}

fn edit(app: &AppHandle) -> Result<Submenu<Wry>> {
    SubmenuBuilder::new(app, "&Edit")
        .item(&item(app, Command::Undo, "Undo")?)
        .item(&item(app, Command::Redo, "Redo")?)
        .separator()
        .cut()
        .copy()
        .paste()
        .select_all()
        .separator()
        .item(&item(app, Command::Find, "Search")?)
        .build()
}

fn view(app: &AppHandle) -> Result<Submenu<Wry>> {
    let mut menu = SubmenuBuilder::new(app, "&View")
        .item(&item(app, Command::ShowResults, "Results")?)
        .item(&item(app, Command::ShowRules, "Rules")?)
        .item(&item(app, Command::ShowCalendar, "Calendar")?)
        .item(&item(app, Command::ShowWords, "Words")?)
        .item(&item(app, Command::ShowSearches, "Searches")?)
        .item(&item(app, Command::ShowHistory, "History")?);
    if !IS_MAC {
        menu = menu.item(&item(app, Command::ShowSetup, "Setup")?);
    }
    menu.separator().item(&item(app, Command::Refresh, "Refresh")?).build()
}

fn window(app: &AppHandle) -> Result<Submenu<Wry>> {
    // With this id, macOS adds its own items and the list of windows.
    SubmenuBuilder::with_id(app, tauri::menu::WINDOW_SUBMENU_ID, "Window")
        .minimize()
        .maximize()
        .fullscreen()
        .separator()
        .close_window()
        .build()
}

fn help(app: &AppHandle) -> Result<Submenu<Wry>> {
    let menu = SubmenuBuilder::with_id(app, tauri::menu::HELP_SUBMENU_ID, "&Help").text(SHOW_LOG, "Show Log");
    if IS_MAC { menu.build() } else { menu.about(about()).build() }
}

pub fn carry_out(app: &AppHandle, event: MenuEvent) {
    let id = event.id().as_ref();
    match serde_json::from_str(id) {
        Ok(Command::Quit) => crate::closing::begin(app),
        Ok(command) => tell_page(app, command),
        Err(_) if id == SHOW_LOG => crate::log::show(app),
        // The system carries out its own items.
        Err(_) => {}
    }
}

pub fn tell_page(app: &AppHandle, command: Command) {
    let script = format!(
        "dispatchEvent(new CustomEvent({}, {{detail: {}}}))",
        json!(Command::EVENT),
        json!(json!(command).to_string())
    );
    if let Some(Err(error)) = app.get_webview_window("main").map(|window| window.eval(script)) {
        tracing::warn!("a menu command did not reach the page: {error}");
    }
}
