//! Search and multi-search: check, try the cache, apply rules or forward, record.

use endcap_analytics::Served;
use endcap_pipeline::{Ask, Engine, Failure, Object, Outcome};
use endcap_rules::model::IndexName;
use futures_util::future::try_join_all;
use hyper::header::CONTENT_TYPE;
use hyper::{Method, StatusCode};
use serde_json::{Value, json};

use super::searches::{Form, Searches};
use super::{Exchange, marks};
use crate::cache::{Cache, Entry};
use crate::caller::{Fingerprint, fingerprint};
use crate::lock;
use crate::recorder::{Note, Seen};
use crate::reply::{self, Refusal, Reply};
use crate::upstream::{METADATA, OnBehalf};

struct Answer {
    reply: Reply,
    seen: Vec<Seen>,
    can_be_cached: bool,
}

impl Exchange<'_> {
    pub(super) async fn search(&self, index: Option<IndexName>) -> Result<Reply, Refusal> {
        let Some(searches) = self.parameters().and_then(|body| Searches::new(body, index)) else {
            return self.plain().await;
        };
        let most = self.gateway.options.bounds.queries;
        if searches.queries().count() > most {
            return Err(Refusal::TooManyQueries(most));
        }
        searches.queries().try_for_each(|query| self.check_text(query))?;
        // Each reply with metadata has a uid of its own.
        let answer = match self.gateway.cache.as_ref().filter(|_| self.caller.header(METADATA).is_empty()) {
            Some(cache) => Box::pin(self.cached(cache, &searches)).await?,
            None => self.fresh(&searches).await?,
        };
        if answer.reply.status().is_success() && searches.form != Form::Federated {
            self.gateway.watching.note(searches.queries());
        }
        self.record(answer.seen);
        Ok(answer.reply)
    }

    fn cache_key(&self) -> Fingerprint {
        let (target, revision) = (self.uri.to_string(), self.rules.revision.as_deref().unwrap_or_default());
        let authorization = self.caller.header(hyper::header::AUTHORIZATION);
        let parts = [self.method.as_str(), &target, revision].map(str::as_bytes);
        fingerprint(&[&parts[..], &[authorization, self.caller.header(CONTENT_TYPE), &self.body]].concat())
    }

    async fn cached(&self, cache: &Cache, searches: &Searches) -> Result<Answer, Refusal> {
        let key = self.cache_key();
        if let Some(Entry { seen, body, .. }) = cache.get(&key).await {
            self.gateway.metrics.cache_hits.inc();
            return Ok(Answer { reply: reply::of_bytes(StatusCode::OK, body), seen, can_be_cached: false });
        }
        let answer = self.fresh(searches).await?;
        if answer.can_be_cached {
            let edges = [self.rules.book.next_edge(self.now), self.caller.expiry()].into_iter().flatten();
            let until = edges.fold(self.now + cache.options.lifetime, Ord::min);
            cache
                .put(key, Entry { until, seen: answer.seen.clone(), body: answer.reply.body().clone() })
                .await;
        }
        Ok(answer)
    }

    async fn fresh(&self, searches: &Searches) -> Result<Answer, Refusal> {
        let pipeline = self.pipeline();
        let touched: Vec<_> = searches.asks.iter().map(|ask| pipeline.touches(ask)).collect();
        let (reply, is_degraded) = match touched.contains(&true) {
            false => (self.plain().await?, false),
            true => match Box::pin(self.with_rules(searches, &touched)).await {
                Ok(answer) => return Ok(answer),
                Err(failure) => (Box::pin(self.plain_instead(failure)).await?, true),
            },
        };
        if reply.status() != StatusCode::OK {
            return Ok(Answer { reply, seen: Vec::new(), can_be_cached: false });
        }
        let emptiness = searches.emptiness(reply.body());
        let seen = searches.seen(|n, seen| seen.finds_nothing = emptiness.get(n).copied().flatten());
        Ok(Answer { reply, seen, can_be_cached: !is_degraded })
    }

    async fn with_rules(&self, searches: &Searches, touched: &[bool]) -> Result<Answer, Failure<Refusal>> {
        let query_string = self.uri.query().filter(|_| self.method == Method::POST);
        let engine = OnBehalf::new(self.upstream, self.caller, query_string, searches.parameters.clone());
        let (pipeline, asks) = (self.pipeline(), || searches.asks.iter().zip(touched));
        let run = async |(ask, is_touched): (&Ask, &bool)| match is_touched {
            true => pipeline.run(&engine, ask).await.map(Some),
            false => Ok(None),
        };
        let others: Vec<_> =
            asks().filter(|(_, is_touched)| !**is_touched).flat_map(|(ask, _)| &ask.queries).collect();
        let as_they_came = async {
            let mut reply = if others.is_empty() {
                json!({"results": []})
            } else {
                engine.multi_search(json!({"queries": others})).await.map_err(Failure::Engine)?
            };
            let results = reply
                .get_mut("results")
                .and_then(|results| serde_json::from_value::<Vec<Object>>(results.take()).ok());
            results.filter(|results| results.len() == others.len()).ok_or(Failure::Reply)
        };
        let runs: Vec<_> = asks().map(run).collect();
        let (outcomes, plain_results) = tokio::try_join!(try_join_all(runs), as_they_came)?;

        // From here nothing fails, so an ad is counted only in a reply that is sent.
        let can_be_cached = !outcomes.iter().flatten().any(|outcome: &Outcome| outcome.has_ads);
        let (mut plain_results, mut results, mut facts) = (plain_results.into_iter(), Vec::new(), Vec::new());
        for outcome in outcomes {
            let (result, fact) = match outcome {
                Some(outcome) => {
                    let fact = (Some(outcome.finds_nothing), marks::applied_rules(&outcome));
                    (marks::result(outcome, &self.gateway.till).await, fact)
                }
                None => {
                    let result = plain_results.next().unwrap_or_default();
                    let total =
                        result.get("estimatedTotalHits").or(result.get("totalHits")).and_then(Value::as_u64);
                    (result, (total.map(|total| total == 0), Vec::new()))
                }
            };
            results.push(result);
            facts.push(fact);
        }
        let body = match searches.form {
            Form::Multi => [("results".into(), results.into_iter().map(Value::Object).collect())]
                .into_iter()
                .chain(lock(&engine.reply_fields).clone())
                .collect(),
            Form::Single | Form::Federated => {
                results.into_iter().flatten().filter(|(name, _)| name != "indexUid").collect::<Object>()
            }
        };
        self.gateway.metrics.touched.inc();
        let seen = searches.seen(|n, seen| (seen.finds_nothing, seen.rules) = std::mem::take(&mut facts[n]));
        Ok(Answer { reply: reply::json(StatusCode::OK, &body), seen, can_be_cached })
    }

    fn record(&self, seen: Vec<Seen>) {
        if self.uri.query().is_some_and(|query| query.split('&').any(|pair| pair == "analytics=false")) {
            return;
        }
        let (micros, visitor) = (self.began.elapsed().as_micros() as u64, self.caller.visitor());
        for Seen { index, text, finds_nothing, rules } in seen {
            let served = Served { index, text, finds_nothing, micros, rules, visitor };
            self.gateway.recorder.note(Note::Search(served, self.now), &self.gateway.metrics);
        }
    }
}
