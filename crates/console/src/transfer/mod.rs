//! Rule files, in and out.

mod attachment;
mod export;
mod import;
mod report;
mod sheet;
#[cfg(test)]
mod tests;
mod text;
mod vendors;

pub(crate) use attachment::attachment;
pub(crate) use export::{export, export_to, write_file};
pub(crate) use import::{Entry, Imported, Options, import};
pub(crate) use sheet::example;
pub(crate) use text::read_file;
