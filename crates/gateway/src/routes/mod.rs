//! From a request to its route: find it, admit the caller, read the body, answer.

mod admin;
mod auction;
mod events;
mod keys;
mod marks;
mod rule_failures;
mod search;
mod searches;
mod side_doors;

use std::net::IpAddr;
use std::time::{Duration, Instant};

use bytes::Bytes;
use chrono::{DateTime, Utc};
use endcap_pipeline::Failure;
use endcap_pipeline::{Object, Pipeline};
use endcap_rules::model::{Ad, IndexName};
use endcap_rules::search::body_of_query_string;
use http_body_util::{BodyExt, Full};
use hyper::body::{Body, Incoming};
use hyper::header::{self, HeaderValue};
use hyper::{Method, Request, Response, StatusCode, Uri};
pub(crate) use keys::KnownKeys;
pub(crate) use rule_failures::RuleFailures;
use serde::de::DeserializeOwned;

use crate::Gateway;
use crate::caller::Caller;
use crate::reply::{Refusal, Reply};
use crate::rules::Current;
use crate::upstream::Upstream;

const BODY_PATIENCE: Duration = Duration::from_secs(15);
const ANY: HeaderValue = HeaderValue::from_static("*");

enum Route {
    Search(Option<IndexName>),
    FacetSearch(IndexName),
    Similar(IndexName),
    Suggestions(IndexName),
    Events,
    Auction,
    ClearCache,
    Health,
    Metrics,
}

impl Route {
    fn of(method: &Method, path: &str) -> Result<Self, Refusal> {
        const GET: &[Method] = &[Method::GET, Method::HEAD];
        const POST: &[Method] = &[Method::POST];
        const BOTH: &[Method] = &[Method::GET, Method::POST];
        let path = path.trim_end_matches('/');
        let in_index = path.strip_prefix("/indexes/").and_then(|rest| rest.split_once('/'));
        // Escapes are refused too, so no other spelling of an index gets round its rules or leads to another route.
        let index = |name: &str| {
            Some(IndexName::from(name)).filter(IndexName::is_well_formed).ok_or(Refusal::BadIndex)
        };
        let (route, methods) = match (in_index, path) {
            (Some((name, "search")), _) => (Self::Search(Some(index(name)?)), BOTH),
            (Some((name, "facet-search")), _) => (Self::FacetSearch(index(name)?), POST),
            (Some((name, "similar")), _) => (Self::Similar(index(name)?), BOTH),
            (Some((name, "suggestions")), _) => (Self::Suggestions(index(name)?), GET),
            (_, "/multi-search") => (Self::Search(None), POST),
            (_, "/events") => (Self::Events, POST),
            (_, "/auction") => (Self::Auction, POST),
            (_, "/cache") => (Self::ClearCache, &[Method::DELETE][..]),
            (_, "/health") => (Self::Health, GET),
            (_, "/metrics") => (Self::Metrics, GET),
            _ => return Err(Refusal::NoRoute),
        };
        if methods.contains(method) { Ok(route) } else { Err(Refusal::WrongMethod) }
    }
}

/// A request that has been read whole, and the rules that it will see from start to end.
struct Exchange<'a> {
    gateway: &'a Gateway,
    upstream: &'a Upstream,
    caller: &'a Caller,
    method: &'a Method,
    uri: &'a Uri,
    body: Bytes,
    rules: &'a Current,
    can_pay: &'a (dyn Fn(&Ad) -> bool + Sync),
    now: DateTime<Utc>,
    began: Instant,
}

impl Gateway {
    pub(crate) async fn answer(
        &self,
        upstream: &Upstream,
        request: Request<Incoming>,
        peer: IpAddr,
    ) -> Response<Full<Bytes>> {
        let began = Instant::now();
        let mut reply = self.route(upstream, request, peer, began).await.unwrap_or_else(|refusal| {
            self.metrics
                .unreachable
                .inc_by(matches!(refusal, Refusal::Unreachable | Refusal::Timeout).into());
            refusal.into_reply()
        });
        reply.headers_mut().insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, ANY);
        if !reply.status().is_success() {
            reply
                .headers_mut()
                .insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static("retry-after"));
        }
        self.metrics.answered(reply.status().as_u16(), began.elapsed());
        reply.map(Full::new)
    }

    async fn route(
        &self,
        upstream: &Upstream,
        request: Request<Incoming>,
        peer: IpAddr,
        began: Instant,
    ) -> Result<Reply, Refusal> {
        let (head, body) = request.into_parts();
        let caller = &Caller::new(head.headers, peer, &self.options.proxies);
        if head.method == Method::OPTIONS {
            return Ok(preflight(caller));
        }
        let route = Route::of(&head.method, head.uri.path())?;
        if !matches!(route, Route::Health | Route::Metrics) {
            self.limits.admit(caller).await?;
        }
        if !matches!(caller.header(header::CONTENT_ENCODING), b"" | b"identity") {
            return Err(Refusal::Compressed);
        }
        let body = read(body, self.options.bounds.body_bytes).await?;
        let (rules, can_pay) = (&*self.rules.current(), &|ad: &Ad| self.till.can_pay(ad));
        let exchange = Exchange {
            gateway: self,
            upstream,
            caller,
            method: &head.method,
            uri: &head.uri,
            body,
            rules,
            can_pay,
            now: Utc::now(),
            began,
        };
        // All but the plain search are boxed, so that it does not carry their size.
        match route {
            Route::Search(index) => exchange.search(index).await,
            Route::FacetSearch(index) => Box::pin(exchange.facet_search(&index)).await,
            Route::Similar(index) => Box::pin(exchange.similar(&index)).await,
            Route::Suggestions(index) => Box::pin(exchange.suggestions(&index)).await,
            Route::Events => Box::pin(exchange.event()).await,
            Route::Auction => Box::pin(exchange.auction()).await,
            Route::ClearCache => Box::pin(exchange.clear_cache()).await,
            Route::Health => Ok(exchange.health()),
            Route::Metrics => exchange.metrics(),
        }
    }
}

/// Like Meilisearch, it allows any origin: the key is the only credential.
fn preflight(caller: &Caller) -> Reply {
    let mut reply = empty();
    reply.headers_mut().extend([
        (header::ACCESS_CONTROL_ALLOW_METHODS, HeaderValue::from_static("GET, POST")),
        (
            header::ACCESS_CONTROL_ALLOW_HEADERS,
            caller.headers.get(header::ACCESS_CONTROL_REQUEST_HEADERS).cloned().unwrap_or(ANY),
        ),
        (header::ACCESS_CONTROL_MAX_AGE, 86_400.into()),
    ]);
    reply
}

fn empty() -> Reply {
    let mut reply = Reply::default();
    *reply.status_mut() = StatusCode::NO_CONTENT;
    reply
}

async fn read(mut body: Incoming, most: usize) -> Result<Bytes, Refusal> {
    let whole = async {
        let mut whole = Vec::new();
        while whole.len() as u64 + body.size_hint().lower() <= most as u64 {
            let Some(frame) = body.frame().await else { return Ok(whole.into()) };
            whole.extend_from_slice(&frame.map_err(|_| Refusal::SlowBody)?.into_data().unwrap_or_default());
        }
        Err(Refusal::TooLarge(most))
    };
    let outcome = tokio::time::timeout(BODY_PATIENCE, whole).await.unwrap_or(Err(Refusal::SlowBody));
    if let Err(Refusal::TooLarge(_)) = outcome {
        // A client that is cut off while it sends never reads the refusal.
        tokio::spawn(tokio::time::timeout(Duration::from_secs(2), async move {
            while let Some(Ok(_)) = body.frame().await {}
        }));
    }
    outcome
}

impl<'a> Exchange<'a> {
    fn pipeline(&self) -> Pipeline<'a> {
        Pipeline {
            book: &self.rules.book,
            facts: &self.rules.known.facts,
            now: self.now,
            can_pay: self.can_pay,
        }
    }

    /// Meilisearch's own answer to the request as it came.
    async fn plain(&self) -> Result<Reply, Refusal> {
        let target = self.uri.path_and_query().map_or("/", |target| target.as_str());
        self.upstream.forward(self.caller, self.method, target, &self.body).await
    }

    /// When applying rules has failed. The caller's own mistake then gets Meilisearch's own words.
    async fn plain_instead(&self, failure: Failure<Refusal>) -> Result<Reply, Refusal> {
        match failure {
            Failure::Engine(Refusal::Timeout) => Err(Refusal::Timeout),
            // Asking again would add to an overload.
            Failure::Engine(Refusal::Upstream(reply)) if matches!(reply.status().as_u16(), 429 | 503) => {
                Ok(*reply)
            }
            failure => {
                let reply = self.plain().await?;
                if reply.status().is_success() {
                    self.gateway.metrics.plain_instead.inc();
                    self.gateway.rule_failures.log(self.uri.path(), &failure);
                }
                Ok(reply)
            }
        }
    }

    /// A search's parameters as a POST would have them. `None` for what Meilisearch will refuse.
    fn parameters(&self) -> Option<Object> {
        if self.method == Method::GET {
            return Some(body_of_query_string(self.uri.query().unwrap_or_default()));
        }
        let is_json =
            self.caller.header(header::CONTENT_TYPE).to_ascii_lowercase().starts_with(b"application/json");
        serde_json::from_slice(&self.body).ok().filter(|_| is_json)
    }

    fn check_text(&self, query: &Object) -> Result<(), Refusal> {
        let most = self.gateway.options.bounds.query_chars;
        let is_long = query
            .get("q")
            .and_then(|q| q.as_str())
            .is_some_and(|q| q.len() > most && q.chars().count() > most);
        if is_long { Err(Refusal::LongQuery(most)) } else { Ok(()) }
    }

    /// The body of one of the gateway's own routes.
    fn typed_body<T: DeserializeOwned>(&self) -> Result<T, Refusal> {
        let json: serde_json::Value = serde_json::from_slice(&self.body)
            .map_err(|cause| Refusal::Malformed(format!("The body is not JSON: {cause}.")))?;
        typed(json)
    }
}

fn typed<T: DeserializeOwned>(json: serde_json::Value) -> Result<T, Refusal> {
    serde_path_to_error::deserialize(json).map_err(|error| {
        Refusal::Malformed(format!("Invalid value at `{}`: {}.", error.path(), error.inner()))
    })
}
