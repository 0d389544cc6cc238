//! The preview with direct delivery.
//!
//! The server cannot search with other rules than its own. So Endcap asks for the live results,
//! takes out the pinned hits, and places the draft's pins in what is left. The same reckoning, run
//! on the live rules, must give the server's real page. Where it does not, or where the server hides
//! something that the draft needs, the comparison carries a caveat.

mod caveats;
mod counts;
mod evidence;
mod trial;
mod unaided;
mod verdict;

pub(super) use caveats::KEYWORD_ONLY;
use chrono::Utc;
use endcap_api::Result;
use trial::Trial;

use super::{Depth, Difference, Outcome, Question, Source};
use crate::review::Context;
use crate::stage::Stage;

pub(super) fn difference(stage: &Stage, question: &Question) -> Result<Difference> {
    let trial = Trial::new(stage, question, Utc::now())?;
    Ok(match () {
        () if !trial.leaves_products_alone() || trial.live.shown != trial.draft.shown => Difference::Now,
        () if trial.differs_on_some_date() => Difference::OnAnotherDate,
        () => Difference::None,
    })
}

/// One outcome for each question, from one multi-search.
pub(super) async fn compare(
    source: &Source<'_>,
    stage: &Stage,
    context: &Context,
    questions: &[Question],
) -> Result<Vec<Outcome>> {
    let now = Utc::now();
    let trials =
        questions.iter().map(|question| Trial::new(stage, question, now)).collect::<Result<Vec<_>>>()?;
    let evidence = evidence::gather(source, &trials, context).await?;
    Ok(trials
        .iter()
        .zip(&evidence)
        .map(|(trial, evidence)| verdict::reach(trial, evidence, context))
        .collect())
}
