//! Files as people and spreadsheets save them: any encoding, any separator, gzipped or as a workbook.

pub mod cells;
mod input;
mod progress;
mod rows;
mod workbook;

pub use input::{GUESSED_ENCODING, Input, decode};
pub use progress::Progress;
pub use rows::{Row, Sheet};
