//! Editing in two steps: an edit is saved at once, and the checked draft follows as a list of differences.

use std::collections::HashMap;

use endcap_rules::model::{Ad, Rule, RuleId, Storefront, WordRule};
use serde::{Deserialize, Serialize};

use crate::{Draft, DraftRule};

/// What a screen showed of the things that an edit replaces or deletes.
///
/// If one of them has changed since, the edit is merged with that change, and does not save over it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Seen {
    /// The rules as shown.
    pub rules: Vec<Rule>,
    /// The ads as shown.
    pub ads: Vec<Ad>,
    /// The typo lengths as shown, for an edit that sets them. An empty list says that there were none.
    pub typo_lengths: Option<Vec<WordRule>>,
    /// The storefront profile as shown.
    pub storefront: Option<Storefront>,
}

/// Identifies a saved edit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct EditId(pub i64);

/// What came of applying a saved edit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct EditOutcome {
    /// The one rule that it made or changed, if there is one.
    pub touched: Option<RuleId>,
    /// Why it was not applied.
    pub refusal: Option<String>,
}

/// The checked draft, less whatever an earlier view of it already has.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DraftChanges {
    /// The serial of the view that this builds on. `None` if it builds on none.
    pub since: Option<u64>,
    /// Of the edits that were applied since the last request.
    pub outcomes: Vec<(EditId, EditOutcome)>,
    rules: Vec<RuleRun>,
    keeps_cards: bool,
    /// The new view without its rules, and without its cards if they stay.
    rest: Draft,
}

/// A stretch of the list of rules.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum RuleRun {
    Kept { start: usize, length: usize },
    New(Box<DraftRule>),
}

impl DraftChanges {
    /// How `new` differs from `old`. It leaves `new` as it found it.
    pub fn between(old: Option<&Draft>, new: &mut Draft) -> Self {
        let rules = std::mem::take(&mut new.rules);
        let mut rest = new.clone();
        new.rules = rules;
        let keeps_cards = old.is_some_and(|old| old.cards == new.cards);
        if keeps_cards {
            rest.cards.clear();
        }
        let rules = runs(old.map_or(&[], |old| &old.rules), &new.rules);
        Self { since: old.map(|old| old.serial), outcomes: Vec::new(), rules, keeps_cards, rest }
    }

    /// The serial of the view that it leads to.
    pub fn serial(&self) -> u64 {
        self.rest.serial
    }

    /// Turns the view that it builds on into the new one.
    pub fn apply_to(self, draft: &mut Draft) {
        let old = std::mem::replace(draft, self.rest);
        if self.keeps_cards {
            draft.cards = old.cards;
        }
        let mut old_rules: Vec<_> = old.rules.into_iter().map(Some).collect();
        for run in self.rules {
            match run {
                RuleRun::Kept { start, length } => {
                    draft
                        .rules
                        .extend(old_rules.iter_mut().skip(start).take(length).filter_map(Option::take));
                }
                RuleRun::New(rule) => draft.rules.push(*rule),
            }
        }
    }
}

fn runs(old: &[DraftRule], new: &[DraftRule]) -> Vec<RuleRun> {
    let mut places: HashMap<_, _> =
        old.iter().enumerate().map(|(place, view)| (&view.rule.id, place)).collect();
    let mut runs = Vec::new();
    for view in new {
        let kept_from = places.remove(&view.rule.id).filter(|place| old[*place] == *view);
        match (kept_from, runs.last_mut()) {
            (Some(place), Some(RuleRun::Kept { start, length })) if *start + *length == place => *length += 1,
            (Some(place), _) => runs.push(RuleRun::Kept { start: place, length: 1 }),
            (None, _) => runs.push(RuleRun::New(Box::new(view.clone()))),
        }
    }
    runs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Status;

    /// "a b2" is rule a, and rule b with the name 2.
    fn draft(text: &str) -> Draft {
        let view = |word: &str| DraftRule {
            rule: Rule { name: word[1..].into(), ..Rule::new(word[..1].into(), "shop".into()) },
            sentence: String::new(),
            status: Status::Running,
            is_published: false,
            span: Default::default(),
            findings: Vec::new(),
        };
        Draft { rules: text.split_whitespace().map(view).collect(), changes: text.len(), ..Draft::default() }
    }

    #[test]
    fn the_differences_rebuild_the_new_view_and_hold_only_changed_rules() {
        for (new, sent) in
            [("a b c d", 0), ("a b2 c d", 1), ("d a b c", 0), ("x a c", 1), ("", 0), ("a a", 1)]
        {
            let mut shown = draft("a b c d");
            let changes = DraftChanges::between(Some(&shown), &mut draft(new));
            assert_eq!(
                changes.rules.iter().filter(|run| matches!(run, RuleRun::New(_))).count(),
                sent,
                "{new}"
            );
            changes.apply_to(&mut shown);
            assert_eq!(shown, draft(new));
        }
    }
}
