use std::net::SocketAddr;
use std::num::NonZeroU32;
use std::time::Duration;

use endcap_console::ApiKey;
use endcap_rules::model::RuleSet;
use ipnet::IpNet;

pub struct Options {
    pub listen: SocketAddr,
    /// Served in place of the published set.
    pub file: Option<RuleSet>,
    pub bounds: Bounds,
    pub cache: Option<CacheOptions>,
    pub rates: Rates,
    /// Those whose `X-Forwarded-For` is believed.
    pub proxies: Vec<IpNet>,
    pub redis: Option<String>,
    /// For clearing the cache, and for metrics from another host.
    pub token: Option<ApiKey>,
    pub flush_every: Duration,
    pub retention_days: u32,
    pub least_suggested: u64,
}

#[derive(Clone, Copy)]
pub struct Bounds {
    pub body_bytes: usize,
    pub queries: usize,
    pub query_chars: usize,
    /// For one answer of Meilisearch.
    pub patience: Duration,
}

#[derive(Clone, Copy)]
pub struct CacheOptions {
    pub lifetime: Duration,
    pub bytes: u64,
}

/// Requests a second.
#[derive(Clone, Copy)]
pub struct Rates {
    pub per_address: Option<NonZeroU32>,
    pub per_key: Option<NonZeroU32>,
    pub global: Option<NonZeroU32>,
}
