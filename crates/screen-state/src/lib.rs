//! The screens' logic that needs no browser, so that plain unit tests can reach it.
//!
//! Only `endcap-ui` uses this crate. Unlike the others, it makes no promise to stay as it is.

pub mod edit_queue;
pub mod keys;
pub mod list_window;
pub mod seen;
pub mod undo;
