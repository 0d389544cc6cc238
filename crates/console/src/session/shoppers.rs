//! What shoppers would get, and giving it to them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use endcap_api::{self as api, Comparison, Error, ErrorCode, Job, Plan, Result, Signature, Visit};
use endcap_rules::model::RuleId;

use super::{RECENT, Session};
use crate::draft::Draft;
use crate::preview::{self, Answers, Depth, Outcome, Question, Source};
use crate::publish::{self, Writes};

const PUBLISHER: &str = "publisher";

impl Session {
    pub async fn preview(&self, visit: Visit, focus: Option<RuleId>) -> Result<Comparison> {
        self.state.lock().await.beside.extend(visit.weights.keys().cloned());
        let attempt = async |age, answers: Arc<Answers>| -> Result<Outcome> {
            let stage = self.stage(age).await?;
            // After the reading, which may have brought a colleague's storefront profile.
            let question = Question { depth: Depth::Reasons(focus.clone()), ..self.question(&visit).await? };
            let context = self.context(&stage, false).await?;
            self.state.lock().await.answers = answers.clone();
            let source = Source::new(&*self.shop, answers);
            let mut outcome = preview::compare_one(&source, &stage, &context, question).await?;
            outcome.comparison.query.clone_from(&visit.query);
            Ok(outcome)
        };
        // Moving a pin changes nothing that the server was asked, so what it said for the page on screen will do.
        let earlier = {
            let mut state = self.state.lock().await;
            Some(state.answers.clone())
                .filter(|answers| std::mem::take(&mut state.has_only_moved) && answers.are_about(&visit))
        };
        match attempt(
            if earlier.is_some() { Duration::MAX } else { RECENT },
            earlier.unwrap_or_else(|| Answers::about(&visit)),
        )
        .await?
        {
            Outcome { foreseen: true, comparison } => Ok(comparison),
            // Most likely the server's rules changed a moment ago.
            _ => Ok(attempt(Duration::ZERO, Answers::about(&visit)).await?.comparison),
        }
    }

    pub async fn plan(&self) -> Result<Plan> {
        let stage = self.stage(Duration::ZERO).await?;
        if self.state.lock().await.listener.is_some() {
            self.recall_known().await?;
        }
        let known = self.state.lock().await.known.texts();
        let plan = publish::plan(&stage, &*self.context(&stage, true).await?, &known);
        Ok(Plan { publisher: self.store.setting(PUBLISHER)?.unwrap_or(plan.publisher), ..plan })
    }

    pub async fn publish(&self, fingerprint: &str, signature: Signature) -> Result<api::Draft> {
        self.stage(Duration::ZERO).await?;
        let mut state = self.state.lock().await;
        let stage = state.stage.clone();
        if Writes::new(&stage).fingerprint(&stage) != fingerprint {
            let message = "Something changed since you read the plan, so nothing was published. Read the new plan first.";
            return Err(Error::new(ErrorCode::PlanOutdated, message));
        }
        self.store.set_setting(PUBLISHER, &signature.by)?;
        let progress = self.begin(Job::Publish);
        let on_progress = |share| progress.set_share(share);
        let outcome =
            publish::carry_out(&*self.shop, &stage, &signature, Some(&self.store.desktop), &on_progress)
                .await;
        state.has_only_moved = false;
        // No reading from before or during the writes may be taken for the present.
        state.read_at = Instant::now();
        let after = outcome?;
        let set = after.record.set.clone();
        state.history.published(&stage.snapshot.record.set, &set);
        self.commit(&mut state, after, Arc::new(Draft { base: set.clone(), ..Draft::of(set) }))?;
        drop(state);
        Ok(self.view(None).await)
    }
}
