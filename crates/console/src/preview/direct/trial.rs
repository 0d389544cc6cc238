//! One search, and the rules that fire on it now and in the draft. No server is needed for this much.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use endcap_api::Result;
use endcap_meili::Settings;
use endcap_rules::deliver::{CONTENT_HITS, CONTENT_INDEX, Content, Shown};
use endcap_rules::engine::filter::Filter;
use endcap_rules::engine::{Firing, Language, Matcher, NativeRule, Paging, Query, Queue, Search};
use endcap_rules::model::{Match, ProductId, Span};

use super::Question;
use crate::stage::Stage;

pub(super) struct Trial<'a> {
    pub stage: &'a Stage,
    pub question: &'a Question,
    pub text: &'a str,
    pub key: &'a str,
    pub settings: &'a Settings,
    pub query: Query,
    pub filter: Filter,
    pub at: DateTime<Utc>,
    pub live: Side<'a>,
    pub draft: Side<'a>,
}

pub(super) struct Side<'a> {
    pub firing: Firing<'a>,
    /// The storefront's second search, on the companion index.
    pub companion: Firing<'a>,
    pub shown: Shown,
}

impl<'a> Trial<'a> {
    pub fn new(stage: &'a Stage, question: &'a Question, now: DateTime<Utc>) -> Result<Self> {
        let text = question.search.text.as_str();
        let (key, settings) = stage.snapshot.searchable(&question.search.index)?;
        // From 1.50 a search by meaning alone counts as empty. One by picture has no text at all.
        let is_wordless = question.search.semantic_ratio() == Some(1.0)
            && stage.snapshot.about.abilities.containment == Match::Words;
        let seen = Some(text).filter(|_| !is_wordless && !question.search.has_media());
        let (query, filter) =
            (Query::new(seen, &settings.language), Filter::parse(question.search.filter.as_deref()));
        let at = question.search.at.unwrap_or(now);

        let side = |matcher: &'a Matcher, now, language: Language, content: &BTreeMap<ProductId, Content>| {
            let now = Some(now);
            let companion = matcher.firing(Search {
                query: &Query::new(Some(text), &language),
                filter: &Filter::parse(None),
                now,
            });
            let queue = Queue::new(&companion.rules, &CONTENT_INDEX.into(), matcher.abilities(), |id| {
                content.contains_key(id)
            });
            let pinned = queue.page(&[], Paging { offset: 0, limit: CONTENT_HITS, ceiling: CONTENT_HITS });
            let shown = Shown::new(
                pinned.iter().map(|slot| &content[slot.id()]),
                &question.search.index,
                text,
                &filter,
            );
            Side { firing: matcher.firing(Search { query: &query, filter: &filter, now }), companion, shown }
        };
        let live = side(
            &stage.live.matcher,
            now,
            stage.target.language(&CONTENT_INDEX.into()),
            &stage.snapshot.content,
        );
        let draft = side(&stage.planned, at, stage.content_language(), &stage.content);
        Ok(Self { stage, question, text, key, settings, query, filter, at, live, draft })
    }

    /// The field by which only one product of each group is shown.
    pub fn distinct(&self) -> Option<&'a str> {
        self.question.search.distinct().or(self.settings.distinct_attribute.as_deref())
    }

    /// Whether the search leaves out weak matches, which makes its total an estimate.
    pub fn has_threshold(&self) -> bool {
        self.question.search.parameters.contains_key("rankingScoreThreshold")
    }

    pub fn paging(&self) -> Paging {
        Paging {
            offset: self.question.search.page.offset,
            limit: self.question.search.page.limit,
            ceiling: self.settings.max_total_hits(),
        }
    }

    pub fn queue(&self, side: &Side<'a>, available: impl Fn(&ProductId) -> bool) -> Queue<'a> {
        Queue::new(
            &side.firing.rules,
            &self.question.search.index,
            &self.stage.snapshot.about.abilities,
            available,
        )
    }

    pub fn pinned_ids(&self) -> impl Iterator<Item = &'a ProductId> {
        [&self.live, &self.draft]
            .into_iter()
            .flat_map(|side| side.firing.pinned_ids(&self.question.search.index))
    }

    pub fn scales_differ(&self) -> bool {
        self.live.firing.scales(&self.question.search.index)
            != self.draft.firing.scales(&self.question.search.index)
    }

    /// Whether the same rules do the same to the products on both sides, so that the live page is the draft's too.
    pub fn leaves_products_alone(&self) -> bool {
        let index = &self.question.search.index;
        let pins = |side: &Side<'a>| -> Vec<_> {
            side.firing
                .rules
                .iter()
                .flat_map(|rule| rule.pins_in(index))
                .map(|pin| (&pin.id, pin.slot))
                .collect()
        };
        let doubtful = |side: &Side<'a>| -> Vec<&NativeRule> {
            side.firing.doubtful.iter().copied().filter(|rule| rule.affects(index)).collect()
        };
        let doubts_cancel = doubtful(&self.draft) == doubtful(&self.live)
            && (doubtful(&self.draft).is_empty() || self.question.search.at.is_none());
        pins(&self.live) == pins(&self.draft) && !self.scales_differ() && doubts_cancel
    }

    pub fn differs_on_some_date(&self) -> bool {
        let to_come = |matcher: &'a Matcher| -> Vec<_> {
            let firing = matcher
                .firing(Search { query: &self.query, filter: &self.filter, now: None })
                .rules
                .into_iter();
            let spans = firing.map(|rule| (rule.span(matcher.abilities().clock), &rule.pins, &rule.scales));
            spans.filter(|(span, ..)| *span != Span::default() && !span.is_over_at(self.at)).collect()
        };
        to_come(&self.stage.live.matcher) != to_come(&self.stage.planned)
    }

    /// Whether every product that passes the filter is a result.
    pub fn matches_everything(&self) -> bool {
        self.query.terms().is_empty() && !self.text.contains('-') && self.is_plain()
    }

    /// A keyword search of one index, whose order does not depend on how much of it is asked for.
    pub fn is_plain(&self) -> bool {
        self.question.search.semantic_ratio().is_none() && self.question.federation.is_empty()
    }

    /// Whether the draft changes what rules do to the other indexes of a federated search.
    pub fn changes_other_indexes(&self) -> bool {
        self.question.federation.iter().skip(1).any(|(index, _)| {
            let query = Query::new(Some(self.text), &self.stage.target.language(index));
            let effects = |matcher: &'a Matcher, now| -> Vec<_> {
                let rules = matcher
                    .firing(Search { query: &query, filter: &Filter::parse(None), now: Some(now) })
                    .rules;
                rules
                    .into_iter()
                    .filter(|rule| rule.affects(index))
                    .map(|rule| (&rule.pins, &rule.scales))
                    .collect()
            };
            effects(&self.stage.live.matcher, Utc::now()) != effects(&self.stage.planned, self.at)
        })
    }
}
