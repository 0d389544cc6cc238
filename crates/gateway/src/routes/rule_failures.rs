//! Why rules could not be applied to a request, for the log.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use endcap_pipeline::Failure;
use serde_json::Value;

use crate::lock;
use crate::reply::Refusal;

/// A broken rule fails every search that it touches, so the log hears of it only this often.
const QUIET_TIME: Duration = Duration::from_secs(1);

/// When a failure was last logged.
#[derive(Default)]
pub(crate) struct RuleFailures(Mutex<Option<Instant>>);

impl RuleFailures {
    pub fn log(&self, route: &str, failure: &Failure<Refusal>) {
        let mut last = lock(&self.0);
        if last.is_none_or(|last| last.elapsed() >= QUIET_TIME) {
            *last = Some(Instant::now());
            tracing::warn!(
                route,
                cause = cause(failure),
                "Rules could not be applied, so plain results were served."
            );
        }
    }
}

fn cause(failure: &Failure<Refusal>) -> String {
    match failure {
        Failure::Request => "The request could not be read as a search.".into(),
        Failure::Reply => "Meilisearch's answer was not one to a search.".into(),
        Failure::Engine(Refusal::Upstream(reply)) => {
            let body: Value = serde_json::from_slice(reply.body()).unwrap_or_default();
            // The rest of the message quotes the filter, which can hold a tenant's or a shopper's data.
            let first_line =
                body["message"].as_str().and_then(|message| message.lines().next()).unwrap_or_default();
            format!(
                "Meilisearch answered {} {}: {first_line}",
                reply.status().as_u16(),
                body["code"].as_str().unwrap_or_default()
            )
        }
        Failure::Engine(other) => format!("{other:?}"),
    }
}
