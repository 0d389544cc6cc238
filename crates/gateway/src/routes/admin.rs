//! Routes for whoever runs the gateway.

use hyper::StatusCode;
use hyper::header::{CONTENT_TYPE, HeaderValue};
use serde_json::json;

use super::{Exchange, empty};
use crate::caller::{FORWARDED_FOR, fingerprint};
use crate::reply::{self, Refusal, Reply};

impl Exchange<'_> {
    fn check_token(&self) -> Result<(), Refusal> {
        // Comparing hashes tells nothing by how long it takes.
        let wanted =
            self.gateway.options.token.as_ref().map(|token| fingerprint(&[token.reveal().as_bytes()]));
        match self.caller.credential() {
            [] => Err(Refusal::NoToken),
            given if Some(fingerprint(&[given])) == wanted => Ok(()),
            _ => Err(Refusal::WrongToken),
        }
    }

    pub(super) async fn clear_cache(&self) -> Result<Reply, Refusal> {
        self.check_token()?;
        if let Some(cache) = &self.gateway.cache {
            cache.clear().await?;
        }
        Ok(empty())
    }

    /// Always 200: restarting the gateway would mend neither Meilisearch nor Redis, and would lose the last good rules.
    pub(super) fn health(&self) -> Reply {
        let body = json!({
            "status": "available",
            "revision": self.rules.revision,
            "rules": self.rules.book.rule_count(),
            "rulesAreCurrent": !self.gateway.rules.trouble.is_present(),
            "redisIsUp": self.gateway.redis.as_ref().map(|redis| redis.is_up()),
        });
        reply::json(StatusCode::OK, &body)
    }

    pub(super) fn metrics(&self) -> Result<Reply, Refusal> {
        if !self.caller.address.is_loopback() || !self.caller.header(FORWARDED_FOR).is_empty() {
            self.check_token()?;
        }
        let redis = self
            .gateway
            .redis
            .iter()
            .map(|redis| ("redis_up", "Whether Redis answers", redis.is_up().into()));
        let own = [
            ("rules", "Rules being served", self.rules.book.rule_count()),
            (
                "rules_current",
                "Whether the last reading of rules and settings worked",
                (!self.gateway.rules.trouble.is_present()).into(),
            ),
        ];
        let mut reply =
            Reply::new(self.gateway.metrics.text(&own.into_iter().chain(redis).collect::<Vec<_>>()).into());
        reply.headers_mut().insert(
            CONTENT_TYPE,
            HeaderValue::from_static("application/openmetrics-text; version=1.0.0; charset=utf-8"),
        );
        Ok(reply)
    }
}
