//! The draft as the screens show it.

use std::collections::HashMap;

use chrono::Utc;
use endcap_api::{Draft, DraftRule, OutsideRule, Status};
use endcap_rules::deliver::{Adoption, Translation, schedule};
use endcap_rules::engine::NativeRule;
use endcap_rules::model::{Rule, RuleId};
use endcap_rules::review::Finding;

use super::State;
use crate::draft::by_id;
use crate::publish::{Writes, steps};
use crate::review::Context;

pub(super) fn draft(state: &State, context: &Context, desktop: &str, touched: Option<RuleId>) -> Draft {
    let stage = &state.stage;
    let mut findings = HashMap::<RuleId, Vec<Finding>>::new();
    let (all_findings, steps) =
        (context.findings(stage, &state.known.texts()), steps(stage, &Writes::new(stage), context));
    for finding in &all_findings {
        finding.rules.iter().for_each(|id| findings.entry(id.clone()).or_default().push(finding.clone()));
    }
    let (published, now) = (by_id(&stage.snapshot.record.set), Utc::now());
    let view = |rule: &Rule| {
        let findings = findings.remove(&rule.id).unwrap_or_default();
        let span = rule
            .when
            .window
            .and_then(|window| schedule(&window, stage.target.abilities.clock))
            .unwrap_or_default();
        let status = match () {
            () if !rule.enabled => Status::Paused,
            () if findings.iter().any(|finding| finding.code.blocks()) => Status::NotReady,
            () if span.is_over_at(now) => Status::Expired,
            () if span.starts_after(now) => Status::Scheduled,
            () => Status::Running,
        };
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
    let existing = context.products.iter().map(|(index, known)| {
        (index.clone(), known.values().flatten().map(|card| (card.id.clone(), card.clone())).collect())
    });
    Draft {
        rules: stage.draft.set.rules.iter().map(view).collect(),
        outside: stage.outside().map(|native| outside(state, context, native)).collect(),
        cards: existing.collect(),
        changes: steps.len(),
        alerts: super::team::alerts(state, desktop, &steps, &all_findings),
        can_undo: !state.history.earlier.is_empty(),
        can_redo: !state.history.later.is_empty(),
        touched,
    }
}

pub(super) fn translate(state: &State, native: &NativeRule) -> Result<Translation, String> {
    let (index, zone, clock) =
        (state.preferences.index.as_ref(), state.preferences.locale.zone, state.stage.target.abilities.clock);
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
    let span = native.span(state.stage.target.abilities.clock);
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
