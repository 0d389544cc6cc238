//! A server that gives one fixed answer, as slowly or as badly as a test wants. It shows nothing about Meilisearch.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::body::Bytes;
use axum::http::{HeaderMap, StatusCode, Uri};
use serde_json::{Value, json};

#[derive(Clone)]
pub struct Behaviour {
    pub status: u16,
    pub result: Value,
    pub delay: Duration,
    /// For a multi-search alone.
    pub breaks_multi_search: bool,
    /// Each search's target, `Authorization` and body.
    pub heard: Vec<(String, String, String)>,
}

pub struct Faulty {
    pub url: String,
    pub behaviour: Arc<Mutex<Behaviour>>,
}

impl Faulty {
    pub async fn start() -> anyhow::Result<Self> {
        let result = json!({"hits": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "estimatedTotalHits": 3, "fromTheFuture": [1]});
        let behaviour = Arc::new(Mutex::new(Behaviour {
            status: 200,
            result,
            delay: Duration::ZERO,
            breaks_multi_search: false,
            heard: Vec::new(),
        }));
        let shared = behaviour.clone();
        let answer = async move |uri: Uri, headers: HeaderMap, body: Bytes| {
            let with = |status, body: Value| {
                (
                    StatusCode::from_u16(status).unwrap(),
                    [("retry-after", "10"), ("content-type", "application/json")],
                    body.to_string(),
                )
            };
            if !uri.path().ends_with("search") {
                return with(404, json!({"code": "index_not_found", "message": "There is none."}));
            }
            let Behaviour { status, result, delay, breaks_multi_search, .. } = {
                let (mut behaviour, key) =
                    (shared.lock().unwrap(), headers.get("authorization").and_then(|key| key.to_str().ok()));
                behaviour.heard.push((
                    uri.to_string(),
                    key.unwrap_or_default().into(),
                    String::from_utf8_lossy(&body).into(),
                ));
                behaviour.clone()
            };
            tokio::time::sleep(delay).await;
            match serde_json::from_slice::<Value>(&body).unwrap_or_default()["queries"]
                .as_array()
                .filter(|_| status == 200)
            {
                Some(_) if breaks_multi_search => with(200, json!({"results": [7]})),
                Some(queries) => with(200, json!({"results": vec![result; queries.len()], "alsoNew": true})),
                None => with(status, result),
            }
        };
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
        let url = format!("http://{}", listener.local_addr()?);
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(answer)).into_future());
        Ok(Self { url, behaviour })
    }

    pub fn set(&self, change: impl FnOnce(&mut Behaviour)) {
        change(&mut self.behaviour.lock().unwrap());
    }

    pub fn heard(&self) -> Vec<(String, String, String)> {
        self.behaviour.lock().unwrap().heard.clone()
    }
}
