//! `endcap-cli gateway`.

use std::net::{IpAddr, Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::num::NonZeroU32;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, value_parser};
use endcap_api::{Error, ErrorCode, Result};
use endcap_console::headless::{RETENTION_DAYS, RuleSource, refusal};
use endcap_gateway::{Bounds, CacheOptions, IpNet, Options, Rates};
use endcap_rules::gateway::Book;

use crate::arguments::Connection;
use crate::commands::{key_from, server, told};

#[derive(Args)]
#[command(after_help = "Environment:
  MEILI_API_KEY         Reads rules and settings, and writes totals. Searches use the caller's key
  REDIS_URL             Shares the cache, rate limits and ad spend between instances
  ENDCAP_GATEWAY_TOKEN  For DELETE /cache, and /metrics from another host [default: MEILI_API_KEY]")]
pub struct Gateway {
    #[command(flatten)]
    connection: Connection,
    /// An address and port, or a port on loopback
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7701", value_parser = listening_address)]
    listen: SocketAddr,
    /// Serve this file instead of the published set
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// The index for rules that name none
    #[arg(long, requires = "rules")]
    index: Option<String>,
    /// Answers what the file leaves open, such as day-first for its dates
    #[arg(long, requires = "rules")]
    answer: Option<String>,

    /// Keep replies for this long [default: no cache]
    #[arg(long, value_name = "SECONDS", value_parser = value_parser!(u64).range(0..=86_400))]
    cache_seconds: Option<u64>,
    /// The cache's size
    #[arg(long, value_name = "BYTES", default_value_t = 64 << 20)]
    cache_bytes: u64,
    /// Requests a second from one address [default: no limit]
    #[arg(long, value_name = "N")]
    rate_per_address: Option<NonZeroU32>,
    /// Requests a second with one key or tenant token [default: no limit]
    #[arg(long, value_name = "N")]
    rate_per_key: Option<NonZeroU32>,
    /// Requests a second from everyone together [default: no limit]
    #[arg(long, value_name = "N")]
    rate_global: Option<NonZeroU32>,
    /// An address or network whose X-Forwarded-For is believed. Repeat it for more
    #[arg(long = "trusted-proxy", value_name = "NETWORK", value_parser = network)]
    trusted_proxies: Vec<IpNet>,

    /// The largest request body
    #[arg(long, value_name = "BYTES", default_value_t = 2 << 20)]
    max_body_bytes: usize,
    /// The most queries or auctions in one request
    #[arg(long, value_name = "N", default_value_t = 100)]
    max_queries: usize,
    /// The longest search, in characters
    #[arg(long, value_name = "N", default_value_t = 1000)]
    max_query_length: usize,
    /// How long to wait for each answer of Meilisearch
    #[arg(long, value_name = "SECONDS", default_value_t = 15, value_parser = value_parser!(u64).range(1..=600))]
    timeout: u64,

    /// Seconds between writes of totals
    #[arg(long, default_value_t = 10, value_parser = value_parser!(u64).range(1..=3600))]
    every: u64,
    /// Delete older totals from the server
    #[arg(long, default_value_t = RETENTION_DAYS, value_parser = value_parser!(u32).range(1..=3650))]
    retention_days: u32,
    /// How often a search must have been made to be suggested
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u64).range(1..))]
    suggest_from: u64,
}

pub async fn run(arguments: Gateway) -> Result<()> {
    // Before anything slow, so that an early SIGTERM still ends it in good order.
    let stop = crate::stop_signal();
    let read = |path| {
        let source =
            RuleSource::open(path, arguments.index.as_deref().map(Into::into), arguments.answer.clone())?;
        let set = told(source.read()?).sound()?.set;
        Book::new(&set).delivery.faults.first().map_or(Ok(set), |fault| Err(refusal(fault)))
    };
    let options = Options {
        listen: arguments.listen,
        file: arguments.rules.map(read).transpose()?,
        bounds: Bounds {
            body_bytes: arguments.max_body_bytes,
            queries: arguments.max_queries,
            query_chars: arguments.max_query_length,
            patience: Duration::from_secs(arguments.timeout),
        },
        cache: (arguments.cache_seconds.filter(|seconds| *seconds > 0)).map(|seconds| CacheOptions {
            lifetime: Duration::from_secs(seconds),
            bytes: arguments.cache_bytes,
        }),
        rates: Rates {
            per_address: arguments.rate_per_address,
            per_key: arguments.rate_per_key,
            global: arguments.rate_global,
        },
        proxies: arguments.trusted_proxies,
        redis: std::env::var("REDIS_URL").ok().filter(|url| !url.is_empty()),
        token: key_from("ENDCAP_GATEWAY_TOKEN").or(key_from("MEILI_API_KEY")),
        flush_every: Duration::from_secs(arguments.every),
        retention_days: arguments.retention_days,
        least_suggested: arguments.suggest_from,
    };
    endcap_gateway::serve(server(&arguments.connection)?, options, stop).await.map_err(|error| match error.code {
        ErrorCode::Denied => Error { message: format!("{error} It comes from MEILI_API_KEY, and needs documents.get, indexes.get and settings.get."), ..error },
        _ => error,
    })
}

fn listening_address(text: &str) -> std::result::Result<SocketAddr, String> {
    let on_loopback = text
        .trim_start_matches(':')
        .parse()
        .ok()
        .map(|port| SocketAddr::new(Ipv4Addr::LOCALHOST.into(), port));
    on_loopback
        .or_else(|| text.to_socket_addrs().ok()?.min())
        .ok_or_else(|| "write it like 127.0.0.1:7701".into())
}

fn network(text: &str) -> std::result::Result<IpNet, String> {
    text.parse()
        .or_else(|_| text.parse::<IpAddr>().map(Into::into))
        .map_err(|_| "write it like 10.0.0.5 or 10.0.0.0/8".into())
}
