use serde::{Deserialize, Serialize};

/// A choice from the menu bar.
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
}

impl Command {
    /// The window event whose `detail` is a command as JSON.
    pub const EVENT: &str = "endcap-command";
}
