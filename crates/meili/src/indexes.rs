use std::collections::BTreeMap;

use endcap_rules::model::{IndexName, Lexicon};
use reqwest::Method;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::client::{Listing, send};
use crate::{Client, Error, Settings, SettingsPatch};

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Index {
    pub uid: IndexName,
    /// `None` until the index has a document.
    pub primary_key: Option<String>,
    /// It moves with the documents when indexes are swapped.
    #[serde(default)]
    pub created_at: String,
}

impl Client {
    pub async fn indexes(&self) -> Result<Vec<Index>, Error> {
        self.list_indexes().await
    }

    /// For each index, a text that changes when its documents or settings do.
    pub async fn index_stamps(&self) -> Result<BTreeMap<IndexName, (Index, String)>, Error> {
        #[derive(Deserialize)]
        struct Stamped {
            #[serde(flatten)]
            index: Index,
            #[serde(default, rename = "updatedAt")]
            stamp: String,
        }
        let all: Vec<Stamped> = self.list_indexes().await?;
        Ok(all.into_iter().map(|Stamped { index, stamp }| (index.uid.clone(), (index, stamp))).collect())
    }

    async fn list_indexes<T: serde::de::DeserializeOwned>(&self) -> Result<Vec<T>, Error> {
        Ok(send::<Listing<T>>(self.request_with(Method::GET, &["indexes"], Some("limit=100000")))
            .await?
            .results)
    }

    pub async fn settings(&self, index: &IndexName) -> Result<Settings, Error> {
        send(self.request(Method::GET, &["indexes", index.as_str(), "settings"])).await
    }

    /// Succeeds if the index is already there. Its primary key is `id`.
    pub async fn create_index(&self, index: &IndexName) -> Result<(), Error> {
        match self
            .run(self.request(Method::POST, &["indexes"]).json(&json!({"uid": index, "primaryKey": "id"})))
            .await
        {
            Err(error) if error.code() == Some("index_already_exists") => Ok(()),
            outcome => outcome,
        }
    }

    pub async fn update_settings(&self, index: &IndexName, patch: &SettingsPatch) -> Result<(), Error> {
        self.run(self.request(Method::PATCH, &["indexes", index.as_str(), "settings"]).json(patch)).await
    }

    /// Sends only the settings that differ. `on_progress` hears how far the server is, from 0 to 1.
    pub async fn update_lexicon(
        &self,
        index: &IndexName,
        held: &Lexicon,
        wanted: &Lexicon,
        on_progress: &(dyn Fn(f64) + Sync),
    ) -> Result<(), Error> {
        let mut patch = json!({});
        if held.synonyms != wanted.synonyms {
            patch["synonyms"] = json!(wanted.synonyms);
        }
        if held.stop_words != wanted.stop_words {
            patch["stopWords"] = json!(wanted.stop_words);
        }
        if held.exact_words != wanted.exact_words {
            patch["typoTolerance"]["disableOnWords"] = json!(wanted.exact_words);
        }
        if held.exact_fields != wanted.exact_fields {
            patch["typoTolerance"]["disableOnAttributes"] = json!(wanted.exact_fields);
        }
        if held.typo_lengths != wanted.typo_lengths {
            let (one, two) = wanted.typo_lengths;
            patch["typoTolerance"]["minWordSizeForTypos"] = json!({"oneTypo": one, "twoTypos": two});
        }
        self.run_watched(
            self.request(Method::PATCH, &["indexes", index.as_str(), "settings"]).json(&patch),
            Some(on_progress),
        )
        .await
    }

    /// Every other filterable attribute stays as it is.
    pub async fn make_filterable(&self, index: &IndexName, field: &str) -> Result<(), Error> {
        let route = ["indexes", index.as_str(), "settings", "filterable-attributes"];
        let mut all =
            send::<Option<Vec<Value>>>(self.request(Method::GET, &route)).await?.unwrap_or_default();
        // The first entry that covers a field decides.
        all.insert(0, field.into());
        self.run(self.request(Method::PUT, &route).json(&all)).await
    }
}
