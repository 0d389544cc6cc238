//! What the screens of an open shop share.

mod editing;
mod going;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use editing::AfterEdit;
use endcap_api::calls::{self, Call};
use endcap_api::{
    Card, Catalogue, Change, DateOrder, Draft, DraftRule, Error, ImportReport, Locale, Theme, Visit,
    Workspace,
};
use endcap_rules::engine::Abilities;
use endcap_rules::model::{IndexName, ProductId, Rule, RuleId};
use endcap_screen_state::edit_queue::EditQueue;
use futures_channel::mpsc;
use futures_util::StreamExt;
use futures_util::future::LocalBoxFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::bridge::call;
use crate::widgets::Toasts;

/// The first results are asked for before the draft, which takes a while if it is large.
const HEAD_START_OF_RESULTS: Duration = Duration::from_millis(150);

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
    /// The changes that she has unticked in the review.
    pub held_back: RwSignal<Vec<Change>>,
    /// How many edits and other requests the screens do not show the effect of yet.
    pub pending: Memo<usize>,
    edits: RwSignal<EditQueue<AfterEdit>, LocalStorage>,
    open_requests: RwSignal<usize>,
    /// Counts the shops that were opened, so that a late reply about one does not reach the next.
    opened: StoredValue<u32>,
    typing_timer: StoredValue<Option<TimeoutHandle>>,
    /// Only for requests that never wait for the server or a dialog.
    saves: Queue,
    requests: Queue,
}

/// Runs jobs one after another.
#[derive(Clone, Copy)]
struct Queue(StoredValue<mpsc::UnboundedSender<LocalBoxFuture<'static, ()>>, LocalStorage>);

impl Queue {
    fn new() -> Self {
        let (sender, jobs) = mpsc::unbounded();
        spawn_local(jobs.for_each(|job| job));
        Self(StoredValue::new_local(sender))
    }

    fn push(self, job: impl Future<Output = ()> + 'static) {
        self.0.with_value(|sender| drop(sender.unbounded_send(Box::pin(job))));
    }
}

pub fn use_desk() -> Desk {
    expect_context()
}

impl Desk {
    pub fn new(toasts: Toasts) -> Self {
        let edits = RwSignal::new_local(EditQueue::default());
        let open_requests = RwSignal::new(0);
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
            held_back: RwSignal::default(),
            pending: Memo::new(move |_| open_requests.get() + edits.with(EditQueue::unshown)),
            edits,
            open_requests,
            opened: StoredValue::new(0),
            typing_timer: StoredValue::new(None),
            saves: Queue::new(),
            requests: Queue::new(),
        }
    }

    /// Requests run one after another, each after the edits that were made before it. No edit waits for one.
    pub fn send<C: Call + 'static>(self, request: C, then: impl FnOnce(Result<C::Reply, Error>) + 'static) {
        *self.open_requests.write() += 1;
        let job = async move {
            let reply = call(request).await;
            *self.open_requests.write() -= 1;
            untrack(|| then(reply));
        };
        self.once_saved(async move { self.requests.push(job) });
    }

    /// Runs a job once every edit that has been made so far is on disk.
    pub fn once_saved(self, job: impl Future<Output = ()> + 'static) {
        self.saves.push(job);
    }

    pub fn open(self, workspace: Workspace) {
        *self.opened.write_value() += 1;
        self.workspace.set(Some(workspace));
        self.visit.set(Visit::default());
        self.editing.set(None);
        self.held_back.set(Vec::new());
        self.screen.set(Screen::Results);
        self.draft.set(Arc::default());
        self.is_open.set(true);
        set_timeout(move || self.check(), HEAD_START_OF_RESULTS);
    }

    /// False for a moment after a shop is opened.
    pub fn has_draft(self) -> bool {
        self.draft.read().serial != 0
    }

    pub fn close(self) {
        self.is_open.set(false);
        self.send(calls::Close {}, drop);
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

    /// Reads the server again, and shows a failure.
    pub fn refresh(self) {
        self.reread(move |error| self.toasts.fail(error));
    }

    /// Reads the server again. A failure shows in the preview, so it needs no toast.
    pub fn catch_up(self) {
        self.reread(drop);
    }

    fn reread(self, on_failure: impl FnOnce(Error) + 'static) {
        spawn_local(async move {
            call(calls::Reread {}).await.unwrap_or_else(on_failure);
            self.check();
        });
    }

    /// Sends a request that changes the index or how it is shown.
    pub fn reconfigure<C: Call<Reply = Workspace> + 'static>(self, request: C) {
        self.send(request, move |reply| {
            match reply {
                Ok(workspace) => self.workspace.set(Some(workspace)),
                Err(error) => {
                    self.toasts.fail(error);
                    self.workspace.notify();
                }
            }
            self.check();
        });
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
