use serde::{Deserialize, Serialize};

/// A choice from the menu bar, or its shortcut.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Command {
    NewRule,
    Publish,
    Import,
    Export,
    SwitchShop,
    Undo,
    Redo,
    Find,
    Refresh,
    ShowResults,
    ShowRules,
    ShowCalendar,
    ShowWords,
    ShowSearches,
    ShowHistory,
    ShowSetup,
    Quit,
}

/// A key that is pressed with Ctrl, or on a Mac with ⌘.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shortcut {
    /// A capital letter, a digit or a comma.
    pub key: char,
    /// Whether Shift is held too.
    pub shift: bool,
}

/// The one table of shortcuts, which both the menu bar and the page read. A command's first is the one shown.
const SHORTCUTS: [(Command, char, bool); 17] = [
    (Command::NewRule, 'N', false),
    (Command::Publish, 'P', true),
    (Command::Import, 'O', false),
    (Command::Export, 'E', false),
    (Command::Undo, 'Z', false),
    (Command::Redo, 'Z', true),
    (Command::Redo, 'Y', false),
    (Command::Find, 'F', false),
    (Command::Refresh, 'R', false),
    (Command::ShowResults, '1', false),
    (Command::ShowRules, '2', false),
    (Command::ShowCalendar, '3', false),
    (Command::ShowWords, '4', false),
    (Command::ShowSearches, '5', false),
    (Command::ShowHistory, '6', false),
    (Command::ShowSetup, ',', false),
    (Command::Quit, 'Q', false),
];

/// What the page asks of the window around it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ShellRequest {
    /// Every edit is saved, so the window may close.
    Quit,
    /// The page's own code has panicked, with this message.
    LogPanic(String),
}

impl Command {
    /// The window event whose `detail` is a command as JSON.
    pub const EVENT: &str = "endcap-command";

    /// The shortcut to show for it.
    pub fn shortcut(self) -> Option<Shortcut> {
        SHORTCUTS.iter().find(|entry| entry.0 == self).map(|&(_, key, shift)| Shortcut { key, shift })
    }

    /// The command that a shortcut gives.
    pub fn of(shortcut: Shortcut) -> Option<Self> {
        SHORTCUTS.iter().find(|&&(_, key, shift)| shortcut == Shortcut { key, shift }).map(|entry| entry.0)
    }
}
