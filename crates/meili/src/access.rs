//! Finding out what a key may do, without doing it.

use reqwest::Method;
use reqwest::header::CONTENT_TYPE;
use serde::de::IgnoredAny;

use crate::client::send;
use crate::{Client, Error};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permission {
    Search,
    Version,
    ListIndexes,
    ReadSettings,
    ReadDocuments,
    ReadRules,
    ReadFeatures,
    WriteRules,
    DeleteRules,
    ReadTasks,
    CreateIndexes,
    WriteSettings,
    WriteDocuments,
    DeleteDocuments,
    ReadLog,
}

use Permission::*;

impl Permission {
    pub const TO_PREVIEW: [Self; 7] =
        [Search, Version, ListIndexes, ReadSettings, ReadDocuments, ReadRules, ReadFeatures];
    pub const TO_PUBLISH: [Self; 7] =
        [WriteRules, DeleteRules, ReadTasks, CreateIndexes, WriteSettings, WriteDocuments, DeleteDocuments];

    pub const TO_COLLECT: [Self; 8] = [
        ReadLog,
        ReadSettings,
        ReadDocuments,
        ReadTasks,
        CreateIndexes,
        WriteSettings,
        WriteDocuments,
        DeleteDocuments,
    ];

    /// Its name among a key's `actions`.
    pub fn action(self) -> &'static str {
        self.probe().0
    }

    fn probe(self) -> (&'static str, Method, &'static [&'static str]) {
        const STATE: &str = "endcap_state";
        match self {
            Search => ("search", Method::POST, &["multi-search"]),
            Version => ("version", Method::GET, &["version"]),
            ListIndexes => ("indexes.get", Method::GET, &["indexes"]),
            ReadSettings => ("settings.get", Method::GET, &["indexes", STATE, "settings"]),
            ReadDocuments => ("documents.get", Method::POST, &["indexes", STATE, "documents", "fetch"]),
            ReadRules => ("dynamicSearchRules.get", Method::POST, &["dynamic-search-rules"]),
            ReadFeatures => ("experimental.get", Method::GET, &["experimental-features"]),
            WriteRules => {
                ("dynamicSearchRules.update", Method::PATCH, &["dynamic-search-rules", "endcap-probe"])
            }
            DeleteRules => {
                ("dynamicSearchRules.delete", Method::DELETE, &["dynamic-search-rules", "not a uid"])
            }
            ReadLog => ("metrics.get", Method::POST, &["logs", "stream"]),
            ReadTasks => ("tasks.get", Method::GET, &["tasks", "0"]),
            CreateIndexes => ("indexes.create", Method::POST, &["indexes"]),
            WriteSettings => ("settings.update", Method::PATCH, &["indexes", STATE, "settings"]),
            // An upload is stored before it is parsed, so here it is the missing content type that stops it.
            WriteDocuments => ("documents.add", Method::PUT, &["indexes", STATE, "documents"]),
            DeleteDocuments => {
                ("documents.delete", Method::POST, &["indexes", STATE, "documents", "delete-batch"])
            }
        }
    }
}

impl Client {
    /// The server checks the key before the request, so a request that cannot be valid tells
    /// whether the key is allowed and changes nothing.
    pub async fn may(&self, permission: Permission) -> Result<bool, Error> {
        let (_, method, route) = permission.probe();
        let has_body = method == Method::POST || method == Method::PATCH;
        let request = self.request(method, route);
        let request =
            if has_body { request.header(CONTENT_TYPE, "application/json").body("{") } else { request };
        match send::<IgnoredAny>(request).await {
            Err(error @ (Error::Unreachable(_) | Error::Timeout)) => Err(error),
            Err(error) => Ok(!error.is_denied()),
            Ok(_) => Ok(true),
        }
    }
}
