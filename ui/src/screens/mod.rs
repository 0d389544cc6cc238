//! One folder for each screen or dialog.

mod ads;
mod calendar;
mod editor;
mod frame;
mod history;
mod home;
mod publish;
mod results;
mod rules;
mod searches;
mod setup;
mod transfer;
mod words;

pub use frame::Frame;
pub use home::Home;
pub use transfer::choose_import;
