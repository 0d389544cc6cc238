//! The optional service between a storefront and Meilisearch. It speaks Meilisearch's search API.
//!
//! Its own key reads rules and settings and writes totals. Every product is fetched with the caller's.

mod ads;
mod cache;
mod caller;
mod limits;
mod metrics;
mod options;
mod recorder;
mod redis;
mod reply;
mod routes;
mod rules;
mod server;
mod suggestions;
mod upstream;
mod watching;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use endcap_api::{Error, Result};
use endcap_console::headless::Server;
pub use ipnet::IpNet;
pub use options::{Bounds, CacheOptions, Options, Rates};
use tokio::net::TcpListener;

/// How long the last totals may take to reach the server.
const LAST_WRITE: Duration = Duration::from_secs(8);

struct Gateway {
    options: Options,
    /// With the gateway's own key.
    server: Server,
    rules: rules::Rules,
    redis: Option<Arc<redis::Redis>>,
    cache: Option<cache::Cache>,
    limits: limits::Limits,
    till: ads::Till,
    recorder: recorder::Recorder,
    suggestions: suggestions::Suggestions,
    watching: watching::Watching,
    rule_failures: routes::RuleFailures,
    keys: routes::KnownKeys,
    metrics: metrics::Metrics,
}

/// Serves until `stop`, then finishes the requests under way and writes its last totals.
pub async fn serve(server: Server, mut options: Options, stop: impl Future<Output = ()>) -> Result<()> {
    // For Redis over TLS. It fails only if one is installed already.
    let _ = rustls::crypto::aws_lc_rs::default_provider().install_default();
    let address = server.address().to_string();
    let redis =
        options.redis.as_deref().map(|url| redis::Redis::new(url, &address)).transpose()?.map(Arc::new);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let upstreams = (0..cores)
        .map(|_| upstream::Upstream::new(&address, options.bounds.patience))
        .collect::<Result<_>>()?;
    let gateway = Arc::new(Gateway {
        rules: rules::Rules::new(options.file.take()),
        cache: options.cache.map(|cache| cache::Cache::new(cache, redis.clone())),
        limits: limits::Limits::new(options.rates, redis.clone()),
        till: ads::Till::new(redis.clone()),
        recorder: Default::default(),
        suggestions: Default::default(),
        watching: Default::default(),
        rule_failures: Default::default(),
        keys: Default::default(),
        metrics: Default::default(),
        redis,
        server,
        options,
    });
    gateway.warm_up().await?;

    let listen = gateway.options.listen;
    let unusable = |cause| Error::bad_input(format!("The gateway cannot listen on {listen}: {cause}."));
    let listener = TcpListener::bind(listen).await.map_err(unusable)?;
    // Scripts wait for this line, so it is plain text and no part of the log.
    eprintln!("Listening on http://{}", listener.local_addr().map_err(unusable)?);
    let chores = tokio::spawn(gateway.clone().chores());
    server::serve(listener, gateway.clone(), upstreams, stop).await;
    chores.abort();
    gateway.recorder.fold(&gateway.metrics, true);
    if tokio::time::timeout(LAST_WRITE, gateway.write_totals()).await.is_err() {
        tracing::warn!("Meilisearch did not confirm the last totals in time.");
    }
    Ok(())
}

impl Gateway {
    /// A wrong key ends it now. A server that is away is waited for while serving.
    async fn warm_up(&self) -> Result<()> {
        let all = async {
            if let Some(redis) = &self.redis {
                redis.connect().await;
            }
            self.rules.first_load(&self.server).await?;
            self.till.catch_up(&self.server, &self.rules.current().book).await;
            self.till.sync().await;
            Ok(())
        };
        tokio::time::timeout(Duration::from_secs(10), all).await.unwrap_or(Ok(()))
    }

    async fn chores(self: Arc<Self>) {
        let (second, flush) = (Duration::from_secs(1), self.options.flush_every);
        let keep_redis = async || {
            if let Some(redis) = &self.redis {
                redis.connect().await;
                self.till.sync().await;
            }
        };
        let answer_watchers = async || {
            // A window asks only through the index that a publish makes.
            if self.rules.follows_a_publish() {
                self.watching.exchange(&self.server).await;
            }
        };
        tokio::join!(
            every(second, answer_watchers),
            every(second, || self.rules.refresh(&self.server)),
            every(second / 2, keep_redis),
            every(second / 20, || async { self.recorder.fold(&self.metrics, false) }),
            every(second, || async { self.till.catch_up(&self.server, &self.rules.current().book).await }),
            every(flush, || self.write_totals()),
            every(flush * 6, || self.suggestions.refresh(&self.server)),
            every(second * 10, || async { self.limits.forget_the_idle() }),
            every(second * 3600, || self.recorder.prune(&self.server, self.options.retention_days)),
        );
    }

    async fn write_totals(&self) {
        tokio::join!(self.till.store(&self.server), self.recorder.store(&self.server, &self.suggestions));
    }
}

async fn every<F: Future<Output = ()>>(pause: Duration, chore: impl Fn() -> F) {
    loop {
        chore().await;
        tokio::time::sleep(pause).await;
    }
}

/// What keeps going wrong with one chore. It is logged when it begins and when it ends.
#[derive(Default)]
struct Trouble(Mutex<Option<String>>);

impl Trouble {
    fn note<T>(&self, chore: &str, outcome: std::result::Result<T, impl ToString>) -> Option<T> {
        let now = outcome.as_ref().err().map(ToString::to_string);
        match (std::mem::replace(&mut *lock(&self.0), now.clone()), now) {
            (before, Some(now)) if before.as_ref() != Some(&now) => {
                tracing::warn!("{chore} fails, and is tried again: {now}")
            }
            (Some(_), None) => tracing::info!("{chore} works again."),
            _ => {}
        }
        outcome.ok()
    }

    fn is_present(&self) -> bool {
        lock(&self.0).is_some()
    }
}

/// One request's panic must not stop every later one.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn new_id() -> String {
    format!("{:032x}", fastrand::u128(..))
}
