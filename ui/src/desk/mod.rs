//! What the screens of an open shop share, and the one queue through which they change it.

mod going;

use std::collections::HashMap;
use std::sync::Arc;

use endcap_api::calls::{self, Call};
use endcap_api::{
    Card, Catalogue, DateOrder, Draft, DraftRule, Error, ImportReport, Locale, Theme, Visit, Workspace,
};
use endcap_rules::edit::{Edit, StorefrontEdit};
use endcap_rules::engine::Abilities;
use endcap_rules::model::{IndexName, ProductId, Rule, RuleId};
use futures_channel::mpsc;
use futures_util::StreamExt;
use futures_util::future::LocalBoxFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::bridge::call;
use crate::widgets::Toasts;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Screen {
    Results,
    Rules,
    Calendar,
    Words,
    Ads,
    Searches,
    History,
    Setup,
}

/// A dialog over the screen.
#[derive(Clone, PartialEq)]
pub enum Sheet {
    /// With a note to begin from.
    Publish(String),
    Export(Option<Vec<RuleId>>),
    Import(ImportReport),
}

impl Sheet {
    pub fn review() -> Self {
        Self::Publish(String::new())
    }
}

/// Lives as long as the window, so that a late reply never meets a signal that is gone.
#[derive(Clone, Copy)]
pub struct Desk {
    pub toasts: Toasts,
    pub theme: RwSignal<Theme>,
    /// Whether Results shows the live page beside the draft.
    pub compares: RwSignal<bool>,
    pub is_open: RwSignal<bool>,
    pub workspace: RwSignal<Option<Workspace>>,
    pub catalogue: Memo<Catalogue>,
    /// With the draft's delivery.
    pub abilities: Memo<Abilities>,
    pub locale: Memo<Locale>,
    pub draft: RwSignal<Arc<Draft>>,
    places: Memo<HashMap<RuleId, usize>>,
    pub screen: RwSignal<Screen>,
    pub sheet: RwSignal<Option<Sheet>>,
    pub visit: RwSignal<Visit>,
    /// The rule in the editor. It runs ahead of `draft` while its edits are on their way.
    pub editing: RwSignal<Option<Rule>>,
    /// While products are being picked for that rule: the search to begin with.
    pub picking: RwSignal<Option<String>>,
    pub pending: RwSignal<usize>,
    queue: StoredValue<mpsc::UnboundedSender<LocalBoxFuture<'static, ()>>, LocalStorage>,
}

pub fn use_desk() -> Desk {
    expect_context()
}

impl Desk {
    pub fn new(toasts: Toasts) -> Self {
        let (queue, jobs) = mpsc::unbounded();
        spawn_local(jobs.for_each(|job| job));
        let (workspace, draft) = (RwSignal::new(None::<Workspace>), RwSignal::<Arc<Draft>>::default());
        let no_locale = Locale { zone: chrono_tz::UTC, date_order: DateOrder::DayFirst };
        Self {
            toasts,
            workspace,
            catalogue: Memo::new(move |_| {
                workspace.get().and_then(|open| open.catalogue).unwrap_or_default()
            }),
            abilities: Memo::new(move |_| {
                workspace.get().map_or(Abilities::IDEAL, |open| open.abilities).via(draft.read().via)
            }),
            locale: Memo::new(move |_| workspace.get().map_or(no_locale, |open| open.locale)),
            screen: RwSignal::new(Screen::Results),
            queue: StoredValue::new_local(queue),
            theme: RwSignal::default(),
            compares: RwSignal::default(),
            is_open: RwSignal::default(),
            draft,
            places: Memo::new(move |_| {
                draft.read().rules.iter().map(|view| view.rule.id.clone()).zip(0..).collect()
            }),
            sheet: RwSignal::default(),
            visit: RwSignal::default(),
            editing: RwSignal::default(),
            picking: RwSignal::default(),
            pending: RwSignal::default(),
        }
    }

    /// Requests run one after another, so that edits reach the draft in the order in which they were made.
    pub fn send<C: Call + 'static>(self, request: C, then: impl FnOnce(Result<C::Reply, Error>) + 'static) {
        *self.pending.write() += 1;
        let job = async move {
            let reply = call(request).await;
            *self.pending.write() -= 1;
            untrack(|| then(reply));
        };
        self.queue.with_value(|queue| drop(queue.unbounded_send(Box::pin(job))));
    }

    pub fn open(self, workspace: Workspace, draft: Draft) {
        self.workspace.set(Some(workspace));
        self.visit.set(Visit::default());
        self.editing.set(None);
        self.screen.set(Screen::Results);
        self.draft.set(Arc::new(draft));
        self.is_open.set(true);
    }

    pub fn close(self) {
        self.is_open.set(false);
        self.send(calls::Close {}, drop);
    }

    /// Sends a request that changes the draft, and shows its failure.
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
            Err(error) => {
                self.toasts.fail(error);
                // The editor must not go on showing what was not saved.
                self.show(self.draft.get());
            }
        });
    }

    pub fn take(self, draft: Draft) {
        self.show(Arc::new(draft));
    }

    fn show(self, draft: Arc<Draft>) {
        // The storefront profile is part of the draft, and decides the cards and the filters.
        if draft.catalogue.is_some() && self.pending.get_untracked() == 0 {
            self.show_catalogue(draft.catalogue.clone());
        }
        self.draft.set(draft);
        if let (0, Some(open)) = (self.pending.get_untracked(), self.editing.get_untracked()) {
            let saved = untrack(|| self.rule(&open.id)).map(|saved| saved.rule);
            if saved.as_ref() != Some(&open) {
                self.editing.set(saved);
            }
        }
    }

    /// Redraws what depends on the open index, unless nothing about it has changed.
    pub fn show_catalogue(self, catalogue: Option<Catalogue>) {
        self.workspace.maybe_update(|open| match open {
            Some(open) if open.catalogue != catalogue => {
                open.catalogue = catalogue;
                true
            }
            _ => false,
        });
    }

    /// Changes the open index's storefront profile.
    pub fn edit_storefront(self, edit: StorefrontEdit) {
        self.edit(Edit::Storefront { index: self.catalogue.read_untracked().index.clone(), edit });
    }

    pub fn edit(self, edit: Edit) {
        self.change(calls::EditDraft { edit, burst: None }, drop);
    }

    /// For an edit whose effect may be out of sight: says what happened, and offers to undo it.
    pub fn edit_and_tell(self, edit: Edit, news: impl FnOnce(Option<DraftRule>) -> String + 'static) {
        self.change(calls::EditDraft { edit, burst: None }, move |touched| {
            self.toasts
                .tell_and_offer(news(touched.and_then(|id| self.rule(&id))), "Undo", move || self.undo());
        });
    }

    /// Changes the rule in the editor. Keystrokes in one `field` are undone together.
    pub fn edit_open_rule(self, field: Option<&str>, change: impl FnOnce(&mut Rule)) {
        let Some(mut rule) = self.editing.get_untracked() else { return };
        change(&mut rule);
        self.editing.set(Some(rule.clone()));
        let burst = field.map(|field| format!("{} {field}", rule.id));
        self.change(calls::EditDraft { edit: Edit::Save(Box::new(rule)), burst }, drop);
    }

    pub fn undo(self) {
        self.step(calls::Undo {}, "Undid");
    }

    pub fn redo(self) {
        self.step(calls::Redo {}, "Redid");
    }

    /// Names the rule, since it may be out of sight.
    fn step(self, request: impl Call<Reply = Draft> + 'static, did: &'static str) {
        let before = self.draft.get_untracked();
        self.change(request, move |_| {
            let after = self.draft.get();
            let [old, new] = [&before, &after].map(|draft| {
                draft.rules.iter().map(|view| (&view.rule.id, &view.rule)).collect::<HashMap<_, _>>()
            });
            let all = after.rules.iter().chain(&before.rules).map(|view| &view.rule);
            let changed: Vec<_> = all.filter(|rule| old.get(&rule.id) != new.get(&rule.id)).collect();
            let what = match changed.first() {
                Some(rule) if changed.iter().all(|other| other.id == rule.id) => {
                    format!("“{}”", rule.label())
                }
                _ if before == after => return,
                Some(_) => "the rules".into(),
                None => "the draft".into(),
            };
            let rest = if before.changes == 0 && after.changes > 0 {
                " Shoppers see no difference until you publish."
            } else {
                ""
            };
            self.toasts.tell(format!("{did} a change to {what}.{rest}"));
        });
    }

    pub fn refresh(self) {
        self.change(calls::GetDraft {}, drop);
    }

    /// Reads the server again. A failure shows in the preview, so it needs no toast.
    pub fn catch_up(self) {
        self.send(calls::GetDraft {}, move |reply| reply.into_iter().for_each(|draft| self.take(draft)));
    }

    /// Sends a request that changes the index or how it is shown.
    pub fn reconfigure<C: Call<Reply = Workspace> + 'static>(self, request: C) {
        self.send(request, move |reply| match reply {
            Ok(workspace) => self.workspace.set(Some(workspace)),
            Err(error) => {
                self.toasts.fail(error);
                self.workspace.notify();
            }
        });
        self.refresh();
    }

    pub fn has_ads(self) -> bool {
        self.abilities.get().gateway || !self.draft.read().ads.is_empty()
    }

    pub fn rule(self, id: &RuleId) -> Option<DraftRule> {
        self.place_of(id).and_then(|place| self.draft.read().rules.get(place).cloned())
    }

    pub fn place_of(self, id: &RuleId) -> Option<usize> {
        self.places.read().get(id).copied()
    }

    /// `None` for a product that is not in the catalogue, or not yet looked up.
    pub fn card(self, index: &IndexName, id: &ProductId) -> Option<Card> {
        self.draft.with(|draft| draft.cards.get(index)?.get(id).cloned())
    }
}
