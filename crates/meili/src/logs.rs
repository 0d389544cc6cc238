//! The server's log stream, which is the only record that it has of searches.

use std::time::Duration;

use reqwest::Method;
use serde::de::IgnoredAny;
use serde_json::json;

use crate::client::{read, send};
use crate::{Client, Error};

/// The `info` part keeps the request's span, the only place where a single search's index appears.
const TARGET: &str =
    "meilisearch=info,meilisearch::routes::indexes::search=debug,meilisearch::routes::multi_search=debug";
const LONGEST_LINE: usize = 4 << 20;

pub struct LogStream {
    response: reqwest::Response,
    unfinished: Vec<u8>,
}

impl Client {
    pub async fn switch_log_on(&self) -> Result<(), Error> {
        send::<IgnoredAny>(
            self.request(Method::PATCH, &["experimental-features"]).json(&json!({"logsRoute": true})),
        )
        .await
        .map(drop)
    }

    /// `None` while another listener holds it: the server allows one.
    pub async fn log_stream(&self) -> Result<Option<LogStream>, Error> {
        let request =
            self.request(Method::POST, &["logs", "stream"]).json(&json!({"mode": "json", "target": TARGET}));
        let opening = request.timeout(Duration::from_secs(365 * 86_400)).send();
        let response =
            tokio::time::timeout(Duration::from_secs(30), opening).await.map_err(|_| Error::Timeout)??;
        if response.status().is_success() {
            return Ok(Some(LogStream { response, unfinished: Vec::new() }));
        }
        match read::<IgnoredAny>(response).await {
            // The request is always the same, so this code can only mean that.
            Err(error) if error.code() != Some("bad_request") => Err(error),
            _ => Ok(None),
        }
    }

    /// Frees the stream at once, whoever holds it. Otherwise the server takes a few lines to notice that its listener left.
    pub async fn end_log_stream(&self) -> Result<(), Error> {
        send::<IgnoredAny>(self.request(Method::DELETE, &["logs", "stream"])).await.map(drop)
    }
}

impl LogStream {
    /// The whole lines that arrive next, or `None` at the end. Nothing is lost if it is cancelled.
    pub async fn lines(&mut self) -> Result<Option<String>, Error> {
        let Some(chunk) = self.response.chunk().await? else { return Ok(None) };
        if self.unfinished.len() > LONGEST_LINE {
            self.unfinished.clear();
        }
        self.unfinished.extend_from_slice(&chunk);
        let end = self.unfinished.iter().rposition(|byte| *byte == b'\n').map_or(0, |last| last + 1);
        Ok(Some(String::from_utf8_lossy(self.unfinished.drain(..end).as_slice()).into_owned()))
    }
}
