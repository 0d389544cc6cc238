//! Carrying a plan out.

use std::sync::Arc;

use chrono::Utc;
use endcap_api::{Error, ErrorCode, Result, Revision, Signature};
use endcap_rules::deliver::CONTENT_INDEX;
use endcap_rules::review::other_faults;

use super::Writes;
use super::turn::Turn;
use crate::record::{Claim, Record, STATE_INDEX};
use crate::shop::{OnProgress, Shop};
use crate::snapshot::Snapshot;
use crate::stage::Stage;

/// Writes what differs, and returns the server as read back once it is as planned.
///
/// Whatever it stops at, running it again finishes the job: it compares with what the server holds.
pub(crate) async fn carry_out(
    shop: &dyn Shop,
    stage: &Stage,
    signature: &Signature,
    desktop: Option<&str>,
    on_progress: OnProgress<'_>,
) -> Result<Arc<Snapshot>> {
    refuse_unready(stage)?;
    // Settings come before any document, so that a search key never sees the record.
    if let Some(settings) = Writes::new(stage).state_settings {
        shop.configure(&STATE_INDEX.into(), &settings).await?;
    }
    let by = Some(signature.by.trim()).filter(|name| !name.is_empty()).unwrap_or("Someone");
    let claim = Claim {
        id: crate::new_id(),
        by: by.into(),
        at: Utc::now(),
        desktop: desktop.map(Into::into),
        is_stopped: false,
        set: stage.draft.set.clone(),
        owned: stage.delivery.owners.clone().into_iter().collect(),
        adopted: stage.draft.adopted.clone(),
        inherited_words: Vec::new(),
        adopted_words: stage.draft.adopted_words.clone(),
    };
    let turn = Turn::ask(shop, claim).await?;

    let mut has_written = false;
    let outcome = turn.during(shop, async {
        turn.wait(shop).await?;
        let now = read_again(shop, stage).await?;
        if let Some(latest) =
            now.snapshot.record.latest().filter(|latest| Some(*latest) != stage.snapshot.record.latest())
        {
            let message = format!(
                "{} published a moment ago, so nothing was published now. Review the new plan.",
                latest.by
            );
            return Err(Error::new(ErrorCode::PlanOutdated, message));
        }
        has_written = true;
        write(shop, &now, on_progress).await?;
        commit(shop, &read_again(shop, stage).await?, &turn, signature.note.trim()).await
    });
    match outcome.await {
        Ok(after) => Ok(Arc::new(after)),
        Err(error) => {
            turn.give_up(shop, has_written).await;
            let advice = if has_written {
                " Publishing did not finish, so part of it may be live. Publish again to complete it."
            } else {
                ""
            };
            Err(Error { message: error.message + advice, ..error })
        }
    }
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

/// `stage` is the server as read back after the writes.
async fn commit(shop: &dyn Shop, stage: &Stage, turn: &Turn, note: &str) -> Result<Snapshot> {
    let unconfirmed = || {
        Error::new(
            ErrorCode::NotConfirmed,
            "The server does not hold what was just written. Someone may have changed it outside Endcap.",
        )
    };
    turn.rivals(shop).await?;
    if Writes::new(stage).reach_shoppers() {
        return Err(unconfirmed());
    }
    let (Claim { id, by, .. }, mut history) = (turn.claim.clone(), stage.snapshot.record.history.clone());
    let number = history.last().map_or(1, |latest| latest.number.saturating_add(1));
    history.push(Revision {
        id,
        number,
        at: Utc::now(),
        by,
        note: note.into(),
        rules: stage.draft.set.rules.len(),
    });
    let created = |name| stage.snapshot.index(&name).map(|index| (name, index.created_at.clone()));
    let record = Record {
        set: stage.draft.set.clone(),
        owned: stage.delivery.owners.clone().into_iter().collect(),
        indexes: stage.draft.indexes().into_iter().filter_map(created).collect(),
        history,
    };
    shop.put_documents(&STATE_INDEX.into(), &record.documents()).await?;
    let after = Snapshot::load(shop, &stage.draft.indexes()).await?;
    if after.record.history.starts_with(&record.history) { Ok(after) } else { Err(unconfirmed()) }
}
