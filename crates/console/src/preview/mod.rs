//! What a search would show if the draft were published, worked out without writing to the server.

mod direct;
mod gateway;
mod source;
mod words;

use std::collections::HashMap;

use chrono::{DateTime, Utc};
use endcap_api::{Badge, Caveat, Comparison, Doubt, Near, Page, Placed, Result};
use endcap_meili::{Document, Hybrid, SearchRequest};
use endcap_rules::model::{IndexName, ProductId, RuleId, Via, number};
use futures_util::future::try_join_all;
use serde_json::Value;
pub(crate) use source::{Answers, Source};

use crate::cards;
use crate::review::Context;
use crate::stage::Stage;

/// Everything about a search but its text.
#[derive(Clone, Default)]
pub(crate) struct Question {
    pub index: IndexName,
    pub filter: Option<String>,
    pub sort: Vec<String>,
    pub offset: usize,
    pub limit: usize,
    pub at: Option<DateTime<Utc>>,
    pub facets: Vec<String>,
    pub near: Option<Near>,
    pub hybrid: Option<Hybrid>,
    pub media: Option<Value>,
    /// With weights, the open index first. Empty for a search of that alone.
    pub federation: Vec<(IndexName, f64)>,
    pub depth: Depth,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) enum Depth {
    /// The products on the page, with no further request for the sake of the total.
    #[default]
    Page,
    Counts,
    /// Also "Why?", with the rule that is open in the editor.
    Reasons(Option<RuleId>),
}

pub(crate) struct Outcome {
    pub comparison: Comparison,
    /// Whether the live rules, as last read, explain the server's answer.
    pub foreseen: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Difference {
    None,
    OnAnotherDate,
    Now,
}

/// Whether the draft treats a search differently from the live rules. It takes no request to tell.
pub(crate) fn difference(stage: &Stage, question: &Question, text: &str) -> Result<Difference> {
    if words::matter(stage, &question.index, text) {
        return Ok(Difference::Now);
    }
    let (on_server, at_gateway) =
        (direct::difference(stage, question, text)?, gateway::difference(stage, question, text));
    Ok(on_server.max(at_gateway))
}

/// One outcome for each query. Each side is worked out in the way of its own delivery.
pub(crate) async fn compare(
    source: &Source<'_>,
    stage: &Stage,
    context: &Context,
    question: &Question,
    queries: &[&str],
) -> Result<Vec<Outcome>> {
    let outcomes = if stage.book.is_some() && stage.live.book.is_some() {
        let blank = |text: &&str| Comparison {
            query: (*text).into(),
            offset: question.offset,
            ..Comparison::default()
        };
        queries.iter().map(|text| Outcome { comparison: blank(text), foreseen: true }).collect()
    } else {
        direct::compare(source, stage, context, question, queries).await?
    };
    let finish = async |mut outcome: Outcome| {
        gateway::replace_sides(source, stage, context, question, &mut outcome.comparison).await?;
        words::estimate(source, stage, context, question, &mut outcome.comparison).await?;
        outcome.comparison.caveats.splice(..0, left_out(stage, &question.index));
        Ok(outcome)
    };
    try_join_all(outcomes.into_iter().map(finish)).await
}

fn left_out(stage: &Stage, index: &IndexName) -> Vec<Caveat> {
    let (set, (_, delivery)) = (&stage.draft.set, stage.matching());
    let mut faults: Vec<_> = delivery.faults.iter().collect();
    faults.dedup_by_key(|fault| &fault.rules);
    let of_rule = |fault: &endcap_rules::review::Finding| {
        let rule =
            set.get(&fault.rules[0]).filter(|rule| rule.index == *index && !rule.actions.is_empty())?;
        Some(format!(
            "{} cannot be published as it is, so it is left out. {}",
            delivery.left_out(rule),
            fault.message
        ))
    };
    let has_ads = set.via == Via::Direct && set.ads.iter().any(|ad| ad.enabled && ad.index == *index);
    // The review lists them all.
    let texts = faults
        .into_iter()
        .filter_map(of_rule)
        .take(5)
        .chain(has_ads.then(|| "Ads need the gateway, so they are left out.".into()));
    texts.map(|text| Caveat { doubt: Doubt::LeftOut, text }).collect()
}

impl Question {
    /// The search as a storefront would send it, with only the fields that a card shows.
    fn request(&self, text: &str, key: &str, context: &Context) -> SearchRequest {
        let look = context.look(&self.index);
        let fields =
            [key, if self.near.is_some() { "_geo" } else { "" }].into_iter().chain(cards::fields(&look));
        SearchRequest {
            index_uid: self.index.clone(),
            q: text.into(),
            filter: self.filter.clone(),
            sort: self.sort.clone(),
            offset: self.offset,
            limit: self.limit,
            facets: self.facets.clone(),
            attributes_to_retrieve: fields.filter(|field| !field.is_empty()).map(Into::into).collect(),
            hybrid: self.hybrid.clone(),
            media: self.media.clone(),
            federation: self.federation.clone(),
            ..SearchRequest::default()
        }
    }

    /// No real id has a slash, so another index's products cannot be taken for the open one's.
    fn id_in(&self, index: &IndexName, id: &ProductId) -> ProductId {
        if *index == self.index { id.clone() } else { format!("{index}/{id}").into() }
    }

    fn placed(&self, id: &ProductId, document: &Document, position: usize, context: &Context) -> Placed {
        let elsewhere = id.as_str().split_once('/').map(|(index, _)| IndexName::from(index));
        let coordinate = |name| number(&document.text(name)?);
        let metres =
            || Some(self.near?.metres_to(coordinate("_geo.lat")?, coordinate("_geo.lng")?).round() as u64);
        Placed {
            card: cards::card(id.clone(), document, &context.look(elsewhere.as_ref().unwrap_or(&self.index))),
            position,
            counterpart: None,
            pinned_by: None,
            badge: elsewhere.map(Badge::Elsewhere),
            metres: self.near.and_then(|_| metres()),
        }
    }
}

/// Tells each product of a page where it is on the other side.
fn link(page: &mut Page, other: &HashMap<ProductId, usize>) {
    page.hits.iter_mut().for_each(|hit| hit.counterpart = other.get(&hit.card.id).copied());
}

fn positions(page: &Page) -> HashMap<ProductId, usize> {
    page.hits.iter().map(|hit| (hit.card.id.clone(), hit.position)).collect()
}
