//! Files as people and spreadsheets save them: any encoding, any separator, gzipped or as a workbook.
//! Also Endcap's own databases.

pub mod cells;
pub mod database;
mod input;
mod lines;
mod progress;
mod rows;
mod workbook;

pub use input::{Input, decode};
pub use progress::Progress;
pub use rows::{Row, Sheet};
