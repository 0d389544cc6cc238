//! Facet search, similar documents and suggestions.

use endcap_pipeline::Failure;
use endcap_rules::model::IndexName;
use endcap_rules::search::body_of_query_string;
use futures_util::future::try_join_all;
use hyper::StatusCode;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Exchange, typed};
use crate::reply::{self, Refusal, Reply};

const MOST_SUGGESTIONS: usize = 50;

impl Exchange<'_> {
    pub(super) async fn facet_search(&self, index: &IndexName) -> Result<Reply, Refusal> {
        let body = self.parameters();
        body.iter().try_for_each(|body| self.check_text(body))?;
        let Some(searches) = body.and_then(|body| self.pipeline().facet_searches(index, &body)) else {
            return self.plain().await;
        };
        let (target, searches): (_, Vec<_>) =
            (format!("/indexes/{index}/facet-search"), searches.into_iter().map(Value::Object).collect());
        match try_join_all(searches.iter().map(|search| self.upstream.post(self.caller, &target, search)))
            .await
        {
            Ok(replies) => Ok(reply::json(StatusCode::OK, &replies.into_iter().reduce(add_facet_hits))),
            Err(refusal) => self.plain_instead(Failure::Engine(refusal)).await,
        }
    }

    pub(super) async fn similar(&self, index: &IndexName) -> Result<Reply, Refusal> {
        let Some((request, sift)) = self.parameters().and_then(|body| self.pipeline().similar(index, &body))
        else {
            return self.plain().await;
        };
        match self.upstream.post(self.caller, &format!("/indexes/{index}/similar"), &request.into()).await {
            Ok(mut reply) => {
                sift(&mut reply);
                Ok(reply::json(StatusCode::OK, &reply))
            }
            Err(refusal) => self.plain_instead(Failure::Engine(refusal)).await,
        }
    }

    pub(super) async fn suggestions(&self, index: &IndexName) -> Result<Reply, Refusal> {
        #[derive(Deserialize)]
        struct Wanted {
            #[serde(default)]
            q: String,
            limit: Option<usize>,
        }
        let parameters = body_of_query_string(self.uri.query().unwrap_or_default());
        self.check_text(&parameters)?;
        let Wanted { q, limit } = typed(parameters.into())?;
        if self.caller.has_tenant_token() {
            return Err(Refusal::TenantToken);
        }
        self.check_key(index).await?;
        let (least, most) = (self.gateway.options.least_suggested, limit.unwrap_or(10).min(MOST_SUGGESTIONS));
        Ok(reply::json(
            StatusCode::OK,
            &json!({"suggestions": self.gateway.suggestions.list(index.as_str(), &q, least, most)}),
        ))
    }
}

fn add_facet_hits(mut sum: Value, more: Value) -> Value {
    let name = |hit: &Value| endcap_rules::engine::fold(hit["value"].as_str().unwrap_or_default());
    if let Some(Value::Array(all)) = sum.get_mut("facetHits") {
        for hit in more["facetHits"].as_array().into_iter().flatten() {
            match all.iter_mut().find(|own| name(own) == name(hit)).and_then(|own| own.get_mut("count")) {
                Some(count) => {
                    *count =
                        count.as_u64().unwrap_or(0).saturating_add(hit["count"].as_u64().unwrap_or(0)).into()
                }
                None => all.push(hit.clone()),
            }
        }
    }
    sum
}
