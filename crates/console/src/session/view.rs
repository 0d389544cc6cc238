//! The draft as the screens show it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use chrono::Utc;
use endcap_api::{Draft, DraftAd, DraftRule, DraftWord, OutsideRule, Standing, Status};
use endcap_rules::deliver::{Adoption, Translation};
use endcap_rules::engine::NativeRule;
use endcap_rules::model::{Ad, IndexName, Rule, RuleId, Span, WordRule};
use endcap_rules::review::Finding;

use super::State;
use crate::draft::by_id;
use crate::publish::{Writes, steps};
use crate::review::Context;

pub(super) fn draft(state: &State, context: &Context, desktop: &str, touched: Option<RuleId>) -> Draft {
    static NEXT_SERIAL: AtomicU64 = AtomicU64::new(1);
    let stage = &state.stage;
    let mut findings = HashMap::<RuleId, Vec<Finding>>::new();
    let (all_findings, steps) =
        (context.findings(stage, &state.known.texts()), steps(stage, &Writes::new(stage), context));
    for finding in &all_findings {
        finding.rules.iter().for_each(|id| findings.entry(id.clone()).or_default().push(finding.clone()));
    }
    let published = by_id(&stage.snapshot.record.set);
    let view = |rule: &Rule| {
        let findings = findings.remove(&rule.id).unwrap_or_default();
        let span = rule.span(stage.target.abilities.clock);
        let status = status(rule.enabled, &findings, span);
        let is_published = published.get(&rule.id) == Some(&rule);
        DraftRule {
            rule: rule.clone(),
            sentence: context.sentence(rule),
            status,
            is_published,
            span,
            findings,
        }
    };
    let ad = |(n, ad): (usize, &Ad)| {
        let findings: Vec<_> =
            all_findings.iter().filter(|finding| finding.item_of("ads") == Some(n)).cloned().collect();
        DraftAd {
            ad: ad.clone(),
            label: context.ad_label(ad),
            sentence: context.ad_sentence(ad),
            status: status(ad.enabled, &findings, ad.window.map(|window| window.span()).unwrap_or_default()),
            is_published: stage.snapshot.record.set.ad(&ad.id) == Some(ad),
            warnings: findings.into_iter().map(|finding| finding.message).collect(),
        }
    };
    let own_words =
        stage.words().into_iter().map(|(word, standing)| DraftWord { word: word.clone(), standing });
    let of_others = |index: &IndexName| -> Vec<_> {
        let word =
            |entry| DraftWord { word: WordRule { index: index.clone(), entry }, standing: Standing::Outside };
        stage.outside_words(index).into_iter().map(word).collect()
    };
    let existing = context.products.iter().map(|(index, known)| {
        (index.clone(), known.values().flatten().map(|card| (card.id.clone(), card.clone())).collect())
    });
    Draft {
        rules: stage.draft.set.rules.iter().map(view).collect(),
        outside: stage.outside().map(|native| outside(state, context, native)).collect(),
        ads: stage.draft.set.ads.iter().enumerate().map(ad).collect(),
        ad_slots: stage.draft.set.ads_per_search(),
        words: own_words.chain(state.preferences.index.iter().flat_map(of_others)).collect(),
        via: stage.draft.set.via,
        published_via: stage.snapshot.record.set.via,
        cards: existing.collect(),
        changes: steps.len(),
        alerts: super::team::alerts(state, desktop, &steps, &all_findings),
        can_undo: !state.history.earlier.is_empty(),
        can_redo: !state.history.later.is_empty(),
        touched,
        catalogue: state.catalogue.clone(),
        serial: NEXT_SERIAL.fetch_add(1, Relaxed),
        version: stage.snapshot.record.version(),
    }
}

fn status(is_enabled: bool, findings: &[Finding], span: Span) -> Status {
    match Utc::now() {
        _ if !is_enabled => Status::Paused,
        _ if findings.iter().any(|finding| finding.code.blocks()) => Status::NotReady,
        now if span.is_over_at(now) => Status::Expired,
        now if span.starts_after(now) => Status::Scheduled,
        _ => Status::Running,
    }
}

pub(super) fn translate(state: &State, native: &NativeRule) -> Result<Translation, String> {
    let (index, zone, clock) = (
        state.preferences.index.as_ref(),
        state.preferences.locale.zone,
        state.stage.snapshot.about.abilities.clock,
    );
    Adoption { index, zone, clock }
        .translate(native)
        .map_err(|why| format!("It cannot be adopted, because {why}."))
}

fn outside(state: &State, context: &Context, native: &NativeRule) -> OutsideRule {
    let (sentence, can_adopt, notes) = match translate(state, native) {
        Ok(Translation { rules, differences }) => {
            let is_elsewhere = |rule: &Rule| Some(&rule.index) != state.preferences.index.as_ref();
            let place = |rule: &Rule| {
                if is_elsewhere(rule) { format!("In “{}”: ", rule.index) } else { String::new() }
            };
            (
                rules.iter().map(|rule| place(rule) + &context.sentence(rule)).collect::<Vec<_>>().join(" "),
                true,
                differences,
            )
        }
        Err(why) => (String::new(), false, vec![why]),
    };
    let span = native.span(state.stage.snapshot.about.abilities.clock);
    OutsideRule {
        uid: native.uid.clone(),
        label: native.label().into(),
        sentence,
        active: native.active,
        span,
        can_adopt,
        notes,
    }
}
