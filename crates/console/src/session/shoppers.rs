//! What shoppers would get, and giving it to them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use endcap_api::{self as api, Comparison, Error, ErrorCode, Plan, Result, Signature, Visit};
use endcap_rules::engine::filter;
use endcap_rules::model::RuleId;

use super::{RECENT, Session};
use crate::draft::Draft;
use crate::preview::{self, Depth, Outcome, Question};
use crate::publish::{self, Writes};

const PUBLISHER: &str = "publisher";

impl Session {
    pub async fn preview(&self, visit: Visit, focus: Option<RuleId>) -> Result<Comparison> {
        let catalogue = self.catalogue().await?;
        let question = Question {
            index: catalogue.index,
            filter: filter::of_ticked(&visit.ticked),
            sort: visit.sort.into_iter().collect(),
            offset: visit.page.saturating_mul(catalogue.look.page_size),
            limit: catalogue.look.page_size,
            at: visit.at,
            facets: catalogue.facets,
            depth: Depth::Reasons(focus),
        };
        let attempt = async |age| -> Result<Outcome> {
            let stage = self.stage(age).await?;
            let context = self.context(&stage, false).await?;
            Ok(preview::compare(&*self.shop, &stage, &context, &question, &[&visit.query]).await?.remove(0))
        };
        match attempt(RECENT).await? {
            Outcome { foreseen: true, comparison } => Ok(comparison),
            // Most likely the server's rules changed a moment ago.
            _ => Ok(attempt(Duration::ZERO).await?.comparison),
        }
    }

    pub async fn plan(&self) -> Result<Plan> {
        let stage = self.stage(Duration::ZERO).await?;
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
        let outcome = publish::carry_out(&*self.shop, &stage, &signature, Some(&self.store.desktop)).await;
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
