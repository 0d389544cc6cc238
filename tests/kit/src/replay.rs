//! A server that plays chosen exchanges back in order.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use axum::body::Bytes;
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use serde_json::Value;

pub struct Replay {
    pub url: String,
    tape: Arc<Mutex<Tape>>,
}

pub struct Received {
    pub authorization: Option<String>,
    pub body: Value,
}

#[derive(Default)]
struct Tape {
    waiting: VecDeque<Value>,
    received: Vec<Received>,
    strays: Vec<String>,
}

impl Replay {
    pub async fn of(version: &str, names: &[&str]) -> Self {
        Self::playing(names.iter().map(|name| crate::recordings::exchange(version, name)).collect()).await
    }

    /// Each exchange has a `method`, `path`, `status` and `reply`.
    pub async fn playing(exchanges: Vec<Value>) -> Self {
        let tape = Arc::new(Mutex::new(Tape { waiting: exchanges.into(), ..Tape::default() }));
        let shared = tape.clone();
        let answer = async move |method: Method, uri: Uri, headers: HeaderMap, body: Bytes| {
            let mut tape = shared.lock().unwrap();
            let authorization =
                headers.get("authorization").and_then(|header| header.to_str().ok()).map(Into::into);
            tape.received
                .push(Received { authorization, body: serde_json::from_slice(&body).unwrap_or_default() });
            let Some(next) = tape
                .waiting
                .pop_front_if(|next| next["method"] == method.as_str() && next["path"] == uri.path())
            else {
                tape.strays.push(format!("{method} {uri}"));
                return (StatusCode::IM_A_TEAPOT, String::new());
            };
            let reply = match &next["reply"] {
                Value::Null => String::new(),
                Value::String(text) => text.clone(),
                json => json.to_string(),
            };
            (StatusCode::from_u16(next["status"].as_u64().unwrap() as u16).unwrap(), reply)
        };
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(answer)).into_future());
        Self { url, tape }
    }

    /// Asserts that exactly the expected requests came, and returns them.
    pub fn finish(self) -> Vec<Received> {
        let tape = std::mem::take(&mut *self.tape.lock().unwrap());
        assert!(
            tape.strays.is_empty() && tape.waiting.is_empty(),
            "unexpected {:?}, unused {:?}",
            tape.strays,
            tape.waiting
        );
        tape.received
    }
}
