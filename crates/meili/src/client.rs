use std::fmt;
use std::time::Duration;

use reqwest::header::{AUTHORIZATION, HeaderValue};
use reqwest::{Method, RequestBuilder, redirect};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use url::Url;

use crate::error::ErrorBody;
use crate::{Address, Error, Version};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(8);
const REQUEST_TIMEOUT: Duration = Duration::from_secs(60);

/// Prints masked and cannot be serialised, so it cannot end up in a log, a reply or the database.
#[derive(Clone, PartialEq, Eq)]
pub struct ApiKey(String);

impl ApiKey {
    /// `None` for blank text: a server without a master key needs none.
    pub fn new(text: &str) -> Option<Self> {
        Some(text.trim()).filter(|key| !key.is_empty()).map(|key| Self(key.into()))
    }

    pub fn reveal(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for ApiKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("ApiKey(…)")
    }
}

#[derive(Clone, Debug)]
pub struct Client {
    http: reqwest::Client,
    address: Address,
    authorization: Option<HeaderValue>,
}

impl Client {
    pub fn new(address: Address, key: Option<&ApiKey>) -> Result<Self, Error> {
        let mut http = reqwest::Client::builder()
            .user_agent(concat!("Endcap/", env!("CARGO_PKG_VERSION")))
            .connect_timeout(CONNECT_TIMEOUT)
            .timeout(REQUEST_TIMEOUT)
            // The key goes to the address that the user gave and nowhere else.
            .redirect(redirect::Policy::none());
        if address.is_local() {
            http = http.no_proxy();
        }
        let header = |key: &ApiKey| {
            let header =
                HeaderValue::from_str(&format!("Bearer {}", key.0)).ok().filter(|_| key.0.is_ascii());
            let mut header = header.ok_or(Error::MalformedKey)?;
            header.set_sensitive(true);
            Ok::<_, Error>(header)
        };
        Ok(Self { http: http.build()?, address, authorization: key.map(header).transpose()? })
    }

    /// Whether Meilisearch answers at the address. The key is not sent.
    pub async fn health(&self) -> Result<(), Error> {
        #[derive(Deserialize)]
        struct Health {
            status: String,
        }
        match send::<Health>(self.http.get(self.url(&["health"]))).await?.status.as_str() {
            "available" => Ok(()),
            other => Err(Error::Unexpected { status: 200, detail: format!("it reports “{other}”") }),
        }
    }

    pub async fn version(&self) -> Result<Version, Error> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Reply {
            pkg_version: String,
        }
        let text = send::<Reply>(self.request(Method::GET, &["version"])).await?.pkg_version;
        Version::parse(&text)
            .ok_or(Error::Unexpected { status: 200, detail: format!("its version is “{text}”") })
    }

    pub(crate) fn url(&self, route: &[&str]) -> Url {
        self.address.route(route)
    }

    pub(crate) fn request(&self, method: Method, route: &[&str]) -> RequestBuilder {
        self.request_with(method, route, None)
    }

    pub(crate) fn request_with(&self, method: Method, route: &[&str], query: Option<&str>) -> RequestBuilder {
        let mut url = self.url(route);
        url.set_query(query);
        let request = self.http.request(method, url);
        match &self.authorization {
            Some(header) => request.header(AUTHORIZATION, header),
            None => request,
        }
    }
}

pub(crate) async fn send<T: DeserializeOwned>(request: RequestBuilder) -> Result<T, Error> {
    read(request.send().await?).await
}

pub(crate) async fn read<T: DeserializeOwned>(response: reqwest::Response) -> Result<T, Error> {
    let (status, moved_to) = (response.status(), response.headers().get("location").cloned());
    let body = response.bytes().await?;
    let unexpected = |detail: String| Error::Unexpected { status: status.as_u16(), detail };
    if status.is_success() {
        let body: &[u8] = if body.is_empty() { b"null" } else { &body };
        return serde_json::from_slice(body).map_err(|error| unexpected(error.to_string()));
    }
    Err(match (serde_json::from_slice::<ErrorBody>(&body), moved_to) {
        (Ok(ErrorBody { code, message }), _) => Error::Refused { status: status.as_u16(), code, message },
        (_, Some(place)) => unexpected(format!("it points to {}", String::from_utf8_lossy(place.as_bytes()))),
        _ => unexpected(status.canonical_reason().unwrap_or("unknown status").to_lowercase()),
    })
}

#[derive(Deserialize)]
pub(crate) struct Listing<T> {
    pub results: Vec<T>,
    #[serde(default)]
    pub total: usize,
}
