//! Rule files, in and out.

mod attachment;
mod export;
mod import;
mod meilisearch;
mod text;

pub(crate) use attachment::attachment;
pub(crate) use export::{export, write_file};
pub(crate) use import::{Entry, Imported, Options, import};
pub(crate) use text::read_file;
