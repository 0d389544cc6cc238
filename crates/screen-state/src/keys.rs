//! Reading key presses as commands. On Windows a menu's shortcuts do not fire while the page has the focus.

use endcap_api::{Command, Shortcut};

/// Which key goes with a shortcut.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Keyboard {
    /// ⌘.
    Mac,
    /// Ctrl.
    Other,
}

/// A key press, as the browser reports it.
#[derive(Clone, Copy, Debug, Default)]
pub struct KeyPress<'a> {
    /// What the key writes.
    pub key: &'a str,
    /// Where the key is, such as `KeyZ` or `Digit1`.
    pub code: &'a str,
    pub ctrl: bool,
    pub meta: bool,
    pub shift: bool,
    pub alt: bool,
}

impl Keyboard {
    /// The keyboard of the system that a browser's user agent names.
    pub fn of(user_agent: &str) -> Self {
        if user_agent.contains("Macintosh") { Self::Mac } else { Self::Other }
    }

    /// The command that a key press gives, if it gives one.
    pub fn command(self, press: KeyPress) -> Option<Command> {
        let is_held = match self {
            Self::Mac => press.meta && !press.ctrl,
            Self::Other => press.ctrl && !press.meta,
        };
        // Windows reports AltGr, which writes characters, as Ctrl with Alt.
        if !is_held || press.alt {
            return None;
        }
        Command::of(Shortcut { key: shortcut_key(press)?, shift: press.shift })
    }

    /// A command's shortcut as this system writes it.
    pub fn label(self, command: Command) -> Option<String> {
        let Shortcut { key, shift } = command.shortcut()?;
        Some(match (self, shift) {
            (Self::Mac, false) => format!("⌘{key}"),
            (Self::Mac, true) => format!("⇧⌘{key}"),
            (Self::Other, false) => format!("Ctrl+{key}"),
            (Self::Other, true) => format!("Ctrl+Shift+{key}"),
        })
    }
}

/// A French keyboard's digits need Shift, and a Greek one has no Latin letters, so those go by their place.
fn shortcut_key(press: KeyPress) -> Option<char> {
    let only = |text: &str| text.parse::<char>().ok();
    let digit = press.code.strip_prefix("Digit").and_then(only);
    let written = only(press.key).filter(char::is_ascii);
    let by_place = press.code.strip_prefix("Key").and_then(only);
    digit.or(written).or(by_place).map(|key| key.to_ascii_uppercase())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shortcuts_work_on_each_system_and_layout() {
        let ctrl = |key, code| KeyPress { key, code, ctrl: true, ..KeyPress::default() };
        let meta = |key, code| KeyPress { key, code, meta: true, ..KeyPress::default() };
        for (keyboard, press, command) in [
            (Keyboard::Other, ctrl("r", "KeyR"), Some(Command::Refresh)),
            (Keyboard::Other, KeyPress { shift: true, ..ctrl("Z", "KeyZ") }, Some(Command::Redo)),
            // German, French and Greek keyboards.
            (Keyboard::Other, ctrl("z", "KeyY"), Some(Command::Undo)),
            (Keyboard::Other, ctrl("é", "Digit2"), Some(Command::ShowRules)),
            (Keyboard::Other, ctrl(",", "KeyM"), Some(Command::ShowSetup)),
            (Keyboard::Other, ctrl("ζ", "KeyZ"), Some(Command::Undo)),
            (Keyboard::Other, KeyPress { alt: true, ..ctrl("€", "KeyE") }, None),
            (Keyboard::Other, ctrl("c", "KeyC"), None),
            (Keyboard::Other, meta("r", "KeyR"), None),
            (Keyboard::Mac, meta("f", "KeyF"), Some(Command::Find)),
            (Keyboard::Mac, ctrl("f", "KeyF"), None),
        ] {
            assert_eq!(keyboard.command(press), command, "{press:?}");
        }
    }

    #[test]
    fn a_mac_shows_its_own_signs() {
        let labels = ["Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7)", "Mozilla/5.0 (Windows NT 10.0)"]
            .map(|agent| Keyboard::of(agent).label(Command::Redo).unwrap());
        assert_eq!(labels, ["⇧⌘Z", "Ctrl+Shift+Z"]);
    }
}
