//! Carrying a plan out.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use chrono::Utc;
use endcap_api::{Error, ErrorCode, Result, Revision, Signature};
use endcap_rules::deliver::CONTENT_INDEX;
use endcap_rules::review::other_faults;

use super::Writes;
use super::turn::{Turn, busy};
use crate::lock;
use crate::record::{Claim, Record, STATE_INDEX};
use crate::shop::{OnProgress, Shop};
use crate::snapshot::Snapshot;
use crate::stage::Stage;

/// A rival's claim that was still queued shows only after one's own. Asking again tells whether that rival lives.
const ATTEMPTS_AT_THE_TURN: usize = 3;
const CANCEL_POLL: Duration = Duration::from_millis(100);

/// Who publishes, and how she follows the work.
#[derive(Clone, Copy)]
pub(crate) struct Publisher<'a> {
    pub signature: &'a Signature,
    /// Her installation. `None` for the command line.
    pub desktop: Option<&'a str>,
    pub on_progress: OnProgress<'a>,
    pub is_cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Publisher<'a> {
    /// A publisher with no window, who never cancels.
    pub fn unattended(signature: &'a Signature) -> Self {
        Self { signature, desktop: None, on_progress: &drop, is_cancelled: &|| false }
    }

    async fn unless_cancelled<T>(self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let cancelled = async {
            while !(self.is_cancelled)() {
                tokio::time::sleep(CANCEL_POLL).await;
            }
            Err(Error::new(ErrorCode::Cancelled, "Cancelled."))
        };
        tokio::select! { outcome = work => outcome, refusal = cancelled => refusal }
    }

    fn claim(self, stage: &Stage) -> Claim {
        let name = Some(self.signature.by.trim()).filter(|name| !name.is_empty());
        Claim {
            id: crate::new_id(),
            by: name.unwrap_or("Someone").into(),
            at: Utc::now(),
            desktop: self.desktop.map(Into::into),
            is_stopped: false,
            set: stage.draft.set.clone(),
            owned: stage.delivery.owners.clone().into_iter().collect(),
            adopted: stage.draft.adopted.clone(),
            inherited_words: Vec::new(),
            adopted_words: stage.draft.adopted_words.clone(),
        }
    }
}

/// How far a publish has come, which decides what a failure means.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Nothing that shoppers would notice has been sent.
    Claiming,
    Writing,
    /// Shoppers have everything, and the write that makes it a version has been sent.
    Recording,
}

/// One attempt's end, short of a failure.
enum Attempt {
    Published(Box<Snapshot>),
    GaveWayTo(Box<Claim>),
}

/// Writes what differs, and returns the server as read back once it is as planned.
///
/// Whatever it stops at, running it again finishes the job: it compares with what the server holds.
pub(crate) async fn carry_out(
    shop: &dyn Shop,
    stage: &Stage,
    publisher: Publisher<'_>,
) -> Result<Arc<Snapshot>> {
    refuse_unready(stage)?;
    let mut attempts = 0;
    loop {
        let preparing = async {
            // Settings come before any document, so that a search key never sees the record.
            if let Some(settings) = Writes::new(stage).state_settings.filter(|_| attempts == 0) {
                shop.configure(&STATE_INDEX.into(), &settings).await?;
            }
            Turn::prepare(shop, publisher.claim(stage)).await
        };
        let turn =
            publisher.unless_cancelled(preparing).await.map_err(|error| explained(error, Phase::Claiming))?;
        let phase = Mutex::new(Phase::Claiming);
        let work = turn.during(shop, Box::pin(attempt(shop, stage, &turn, publisher, &phase)));
        let outcome = publisher.unless_cancelled(work).await;
        let phase = *lock(&phase);
        attempts += 1;
        match outcome {
            Ok(Attempt::Published(after)) => {
                tracing::info!(version = after.record.version(), "published");
                return Ok(Arc::new(*after));
            }
            Ok(Attempt::GaveWayTo(rival)) => {
                turn.give_up(shop, false).await;
                if attempts == ATTEMPTS_AT_THE_TURN {
                    return Err(busy(&rival));
                }
            }
            Err(error) => {
                match phase {
                    // The version has the claim's id and may still be queued, so ending the claim would erase it.
                    Phase::Recording => {}
                    _ if error.code == ErrorCode::Cancelled => {
                        turn.cancel(shop, phase == Phase::Writing).await
                    }
                    _ => turn.give_up(shop, phase == Phase::Writing).await,
                }
                return Err(explained(error, phase));
            }
        }
    }
}

async fn attempt(
    shop: &dyn Shop,
    stage: &Stage,
    turn: &Turn,
    publisher: Publisher<'_>,
    phase: &Mutex<Phase>,
) -> Result<Attempt> {
    if let Some(rival) = turn.take(shop).await? {
        return Ok(Attempt::GaveWayTo(Box::new(rival)));
    }
    let before = read_again(shop, stage).await?;
    if let Some(latest) =
        before.snapshot.record.latest().filter(|latest| Some(*latest) != stage.snapshot.record.latest())
    {
        let message = format!(
            "{} published a moment ago, so nothing was published now. Review the new plan.",
            latest.by
        );
        return Err(Error::new(ErrorCode::PlanOutdated, message));
    }
    *lock(phase) = Phase::Writing;
    write(shop, &before, publisher.on_progress).await?;

    let written = read_again(shop, stage).await?;
    turn.rivals(shop).await?;
    if Writes::new(&written).reach_shoppers() {
        let message =
            "The server does not hold what was just written. Someone may have changed it outside Endcap.";
        return Err(Error::new(ErrorCode::NotConfirmed, message));
    }
    *lock(phase) = Phase::Recording;
    let record = next_record(&written, &turn.claim, publisher.signature.note.trim());
    Ok(Attempt::Published(Box::new(commit(shop, &written, record).await?)))
}

/// Adds to a failure what it means for shoppers.
fn explained(error: Error, phase: Phase) -> Error {
    let meaning = match (phase, &error.code) {
        (Phase::Claiming, ErrorCode::Cancelled) => " Nothing was published.",
        (Phase::Claiming, _) | (Phase::Recording, ErrorCode::PlanOutdated) => "",
        (Phase::Writing, ErrorCode::Cancelled) => {
            " What Meilisearch had already been sent still goes live. You can then finish this publish, or undo it."
        }
        (Phase::Writing, _) => {
            " Publishing did not finish, so part of it may be live. Publish again to complete it."
        }
        (Phase::Recording, _) => {
            " Your changes are live, but Endcap could not confirm that History has them. If they are still listed as unpublished in a while, publish again."
        }
    };
    Error { message: error.message + meaning, ..error }
}

fn refuse_unready(stage: &Stage) -> Result<()> {
    stage.snapshot.allows(stage.draft.set.via)?;
    let clash = stage.draft.clashes.first().or(stage.draft.ad_clashes.first());
    let refusal = match (stage.delivery.faults.first(), other_faults(&stage.draft.set).pop(), clash) {
        (Some(fault), ..) => format!("The rule “{}” is not ready. {}", fault.rules[0], fault.message),
        (_, Some(fault), _) => fault.message,
        (.., Some(id)) => format!("Someone else has also changed “{id}”. Choose whose version to keep."),
        _ if stage.draft.open_clashes() > 0 => {
            "Someone else has also changed the storefront's profile. Choose whose version to keep.".into()
        }
        _ => return Ok(()),
    };
    Err(Error::bad_input(refusal))
}

async fn read_again(shop: &dyn Shop, stage: &Stage) -> Result<Stage> {
    Ok(Stage::new(Arc::new(Snapshot::load(shop, &stage.draft.indexes()).await?), stage.draft.clone()))
}

/// New things go in before old ones come out, so that shoppers never meet a gap.
async fn write(shop: &dyn Shop, stage: &Stage, on_progress: OnProgress<'_>) -> Result<()> {
    let (writes, companion) = (Writes::new(stage), CONTENT_INDEX.into());
    for (index, wanted) in &writes.lexicons {
        shop.update_lexicon(index, &stage.snapshot.settings[index].lexicon(), wanted, on_progress).await?;
    }
    if let Some(settings) = &writes.content_settings {
        shop.configure(&companion, settings).await?;
    }
    if !writes.put_content.is_empty() {
        let documents = serde_json::from_value::<Vec<_>>(serde_json::json!(writes.put_content))
            .map_err(crate::store::failed)?;
        shop.put_documents(&companion, &documents).await?;
    }
    shop.put_rules(stage.snapshot.about.dialect, &writes.put_rules).await?;
    shop.delete_rules(&writes.delete_rules).await?;
    if !writes.delete_content.is_empty() {
        shop.delete_documents(&companion, &writes.delete_content).await?;
    }
    Ok(())
}

fn next_record(written: &Stage, claim: &Claim, note: &str) -> Record {
    let earlier = &written.snapshot.record;
    let mut history = earlier.history.clone();
    history.push(Revision {
        id: claim.id.clone(),
        number: earlier.version().saturating_add(1),
        at: Utc::now(),
        by: claim.by.clone(),
        note: note.into(),
        rules: written.draft.set.rules.len(),
    });
    let created = |name| written.snapshot.index(&name).map(|index| (name, index.created_at.clone()));
    Record {
        set: written.draft.set.clone(),
        owned: written.delivery.owners.clone().into_iter().collect(),
        indexes: written.draft.indexes().into_iter().filter_map(created).collect(),
        history,
        takeover: earlier.takeover.clone(),
    }
}

/// Makes the publish a version. Either the write's own answer or reading it back is proof enough.
async fn commit(shop: &dyn Shop, written: &Stage, record: Record) -> Result<Snapshot> {
    let stored = shop.put_documents(&STATE_INDEX.into(), &record.documents()).await;
    match Snapshot::load(shop, &written.draft.indexes()).await {
        Ok(after) if after.record.history.starts_with(&record.history) => Ok(after),
        Ok(_) => stored.and(Err(Error::new(
            ErrorCode::PlanOutdated,
            "Someone else took this publish for interrupted and published over it. Review again to see where things stand.",
        ))),
        Err(error) => {
            stored?;
            tracing::warn!("the server could not be read again after a publish: {error}");
            Ok(Snapshot { record, claims: Vec::new(), ..Snapshot::clone(&written.snapshot) })
        }
    }
}
