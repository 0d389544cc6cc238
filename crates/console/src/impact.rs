//! What a draft does to the searches that shoppers really make.

use std::collections::{BTreeSet, HashSet};

use endcap_api::{Basis, ChangedSearch, Doubt, Impact, Result};
use endcap_files::Progress;
use endcap_rules::engine::submitted_form;
use endcap_rules::model::{IndexName, Match, Rule, RuleSet};

use crate::draft::by_id;
use crate::preview::{self, Difference, Question, Source};
use crate::review::Context;
use crate::shop::Shop;
use crate::stage::Stage;

/// How many searches go into one multi-search.
const BATCH: usize = 20;

/// Real searches with their counts, most frequent first.
#[derive(Default)]
pub(crate) struct Known {
    pub searches: Vec<(String, u64)>,
    pub is_own_list: bool,
}

impl Known {
    pub fn texts(&self) -> Vec<String> {
        self.searches.iter().map(|(text, _)| text.clone()).collect()
    }
}

pub(crate) async fn impact(
    shop: &dyn Shop,
    stage: &Stage,
    context: &Context,
    question: &Question,
    known: &Known,
    progress: &Progress,
) -> Result<Impact> {
    let (basis, searches) = match known {
        Known { searches, .. } if searches.is_empty() => (Basis::Phrases, phrases(stage, question)),
        Known { searches, is_own_list } => {
            (if *is_own_list { Basis::OwnList } else { Basis::TopSearches }, searches.clone())
        }
    };
    let (mut to_ask, mut changed, mut changed_elsewhere) = (Vec::new(), Vec::new(), Vec::new());
    for search in &searches {
        match preview::difference(stage, &question.for_text(&search.0))? {
            Difference::Now => to_ask.push(search),
            Difference::OnAnotherDate => changed_elsewhere.push(search.0.clone()),
            Difference::None => {}
        }
    }
    progress.begin(to_ask.len() as u64);
    for batch in to_ask.chunks(BATCH) {
        progress.go_on()?;
        let questions: Vec<_> = batch.iter().map(|(text, _)| question.for_text(text)).collect();
        for (outcome, (query, count)) in
            preview::compare(&Source::new(shop, Default::default()), stage, context, &questions)
                .await?
                .into_iter()
                .zip(batch)
        {
            let is_exact =
                !outcome.comparison.doubts(Doubt::Order) && !outcome.comparison.doubts(Doubt::Content);
            if outcome.comparison.differs() || !is_exact {
                changed.push(ChangedSearch { query: query.clone(), count: *count, is_exact });
            } else {
                changed_elsewhere.push(query.clone());
            }
        }
        progress.advance(batch.len() as u64);
    }
    let traffic = searches.iter().fold(0, |sum: u64, (_, count)| sum.saturating_add(*count));
    let indexes: BTreeSet<_> =
        stage.sets().flat_map(RuleSet::indexes).chain(stage.lexicons.keys().cloned()).collect();
    let other_indexes = indexes
        .into_iter()
        .filter(|index| *index != question.search.index && changes(stage, index))
        .collect();
    Ok(Impact {
        basis,
        searches: searches.len(),
        traffic,
        asked: to_ask.len(),
        changed,
        changed_elsewhere,
        untried_phrases: untried_phrases(stage, &question.search.index, &searches),
        other_indexes,
    })
}

fn untried_phrases(stage: &Stage, index: &IndexName, searches: &[(String, u64)]) -> Vec<String> {
    let tried: HashSet<_> = searches.iter().map(|(text, _)| submitted_form(text)).collect();
    let published = by_id(&stage.snapshot.record.set);
    let changed = stage.draft.set.rules.iter().filter(|rule| {
        rule.index == *index
            && rule.match_kind() != Some(Match::Regex)
            && published.get(&rule.id) != Some(rule)
    });
    let phrases: BTreeSet<_> = changed.flat_map(Rule::phrases).map(|phrase| submitted_form(phrase)).collect();
    phrases.into_iter().filter(|phrase| !tried.contains(phrase)).collect()
}

fn changes(stage: &Stage, index: &IndexName) -> bool {
    let part = |set: &RuleSet| {
        let rules: Vec<_> = set.rules.iter().filter(|rule| rule.index == *index).cloned().collect();
        let ads: Vec<_> = set.ads.iter().filter(|ad| ad.index == *index).cloned().collect();
        (set.via, (!ads.is_empty()).then(|| set.ads_per_search()), rules, ads)
    };
    stage.lexicons.contains_key(index) || part(&stage.draft.set) != part(&stage.snapshot.record.set)
}

fn phrases(stage: &Stage, question: &Question) -> Vec<(String, u64)> {
    let rules = stage.sets().flat_map(|set| &set.rules).filter(|rule| rule.index == question.search.index);
    let mut phrases: BTreeSet<_> = rules
        .flat_map(|rule| rule.phrases().iter().cloned().chain(rule.phrases().is_empty().then(String::new)))
        .collect();
    let synonyms = stage
        .draft
        .set
        .words
        .iter()
        .filter(|word| word.index == question.search.index)
        .flat_map(|word| word.entry.pairs());
    phrases.extend(synonyms.map(|(from, _)| from.clone()));
    phrases.into_iter().map(|phrase| (phrase, 1)).collect()
}
