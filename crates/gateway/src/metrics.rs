//! Counters for Prometheus. None has a label that a caller could choose.

use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

pub(crate) struct Metrics {
    requests: Family<[(&'static str, u16); 1], Counter>,
    seconds: Histogram,
    pub touched: Counter,
    pub plain_instead: Counter,
    pub cache_hits: Counter,
    pub unreachable: Counter,
    pub dropped: Counter,
}

impl Default for Metrics {
    fn default() -> Self {
        let (requests, touched, plain_instead, cache_hits, unreachable, dropped) = Default::default();
        Self {
            requests,
            seconds: Histogram::new(exponential_buckets(0.001, 3.0, 9)),
            touched,
            plain_instead,
            cache_hits,
            unreachable,
            dropped,
        }
    }
}

impl Metrics {
    pub fn answered(&self, status: u16, took: Duration) {
        self.requests.get_or_create(&[("status", status)]).inc();
        self.seconds.observe(took.as_secs_f64());
    }

    /// `gauges` are names, descriptions and values.
    pub fn text(&self, gauges: &[(&str, &str, usize)]) -> String {
        let mut registry = Registry::with_prefix("endcap");
        registry.register("requests", "Requests answered", self.requests.clone());
        registry.register("request_seconds", "Time to answer", self.seconds.clone());
        for (name, help, counter) in [
            ("rule_requests", "Requests to which rules were applied", &self.touched),
            (
                "rule_failures",
                "Requests that got plain results because applying rules failed",
                &self.plain_instead,
            ),
            ("cache_hits", "Replies from the cache", &self.cache_hits),
            ("meilisearch_failures", "Requests that Meilisearch did not answer", &self.unreachable),
            (
                "analytics_dropped",
                "Searches and events left out of the totals to bound memory",
                &self.dropped,
            ),
        ] {
            registry.register(name, help, counter.clone());
        }
        for (name, help, value) in gauges {
            let gauge = Gauge::<i64>::default();
            gauge.set(*value as i64);
            registry.register(*name, *help, gauge);
        }
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = prometheus_client::encoding::text::encode(&mut text, &registry);
        text
    }
}
