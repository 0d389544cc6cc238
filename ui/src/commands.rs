//! The menu bar's commands.

use endcap_api::Command;
use leptos::prelude::*;

use crate::desk::{Desk, Screen, Sheet};
use crate::dom;

pub fn listen(desk: Desk) {
    dom::on_window(leptos::ev::Custom::<web_sys::CustomEvent>::new(Command::EVENT), move |event| {
        if let Ok(command) = serde_json::from_str(&event.detail().as_string().unwrap_or_default()) {
            run(desk, command);
        }
    });
}

fn run(desk: Desk, command: Command) {
    let is_blocked = !desk.is_open.get_untracked() || dom::find("dialog[open]").is_some();
    // Typing in the rule editor is part of the draft's history. Any other field has its own.
    let is_typing = dom::find("input[type=text]:focus, input[type=search]:focus, textarea:focus")
        .is_some_and(|field| dom::closest(&field, ".editor").is_none());
    match command {
        Command::Undo if is_typing || is_blocked => _ = dom::edit_text("undo"),
        Command::Redo if is_typing || is_blocked => _ = dom::edit_text("redo"),
        _ if is_blocked => {}
        Command::Undo => desk.undo(),
        Command::Redo => desk.redo(),
        Command::NewRule => desk.create_rule(),
        Command::Publish => desk.sheet.set(Some(Sheet::review())),
        Command::Import => crate::screens::choose_import(desk),
        Command::Export => desk.sheet.set(Some(Sheet::Export(None))),
        Command::SwitchShop => desk.close(),
        Command::Find => dom::focus_soon("main input[type=search].lead"),
        Command::Refresh => desk.refresh(),
        Command::ShowResults => desk.screen.set(Screen::Results),
        Command::ShowRules => desk.screen.set(Screen::Rules),
        Command::ShowCalendar => desk.screen.set(Screen::Calendar),
        Command::ShowWords => desk.screen.set(Screen::Words),
        Command::ShowSearches => desk.screen.set(Screen::Searches),
        Command::ShowHistory => desk.screen.set(Screen::History),
        Command::ShowSetup => desk.screen.set(Screen::Setup),
    }
}
