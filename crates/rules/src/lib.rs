//! Endcap's rules: what they say, how a server holds them, and what a search then shows.
//!
//! Nothing here reads a file, a socket or a clock. Time is an argument.

pub mod deliver;
pub mod edit;
pub mod engine;
pub mod gateway;
pub mod model;
pub mod review;
pub mod search;
pub mod wording;

#[cfg(test)]
mod testing;
