//! Parts that several screens use. Each has its styles in the file of the same name.

mod chips;
mod date;
mod dialog;
mod field;
mod icon;
mod menu;
mod notice;
mod parsed;
mod product;
mod progress;
mod toast;

pub use chips::Chips;
pub use date::{DateField, TimeField};
pub use dialog::{Dialog, Popover};
pub use field::{Choice, Field, SearchBox, Tick, options};
pub use icon::{Glyph, Icon, IconButton};
pub use menu::{Item, MenuButton, Menus, OpenMenu};
pub use notice::{
    Empty, Failure, FindingNotice, FixButton, Loading, Notice, Pill, StatusPill, Tone, refusal_at,
};
pub use parsed::{ParsedField, read_number, write_number};
pub use product::{CardBody, Picture, ProductRow, are_wordy};
pub use progress::{JobProgress, cancel_job};
pub use toast::{ToastArea, Toasts};
