//! Making a server hold a draft.

mod steps;
mod writes;

use std::sync::Arc;

use endcap_api::{Error, ErrorCode, LabelledFinding, Plan, Result};
use endcap_rules::deliver::CONTENT_INDEX;
use endcap_rules::review::Finding;
use endcap_rules::wording::count;
pub(crate) use steps::steps;
pub(crate) use writes::Writes;

use crate::draft::by_id;
use crate::review::Context;
use crate::shop::Shop;
use crate::snapshot::{Record, STATE_INDEX, Snapshot};
use crate::stage::Stage;

pub(crate) fn plan(stage: &Stage, context: &Context, known: &[String]) -> Plan {
    let (writes, rules) = (Writes::new(stage), by_id(&stage.draft.set));
    let labelled = |finding: Finding| {
        let label = finding.rules.first().map(|id| rules.get(id).map_or(id.as_str(), |rule| rule.label()));
        LabelledFinding { label: label.unwrap_or("Ads").into(), finding }
    };
    Plan {
        fingerprint: writes.fingerprint(stage),
        steps: steps(stage, &writes, context),
        notes: notes(stage, &writes),
        findings: context.findings(stage, known).into_iter().map(labelled).collect(),
    }
}

fn notes(stage: &Stage, writes: &Writes) -> Vec<String> {
    let mut notes = Vec::new();
    let is_new = |index: &str| stage.snapshot.index(&index.into()).is_none();
    if writes.state_settings.is_some() && is_new(STATE_INDEX) {
        notes.push(format!("Endcap will keep its record of what is published in a new index, “{STATE_INDEX}”. Shoppers cannot read it."));
    }
    if writes.content_settings.is_some() && is_new(CONTENT_INDEX) {
        notes.push(format!("Banners and redirects go into a new index, “{CONTENT_INDEX}”. They appear once your storefront uses Endcap's snippet."));
    }
    if stage
        .delivery
        .content
        .iter()
        .any(|content| stage.target.language(&content.index) != stage.content_language())
    {
        notes.push("These indexes have different stop words or separators, and banners follow the first one's. The preview allows for that.".into());
    }
    match stage.outside().count() {
        0 => {}
        n => notes.push(format!("Left alone: {} made outside Endcap.", count(n, "rule"))),
    }
    notes
}

/// Writes what differs, and returns the server as read back once it is as planned.
///
/// Whatever it stops at, running it again finishes the job: it compares with what the server holds.
pub(crate) async fn carry_out(shop: &dyn Shop, stage: &Stage) -> Result<Arc<Snapshot>> {
    if let Some(fault) = stage.delivery.faults.first() {
        return Err(Error::bad_input(format!(
            "The rule “{}” is not ready. {}",
            fault.rules[0], fault.message
        )));
    }
    if !stage.draft.set.ads.is_empty() {
        return Err(Error::bad_input("Ads cannot be published without the gateway."));
    }
    let writes = Writes::new(stage);
    let unfinished = |error: Error| Error {
        message: format!(
            "{error} Publishing did not finish, so part of it may be live. Publish again to complete it."
        ),
        ..error
    };
    write(shop, stage, &writes).await.map_err(unfinished)?;

    let after = Arc::new(Snapshot::load(shop, &stage.draft.indexes()).await.map_err(unfinished)?);
    if !Writes::new(&Stage::new(after.clone(), stage.draft.clone())).is_empty() {
        let message = "The server does not hold what was just published. Someone may have changed it at the same time. Review and publish again.";
        return Err(Error::new(ErrorCode::NotConfirmed, message));
    }
    Ok(after)
}

async fn write(shop: &dyn Shop, stage: &Stage, writes: &Writes) -> Result<()> {
    let (state, companion) = (STATE_INDEX.into(), CONTENT_INDEX.into());
    // Settings come before any document, so that a search key never sees the record.
    if let Some(settings) = &writes.state_settings {
        shop.configure(&state, settings).await?;
    }
    // Claimed before they are written, so that an interrupted publish leaves nothing that looks like an outside rule.
    let before = &stage.snapshot.record;
    let mut claimed = before.owned.clone();
    claimed.extend(stage.delivery.owners.clone());
    if claimed != before.owned {
        shop.put_documents(&state, &[Record { owned: claimed, ..before.clone() }.document()]).await?;
    }
    if let Some(settings) = &writes.content_settings {
        shop.configure(&companion, settings).await?;
    }
    // New things go in before old ones come out, so that shoppers never meet a gap.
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
    if let Some(mut record) = writes.record.clone() {
        record.published.push(chrono::Utc::now());
        shop.put_documents(&state, &[record.document()]).await?;
    }
    Ok(())
}
