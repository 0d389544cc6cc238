//! Changing the draft. Each change is on disk before its reply.

use std::sync::Arc;
use std::time::Duration;

use endcap_api::{self as api, Error, Result};
use endcap_rules::edit::{Edit, Gesture};
use endcap_rules::engine::Uid;
use endcap_rules::model::RuleId;

use super::{Session, State, view};
use crate::draft::{Adopted, Draft};

/// How long an edit's reply waits for the names of its products.
const NAMING_PATIENCE: Duration = Duration::from_secs(2);

impl Session {
    pub async fn fresh_draft(&self) -> Result<api::Draft> {
        self.reread().await?;
        Ok(self.view(None).await)
    }

    pub async fn reread(&self) -> Result<()> {
        self.state.lock().await.has_only_moved = false;
        self.context(&*self.stage(Duration::ZERO).await?, true).await.map(drop)
    }

    pub async fn edit(&self, edit: Edit, burst: Option<String>) -> Result<api::Draft> {
        let only_moves = matches!(edit, Edit::Arrange { gesture: Gesture::Pin { .. }, .. });
        let draft =
            self.change(burst, |draft, state| Ok(edit.apply(&mut draft.set, &state.stage.target))).await;
        self.state.lock().await.has_only_moved = only_moves;
        draft
    }

    pub async fn adopt(&self, uid: Uid) -> Result<api::Draft> {
        self.stage(Duration::ZERO).await?;
        self.change(None, |draft, state| {
            let native = state.stage.outside().find(|rule| rule.uid == uid);
            let native = native.ok_or_else(|| Error::bad_input("That rule is no longer on the server."))?;
            let rules = view::translate(state, native).map_err(Error::bad_input)?.rules;
            // It keeps its turn among Endcap's rules.
            let rank_of = |id: &RuleId| {
                state.stage.delivery.natives.iter().find(|own| state.stage.owner(&own.uid) == Some(id))?.rank
            };
            let comes_later = |id| native.rank.zip(rank_of(id)).is_some_and(|(adopted, own)| adopted < own);
            let place = state
                .stage
                .draft
                .set
                .rules
                .iter()
                .position(|rule| comes_later(&rule.id))
                .unwrap_or(draft.set.rules.len());
            for mut rule in rules.into_iter().rev() {
                rule.id = draft.set.free_id(rule.id.as_str());
                draft.set.rules.insert(place, rule);
            }
            let rule = draft.set.rules[place].id.clone();
            draft.adopted.insert(uid, Adopted { rule: rule.clone(), native: native.clone() });
            Ok(Some(rule))
        })
        .await
    }

    pub async fn step(&self, backwards: bool) -> Result<api::Draft> {
        self.step_history(backwards).await?;
        Ok(self.view(None).await)
    }

    pub async fn step_history(&self, backwards: bool) -> Result<()> {
        let mut state = self.state.lock().await;
        let (snapshot, present) = (state.stage.snapshot.clone(), state.stage.draft.clone());
        if let Some(other) = state.history.stacks(backwards).0.last().cloned() {
            self.commit(&mut state, snapshot, other)?;
            let (from, to) = state.history.stacks(backwards);
            from.pop();
            to.push(present);
        }
        Ok(())
    }

    pub(super) async fn change(
        &self,
        burst: Option<String>,
        change: impl FnOnce(&mut Draft, &State) -> Result<Option<RuleId>>,
    ) -> Result<api::Draft> {
        let mut state = self.state.lock().await;
        let (snapshot, before) = (state.stage.snapshot.clone(), state.stage.draft.clone());
        let mut draft = Draft::clone(&before);
        let touched = change(&mut draft, &state)?;
        if draft != *before {
            self.commit(&mut state, snapshot, Arc::new(draft))?;
            state.history.record(before, burst);
        }
        drop(state);
        Ok(self.view(touched).await)
    }

    /// The whole draft, for a reply.
    pub(super) async fn view(&self, touched: Option<RuleId>) -> api::Draft {
        let view = self.checked_view(touched).await;
        self.state.lock().await.last_view = Some(view.clone());
        view
    }

    pub(super) async fn checked_view(&self, touched: Option<RuleId>) -> api::Draft {
        // The draft is safe by now. If the server is away, products go by their ids for a while.
        let naming = async { self.context(&*self.stage(Duration::MAX).await?, false).await };
        let context = match tokio::time::timeout(NAMING_PATIENCE, naming).await {
            Ok(named) => {
                named.inspect_err(|error| tracing::warn!("products could not be named: {error}")).ok()
            }
            Err(_) => {
                tracing::warn!("products could not be named: the server did not answer in time");
                None
            }
        };
        let state = self.state.lock().await;
        view::draft(&state, context.as_ref().unwrap_or(&state.context), &self.store.desktop, touched)
    }
}
