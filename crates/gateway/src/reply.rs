//! Replies, and refusals in the shape of Meilisearch's errors.

use std::time::Duration;

use bytes::Bytes;
use hyper::StatusCode;
use hyper::header::{CONTENT_TYPE, HeaderValue, RETRY_AFTER};
use serde::Serialize;
use serde_json::json;

pub(crate) type Reply = hyper::Response<Bytes>;
pub(crate) const JSON: HeaderValue = HeaderValue::from_static("application/json");

pub(crate) fn of_bytes(status: StatusCode, body: Bytes) -> Reply {
    let mut reply = Reply::new(body);
    *reply.status_mut() = status;
    reply.headers_mut().insert(CONTENT_TYPE, JSON);
    reply
}

pub(crate) fn json(status: StatusCode, body: &impl Serialize) -> Reply {
    of_bytes(status, serde_json::to_vec(body).unwrap_or_default().into())
}

#[derive(Debug)]
pub(crate) enum Refusal {
    NoRoute,
    WrongMethod,
    BadIndex,
    TooLarge(usize),
    SlowBody,
    Compressed,
    TooManyQueries(usize),
    LongQuery(usize),
    Malformed(String),
    BadTrackingCode,
    NoToken,
    WrongToken,
    TenantToken,
    TooFast(Duration),
    RedisAway,
    Unreachable,
    Timeout,
    /// Meilisearch's own, to be passed on as it is.
    Upstream(Box<Reply>),
}

impl Refusal {
    pub fn into_reply(self) -> Reply {
        let wait = match self {
            Self::TooFast(wait) => Some(wait.as_secs_f64().ceil().max(1.0) as u64),
            Self::RedisAway => Some(5),
            _ => None,
        };
        let (status, code, message): (u16, _, String) = match self {
            Self::Upstream(reply) => return *reply,
            Self::NoRoute => (
                404,
                "not_found",
                "The gateway serves searches only. Send anything else to Meilisearch itself.".into(),
            ),
            Self::WrongMethod => (405, "method_not_allowed", "This route does not take that method.".into()),
            Self::BadIndex => (
                400,
                "invalid_index_uid",
                "An index uid has only letters, digits, hyphens and underscores.".into(),
            ),
            Self::TooLarge(most) => (
                413,
                "payload_too_large",
                format!("The body is larger than the gateway's limit of {most} bytes."),
            ),
            Self::SlowBody => (408, "request_timeout", "The body did not arrive whole and in time.".into()),
            Self::Compressed => {
                (415, "invalid_content_type", "The gateway does not take a compressed body.".into())
            }
            Self::TooManyQueries(most) => {
                (400, "bad_request", format!("The gateway takes at most {most} queries in one request."))
            }
            Self::LongQuery(most) => {
                (400, "invalid_search_q", format!("The gateway takes a `q` of at most {most} characters."))
            }
            Self::Malformed(why) => (400, "bad_request", why),
            Self::BadTrackingCode => {
                (400, "invalid_tracking_code", "The tracking code has expired, or was not made here.".into())
            }
            Self::NoToken => (
                401,
                "missing_authorization_header",
                "This route needs the gateway's token as a bearer token.".into(),
            ),
            Self::WrongToken => (403, "invalid_api_key", "That is not the gateway's token.".into()),
            Self::TenantToken => (
                403,
                "invalid_api_key",
                "Suggestions come from every tenant's searches, so a tenant token cannot have them.".into(),
            ),
            Self::TooFast(_) => (
                429,
                "too_many_requests",
                "Too many requests. Try again after the time in Retry-After.".into(),
            ),
            Self::RedisAway => (
                503,
                "redis_unreachable",
                "The gateway needs Redis for this, and cannot reach it. Try again.".into(),
            ),
            Self::Unreachable => {
                (502, "meilisearch_unreachable", "The gateway got no usable answer from Meilisearch.".into())
            }
            Self::Timeout => {
                (504, "meilisearch_timeout", "Meilisearch did not answer the gateway in time.".into())
            }
        };
        let kind = match status {
            401 | 403 => "auth",
            429 | 500.. => "system",
            _ => "invalid_request",
        };
        let body = json!({"message": message, "code": code, "type": kind, "link": format!("https://docs.meilisearch.com/errors#{code}")});
        let mut reply = json(StatusCode::from_u16(status).unwrap_or(StatusCode::BAD_REQUEST), &body);
        reply.headers_mut().extend(wait.map(|seconds| (RETRY_AFTER, seconds.into())));
        reply
    }
}
