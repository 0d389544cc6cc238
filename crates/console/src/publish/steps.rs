//! A publish in sentences.

use std::collections::{HashMap, HashSet};

use endcap_api::{Change, Step, Verb};
use endcap_rules::engine::NativeRule;
use endcap_rules::model::{Banner, Rule, RuleId, RuleSet};
use endcap_rules::wording::{count, how_it_matches, listing, real_times};

use super::{Writes, other_steps, storefront_steps};
use crate::draft::by_id;
use crate::review::Context;
use crate::stage::Stage;

/// Empty only if there is nothing to write.
pub(crate) fn steps(stage: &Stage, writes: &Writes, context: &Context) -> Vec<Step> {
    let (before, after) = (&stage.snapshot.record.set, &stage.draft.set);
    let mut steps = changes(before, after, context);
    let rules = by_id(after);
    for step in &mut steps {
        let Some(rule) = step.rule.as_ref().and_then(|id| rules.get(id)).filter(|rule| rule.enabled) else {
            continue;
        };
        step.notes.extend(
            rule.when
                .window
                .and_then(|window| real_times(&window, stage.target.abilities.clock, context.zone)),
        );
    }
    adoptions(stage, &mut steps);
    other_steps::on_the_server(stage, &mut steps);
    restorations(stage, writes, context, &mut steps);
    if steps.is_empty() && !writes.is_empty() {
        let text = "Bring Endcap's own data on the server up to date. No rule changes.".into();
        steps.push(tidying(text));
    }
    steps
}

/// The steps of a partial publish, with those that are held back where the whole draft's plan has them.
pub(crate) fn with_held_back(all: Vec<Step>, partial: &[Step], held_back: &[Change]) -> Vec<Step> {
    let mut unlisted: Vec<_> = partial.iter().collect();
    let mut listed = Vec::new();
    for step in all {
        let is_same =
            |other: &&Step| (&other.change, other.verb, &other.rule) == (&step.change, step.verb, &step.rule);
        if step.change.as_ref().is_some_and(|change| held_back.contains(change)) {
            listed.push(step);
        } else if let Some(place) = unlisted.iter().position(is_same) {
            listed.push(unlisted.remove(place).clone());
        }
    }
    listed.extend(unlisted.into_iter().cloned());
    listed
}

fn step(verb: Verb, rule: &Rule, context: &Context) -> Step {
    let subject = format!("“{}”", rule.label());
    // A rule that is put back as published is no change of the draft's.
    let change = (verb != Verb::Restore).then(|| Change::Rule(rule.id.clone()));
    Step {
        verb,
        rule: Some(rule.id.clone()),
        subject,
        text: context.sentence(rule),
        notes: Vec::new(),
        change,
    }
}

fn tidying(text: String) -> Step {
    Step { verb: Verb::Tidy, rule: None, subject: "the server".into(), text, notes: Vec::new(), change: None }
}

/// How one set of rules differs from another.
pub(super) fn changes(before: &RuleSet, after: &RuleSet, context: &Context) -> Vec<Step> {
    let (old, new) = (by_id(before), by_id(after));
    let changed = |rule: &Rule| {
        let Some(&was) = old.get(&rule.id) else {
            let notes = (!rule.enabled)
                .then(|| "It is paused, so shoppers will not see it.".into())
                .into_iter()
                .collect();
            return Some(Step { notes, ..step(Verb::Add, rule, context) });
        };
        let verb = match (was.enabled, rule.enabled) {
            _ if was == rule => return None,
            (true, false) => Verb::Pause,
            (false, true) => Verb::Resume,
            _ => Verb::Change,
        };
        Some(Step { notes: differences(was, rule, context), ..step(verb, rule, context) })
    };
    let removed = before
        .rules
        .iter()
        .filter(|rule| !new.contains_key(&rule.id))
        .map(|rule| step(Verb::Remove, rule, context));
    let of_rules = after.rules.iter().filter_map(changed).chain(removed).chain(reordering(before, after));
    // A sentence does not say which index it is about.
    let has_several = before.indexes().into_iter().chain(after.indexes()).collect::<HashSet<_>>().len() > 1;
    let of_rules = of_rules.map(|mut step| {
        if let Some(rule) =
            step.rule.as_ref().and_then(|id| new.get(id).or(old.get(id))).filter(|_| has_several)
        {
            step.subject += &format!(" in “{}”", rule.index);
        }
        step
    });
    other_steps::delivery(before, after)
        .into_iter()
        .chain(of_rules)
        .chain(other_steps::changes(before, after, context))
        .chain(storefront_steps::changes(before, after))
        .collect()
}

fn differences(was: &Rule, now: &Rule, context: &Context) -> Vec<String> {
    let same_sentence = context.sentence(was) == context.sentence(now);
    let banners_differ = was.banners().count() == now.banners().count() && !was.banners().eq(now.banners());
    let effect_differs = was.when != now.when || was.actions != now.actions;
    // Both kinds of "contains" read alike.
    let new_containment = now.match_kind().filter(|new| {
        was.match_kind().is_some_and(|old| old != *new && old.is_containment() && new.is_containment())
    });
    [
        (!same_sentence).then(|| format!("Before: {}", context.sentence(was))),
        banners_differ.then(|| "A banner's wording, picture, link or place changes.".into()),
        new_containment.map(|kind| format!("“Contains” now means something else. {}", how_it_matches(kind))),
        (same_sentence && effect_differs && !banners_differ && new_containment.is_none())
            .then(|| "Details change that this sentence does not list.".into()),
        (was.label() != now.label() && was.name != now.name)
            .then(|| format!("It was called “{}”.", was.label())),
        (was.tags != now.tags).then(|| "Its tags change.".into()),
        (was.index != now.index)
            .then(|| format!("It moves from the index “{}” to “{}”.", was.index, now.index)),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// A rule in words, with whatever its sentence hides of how it differs from another.
pub(super) fn beside(rule: &Rule, other: Option<&Rule>, context: &Context) -> String {
    let parts = |rule: &Rule| {
        let banner = |banner: &Banner| {
            let Banner { text, image, link, button, placement, tone, .. } = banner;
            format!(
                "Banner text “{text}”, picture “{image}”, link “{link}”, button “{button}”, {placement:?}, {tone:?}."
            )
        };
        let state = if rule.enabled { "It is running." } else { "It is paused." };
        let own = [
            format!("It is called “{}”.", rule.label()),
            state.into(),
            format!("Tags: {}.", rule.tags.join(", ")),
        ];
        own.into_iter().chain(rule.banners().map(banner)).collect::<Vec<_>>()
    };
    let shared = parts(other.unwrap_or(rule));
    parts(rule)
        .into_iter()
        .filter(|part| !shared.contains(part))
        .fold(context.sentence(rule), |text, part| format!("{text} {part}"))
}

fn reordering(before: &RuleSet, after: &RuleSet) -> Option<Step> {
    let places: HashMap<_, _> = before.rules.iter().enumerate().map(|(n, rule)| (&rule.id, n)).collect();
    let kept: Vec<_> = after.rules.iter().filter_map(|rule| Some((rule, places.get(&rule.id)?))).collect();
    let overtakes = kept.windows(2).filter(|pair| pair[0].1 > pair[1].1);
    let swaps: Vec<_> = overtakes
        .map(|pair| format!("“{}” now comes before “{}”", pair[0].0.label(), pair[1].0.label()))
        .collect();
    (!swaps.is_empty()).then(|| {
        let text = format!("{}. An earlier rule wins over a later one.", listing(swaps, "and", "moves"));
        Step {
            verb: Verb::Reorder,
            rule: None,
            subject: "the rules".into(),
            text,
            notes: Vec::new(),
            change: Some(Change::RuleOrder),
        }
    })
}

fn adoptions(stage: &Stage, steps: &mut Vec<Step>) {
    for (uid, adopted) in &stage.draft.adopted {
        let Some(native) = stage.snapshot.natives.get(uid) else { continue };
        let mut notes =
            vec![format!("Endcap takes over from the server's rule “{}”, which is deleted.", uid.0)];
        if *native != adopted.native {
            notes.push("Someone changed that rule after you adopted it. Their change will be lost.".into());
        }
        match steps
            .iter_mut()
            .find(|step| step.verb == Verb::Add && step.rule.as_ref() == Some(&adopted.rule))
        {
            Some(step) => {
                step.verb = Verb::Adopt;
                step.notes.append(&mut notes);
            }
            None => {
                let (subject, text) =
                    (format!("“{}”", native.label()), "You adopted this rule and then deleted it.".into());
                let change = Some(Change::Rule(adopted.rule.clone()));
                steps.push(Step {
                    verb: Verb::Remove,
                    rule: None,
                    subject,
                    text,
                    notes: notes.split_off(1),
                    change,
                });
            }
        }
    }
}

/// Writes that no edit accounts for: the server was changed behind Endcap's back, or a publish was cut short.
fn restorations(stage: &Stage, writes: &Writes, context: &Context, steps: &mut Vec<Step>) {
    // Another delivery rewrites every native rule, and its own step says so.
    let is_switching = stage.draft.set.via != stage.snapshot.record.set.via;
    let told: HashSet<RuleId> = steps.iter().filter_map(|step| step.rule.clone()).collect();
    let held = |rule: &NativeRule| stage.snapshot.natives.get(&rule.uid);
    let only_rank_differs = |rule: &NativeRule| {
        held(rule).is_some_and(|held| NativeRule { rank: held.rank, ..rule.clone() } == *held)
    };
    let rewritten = writes.put_rules.iter().filter(|rule| !only_rank_differs(rule));
    let new_content: HashSet<_> = writes.put_content.iter().map(|content| &content.id).collect();
    let pins_new_content = |rule: &&NativeRule| rule.pins.iter().any(|pin| new_content.contains(&pin.id));
    let drifted: HashSet<_> = rewritten
        .chain(stage.delivery.natives.iter().filter(pins_new_content))
        .filter_map(|rule| stage.owner(&rule.uid))
        .collect();
    for rule in stage
        .draft
        .set
        .rules
        .iter()
        .filter(|rule| !is_switching && drifted.contains(&rule.id) && !told.contains(&rule.id))
    {
        let notes = vec![match super::as_on_server(stage, rule, context.zone) {
            _ if !stage.snapshot.claims.is_empty() => "The unfinished publish changed it.".into(),
            Ok(None) => "It was deleted on the server, outside Endcap.".into(),
            Ok(Some(theirs)) => format!(
                "It was changed outside Endcap. On the server now: {}",
                beside(&theirs, Some(rule), context)
            ),
            Err(_) => "It was changed on the server, outside Endcap.".into(),
        }];
        steps.push(Step { notes, ..step(Verb::Restore, rule, context) });
    }

    let has_fault = |id: &RuleId| stage.delivery.faults.iter().any(|fault| fault.rules.contains(id));
    let is_leftover = |uid: &&_| {
        !stage.draft.adopted.contains_key(*uid)
            && stage.owner(uid).is_some_and(|id| !told.contains(id) && !has_fault(id))
    };
    if let (n @ 1.., false) = (writes.delete_rules.iter().filter(is_leftover).count(), is_switching) {
        let text = format!("Delete {} that an unfinished publish left behind.", count(n, "server rule"));
        steps.push(tidying(text));
    }
}
