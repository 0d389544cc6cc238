//! A Meilisearch client for what Endcap needs, in all three rule dialects.

mod access;
mod address;
mod client;
mod dialect;
mod documents;
mod error;
mod indexes;
mod logs;
mod rules;
mod search;
mod tasks;
mod version;

pub use access::Permission;
pub use address::{Address, AddressError};
pub use client::{ApiKey, Client};
pub use dialect::{Dialect, read_rule};
pub use documents::Document;
pub use error::Error;
pub use indexes::{Index, Settings, SettingsPatch};
pub use logs::LogStream;
pub use rules::Features;
pub use search::{FacetCounts, Hit, SearchReply, SearchRequest};
pub use version::Version;

#[cfg(test)]
mod tests;
