//! What shoppers would get with the draft.

use std::sync::Arc;
use std::time::Duration;

use endcap_api::{Change, Comparison, Result, Visit};
use endcap_rules::model::RuleId;

use super::publishing::part_of;
use super::{RECENT, Session};
use crate::preview::{self, Answers, Depth, Outcome, Question, Source};

impl Session {
    pub async fn preview(
        &self,
        visit: Visit,
        focus: Option<RuleId>,
        held_back: &[Change],
    ) -> Result<Comparison> {
        self.state.lock().await.beside.extend(visit.weights.keys().cloned());
        let attempt = async |age, answers: Arc<Answers>| -> Result<Outcome> {
            let stage = part_of(&self.stage(age).await?, held_back);
            // After the reading, which may have brought a colleague's storefront profile.
            let question = Question { depth: Depth::Reasons(focus.clone()), ..self.question(&visit).await? };
            let context = self.context(&stage, false).await?;
            self.state.lock().await.answers = answers.clone();
            let source = Source::new(&*self.shop, answers);
            let mut outcome = preview::compare_one(&source, &stage, &context, question).await?;
            outcome.comparison.query.clone_from(&visit.query);
            outcome.comparison.version = stage.snapshot.record.version();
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
}
