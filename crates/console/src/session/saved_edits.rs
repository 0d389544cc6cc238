//! Edits from the window. Saving one only adds a line to the journal, so it waits for neither the server nor the checks.

use std::sync::Arc;

use endcap_api::{DraftChanges, EditId, Result};
use endcap_rules::edit::{Edit, Gesture};

use super::Session;
use crate::lock;
use crate::store::SavedEdit;

impl Session {
    pub fn save_edit(&self, edit: SavedEdit) -> Result<EditId> {
        let mut unapplied = lock(&self.unapplied);
        let id = self.store.save_edit(self.connection.id, &edit)?;
        unapplied.push((id, edit));
        Ok(id)
    }

    /// Brings the draft up to date with the journal. If that fails, the edits stay in the journal.
    pub async fn apply_saved_edits(&self) -> Result<()> {
        if lock(&self.unapplied).is_empty() {
            return Ok(());
        }
        let mut state = self.state.lock().await;
        let edits = lock(&self.unapplied).clone();
        let Some(&(last, _)) = edits.last() else { return Ok(()) };
        let only_moves = edits
            .iter()
            .all(|(_, saved)| matches!(saved.edit, Edit::Arrange { gesture: Gesture::Pin { .. }, .. }));

        let mut draft = state.stage.draft.clone();
        let mut undo_steps: Vec<(Arc<_>, Option<String>)> = Vec::new();
        let mut outcomes = Vec::new();
        for (id, SavedEdit { edit, burst, seen }) in edits {
            // Only the first keystroke of a burst needs a copy of the draft to go back to.
            let continues_burst =
                burst.is_some() && undo_steps.last().is_some_and(|(_, earlier)| *earlier == burst);
            let before = (!continues_burst).then(|| draft.clone());
            outcomes.push((id, Arc::make_mut(&mut draft).apply_as_seen(edit, seen, &state.stage.target)));
            if let Some(before) = before.filter(|before| *before != draft) {
                undo_steps.push((before, burst));
            }
        }
        self.refuse_if_closed()?;
        self.store.save_draft_with_edits(self.connection.id, &draft, last)?;
        lock(&self.unapplied).drain(..outcomes.len());

        for (before, burst) in undo_steps {
            state.history.record(before, burst);
        }
        state.outcomes.append(&mut outcomes);
        state.has_only_moved = only_moves;
        let snapshot = state.stage.snapshot.clone();
        self.restage(&mut state, snapshot.clone(), draft.clone());
        // An edit can settle a clash, which this notices.
        self.commit(&mut state, snapshot, draft)
    }

    pub async fn draft_changes(&self, since: u64) -> Result<DraftChanges> {
        let mut new = self.checked_view(None).await;
        let mut state = self.state.lock().await;
        let old = state.last_view.take().filter(|old| old.serial == since);
        let mut changes = DraftChanges::between(old.as_ref(), &mut new);
        changes.outcomes = std::mem::take(&mut state.outcomes);
        state.last_view = Some(new);
        Ok(changes)
    }
}
