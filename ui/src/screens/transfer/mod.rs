//! Exporting rules to a file, and importing them from one.

mod export;
mod import;

pub use export::Export;
pub use import::{Import, choose_import};
