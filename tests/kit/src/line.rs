//! A line to a real server, on which a test decides what becomes of each request.

use std::sync::{Arc, Mutex};

use axum::body::Bytes;
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use tokio::sync::watch;

/// What becomes of one request.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Pass,
    /// It reaches the server only after [`Line::mend`], even if its sender has gone by then.
    Hold,
    Fail,
}

/// Decides by a request's path and body.
type Judge = Box<dyn FnMut(&str, &str) -> Fate + Send>;

pub struct Line {
    pub url: String,
    judge: Arc<Mutex<Judge>>,
    is_mended: watch::Sender<bool>,
    held: watch::Receiver<usize>,
}

impl Line {
    pub async fn to(server: &str) -> anyhow::Result<Self> {
        let judge: Arc<Mutex<Judge>> = Arc::new(Mutex::new(Box::new(|_, _| Fate::Pass)));
        let (is_mended, mended) = watch::channel(false);
        let (count_held, held) = watch::channel(0);
        let (server, own_judge) = (server.to_owned(), judge.clone());
        let http = reqwest::Client::builder().no_proxy().build()?;
        let forward = async move |method: Method, uri: Uri, headers: HeaderMap, body: Bytes| {
            let fate = own_judge.lock().unwrap()(uri.path(), &String::from_utf8_lossy(&body));
            let request = http.request(method, format!("{server}{uri}")).headers(headers).body(body);
            let (mut mended, count_held) = (mended.clone(), count_held.clone());
            let exchange = tokio::spawn(async move {
                match fate {
                    Fate::Pass => {}
                    Fate::Fail => return None,
                    Fate::Hold => {
                        count_held.send_modify(|count| *count += 1);
                        mended.wait_for(|is_mended| *is_mended).await.ok()?;
                    }
                }
                let reply = request.send().await.ok()?;
                Some((reply.status(), reply.bytes().await.ok()?))
            });
            exchange.await.ok().flatten().unwrap_or((StatusCode::BAD_GATEWAY, Bytes::new()))
        };
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
        let url = format!("http://{}", listener.local_addr()?);
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(forward)).into_future());
        Ok(Self { url, judge, is_mended, held })
    }

    /// `judge` gets each request's path and body.
    pub fn judge_by(&self, judge: impl FnMut(&str, &str) -> Fate + Send + 'static) {
        self.is_mended.send_replace(false);
        *self.judge.lock().unwrap() = Box::new(judge);
    }

    /// Returns once a request has been held.
    pub async fn holds_one(&self) -> anyhow::Result<()> {
        crate::eventually(async || {
            anyhow::ensure!(*self.held.borrow() > 0, "no request has been held");
            Ok(())
        })
        .await
    }

    /// Lets every request through, the held ones too.
    pub fn mend(&self) {
        self.judge_by(|_, _| Fate::Pass);
        self.is_mended.send_replace(true);
    }
}
