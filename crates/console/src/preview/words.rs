//! Unpublished words. The server cannot search with other settings than its own, so their effect is an estimate.

use std::collections::BTreeSet;

use endcap_api::{Caveat, Comparison, Doubt, Result};
use endcap_meili::SearchRequest;
use endcap_rules::engine::phrase_words;
use endcap_rules::model::{IndexName, Lexicon};
use endcap_rules::wording::listing;

use super::{Question, Source};
use crate::review::Context;
use crate::stage::Stage;

const MOST_SUBSTITUTES: usize = 5;

/// How the draft's words bear on one search.
#[derive(Default)]
struct Bearing {
    /// The search with a new synonym in the place of its word.
    substitutes: Vec<String>,
    /// Something else changes, which cannot be tried.
    is_untried: bool,
}

fn bearing(stage: &Stage, index: &IndexName, text: &str) -> Bearing {
    let Some((settings, planned)) = stage.snapshot.settings.get(index).zip(stage.lexicons.get(index)) else {
        return Bearing::default();
    };
    let (held, typed) = (settings.lexicon(), phrase_words(text));
    let changed = |part: fn(&Lexicon) -> &BTreeSet<String>| {
        part(&held).symmetric_difference(part(planned)).any(|word| find(&typed, word).is_some())
    };
    let mut bearing = Bearing::default();
    for (from, to) in only_in(planned, &held) {
        let Some(place) = find(&typed, from) else { continue };
        bearing
            .substitutes
            .push([&typed[..place.start], std::slice::from_ref(to), &typed[place.end..]].concat().join(" "));
    }
    // Reindexing can shift any ranking, and the lengths bear on any word.
    let changes_all = held.reindexes_for(planned) || held.typo_lengths != planned.typo_lengths;
    bearing.is_untried = !typed.is_empty() && changes_all
        || changed(|lexicon| &lexicon.exact_words)
        || only_in(&held, planned).any(|(from, _)| find(&typed, from).is_some());
    bearing
}

fn only_in<'a>(own: &'a Lexicon, other: &'a Lexicon) -> impl Iterator<Item = (&'a String, &'a String)> {
    let pairs = own.synonyms.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to)));
    pairs.filter(|(from, to)| other.synonyms.get(*from).is_none_or(|all| !all.contains(to)))
}

fn find(typed: &[String], phrase: &str) -> Option<std::ops::Range<usize>> {
    let words = Some(phrase_words(phrase)).filter(|words| !words.is_empty())?;
    typed.windows(words.len()).position(|stretch| stretch == words).map(|start| start..start + words.len())
}

pub(super) fn matter(stage: &Stage, index: &IndexName, text: &str) -> bool {
    let bearing = bearing(stage, index, text);
    bearing.is_untried || !bearing.substitutes.is_empty()
}

/// Fills what is left of the draft's first page with what the synonyms find.
pub(super) async fn estimate(
    source: &Source<'_>,
    stage: &Stage,
    context: &Context,
    question: &Question,
    comparison: &mut Comparison,
) -> Result<()> {
    let Bearing { mut substitutes, is_untried } = bearing(stage, &question.search.index, &comparison.query);
    let elsewhere =
        question.federation.iter().skip(1).any(|(index, _)| matter(stage, index, &comparison.query));
    // A rule may have changed the search to words that the draft treats differently.
    let rules = stage.book.iter().flat_map(|book| {
        book.firing(&question.search.index, &comparison.query, question.search.filter_text(), None)
    });
    let is_rewritten = stage.lexicons.contains_key(&question.search.index)
        && rules.flat_map(|rule| &rule.actions).any(|action| action.searches_for_other_words());
    let mut doubt = |doubt, text: String| comparison.caveats.push(Caveat { doubt, text });
    if is_untried || elsewhere || is_rewritten {
        doubt(Doubt::Order, "Your unpublished changes under Words may change these results. Meilisearch cannot try them before they are published.".into());
    }
    substitutes.truncate(MOST_SUBSTITUTES);
    if substitutes.is_empty() {
        return Ok(());
    }
    let names = listing(substitutes.iter().map(|text| format!("“{text}”")).collect(), "and", "searches");
    doubt(
        Doubt::Order,
        format!(
            "An estimate of your new synonym: what {names} finds today, less its pinned products, is added at the end. Once it is published, the order will differ."
        ),
    );
    doubt(
        Doubt::Counts,
        "With the synonym, the number of results and the filter counts are approximate.".into(),
    );

    let (key, _) = stage.snapshot.searchable(&question.search.index)?;
    let request = |text: &String| SearchRequest {
        q: text.clone(),
        offset: 0,
        federation: Vec::new(),
        show_ranking_score_details: true,
        ..question.request(key, context)
    };
    let page = &mut comparison.draft;
    for reply in source.search(&substitutes.iter().map(request).collect::<Vec<_>>()).await? {
        page.total = page.total.max(reply.total);
        // A synonym sets off no rule, so the other word's pins are not its results.
        for (id, hit) in
            reply.hits.iter().filter(|hit| !hit.pinned).filter_map(|hit| Some((hit.document.id(key)?, hit)))
        {
            if question.search.page.offset == 0
                && page.hits.len() < question.search.page.limit
                && page.hits.iter().all(|placed| placed.card.id != id)
            {
                page.hits.push(question.placed(&id, &hit.document, page.hits.len() + 1, context));
            }
        }
    }
    page.total = page.total.max(page.hits.len());
    Ok(())
}
