//! Rules as a merchandiser writes them, and the file that holds them.

mod action;
mod ad;
mod cards;
mod field;
mod file;
mod id;
mod index_selection;
mod preset;
mod rule;
mod search_body;
mod storefront;
mod window;
mod words;

pub use action::{Action, Banner, Fallback, Pin, Placement, Redirect, Rewrite, Selection, Tone};
pub use ad::{Ad, Billing};
pub use cards::{CardFields, PriceFormat};
pub use field::{FieldTest, Operator, number, sort_keys};
pub use file::{FileError, RuleSet, Via};
pub use id::{IndexName, ProductId, RuleId};
pub use index_selection::IndexSelection;
pub use preset::{Meaning, Near, Preset, Range};
pub use rule::{Facets, Match, QueryCondition, Rule, When};
pub(crate) use search_body::sort_of;
pub use search_body::{BadParameter, DEFAULT_PAGE_SIZE, SearchBody};
pub use storefront::{CategoryPages, Storefront};
pub use window::{Span, Window, instant_in};
pub use words::{Entry, Lexicon, WordRule};

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn enabled_by_default() -> bool {
    true
}
