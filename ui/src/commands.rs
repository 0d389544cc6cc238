//! The menu bar's commands, and their shortcuts.

use endcap_api::{Command, ShellRequest};
use endcap_screen_state::keys::{KeyPress, Keyboard};
use leptos::ev;
use leptos::prelude::*;

use crate::desk::{Desk, Screen, Sheet};
use crate::{bridge, dom};

pub fn listen(desk: Desk) {
    dom::on_window(ev::Custom::<web_sys::CustomEvent>::new(Command::EVENT), move |event| {
        if let Ok(command) = serde_json::from_str(&event.detail().as_string().unwrap_or_default()) {
            run(desk, command);
        }
    });
    // A key reaches either the page or the menu bar first, and whichever handles it keeps it from the other.
    let keyboard = keyboard();
    dom::on_window(ev::keydown, move |event| {
        let press = KeyPress {
            key: &event.key(),
            code: &event.code(),
            ctrl: event.ctrl_key(),
            meta: event.meta_key(),
            shift: event.shift_key(),
            alt: event.alt_key(),
        };
        if let Some(command) = keyboard.command(press) {
            event.prevent_default();
            run(desk, command);
        }
    });
    // The browser's own menu offers Reload and Print. Only its Copy and Paste are of use.
    dom::on_window(ev::contextmenu, |event| {
        let is_in_field =
            dom::target_of(&event).is_some_and(|target| dom::closest(&target, "input, textarea").is_some());
        let has_selection =
            window().get_selection().ok().flatten().is_some_and(|selection| !selection.is_collapsed());
        if !is_in_field && !has_selection {
            event.prevent_default();
        }
    });
}

fn keyboard() -> Keyboard {
    Keyboard::of(&window().navigator().user_agent().unwrap_or_default())
}

/// A tooltip such as "Undo (Ctrl+Z)", or on a Mac "Undo (⌘Z)".
pub fn with_shortcut(text: &str, command: Command) -> String {
    keyboard().label(command).map_or(text.into(), |keys| format!("{text} ({keys})"))
}

fn run(desk: Desk, command: Command) {
    let is_blocked = !desk.is_open.get_untracked() || dom::find("dialog[open]").is_some();
    // Typing in the rule editor is part of the draft's history. Any other field has its own.
    let is_typing = dom::find("input[type=text]:focus, input[type=search]:focus, textarea:focus")
        .is_some_and(|field| dom::closest(&field, ".editor").is_none());
    match command {
        Command::Undo if is_typing || is_blocked => _ = dom::edit_text("undo"),
        Command::Redo if is_typing || is_blocked => _ = dom::edit_text("redo"),
        Command::Quit => desk.once_saved(async { bridge::tell_shell(&ShellRequest::Quit) }),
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
