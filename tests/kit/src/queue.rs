//! Holding up a real server's task queue, as a long reindex would.

use anyhow::Result;
use axum::http::StatusCode;
use serde_json::json;
use tokio::sync::watch;

use crate::server::{MASTER_KEY, Server};

/// A task that runs until this is dropped, because its embedder does not answer.
pub struct BusyQueue {
    _keeps_waiting: watch::Sender<()>,
}

impl BusyQueue {
    pub async fn on(server: &Server) -> Result<Self> {
        let (keeps_waiting, waiting) = watch::channel(());
        let (tell_asked, mut asked) = watch::channel(false);
        let embed = async move || {
            tell_asked.send_replace(true);
            // It ends when the sender is dropped. Meilisearch does not retry after a 400.
            let _ = waiting.clone().changed().await;
            StatusCode::BAD_REQUEST
        };
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
        let url = format!("http://{}", listener.local_addr()?);
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(embed)).into_future());

        server.load("articles", "id", &json!({}), &json!([{"id": 1, "text": "slow"}])).await?;
        let embedder = json!({"source": "rest", "url": url, "dimensions": 2, "documentTemplate": "{{doc.text}}",
                              "request": {"input": "{{text}}"}, "response": {"vector": "{{embedding}}"}});
        server
            .send_as(MASTER_KEY, "PATCH", "/indexes/articles/settings/embedders", json!({"slow": embedder}))
            .await?;
        tokio::time::timeout(crate::PATIENCE, asked.wait_for(|is_asked| *is_asked)).await??;
        Ok(Self { _keeps_waiting: keeps_waiting })
    }
}
