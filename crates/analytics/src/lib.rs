//! From records of searches to totals. It keeps no visitor, no address and no single search.

mod fold;
mod heard;
mod query;
mod read;
mod tally;
mod warehouse;

pub use heard::{Ear, Part, Served};
pub use query::{is_masked, tidy};
pub use read::{LARGEST_MEGABYTES, LoggedRequest, Reading, SearchFile, logged_requests};
pub use tally::Tally;
pub use warehouse::{Import, MOST_CHECKED, View, Warehouse};

#[cfg(test)]
mod tests;
