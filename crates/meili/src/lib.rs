//! A Meilisearch client for what Endcap needs, in all three rule dialects.

mod access;
mod address;
mod client;
mod dialect;
mod documents;
mod embedder;
mod error;
mod indexes;
mod logs;
mod rules;
mod search;
mod settings;
mod tasks;
mod version;

pub use access::Permission;
pub use address::{Address, AddressError};
pub use client::{ApiKey, Client};
pub use dialect::{Dialect, read_rule};
pub use documents::Document;
pub use embedder::Embedder;
pub use error::Error;
pub use indexes::Index;
pub use logs::LogStream;
pub use rules::Features;
pub use search::{FacetCounts, Hit, Hybrid, SearchReply, SearchRequest};
pub use settings::{Settings, SettingsPatch, covers, is_special_locale};
pub use version::Version;

#[cfg(test)]
mod tests;
