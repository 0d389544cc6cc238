//! What a search would show if the draft were published, worked out without writing to the server.
//!
//! The server cannot search with other rules than its own. So Endcap asks for the live results,
//! takes out the pinned hits, and places the draft's pins in what is left. The same reckoning, run
//! on the live rules, must give the server's real page. Where it does not, or where the server hides
//! something that the draft needs, the comparison carries a caveat.

mod caveats;
mod counts;
mod evidence;
mod trial;
mod verdict;

use chrono::{DateTime, Utc};
use endcap_api::{Comparison, Result};
use endcap_rules::model::{IndexName, RuleId};
use trial::Trial;

use crate::review::Context;
use crate::shop::Shop;
use crate::stage::Stage;

/// Everything about a search but its text.
#[derive(Clone, Default)]
pub(crate) struct Question {
    pub index: IndexName,
    pub filter: Option<String>,
    pub sort: Vec<String>,
    pub offset: usize,
    pub limit: usize,
    pub at: Option<DateTime<Utc>>,
    pub facets: Vec<String>,
    pub depth: Depth,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) enum Depth {
    /// The products on the page, with no further request for the sake of the total.
    #[default]
    Page,
    Counts,
    /// Also "Why?", with the rule that is open in the editor.
    Reasons(Option<RuleId>),
}

pub(crate) struct Outcome {
    pub comparison: Comparison,
    /// Whether the live rules, as last read, explain the server's answer.
    pub foreseen: bool,
}

/// Whether the draft treats a search differently from the live rules. It takes no request to tell.
pub(crate) fn difference(stage: &Stage, question: &Question, text: &str) -> Result<Difference> {
    let trial = Trial::new(stage, question, text, Utc::now())?;
    Ok(match () {
        () if !trial.leaves_products_alone() || trial.live.shown != trial.draft.shown => Difference::Now,
        () if trial.differs_on_some_date() => Difference::OnAnotherDate,
        () => Difference::None,
    })
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Difference {
    None,
    Now,
    OnAnotherDate,
}

/// One outcome for each query, from one multi-search.
pub(crate) async fn compare(
    shop: &dyn Shop,
    stage: &Stage,
    context: &Context,
    question: &Question,
    queries: &[&str],
) -> Result<Vec<Outcome>> {
    let now = Utc::now();
    let trials =
        queries.iter().map(|text| Trial::new(stage, question, text, now)).collect::<Result<Vec<_>>>()?;
    let evidence = evidence::gather(shop, &trials, &context.look(&question.index)).await?;
    Ok(trials
        .iter()
        .zip(&evidence)
        .map(|(trial, evidence)| verdict::reach(trial, evidence, context))
        .collect())
}
