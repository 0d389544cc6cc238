use endcap_rules::model::{IndexName, ProductId};
use reqwest::Method;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::client::{Listing, send};
use crate::{Client, Error};

/// A shop's document. Its shape is the shop's own.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Document(pub Map<String, Value>);

impl Document {
    /// Every plain value with its dotted path, as Meilisearch flattens them. A list gives one entry an item.
    pub fn leaves(&self) -> Vec<(String, &Value)> {
        fn walk<'a>(path: String, value: &'a Value, leaves: &mut Vec<(String, &'a Value)>) {
            match value {
                Value::Object(fields) => {
                    fields.iter().for_each(|(name, value)| walk(format!("{path}.{name}"), value, leaves))
                }
                Value::Array(items) => items.iter().for_each(|item| walk(path.clone(), item, leaves)),
                Value::Null => {}
                plain => leaves.push((path, plain)),
            }
        }
        let mut leaves = Vec::new();
        self.0.iter().for_each(|(name, value)| walk(name.clone(), value, &mut leaves));
        leaves
    }

    /// The values at a dotted path, as text.
    pub fn texts(&self, path: &str) -> Vec<String> {
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
        match self.0.get(path) {
            Some(value @ (Value::String(_) | Value::Number(_) | Value::Bool(_))) => vec![text(value)],
            _ => self.leaves().into_iter().filter(|leaf| leaf.0 == path).map(|leaf| text(leaf.1)).collect(),
        }
    }

    pub fn text(&self, path: &str) -> Option<String> {
        self.texts(path).into_iter().find(|text| !text.trim().is_empty())
    }

    pub fn id(&self, primary_key: &str) -> Option<ProductId> {
        self.text(primary_key).map(Into::into)
    }
}

impl Client {
    /// The documents among `ids` that exist and pass the filter, in no particular order. Rules do not apply.
    pub async fn fetch(
        &self,
        index: &IndexName,
        ids: &[ProductId],
        filter: Option<&str>,
    ) -> Result<Vec<Document>, Error> {
        let ids: Vec<_> = ids.iter().filter(|id| id.is_well_formed()).collect();
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let mut body = json!({"ids": ids, "limit": ids.len()});
        if let Some(filter) = filter {
            body["filter"] = filter.into();
        }
        self.fetch_page(index, &body).await
    }

    pub async fn first_documents(&self, index: &IndexName, limit: usize) -> Result<Vec<Document>, Error> {
        self.fetch_page(index, &json!({"limit": limit})).await
    }

    pub async fn fetch_where(&self, index: &IndexName, filter: &str) -> Result<Vec<Document>, Error> {
        self.fetch_page(index, &json!({"limit": 1000, "filter": filter})).await
    }

    /// One field of one document.
    pub async fn glance(&self, index: &IndexName, id: &str, field: &str) -> Result<Option<String>, Error> {
        let documents = self.fetch_page(index, &json!({"ids": [id], "fields": [field]})).await?;
        Ok(documents.first().and_then(|document| document.text(field)))
    }

    /// Some fields of every document.
    pub async fn outline(&self, index: &IndexName, fields: &[&str]) -> Result<Vec<Document>, Error> {
        self.fetch_page(index, &json!({"limit": 1_000_000, "fields": fields})).await
    }

    async fn fetch_page(&self, index: &IndexName, body: &Value) -> Result<Vec<Document>, Error> {
        let request =
            self.request(Method::POST, &["indexes", index.as_str(), "documents", "fetch"]).json(body);
        Ok(send::<Listing<Document>>(request).await?.results)
    }

    /// Adds or replaces whole documents, all or none.
    pub async fn put_documents(&self, index: &IndexName, documents: &[Document]) -> Result<(), Error> {
        let route = ["indexes", index.as_str(), "documents"];
        self.run(self.request_with(Method::POST, &route, Some("primaryKey=id")).json(documents)).await
    }

    /// Like [`Self::put_documents`], but returns as soon as the server has queued the write.
    pub async fn enqueue_documents(&self, index: &IndexName, documents: &[Document]) -> Result<(), Error> {
        let route = ["indexes", index.as_str(), "documents"];
        let request = self.request_with(Method::POST, &route, Some("primaryKey=id")).json(documents);
        send::<crate::tasks::Enqueued>(request).await.map(drop)
    }

    pub async fn delete_documents(&self, index: &IndexName, ids: &[ProductId]) -> Result<(), Error> {
        self.run(
            self.request(Method::POST, &["indexes", index.as_str(), "documents", "delete-batch"]).json(ids),
        )
        .await
    }
}
