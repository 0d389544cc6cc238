//! A line to a real server that can be cut just after a write has gone through.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::SeqCst};

use axum::body::Bytes;
use axum::http::{HeaderMap, Method, StatusCode, Uri};

pub struct Cutter {
    pub url: String,
    writes_left: Arc<AtomicI64>,
}

impl Cutter {
    pub async fn before(server: &str) -> anyhow::Result<Self> {
        let (writes_left, server) = (Arc::new(AtomicI64::new(i64::MAX)), server.to_owned());
        let (left, http) = (writes_left.clone(), reqwest::Client::builder().no_proxy().build()?);
        let forward = async move |method: Method, uri: Uri, headers: HeaderMap, body: Bytes| {
            let cut = || (StatusCode::BAD_GATEWAY, Bytes::new());
            let is_read = method == Method::GET
                || ["/fetch", "search", "/dynamic-search-rules"].iter().any(|end| uri.path().ends_with(end));
            let writes = i64::from(!is_read);
            let before = left.fetch_sub(writes, SeqCst);
            if before <= 0 {
                return cut();
            }
            let Ok(reply) =
                http.request(method, format!("{server}{uri}")).headers(headers).body(body).send().await
            else {
                return cut();
            };
            if before == writes { cut() } else { (reply.status(), reply.bytes().await.unwrap_or_default()) }
        };
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
        let url = format!("http://{}", listener.local_addr()?);
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(forward)).into_future());
        Ok(Self { url, writes_left })
    }

    /// That write reaches the server. Its answer, and every request after it, is lost.
    pub fn cut_at_write(&self, n: i64) {
        self.writes_left.store(n, SeqCst);
    }

    pub fn mend(&self) {
        self.cut_at_write(i64::MAX);
    }
}
