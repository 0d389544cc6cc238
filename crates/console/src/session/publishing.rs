//! Reviewing the draft, or the ticked part of it, and giving it to shoppers.

use std::sync::Arc;
use std::time::{Duration, Instant};

use endcap_api::{self as api, Change, Error, ErrorCode, Job, Plan, Result, Signature};

use super::Session;
use crate::publish::{self, Writes};
use crate::shop::in_plain_words;
use crate::stage::Stage;

const PUBLISHER: &str = "publisher";

/// The stage of the draft without the changes that are held back.
pub(super) fn part_of(whole: &Arc<Stage>, held_back: &[Change]) -> Arc<Stage> {
    if held_back.is_empty() {
        return whole.clone();
    }
    Arc::new(whole.with(whole.snapshot.clone(), Arc::new(whole.draft.without(held_back))))
}

impl Session {
    pub async fn plan(&self, held_back: &[Change]) -> Result<Plan> {
        let whole = self.stage(Duration::ZERO).await?;
        if self.state.lock().await.listener.is_some() {
            self.recall_known().await?;
        }
        let known = self.state.lock().await.known.texts();
        let whole_context = self.context(&whole, true).await?;
        let part = part_of(&whole, held_back);
        let mut plan = publish::plan(&part, &*self.context(&part, false).await?, &known);
        if !held_back.is_empty() {
            let all_steps = publish::steps(&whole, &Writes::new(&whole), &whole_context);
            plan.listed = publish::with_held_back(all_steps, &plan.steps, held_back);
        }
        Ok(Plan { publisher: self.store.setting(PUBLISHER)?.unwrap_or(plan.publisher), ..plan })
    }

    pub async fn publish(
        &self,
        held_back: &[Change],
        fingerprint: &str,
        signature: Signature,
    ) -> Result<api::Draft> {
        let progress = self.begin(Job::Publish);
        self.stage(Duration::ZERO).await?;
        let mut state = self.state.lock().await;
        let whole = state.stage.clone();
        let part = part_of(&whole, held_back);
        if Writes::new(&part).fingerprint(&part) != fingerprint {
            let message = "Something changed since you read the plan, so nothing was published. Read the new plan first.";
            return Err(Error::new(ErrorCode::PlanOutdated, message));
        }
        self.store.set_setting(PUBLISHER, &signature.by)?;
        let publisher = publish::Publisher {
            signature: &signature,
            desktop: Some(&self.store.desktop),
            on_progress: &|share| progress.set_share(share),
            is_cancelled: &|| progress.go_on().is_err(),
        };
        let outcome = publish::carry_out(&*self.shop, &part, publisher).await;
        state.has_only_moved = false;
        // No reading from before or during the writes may be taken for the present.
        state.read_at = Instant::now();
        let after = outcome?;
        state.history.published(&whole.snapshot.record.set, &after.record.set);
        let rest = whole.draft.after_publishing(&part.draft, &after.record.set);
        self.commit(&mut state, after, Arc::new(rest))?;
        drop(state);
        Ok(self.view(None).await)
    }

    pub async fn queue_length(&self) -> Result<usize> {
        match self.shop.server() {
            Some(client) => client.queued_index_tasks().await.map_err(in_plain_words),
            None => Ok(0),
        }
    }
}
