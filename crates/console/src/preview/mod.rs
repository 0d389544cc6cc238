//! What a search would show if the draft were published, worked out without writing to the server.

mod direct;
mod gateway;
mod long_request;
mod source;
mod words;

use std::collections::HashMap;

use endcap_api::{Badge, Caveat, Comparison, Doubt, ErrorCode, Near, Page, Placed, Result};
use endcap_meili::{Document, SearchRequest};
use endcap_rules::model::{IndexName, ProductId, RuleId, Storefront, Via, number};
use endcap_rules::search::{SearchContext, ShopperChoices};
use futures_util::future::try_join_all;
pub(crate) use source::{Answers, Source};

use crate::cards;
use crate::review::Context;
use crate::stage::Stage;

/// The parameters whose effect on a page with pins is known.
const FOLLOWED_PARAMETERS: [&str; 8] = [
    "attributesToSearchOn",
    "distinct",
    "hybrid",
    "locales",
    "matchingStrategy",
    "media",
    "rankingScoreThreshold",
    "vector",
];

/// A search to preview, and what is wanted beside its page.
#[derive(Clone, Default)]
pub(crate) struct Question {
    pub search: SearchContext,
    /// The part of the search's filter that the storefront always sends.
    pub standing_filter: Option<String>,
    /// Whether the shopper chose the search's sort.
    pub is_sorted_by_shopper: bool,
    /// Whether nothing is known of what the storefront adds.
    pub is_plain_search: bool,
    pub facets: Vec<String>,
    pub near: Option<Near>,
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
pub(crate) fn difference(stage: &Stage, question: &Question) -> Result<Difference> {
    if words::matter(stage, &question.search.index, &question.search.text) {
        return Ok(Difference::Now);
    }
    Ok(direct::difference(stage, question)?.max(gateway::difference(stage, &question.search)))
}

/// One outcome for each question. They may differ only in their text.
/// Each side is worked out in the way of its own delivery.
pub(crate) async fn compare(
    source: &Source<'_>,
    stage: &Stage,
    context: &Context,
    questions: &[Question],
) -> Result<Vec<Outcome>> {
    let widened: Vec<_> = questions.iter().map(|question| long_request::widened(stage, question)).collect();
    let outcomes = if stage.book.is_some() && stage.live.book.is_some() {
        widened.iter().map(Outcome::blank).collect()
    } else {
        direct::compare(source, stage, context, &widened).await?
    };
    let finish = async |(n, mut outcome): (usize, Outcome)| {
        let comparison = &mut outcome.comparison;
        gateway::replace_sides(source, stage, context, &widened[n], comparison).await?;
        words::estimate(source, stage, context, &widened[n], comparison).await?;
        long_request::cut_to(questions[n].search.page, comparison);
        comparison.caveats.splice(..0, left_out(stage, &questions[n].search.index));
        comparison.caveats.extend(unfollowed_parameters(&questions[n].search));
        comparison.is_plain_search = questions[n].is_plain_search;
        Ok(outcome)
    };
    try_join_all(outcomes.into_iter().enumerate().map(finish)).await
}

/// As [`compare`], for one question. If the server refuses the storefront's profile, the error names the field.
pub(crate) async fn compare_one(
    source: &Source<'_>,
    stage: &Stage,
    context: &Context,
    question: Question,
) -> Result<Outcome> {
    let refusal = context.storefronts.refusal(&question.search.index).cloned();
    match (compare(source, stage, context, &[question]).await, refusal) {
        (Err(error), Some(refusal)) if matches!(error.code, ErrorCode::Meilisearch(_)) => Err(refusal.into()),
        (outcomes, _) => Ok(outcomes?.remove(0)),
    }
}

impl Outcome {
    fn blank(question: &Question) -> Self {
        let SearchContext { text, page, .. } = &question.search;
        let comparison = Comparison { query: text.clone(), offset: page.offset, ..Comparison::default() };
        Self { comparison, foreseen: true }
    }
}

fn unfollowed_parameters(search: &SearchContext) -> impl Iterator<Item = Caveat> {
    let unfollowed = search.parameters.keys().filter(|name| !FOLLOWED_PARAMETERS.contains(&name.as_str()));
    unfollowed.map(|name| Caveat {
        doubt: Doubt::Order,
        text: format!(
            "Your storefront also sends “{name}”, whose effect on these results Endcap cannot foresee."
        ),
    })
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
    /// The search that a profile's storefront sends for a shopper's choices.
    pub fn through(profile: &Storefront, index: IndexName, choices: ShopperChoices) -> Self {
        Self {
            standing_filter: profile.body(choices.category.as_deref()).filter(),
            is_sorted_by_shopper: !choices.sort.is_empty(),
            is_plain_search: !profile.knows_request(),
            search: profile.search_for(index, choices),
            ..Self::default()
        }
    }

    /// The same search for other words.
    pub fn for_text(&self, text: &str) -> Self {
        let mut question = self.clone();
        question.search.text = text.into();
        question
    }

    /// The search as a storefront would send it, with only the fields that a card shows.
    fn request(&self, key: &str, context: &Context) -> SearchRequest {
        let card_fields = context.card_fields(&self.search.index);
        let fields = [key].into_iter().chain(self.near.map(|_| "_geo")).chain(card_fields.fields());
        SearchRequest {
            facets: self.facets.clone(),
            attributes_to_retrieve: fields.map(Into::into).collect(),
            federation: self.federation.clone(),
            ..SearchRequest::from(&self.search)
        }
    }

    /// No real id has a slash, so another index's products cannot be taken for the open one's.
    fn id_in(&self, index: &IndexName, id: &ProductId) -> ProductId {
        if *index == self.search.index { id.clone() } else { format!("{index}/{id}").into() }
    }

    fn placed(&self, id: &ProductId, document: &Document, position: usize, context: &Context) -> Placed {
        let elsewhere = id.as_str().split_once('/').map(|(index, _)| IndexName::from(index));
        let coordinate = |name| number(&document.text(name)?);
        let metres =
            || Some(self.near?.metres_to(coordinate("_geo.lat")?, coordinate("_geo.lng")?).round() as u64);
        Placed {
            card: cards::card(
                id.clone(),
                document,
                &context.card_fields(elsewhere.as_ref().unwrap_or(&self.search.index)),
            ),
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
