//! Changing the draft. An edit is saved at once, and the checked draft follows.

use std::sync::Arc;
use std::time::Duration;

use endcap_api::calls::{self, Call};
use endcap_api::{Draft, DraftChanges, DraftRule, EditId, EditOutcome, Error, Seen};
use endcap_rules::edit::{Edit, StorefrontEdit};
use endcap_rules::model::{Rule, RuleId, Storefront};
use endcap_screen_state::edit_queue::EditQueue;
use endcap_screen_state::seen::seen_in;
use endcap_screen_state::undo;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Desk;
use crate::bridge::call;

/// While she types, the draft is checked only once she pauses for this long.
const TYPING_PAUSE: Duration = Duration::from_millis(200);

/// What to do once the draft shows an edit. It gets the one rule that the edit made or changed.
pub(super) type AfterEdit = Box<dyn FnOnce(Option<RuleId>)>;

impl Desk {
    pub fn edit(self, edit: Edit) {
        self.edit_and(edit, drop);
    }

    pub fn edit_and(self, edit: Edit, then: impl FnOnce(Option<RuleId>) + 'static) {
        let seen = seen_in(&self.draft.read_untracked(), &edit);
        self.save(calls::SaveEdit { edit, burst: None, seen }, then);
    }

    /// For an edit whose effect may be out of sight: says what happened, and offers to undo it.
    pub fn edit_and_tell(self, edit: Edit, news: impl FnOnce(Option<DraftRule>) -> String + 'static) {
        self.edit_and(edit, move |touched| self.offer_undo(news(touched.and_then(|id| self.rule(&id)))));
    }

    pub fn offer_undo(self, news: String) {
        self.toasts.tell_and_offer(news, "Undo", move || self.undo());
    }

    /// Changes the rule in the editor. Keystrokes in one `field` are undone together.
    pub fn edit_open_rule(self, field: Option<&str>, change: impl FnOnce(&mut Rule)) {
        let Some(shown) = self.editing.get_untracked() else { return };
        let mut rule = shown.clone();
        change(&mut rule);
        self.editing.set(Some(rule.clone()));
        let burst = field.map(|field| format!("{} {field}", rule.id));
        let seen = Seen { rules: vec![shown], ..Seen::default() };
        self.save(calls::SaveEdit { edit: Edit::Save(Box::new(rule)), burst, seen }, drop);
    }

    /// Changes the open index's storefront profile.
    pub fn edit_storefront(self, edit: StorefrontEdit) {
        let mut catalogue = self.catalogue.get_untracked();
        let index = catalogue.index.clone();
        let shown = catalogue.storefront.profile.unwrap_or_else(|| Storefront::new(index.clone()));
        // The screen changes at once, so that a second edit builds on this one.
        let edited = edit.clone().applied_to(shown.clone());
        catalogue.cards = edited.cards.clone().unwrap_or(catalogue.cards);
        catalogue.storefront.profile = Some(edited);
        self.show_catalogue(Some(catalogue));

        let seen = Seen { storefront: Some(shown), ..Seen::default() };
        self.save(calls::SaveEdit { edit: Edit::Storefront { index, edit }, burst: None, seen }, drop);
    }

    /// Whether an edit is not yet on disk.
    pub fn is_saving(self) -> bool {
        self.edits.with(EditQueue::unsaved) > 0
    }

    pub fn save(self, request: calls::SaveEdit, then: impl FnOnce(Option<RuleId>) + 'static) {
        let is_typing = request.burst.is_some();
        self.enqueue(async move { call(request).await.map(Some) }, is_typing, Box::new(then));
    }

    pub fn undo(self) {
        self.step(true, "Undid");
    }

    pub fn redo(self) {
        self.step(false, "Redid");
    }

    fn step(self, backwards: bool, did: &'static str) {
        let before = self.draft.get_untracked();
        let tell = move |_| {
            if let Some(news) = undo::news(did, &before, &self.draft.read_untracked()) {
                self.toasts.tell(news);
            }
        };
        self.enqueue(
            async move { call(calls::StepHistory { backwards }).await.map(|()| None) },
            false,
            Box::new(tell),
        );
    }

    fn enqueue(
        self,
        saving: impl Future<Output = Result<Option<EditId>, Error>> + 'static,
        is_typing: bool,
        then: AfterEdit,
    ) {
        self.toasts.withdraw_offer();
        self.edits.update(EditQueue::made);
        self.once_saved(async move {
            match saving.await {
                Ok(id) => self.edits.update(|edits| edits.saved(id, then)),
                Err(error) => {
                    self.edits.update(EditQueue::failed);
                    self.toasts.fail(error);
                }
            }
            if let Some(timer) = self.typing_timer.write_value().take() {
                timer.clear();
            }
            if is_typing {
                self.typing_timer
                    .set_value(set_timeout_with_handle(move || self.run_check(), TYPING_PAUSE).ok());
            } else {
                self.run_check();
            }
        });
    }

    /// Fetches the draft as the console has it now.
    pub fn check(self) {
        self.edits.update_untracked(EditQueue::want_check);
        self.run_check();
    }

    fn run_check(self) {
        if !self.edits.write_untracked().begin_check() {
            return;
        }
        let (opened, since) = (self.opened.get_value(), self.draft.read_untracked().serial);
        spawn_local(async move {
            let reply = call(calls::GetDraftChanges { since }).await;
            let is_same_shop = self.is_open.get_untracked() && self.opened.get_value() == opened;
            untrack(|| match reply {
                Ok(changes) if is_same_shop => self.take_changes(changes),
                Err(error) if is_same_shop => {
                    self.edits.write().end_check(Vec::new());
                    self.toasts.fail(error);
                }
                _ => drop(self.edits.write().end_check(Vec::new())),
            });
            self.run_check();
        });
    }

    fn take_changes(self, mut changes: DraftChanges) {
        let outcomes = std::mem::take(&mut changes.outcomes);
        let shown = self.draft.read_untracked().serial;
        // The reply to another request may have brought a whole draft meanwhile.
        if changes.serial() < shown || changes.since.is_some_and(|since| since != shown) {
            return self.edits.update(|edits| edits.repeat_check(outcomes));
        }
        self.draft.update(|draft| changes.apply_to(Arc::make_mut(draft)));
        let edits = self.edits.write().end_check(outcomes);
        self.follow_draft();
        for (then, EditOutcome { touched, refusal }) in edits {
            match refusal {
                Some(why) => self.toasts.fail(Error::bad_input(why)),
                None => then(touched),
            }
        }
    }

    /// Sends a request that changes the draft and needs the server or a file, and shows its failure.
    pub fn change<C: Call<Reply = Draft> + 'static>(
        self,
        request: C,
        then: impl FnOnce(Option<RuleId>) + 'static,
    ) {
        self.toasts.withdraw_offer();
        self.send(request, move |reply| match reply {
            Ok(draft) => {
                let touched = draft.touched.clone();
                self.take(draft);
                then(touched);
            }
            Err(error) => self.toasts.fail(error),
        });
    }

    /// Shows a whole draft, unless a later one is already shown.
    pub fn take(self, draft: Draft) {
        if draft.serial > self.draft.read_untracked().serial {
            self.draft.set(Arc::new(draft));
            self.follow_draft();
        }
    }

    /// Brings the editor and the open index into line with the draft, unless they run ahead of it.
    fn follow_draft(self) {
        if self.edits.with_untracked(EditQueue::unshown) > 0 {
            return;
        }
        let catalogue = self.draft.read_untracked().catalogue.clone();
        if catalogue
            .as_ref()
            .is_some_and(|catalogue| catalogue.index == self.catalogue.read_untracked().index)
        {
            self.show_catalogue(catalogue);
        }
        if let Some(open) = self.editing.get_untracked() {
            let saved = untrack(|| self.rule(&open.id)).map(|saved| saved.rule);
            if saved.as_ref() != Some(&open) {
                self.editing.set(saved);
            }
        }
    }
}
