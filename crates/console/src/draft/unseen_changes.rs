//! Applying an edit that was made on an older view of the draft, without undoing what has happened since.
//!
//! The edit is applied to what the screen showed. Its result is then merged, part by part, with what the draft holds.
//! Where both changed one part, the edit stands, and a colleague's version of that part becomes a clash.

use endcap_api::{EditOutcome, Seen};
use endcap_rules::deliver::Target;
use endcap_rules::edit::Edit;
use endcap_rules::model::{Entry, RuleId, Storefront, WordRule};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::Draft;

impl Draft {
    pub fn apply_as_seen(&mut self, edit: Edit, seen: Seen, target: &Target) -> EditOutcome {
        if let Some(refusal) = self.refusal(&edit, &seen) {
            return EditOutcome { touched: None, refusal: Some(refusal) };
        }
        if let (Edit::Storefront { index, edit }, Some(shown)) = (&edit, seen.storefront) {
            let held = self.set.storefront_or_plain(index).into_owned();
            if held != shown {
                let shown = Storefront { index: held.index.clone(), ..shown };
                self.merge_storefront(&shown, edit.clone().applied_to(shown.clone()), held);
                return EditOutcome::default();
            }
        }
        let rules = put_back(&mut self.set.rules, seen.rules, |rule| &rule.id);
        let ads = put_back(&mut self.set.ads, seen.ads, |ad| &ad.id);
        let touched = edit.apply(&mut self.set, target);
        self.clashes.extend(merge_again(&mut self.set.rules, &self.base.rules, rules, |rule| &rule.id));
        self.ad_clashes.extend(merge_again(&mut self.set.ads, &self.base.ads, ads, |ad| &ad.id));
        EditOutcome { touched, refusal: None }
    }

    /// Typo lengths are the only words that replace others, and two numbers are sooner typed again than merged.
    fn refusal(&self, edit: &Edit, seen: &Seen) -> Option<String> {
        let (Edit::Words { add, .. }, Some(shown)) = (edit, &seen.typo_lengths) else { return None };
        let is_lengths = |word: &&WordRule| matches!(word.entry, Entry::TypoLengths { .. });
        let new = add.iter().find(is_lengths)?;
        let held = self.set.words.iter().filter(is_lengths).find(|word| word.index == new.index)?;
        let is_a_colleagues = self.base.words.contains(held) && !shown.contains(held) && held != new;
        is_a_colleagues.then(|| {
            "A colleague has just changed these numbers, so yours were not saved. Look at theirs, and type yours again if you still want them.".into()
        })
    }

    fn merge_storefront(&mut self, shown: &Storefront, edited: Storefront, held: Storefront) {
        let merge = Merge::of(shown, Some(&edited), Some(&held));
        if merge.has_conflict && self.base.storefront_of(&held.index) == Some(&held) {
            self.storefront_clashes.insert(held.index);
        }
        self.set.put_storefront(merge.result.unwrap_or(edited));
    }
}

/// A rule or an ad that has changed since a screen showed it.
struct Outdated<T> {
    shown: T,
    /// `None` if it has been deleted.
    held: Option<T>,
    place: usize,
}

/// Puts what was shown in the place of what the list holds, wherever the two differ.
fn put_back<T: Clone + PartialEq>(
    list: &mut Vec<T>,
    all_shown: Vec<T>,
    id: fn(&T) -> &RuleId,
) -> Vec<Outdated<T>> {
    let mut outdated = Vec::new();
    for shown in all_shown {
        match list.iter().position(|item| id(item) == id(&shown)) {
            Some(place) if list[place] == shown => {}
            Some(place) => {
                let held = std::mem::replace(&mut list[place], shown.clone());
                outdated.push(Outdated { shown, held: Some(held), place });
            }
            None => {
                list.insert(0, shown.clone());
                outdated.push(Outdated { shown, held: None, place: 0 });
            }
        }
    }
    outdated
}

/// Merges what [`put_back`] took out into the edited list. Returns the ids that clash with what is published.
fn merge_again<T: Clone + PartialEq + Serialize + DeserializeOwned>(
    list: &mut Vec<T>,
    published: &[T],
    outdated: Vec<Outdated<T>>,
    id: fn(&T) -> &RuleId,
) -> Vec<RuleId> {
    let mut clashes = Vec::new();
    for Outdated { shown, held, place } in outdated {
        let is_it = |item: &T| id(item) == id(&shown);
        let place_now = list.iter().position(is_it);
        let edited = place_now.map(|place| list.remove(place));
        let merge = Merge::of(&shown, edited.as_ref(), held.as_ref());
        if merge.has_conflict && published.iter().find(|item| is_it(item)) == held.as_ref() {
            clashes.push(id(&shown).clone());
        }
        if let Some(item) = merge.result {
            list.insert(place_now.unwrap_or(place).min(list.len()), item);
        }
    }
    clashes
}

/// Two changes to one thing, taken together.
struct Merge<T> {
    /// `None` if it is deleted.
    result: Option<T>,
    has_conflict: bool,
}

impl<T: Clone + Serialize + DeserializeOwned> Merge<T> {
    /// It works on the stored form, so that a new field of a rule is merged without being listed here.
    fn of(shown: &T, edited: Option<&T>, held: Option<&T>) -> Self {
        let stored = |item: Option<&T>| item.and_then(|item| serde_json::to_value(item).ok());
        let mut has_conflict = false;
        let merged = merge_values(
            stored(Some(shown)).as_ref(),
            stored(edited).as_ref(),
            stored(held).as_ref(),
            &mut has_conflict,
        );
        match merged.map(serde_json::from_value).transpose() {
            Ok(result) => Self { result, has_conflict },
            Err(_) => Self { result: edited.cloned(), has_conflict: true },
        }
    }
}

fn merge_values(
    shown: Option<&Value>,
    edited: Option<&Value>,
    held: Option<&Value>,
    has_conflict: &mut bool,
) -> Option<Value> {
    if edited == shown {
        return held.cloned();
    } else if held == shown || held == edited {
        return edited.cloned();
    }
    let (Some(Value::Object(shown)), Some(Value::Object(edited)), Some(Value::Object(held))) =
        (shown, edited, held)
    else {
        *has_conflict = true;
        return edited.cloned();
    };
    let mut merged = Map::new();
    for name in edited.keys().chain(held.keys().filter(|name| !edited.contains_key(*name))) {
        if let Some(value) = merge_values(shown.get(name), edited.get(name), held.get(name), has_conflict) {
            merged.insert(name.clone(), value);
        }
    }
    Some(merged.into())
}
