//! Following each edit from the moment it is made until the checked draft shows it.
//!
//! An edit is first *saved*, which is quick. A *check* then fetches the draft with every edit that was saved
//! before it began. One check runs at a time, and edits that are saved meanwhile share the next.

use std::collections::HashMap;

use endcap_api::{EditId, EditOutcome};

/// The edits that are on their way. `T` is what to do once the draft shows one.
pub struct EditQueue<T> {
    unsaved: usize,
    /// Waiting for a check to begin. A step through the history has no id.
    saved: Vec<(Option<EditId>, T)>,
    /// What the running check covers. `None` if none runs.
    checking: Option<Vec<(Option<EditId>, T)>>,
    wants_check: bool,
    /// An outcome can arrive before the reply that names its edit.
    outcomes: HashMap<EditId, EditOutcome>,
}

impl<T> Default for EditQueue<T> {
    fn default() -> Self {
        Self { unsaved: 0, saved: Vec::new(), checking: None, wants_check: false, outcomes: HashMap::new() }
    }
}

impl<T> EditQueue<T> {
    /// How many edits are not yet on disk.
    pub fn unsaved(&self) -> usize {
        self.unsaved
    }

    /// How many edits the draft on screen does not show yet.
    pub fn unshown(&self) -> usize {
        self.unsaved + self.saved.len() + self.checking.as_ref().map_or(0, Vec::len)
    }

    /// Notes that an edit has been made.
    pub fn made(&mut self) {
        self.unsaved += 1;
    }

    /// Notes that an edit is on disk.
    pub fn saved(&mut self, id: Option<EditId>, then: T) {
        self.failed();
        self.saved.push((id, then));
    }

    /// Notes that an edit could not be saved. The check that follows takes it off the screen.
    pub fn failed(&mut self) {
        self.unsaved = self.unsaved.saturating_sub(1);
        self.wants_check = true;
    }

    /// Asks for a check though nothing was edited, as after the server has been read again.
    pub fn want_check(&mut self) {
        self.wants_check = true;
    }

    /// Returns whether the caller should now send a check.
    pub fn begin_check(&mut self) -> bool {
        if self.checking.is_some() || !self.wants_check {
            return false;
        }
        self.wants_check = false;
        self.checking = Some(std::mem::take(&mut self.saved));
        true
    }

    /// Ends a check whose draft could not be shown. Its edits wait for the next.
    pub fn repeat_check(&mut self, outcomes: Vec<(EditId, EditOutcome)>) {
        self.outcomes.extend(outcomes);
        self.saved.splice(0..0, self.checking.take().unwrap_or_default());
        self.wants_check = true;
    }

    /// Ends a check, and returns its edits in the order in which they were made.
    pub fn end_check(&mut self, outcomes: Vec<(EditId, EditOutcome)>) -> Vec<(T, EditOutcome)> {
        self.outcomes.extend(outcomes);
        let covered = self.checking.take().unwrap_or_default();
        let with_outcome = |(id, then): (Option<EditId>, T)| {
            (then, id.and_then(|id| self.outcomes.remove(&id)).unwrap_or_default())
        };
        covered.into_iter().map(with_outcome).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(id: i64, rule: &str) -> (EditId, EditOutcome) {
        (EditId(id), EditOutcome { touched: Some(rule.into()), refusal: None })
    }

    fn save(queue: &mut EditQueue<&'static str>, id: i64, name: &'static str) {
        queue.made();
        queue.saved(Some(EditId(id)), name);
    }

    #[test]
    fn edits_that_are_saved_during_a_check_share_the_next() {
        let mut queue = EditQueue::default();
        save(&mut queue, 1, "first");
        assert!(queue.begin_check());
        save(&mut queue, 2, "second");
        save(&mut queue, 3, "third");
        assert!(!queue.begin_check());
        assert_eq!((queue.unsaved(), queue.unshown()), (0, 3));

        // The console applied the second edit in time for the first check.
        assert_eq!(queue.end_check(vec![outcome(1, "a"), outcome(2, "b")]), [("first", outcome(1, "a").1)]);
        assert!(queue.begin_check());
        assert_eq!(
            queue.end_check(vec![outcome(3, "c")]),
            [("second", outcome(2, "b").1), ("third", outcome(3, "c").1)]
        );
        assert_eq!((queue.unshown(), queue.begin_check()), (0, false));
    }

    #[test]
    fn a_repeated_check_keeps_its_edits_and_their_order() {
        let mut queue = EditQueue::default();
        save(&mut queue, 1, "first");
        queue.begin_check();
        save(&mut queue, 2, "second");
        queue.repeat_check(vec![outcome(1, "a")]);
        assert!(queue.begin_check());
        assert_eq!(
            queue.end_check(Vec::new()),
            [("first", outcome(1, "a").1), ("second", EditOutcome::default())]
        );
    }

    #[test]
    fn an_edit_that_was_not_saved_is_followed_by_a_check() {
        let mut queue = EditQueue::<()>::default();
        queue.made();
        queue.failed();
        assert_eq!((queue.unshown(), queue.begin_check()), (0, true));
    }
}
