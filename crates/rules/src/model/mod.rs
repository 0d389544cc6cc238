//! Rules as a merchandiser writes them, and the file that holds them.

mod action;
mod ad;
mod field;
mod file;
mod id;
mod rule;
mod window;
mod words;

pub use action::{Action, Banner, Fallback, Pin, Placement, Redirect, Rewrite, Selection, Tone};
pub use ad::{Ad, Billing};
pub use field::{FieldTest, Operator, number, sort_keys};
pub use file::{FileError, RuleSet, Via};
pub use id::{IndexName, ProductId, RuleId};
pub use rule::{Facets, Match, QueryCondition, Rule, When};
pub use window::{Span, Window, instant_in};
pub use words::{Entry, Lexicon, WordRule};

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn enabled_by_default() -> bool {
    true
}
