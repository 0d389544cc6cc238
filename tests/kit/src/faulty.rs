//! A server that gives one fixed answer, as late or as badly as a test wants. It shows nothing about Meilisearch.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::body::Bytes;
use axum::http::{HeaderMap, StatusCode, Uri};
use serde_json::{Value, json};

#[derive(Clone)]
pub struct Behaviour {
    pub status: u16,
    pub result: Value,
    /// Searches are heard, but get no reply until this is false again.
    pub holds_replies: bool,
    /// For a multi-search alone.
    pub breaks_multi_search: bool,
    pub heard: Vec<Heard>,
}

/// One request for a search. Those that the gateway sends side by side arrive in any order.
#[derive(Clone, Debug)]
pub struct Heard {
    pub authorization: String,
    pub body: String,
}

pub struct Faulty {
    pub url: String,
    behaviour: Arc<Mutex<Behaviour>>,
}

impl Faulty {
    pub async fn start() -> anyhow::Result<Self> {
        let result = json!({"hits": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "estimatedTotalHits": 3, "fromTheFuture": [1]});
        let behaviour = Arc::new(Mutex::new(Behaviour {
            status: 200,
            result,
            holds_replies: false,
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
            let Behaviour { status, result, breaks_multi_search, .. } = {
                let (mut behaviour, key) =
                    (shared.lock().unwrap(), headers.get("authorization").and_then(|key| key.to_str().ok()));
                behaviour.heard.push(Heard {
                    authorization: key.unwrap_or_default().into(),
                    body: String::from_utf8_lossy(&body).into(),
                });
                behaviour.clone()
            };
            while shared.lock().unwrap().holds_replies {
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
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

    pub fn heard(&self) -> Vec<Heard> {
        self.behaviour.lock().unwrap().heard.clone()
    }
}
