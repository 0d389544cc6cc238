//! Rules as a merchandiser writes them, and the file that holds them.

mod action;
mod file;
mod id;
mod rule;
mod window;

pub use action::{Action, Banner, Pin, Placement, Redirect, Selection, Tone};
pub use file::{FileError, RuleSet};
pub use id::{IndexName, ProductId, RuleId};
pub use rule::{Facets, Match, QueryCondition, Rule, When};
pub use window::{Span, Window, instant_in};

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
