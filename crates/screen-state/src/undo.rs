//! Saying what Undo or Redo has changed, since it may be out of sight.

use std::collections::HashMap;

use endcap_api::Draft;
use endcap_rules::model::{Rule, RuleId};

/// `did` is "Undid" or "Redid". `None` if there was nothing to do.
pub fn news(did: &str, before: &Draft, after: &Draft) -> Option<String> {
    let (old, new) = (by_id(before), by_id(after));
    let all = after.rules.iter().chain(&before.rules).map(|view| &view.rule);
    let changed: Vec<_> = all.filter(|rule| old.get(&rule.id) != new.get(&rule.id)).collect();
    let what = match changed.first() {
        Some(rule) if changed.iter().all(|other| other.id == rule.id) => format!("“{}”", rule.label()),
        Some(_) => "the rules".into(),
        None if *before == (Draft { serial: before.serial, ..after.clone() }) => return None,
        None => "the draft".into(),
    };
    let was_published = before.changes == 0 && after.changes > 0;
    let rest = if was_published { " Shoppers see no difference until you publish." } else { "" };
    Some(format!("{did} a change to {what}.{rest}"))
}

fn by_id(draft: &Draft) -> HashMap<&RuleId, &Rule> {
    draft.rules.iter().map(|view| (&view.rule.id, &view.rule)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_that_changes_nothing_says_nothing() {
        let before = Draft { serial: 1, ..Draft::default() };
        assert_eq!(news("Undid", &before, &Draft { serial: 2, ..Draft::default() }), None);
        assert_eq!(
            news("Undid", &before, &Draft { changes: 1, ..Draft::default() }).unwrap(),
            "Undid a change to the draft. Shoppers see no difference until you publish."
        );
    }
}
