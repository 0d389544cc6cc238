//! What there is to say of a page that the gateway would serve.

use std::collections::HashSet;

use chrono::{DateTime, Utc};
use endcap_api::{Caveat, Doubt, Error, Page, Placed};
use endcap_pipeline::{DEPTH, Facts, Mark, Outcome, SCAN};
use endcap_rules::engine::filter::Filter;
use endcap_rules::engine::{Abilities, NativeRule, Query, Queue, Search, Slot};
use endcap_rules::gateway::Book;
use endcap_rules::model::{Action, ProductId, Rule, RuleId};
use endcap_rules::review::{Exclusion, Explanation, Observed, Setting, explain};

use super::Run;
use crate::preview::Depth;
use crate::preview::direct::KEYWORD_ONLY;

impl Run<'_> {
    pub(super) fn caveats(&self, outcome: &Outcome, refusal: Option<Error>) -> Vec<Caveat> {
        let (plan, question) = (&outcome.plans[0], self.question);
        let has = |test: fn(&Mark) -> bool| outcome.page.iter().any(|placed| test(&placed.mark));
        let is_sorted = !question.search.sort.is_empty() || plan.sort.is_some();
        let is_keyword = question.search.semantic_ratio().is_none();
        let has_embedder = self
            .context
            .facts
            .get(&question.search.index)
            .is_some_and(|facts| facts.settings.embedders().next().is_some());
        let texts = [
            (Doubt::LeftOut, refusal.map(|error| format!("The rules cannot be applied to this search, so shoppers get the plain results. {error}"))),
            (Doubt::Order, self.is_bent_by_leftovers(outcome).then(|| {
                "Rules that are still on the server pin or boost products here. Publishing removes those rules, and Meilisearch does not tell where the products will then rank.".into()
            })),
            (Doubt::Counts, outcome.is_approximate.then(|| format!("The number of results and the filter counts are approximate: the gateway reads only the first {SCAN} here."))),
            (Doubt::Nothing, outcome.fallback.map(|rule| format!("This search finds nothing, so the fallback of “{}” applies.", rule.label()))),
            (Doubt::Nothing, (outcome.finds_nothing && outcome.total > 0 && outcome.fallback.is_none() && !plan.fallbacks.is_empty()).then(|| {
                "This search finds nothing by itself, but it has a pinned product to show, so no fallback applies.".into()
            })),
            (Doubt::Nothing, plan.query.as_ref().filter(|_| outcome.fallback.is_none()).map(|query| match query.trim() {
                "" => "A rule changes this search to all products.".into(),
                query => format!("A rule changes this search to “{query}”."),
            })),
            (Doubt::Nothing, (question.is_sorted_by_shopper && has(|mark| matches!(mark, Mark::Pinned { .. }))).then(|| {
                "Pinned products keep their positions when the shopper sorts, unless the pin is set to give way.".into()
            })),
            (Doubt::Nothing, (!plan.scales.is_empty() && is_sorted).then(|| "Boosts and buries do not apply to sorted results.".into())),
            (Doubt::Nothing, (!plan.scales.is_empty() && !is_sorted && outcome.total > DEPTH).then(|| format!("Boosts and buries reorder the first {DEPTH} results."))),
            (Doubt::Nothing, has(|mark| matches!(mark, Mark::Sponsored(win) if win.ad.budget.is_some())).then(|| {
                "An ad here has a budget, and leaves these results once that is spent. Previews never charge.".into()
            })),
            (Doubt::Nothing, (is_keyword && question.is_plain_search && has_embedder).then(|| KEYWORD_ONLY.into())),
            (Doubt::Nothing, (!is_keyword || !question.federation.is_empty()).then(|| {
                "The gateway makes these very searches, so the rules' effect is exact in this kind of search too.".into()
            })),
        ];
        texts.into_iter().filter_map(|(doubt, text)| Some(Caveat { doubt, text: text? })).collect()
    }

    /// Until the switch to the gateway is published, Endcap's native rules act on the searches that the pipeline makes.
    fn is_bent_by_leftovers(&self, outcome: &Outcome) -> bool {
        let (stage, question) = (self.stage, self.question);
        let indexes = [&question.search.index]
            .into_iter()
            .chain(question.federation.iter().skip(1).map(|(index, _)| index));
        indexes.zip(&outcome.plans).any(|(index, plan)| {
            let language = stage
                .snapshot
                .settings
                .get(index)
                .map(|settings| settings.language.clone())
                .unwrap_or_default();
            let texts = [plan.query.as_deref().unwrap_or(self.text)]
                .into_iter()
                .chain(question.search.semantic_ratio().map(|_| ""));
            let bends = |rule: &&NativeRule| {
                let is_left_out = |id| {
                    outcome.pinned.contains(&(index.clone(), ProductId::clone(id)))
                        || self.context.products.get(index).and_then(|known| known.get(id)) == Some(&None)
                };
                stage.owner(&rule.uid).is_some()
                    && (rule.scales_in(index).next().is_some()
                        || rule.pins_in(index).any(|pin| !is_left_out(&pin.id)))
            };
            texts.into_iter().any(|text| {
                let firing = stage.live.matcher.firing(Search {
                    query: &Query::new(Some(text), &language),
                    filter: &Filter::Unknown,
                    now: Some(Utc::now()),
                });
                let has_filter = question.search.filter.is_some() || !plan.filters.is_empty();
                firing
                    .rules
                    .iter()
                    .chain(firing.doubtful.iter().filter(|rule| has_filter || rule.facets().is_none()))
                    .any(bends)
            })
        })
    }

    pub(super) fn reasons(
        &self,
        book: &Book,
        outcome: &Outcome,
        page: &Page,
        at: DateTime<Utc>,
    ) -> Vec<Explanation> {
        let Depth::Reasons(focus) = &self.question.depth else { return Vec::new() };
        let (index, plan) = (&self.question.search.index, &outcome.plans[0]);
        let (query, filter) =
            (Query::at_gateway(self.text), Filter::at_gateway(self.question.search.filter_text()));
        let search = Search { query: &query, filter: &filter, now: Some(at) };
        let mut firing = book.matcher.firing(search).rules;
        firing.retain(|native| {
            book.rule(&book.delivery.owners[&native.uid]).is_some_and(|rule| rule.index == *index)
        });
        let queue = Queue::new(&firing, index, &Abilities::GATEWAY, |id| {
            outcome.pinned.contains(&(index.clone(), id.clone()))
        });
        let slot = |hit: &'_ Placed| queue.pins.iter().find(|pin| *pin.id == hit.card.id).copied();
        let slots: Vec<_> =
            page.hits.iter().map(|hit| slot(hit).map_or(Slot::Natural(&hit.card.id), Slot::Pinned)).collect();
        let names = |id: &ProductId| self.context.name(index, id);
        let filtered_out: HashSet<_> =
            plan.pins.iter().map(|(_, pin)| pin.id.clone()).filter(|id| names(id).is_some()).collect();
        let exclusion = match () {
            () if !self.context.facts.get(index).is_some_and(Facts::can_filter_ids) => {
                Exclusion::UnfilterableKey
            }
            () if !plan.filters.is_empty() => Exclusion::RulesFilters,
            () if self.question.search.filter.is_some() => Exclusion::SelectedFilters,
            () => Exclusion::Unknown,
        };
        let seen = Observed {
            index,
            text: self.text,
            search,
            firing: &firing,
            queue: &queue,
            page: &slots,
            offset: self.question.search.page.offset,
            shown: &page.shown,
            filtered_out: &filtered_out,
            exclusion,
            hidden_by_storefront: &self.context.hidden_by(index, self.question.standing_filter.as_deref()),
            gave_way: &plan.gave_way,
            synonyms: &self.stage.snapshot.settings[index].synonyms,
            focus: focus.as_ref(),
        };
        let mut reasons = explain(
            &self.stage.review(Setting {
                now: at,
                zone: self.context.zone,
                page_size: self.question.search.page.limit,
                names: &names,
            }),
            &seen,
        );
        // A rule that only waits for a search with nothing to show has no part in this one.
        let is_idle = |id: &RuleId| {
            let only_falls_back =
                |rule: &Rule| rule.actions.iter().all(|action| matches!(action, Action::Fallback(_)));
            outcome.total > 0 && outcome.fallback.is_none() && book.rule(id).is_some_and(only_falls_back)
        };
        reasons.retain(|why| !(why.fired && why.rule.as_ref().is_some_and(is_idle)));
        reasons
    }
}
