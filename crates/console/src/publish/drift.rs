//! Endcap's rules as someone has left them on the server.

use endcap_rules::deliver::Adoption;
use endcap_rules::engine::NativeRule;
use endcap_rules::model::{Action, Rule};

use crate::stage::Stage;

/// The rule that would stand for what the server holds of `rule` now. `Ok(None)` if it holds nothing of it.
/// The error finishes the sentence "It cannot be kept, because".
pub(crate) fn as_on_server(stage: &Stage, rule: &Rule, zone: chrono_tz::Tz) -> Result<Option<Rule>, String> {
    let mut held: Vec<_> =
        stage.snapshot.natives.values().filter(|native| stage.owner(&native.uid) == Some(&rule.id)).collect();
    if held.is_empty() {
        return Ok(None);
    }
    let mut kept = rule.clone();
    let is_intact = |native: &NativeRule| {
        stage.delivery.natives.iter().any(|own| NativeRule { rank: own.rank, ..native.clone() } == *own)
    };
    // There is one native rule for each phrase. One that was edited speaks for the rest.
    if let Some(edited) = held.iter().find(|native| !is_intact(native) && native.affects(&rule.index)) {
        let adoption =
            Adoption { index: Some(&rule.index), zone, clock: stage.snapshot.about.abilities.clock };
        let theirs = adoption
            .translate(edited)?
            .rules
            .into_iter()
            .find(|theirs| theirs.index == rule.index)
            .ok_or("it now acts on another index")?;
        let content =
            rule.actions.iter().filter(|action| matches!(action, Action::Banner(_) | Action::Redirect(_)));
        kept.actions = theirs.actions.into_iter().chain(content.cloned()).collect();
        let same_times = stage
            .delivery
            .natives
            .iter()
            .any(|own| own.uid == edited.uid && own.span(adoption.clock) == edited.span(adoption.clock));
        kept.when = endcap_rules::model::When {
            window: if same_times { rule.when.window } else { theirs.when.window },
            ..theirs.when
        };
    }
    kept.enabled = held.iter().any(|native| native.active);
    held.retain(|native| native.active == kept.enabled);
    if let Some(query) = kept.when.query.as_mut().filter(|query| query.kind.is_containment()) {
        query.any = held.iter().filter_map(|native| native.phrase()).map(Into::into).collect();
        query.any.sort_by_key(|phrase| {
            (rule.phrases().iter().position(|own| own.trim() == phrase).unwrap_or(usize::MAX), phrase.clone())
        });
        query.any.dedup();
    }
    if kept == *rule {
        Err("the change is to a part that Endcap writes for itself".into())
    } else {
        Ok(Some(kept))
    }
}
