//! The preview with gateway delivery. It runs the gateway's own pipeline, so there is little to doubt.

mod remarks;

use std::collections::HashMap;

use chrono::{DateTime, Utc};
use endcap_api::{Badge, Comparison, Error, ErrorCode, Page, PinSource, Placed, Result};
use endcap_pipeline::{Ask, Failure, Mark, Outcome, Pipeline};
use endcap_rules::gateway::Book;
use endcap_rules::model::{Ad, ProductId, RuleSet};
use endcap_rules::search::SearchContext;

use super::{Difference, Question, Source, link, positions};
use crate::review::Context;
use crate::stage::Stage;

pub(super) fn difference(stage: &Stage, search: &SearchContext) -> Difference {
    let differ = |now: Option<DateTime<Utc>>| {
        let [live, draft] = [&stage.live.book, &stage.book].map(|book| {
            let book = book.as_ref()?;
            let firing = book.firing(&search.index, &search.text, search.filter_text(), now);
            let rules: Vec<_> = firing
                .into_iter()
                .map(|rule| (&rule.actions, rule.when.window.filter(|_| now.is_none())))
                .collect();
            let ads: Vec<_> = book.ads().iter().filter(|ad| ad.index == search.index && ad.enabled).collect();
            let slots = (!ads.is_empty()).then_some(book.ad_slots);
            // The same rules act differently under another storefront profile.
            let plan = now.map(|now| book.plan_search(search, now));
            let standing = plan.map(|plan| (plan.is_sorted_by_shopper, plan.standing_filter));
            (!rules.is_empty() || !ads.is_empty()).then_some((rules, ads, slots, standing))
        });
        live != draft
    };
    match () {
        () if differ(Some(Utc::now())) => Difference::Now,
        () if differ(None) => Difference::OnAnotherDate,
        () => Difference::None,
    }
}

struct Run<'a> {
    source: &'a Source<'a>,
    stage: &'a Stage,
    context: &'a Context,
    question: &'a Question,
    text: &'a str,
}

/// Replaces each side that the gateway delivers.
pub(super) async fn replace_sides(
    source: &Source<'_>,
    stage: &Stage,
    context: &Context,
    question: &Question,
    comparison: &mut Comparison,
) -> Result<()> {
    if stage.book.is_none() && stage.live.book.is_none() {
        return Ok(());
    }
    let (text, now, at) = (comparison.query.clone(), Utc::now(), question.search.at);
    let run = Run { source, stage, context, question, text: &text };
    let has_budgets = stage.sets().flat_map(|set| &set.ads).any(|ad| ad.budget.is_some());
    let spend = if has_budgets { source.spend().await? } else { Default::default() };
    let can_pay = |ad: &Ad| ad.has_budget_after(spend.get(&ad.id).map_or(0, |figures| figures.spend));
    let (mut live_places, mut draft_places) = (positions(&comparison.live), positions(&comparison.draft));
    let no_rules = Book::new(&RuleSet::default());
    let side = async |book, now| {
        run.or_plain(Pipeline { book, facts: &context.facts, now, can_pay: &can_pay }, &no_rules).await
    };

    if let Some(book) = &stage.live.book {
        (comparison.live, live_places) = run.page(&side(book, now).await?.0);
    }
    if let Some(book) = &stage.book {
        let (outcome, refusal) = side(book, at.unwrap_or(now)).await?;
        (comparison.draft, draft_places) = run.page(&outcome);
        comparison.facets = outcome
            .reply
            .get("facetDistribution")
            .and_then(|counts| serde_json::from_value(counts.clone()).ok())
            .unwrap_or_default();
        comparison.has_next_page = outcome.page.len() == question.search.page.limit
            && question.search.page.offset.saturating_add(question.search.page.limit) < outcome.total;
        comparison.unplaced.clear();
        comparison.caveats = run.caveats(&outcome, refusal);
        comparison.why = run.reasons(book, &outcome, &comparison.draft, at.unwrap_or(now));
    }
    link(&mut comparison.live, &draft_places);
    link(&mut comparison.draft, &live_places);
    Ok(())
}

impl Run<'_> {
    /// As the gateway does, it falls back on the plain results if the server refuses what the rules ask. The error says why.
    async fn or_plain<'b>(
        &self,
        pipeline: Pipeline<'b>,
        no_rules: &'b Book,
    ) -> Result<(Outcome<'b>, Option<Error>)> {
        let (key, _) = self.stage.snapshot.searchable(&self.question.search.index)?;
        let ask: Ask = serde_json::from_value(self.question.request(key, self.context).body())
            .map_err(crate::store::failed)?;
        let in_words = |failure| match failure {
            Failure::Engine(error) => error,
            Failure::Request => Error::bad_input("That page is beyond the end of any results."),
            Failure::Reply => {
                Error::new(ErrorCode::Unreachable, "The server's answer was not one to a search.")
            }
        };
        match pipeline.run(self.source, &ask).await.map_err(in_words) {
            Err(refusal) if matches!(&refusal.code, ErrorCode::Meilisearch(code) if code != "too_many_search_requests") => {
                Ok((
                    Pipeline { book: no_rules, ..pipeline }.run(self.source, &ask).await.map_err(in_words)?,
                    Some(refusal),
                ))
            }
            outcome => Ok((outcome?, None)),
        }
    }

    fn page(&self, outcome: &Outcome) -> (Page, HashMap<ProductId, usize>) {
        let question = self.question;
        let placed = |(hit, position): (&endcap_pipeline::Placed, usize)| {
            let id = question.id_in(&hit.index, &hit.id.clone().unwrap_or_default());
            let plain = question.placed(&id, &hit.hit, position, self.context);
            let (pinned_by, badge) = match &hit.mark {
                Mark::Natural => (None, None),
                Mark::Scaled(weight) => {
                    (None, Some(if *weight > 1.0 { Badge::Boosted } else { Badge::Buried }))
                }
                Mark::Sponsored(win) => (None, Some(Badge::Sponsored(win.price))),
                Mark::Pinned { rule, label } => (
                    Some(PinSource { rule: Some(rule.id.clone()), label: rule.label().into() }),
                    (!label.is_empty()).then(|| Badge::Label(label.clone())),
                ),
            };
            Placed { pinned_by, badge: plain.badge.clone().or(badge), ..plain }
        };
        let page = Page {
            hits: outcome.page.iter().zip(question.search.page.offset + 1..).map(placed).collect(),
            total: outcome.total,
            shown: outcome.shown(),
        };
        (
            page,
            outcome.positions.iter().map(|(index, id, slot)| (question.id_in(index, id), slot + 1)).collect(),
        )
    }
}
