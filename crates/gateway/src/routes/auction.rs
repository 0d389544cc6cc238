//! Ads for places other than search results.

use std::cmp::Reverse;

use endcap_pipeline::{DEPTH, Failure};
use endcap_rules::gateway::auction;
use endcap_rules::model::{Ad, IndexName, ProductId, RuleSet};
use futures_util::future::try_join_all;
use hyper::StatusCode;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Exchange, marks, typed};
use crate::reply::{self, Refusal, Reply};
use crate::upstream::OnBehalf;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Several {
    auctions: Vec<Slot>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Slot {
    index_uid: IndexName,
    limit: Option<usize>,
    /// An ad needs one of them.
    tags: Option<Vec<String>>,
    product_ids: Option<Vec<ProductId>>,
    #[serde(default)]
    filter: Value,
}

impl Slot {
    fn admits(&self, ad: &Ad) -> bool {
        ad.index == self.index_uid
            && self.tags.as_ref().is_none_or(|tags| ad.tags.iter().any(|tag| tags.contains(tag)))
            && self.product_ids.as_ref().is_none_or(|ids| ids.contains(&ad.product_id))
    }
}

impl Exchange<'_> {
    pub(super) async fn auction(&self) -> Result<Reply, Refusal> {
        let body: Value = self.typed_body()?;
        let is_several = body.get("auctions").is_some();
        let slots = if is_several { typed::<Several>(body)?.auctions } else { vec![typed::<Slot>(body)?] };
        let (most_slots, most_ads) = (self.gateway.options.bounds.queries, RuleSet::MOST_AD_SLOTS.into());
        if slots.len() > most_slots {
            return Err(Refusal::TooManyQueries(most_slots));
        } else if slots.iter().any(|slot| slot.limit > Some(most_ads)) {
            return Err(Refusal::Malformed(format!("The `limit` of an auction is at most {most_ads}.")));
        }

        let (pipeline, engine) = (
            self.pipeline(),
            OnBehalf::new(self.upstream, self.caller, Some("analytics=false"), Default::default()),
        );
        let mut running: Vec<_> =
            pipeline.book.ads().iter().filter(|ad| ad.runs_at(self.now) && (self.can_pay)(ad)).collect();
        running.sort_by_key(|ad| Reverse(ad.max_bid));
        let held = async |slot: &Slot| {
            let mut bidders: Vec<_> =
                running.iter().copied().filter(|ad| slot.admits(ad)).take(DEPTH).collect();
            let ids: Vec<_> = bidders.iter().map(|ad| &ad.product_id).collect();
            let visible = pipeline.visible(&engine, &slot.index_uid, &slot.filter, &ids).await;
            let visible = visible.map_err(|failure| {
                if let Failure::Engine(refusal) = failure { refusal } else { Refusal::Unreachable }
            })?;
            bidders.retain(|ad| visible.contains_key(&ad.product_id));
            Ok::<_, Refusal>((auction(bidders, slot.limit.unwrap_or(pipeline.book.ad_slots)), visible))
        };
        let auctions: Vec<_> = slots.iter().map(held).collect();
        let mut results = Vec::new();
        for (wins, mut products) in try_join_all(auctions).await? {
            let mut hits = Vec::new();
            for win in wins {
                let mut hit = products.remove(&win.ad.product_id).unwrap_or_default();
                hit.0.insert(marks::NAME.into(), marks::sponsored(&win, &self.gateway.till).await);
                hits.push(hit);
            }
            results.push(json!({"hits": hits}));
        }
        Ok(reply::json(
            StatusCode::OK,
            &if is_several { json!({"results": results}) } else { results.remove(0) },
        ))
    }
}
