//! The one contract between the screens and the console. Renaming a field breaks the build on both sides.

pub mod calls;
mod command;
mod connection;
mod dates;
mod draft;
mod error;
mod preview;
mod publish;
mod shop;
mod transfer;

pub use command::*;
pub use connection::*;
pub use dates::*;
pub use draft::*;
pub use error::*;
pub use preview::*;
pub use publish::*;
pub use shop::*;
pub use transfer::*;
