//! The one contract between the screens and the console. Renaming a field breaks the build on both sides.

mod analytics;
pub mod calls;
mod command;
mod connection;
mod dates;
mod draft;
mod editing;
mod error;
mod impact;
mod preview;
mod publish;
mod shop;
mod sources;
mod storefront;
mod team;
mod transfer;
mod visit;

pub use analytics::*;
pub use command::*;
pub use connection::*;
pub use dates::*;
pub use draft::*;
pub use editing::*;
pub use error::*;
pub use impact::*;
pub use preview::*;
pub use publish::*;
pub use shop::*;
pub use sources::*;
pub use storefront::*;
pub use team::*;
pub use transfer::*;
pub use visit::*;
