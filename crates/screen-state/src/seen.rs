//! What the screens show of the things that an edit would replace or delete.

use std::collections::HashSet;

use endcap_api::{Draft, Seen};
use endcap_rules::edit::Edit;
use endcap_rules::model::{Entry, RuleId};

/// For an edit that was made on the draft as it is on screen. A form that holds a copy of its own gives that instead.
pub fn seen_in(draft: &Draft, edit: &Edit) -> Seen {
    let rules = |ids: HashSet<&RuleId>| {
        let shown = draft.rules.iter().map(|view| &view.rule).filter(|rule| ids.contains(&rule.id));
        Seen { rules: shown.cloned().collect(), ..Seen::default() }
    };
    let ad = |id: &RuleId| {
        let shown = draft.ads.iter().map(|view| &view.ad).filter(|ad| ad.id == *id);
        Seen { ads: shown.cloned().collect(), ..Seen::default() }
    };
    match edit {
        Edit::Save(rule) => rules([&rule.id].into()),
        Edit::Delete(ids) => rules(ids.iter().collect()),
        Edit::SaveAd(saved) => ad(&saved.id),
        Edit::DeleteAd(id) => ad(id),
        Edit::Words { .. } => {
            let words = draft.words.iter().map(|view| &view.word);
            let lengths = words.filter(|word| matches!(word.entry, Entry::TypoLengths { .. }));
            Seen { typo_lengths: Some(lengths.cloned().collect()), ..Seen::default() }
        }
        // The profile on screen runs ahead of the draft, so its screen gives it.
        Edit::Storefront { .. } => Seen::default(),
        // These name only the part that they change, and leave the rest as they find it.
        Edit::Create { .. }
        | Edit::Duplicate(_)
        | Edit::Move { .. }
        | Edit::SetEnabled { .. }
        | Edit::Tag { .. }
        | Edit::Unpin { .. }
        | Edit::AddPhrase { .. }
        | Edit::Arrange { .. }
        | Edit::SetVia(_)
        | Edit::SetAdSlots(_) => Seen::default(),
    }
}
