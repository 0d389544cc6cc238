//! Meilisearch, as the caller.

use std::sync::Mutex;
use std::time::Duration;

use bytes::Bytes;
use endcap_api::Error;
use endcap_pipeline::{Engine, Object};
use http_body_util::{BodyExt, Full, Limited};
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::{Method, Request, Uri};
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::Client;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::{TokioExecutor, TokioTimer};
use rustls::crypto::aws_lc_rs::default_provider as provider;
use serde_json::Value;

use crate::caller::{Caller, USER_ID};
use crate::lock;
use crate::reply::{JSON, Refusal, Reply};

pub(crate) const METADATA: HeaderName = HeaderName::from_static("meili-include-metadata");
static PASSED_ON: [HeaderName; 5] = [
    header::AUTHORIZATION,
    header::CONTENT_TYPE,
    METADATA,
    USER_ID,
    HeaderName::from_static("x-meilisearch-client"),
];
/// A listener on the server's log leaves these out, so no search counts twice.
const AGENT: HeaderValue =
    HeaderValue::from_static(concat!("Endcap/", env!("CARGO_PKG_VERSION"), " gateway"));
const LARGEST_REPLY: usize = 128 << 20;
/// Meilisearch closes a connection that has idled for five seconds.
const IDLE: Duration = Duration::from_secs(4);

pub(crate) struct Upstream {
    client: Client<HttpsConnector<HttpConnector>, Full<Bytes>>,
    address: String,
    patience: Duration,
}

fn unusable(cause: impl std::fmt::Display) -> Error {
    Error::bad_input(format!("The system's certificates cannot be used: {cause}."))
}

impl Upstream {
    pub fn new(address: &str, patience: Duration) -> Result<Self, Error> {
        let mut tcp = HttpConnector::new();
        tcp.enforce_http(false);
        tcp.set_nodelay(true);
        let tls = if address.starts_with("https:") {
            HttpsConnectorBuilder::new().with_provider_and_platform_verifier(provider()).map_err(unusable)?
        } else {
            // A container that talks plain http need have no certificates.
            let config = rustls::ClientConfig::builder_with_provider(provider().into())
                .with_safe_default_protocol_versions()
                .map_err(unusable)?;
            HttpsConnectorBuilder::new().with_tls_config(
                config.with_root_certificates(rustls::RootCertStore::empty()).with_no_client_auth(),
            )
        };
        let connector = tls.https_or_http().enable_http1().wrap_connector(tcp);
        let client = Client::builder(TokioExecutor::new())
            .pool_timer(TokioTimer::new())
            .pool_idle_timeout(IDLE)
            .build(connector);
        Ok(Self { client, address: address.into(), patience })
    }

    /// Any answer is `Ok`. Searches change nothing, so one that breaks off is sent once more.
    pub async fn forward(
        &self,
        caller: &Caller,
        method: &Method,
        target: &str,
        body: &Bytes,
    ) -> Result<Reply, Refusal> {
        self.send(caller, method, target, body, None).await
    }

    /// An error of Meilisearch's is `Err`.
    pub async fn post(&self, caller: &Caller, target: &str, body: &Value) -> Result<Value, Refusal> {
        let reply = self.send(caller, &Method::POST, target, &body.to_string().into(), Some(JSON)).await?;
        if !reply.status().is_success() {
            return Err(Refusal::Upstream(reply.into()));
        }
        serde_json::from_slice(reply.body()).map_err(|_| Refusal::Unreachable)
    }

    async fn send(
        &self,
        caller: &Caller,
        method: &Method,
        target: &str,
        body: &Bytes,
        kind: Option<HeaderValue>,
    ) -> Result<Reply, Refusal> {
        let uri = Uri::from_maybe_shared(Bytes::from([&self.address, target].concat()))
            .map_err(|_| Refusal::NoRoute)?;
        let attempt = async || {
            let mut request = Request::new(Full::new(body.clone()));
            (*request.method_mut(), *request.uri_mut()) = (method.clone(), uri.clone());
            let headers = request.headers_mut();
            headers.extend(
                PASSED_ON.iter().filter_map(|name| Some((name.clone(), caller.headers.get(name)?.clone()))),
            );
            headers.insert(header::USER_AGENT, AGENT);
            kind.clone().map(|kind| headers.insert(header::CONTENT_TYPE, kind));
            let (mut head, body) = self.client.request(request).await.ok()?.into_parts();
            for own in [header::CONNECTION, header::TRANSFER_ENCODING, header::CONTENT_LENGTH] {
                head.headers.remove(own);
            }
            head.version = Default::default();
            Some(Reply::from_parts(head, Limited::new(body, LARGEST_REPLY).collect().await.ok()?.to_bytes()))
        };
        let twice = async {
            for _ in 0..2 {
                if let Some(reply) = attempt().await {
                    return Ok(reply);
                }
            }
            Err(Refusal::Unreachable)
        };
        tokio::time::timeout(self.patience, twice).await.map_err(|_| Refusal::Timeout)?
    }
}

/// The pipeline's way to Meilisearch for one request.
pub(crate) struct OnBehalf<'a> {
    upstream: &'a Upstream,
    caller: &'a Caller,
    target: String,
    /// What a multi-search and its reply have beside their lists.
    parameters: Object,
    pub reply_fields: Mutex<Object>,
}

impl<'a> OnBehalf<'a> {
    pub fn new(
        upstream: &'a Upstream,
        caller: &'a Caller,
        query_string: Option<&str>,
        parameters: Object,
    ) -> Self {
        let target = query_string.map_or("/multi-search".into(), |query| format!("/multi-search?{query}"));
        Self { upstream, caller, target, parameters, reply_fields: Mutex::default() }
    }
}

impl Engine for OnBehalf<'_> {
    type Error = Refusal;

    async fn multi_search(&self, mut body: Value) -> Result<Value, Refusal> {
        body.as_object_mut().into_iter().for_each(|body| body.extend(self.parameters.clone()));
        let reply = self.upstream.post(self.caller, &self.target, &body).await?;
        let others = reply
            .as_object()
            .filter(|reply| reply.contains_key("results"))
            .into_iter()
            .flatten()
            .filter(|(name, _)| *name != "results");
        lock(&self.reply_fields).extend(others.map(|(name, value)| (name.clone(), value.clone())));
        Ok(reply)
    }
}
