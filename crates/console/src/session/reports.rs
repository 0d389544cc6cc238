//! The charts' figures.

use std::time::Duration;

use chrono::Utc;
use endcap_analytics::{View, Warehouse};
use endcap_api::{Report, Result, Scope, Trend};
use endcap_rules::engine::filter::Filter;
use endcap_rules::engine::{Search, submitted_form};
use endcap_rules::model::{Action, IndexName, Match};

use super::Session;
use crate::desktop::blocking;
use crate::draft::by_id;
use crate::stage::Stage;

impl Session {
    pub(super) async fn with_warehouse<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Warehouse) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let path = self.store.searches_path(self.connection.id);
        blocking(move || work(&mut Warehouse::open(&path)?)).await?
    }

    async fn viewing<T: Send + 'static>(
        &self,
        scope: Scope,
        look: impl FnOnce(&Warehouse, View) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (index, zone) = (self.catalogue().await?.index, self.state.lock().await.preferences.locale.zone);
        self.with_warehouse(move |warehouse| {
            look(
                warehouse,
                View {
                    period: scope.period,
                    index: (!scope.all_indexes).then_some(index.as_str()),
                    zone,
                    now: Utc::now(),
                },
            )
        })
        .await
    }

    pub async fn report(&self, scope: Scope) -> Result<Report> {
        let mut report = self.viewing(scope, Warehouse::report).await?;
        let (stage, zone) =
            (self.stage(Duration::MAX).await?, self.state.lock().await.preferences.locale.zone);
        mark_covered(&mut report, &stage, &self.catalogue().await?.index);
        report.publishes = stage
            .snapshot
            .record
            .history
            .iter()
            .map(|revision| revision.at.with_timezone(&zone).date_naive())
            .collect();
        Ok(report)
    }

    pub async fn trend(&self, scope: Scope, query: String) -> Result<Trend> {
        self.viewing(scope, move |warehouse, view| warehouse.trend(view, Some(&query))).await
    }
}

/// A rule for every search is about none in particular, so only one with a phrase counts, or a fallback that is needed.
fn mark_covered(report: &mut Report, stage: &Stage, index: &IndexName) {
    let (rules, (matcher, delivery), filter) =
        (by_id(&stage.draft.set), stage.matching(), Filter::parse(None));
    for row in report.popular.iter_mut().chain(&mut report.unanswered).chain(&mut report.rising) {
        let query = stage.target.query(index, &row.query);
        let firing = matcher.firing(Search { query: &query, filter: &filter, now: Some(Utc::now()) });
        let covers = |native: &&endcap_rules::engine::NativeRule| match delivery
            .owners
            .get(&native.uid)
            .map(|id| rules[id])
        {
            None => native.affects(index) && native.phrase().is_some(),
            Some(rule) if rule.index != *index => false,
            Some(rule)
                if row.zero > 0
                    && rule.actions.iter().any(|action| matches!(action, Action::Fallback(_))) =>
            {
                true
            }
            Some(rule)
                if rule.match_kind() == Some(Match::Exact)
                    || rule.actions.len() == usize::from(rule.redirect().is_some()) =>
            {
                rule.phrases().iter().any(|phrase| submitted_form(phrase) == submitted_form(&row.query))
            }
            Some(rule) => !rule.phrases().is_empty(),
        };
        row.covered_by = firing.rules.into_iter().find(covers).map(|native| native.label().into());
    }
    let words = stage.draft.set.words.iter().filter(|word| word.index == *index);
    let padded = |text: &str| format!(" {} ", submitted_form(text));
    let synonyms: Vec<_> =
        words.flat_map(|word| word.entry.pairs()).map(|(from, to)| (padded(from), to)).collect();
    for row in report.unanswered.iter_mut().filter(|row| row.covered_by.is_none()) {
        let query = padded(&row.query);
        row.covered_by =
            synonyms.iter().find(|(from, _)| query.contains(from)).map(|(_, to)| format!("Synonym: {to}"));
    }
}
