//! Clicks and conversions, in the form that Meilisearch Cloud takes them.

use endcap_api::Activity;
use endcap_rules::model::{Billing, IndexName};
use hyper::StatusCode;
use serde::Deserialize;
use serde_json::json;

use super::{Exchange, marks};
use crate::recorder::Note;
use crate::reply::{self, Refusal, Reply};

/// Its other fields, such as the user and the product, are not kept.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Event {
    event_type: Kind,
    index_uid: IndexName,
    query_uid: Option<String>,
    tracking_code: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Kind {
    Click,
    Conversion,
}

impl Exchange<'_> {
    pub(super) async fn event(&self) -> Result<Reply, Refusal> {
        let Event { event_type, index_uid: index, query_uid, tracking_code } = self.typed_body()?;
        self.check_key(&index).await?;
        let (billing, activity) = match event_type {
            Kind::Click => (Billing::Click, Activity { clicks: 1, ..Activity::default() }),
            Kind::Conversion => (Billing::Conversion, Activity { conversions: 1, ..Activity::default() }),
        };
        let is_new = match tracking_code {
            Some(code) => self.gateway.till.redeem(&code, billing, index.as_str(), &self.rules.book).await?,
            None => true,
        };
        if is_new {
            let mut rules = marks::rules_in(&query_uid.unwrap_or_default());
            // Made-up ids would fill the totals.
            rules.retain(|id| self.rules.book.rule(id).is_some());
            self.gateway
                .recorder
                .note(Note::Event { index: index.to_string(), rules, activity }, &self.gateway.metrics);
        }
        Ok(reply::json(StatusCode::CREATED, &json!({"counted": is_new})))
    }
}
