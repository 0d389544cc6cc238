//! Making a server hold a draft.

mod drift;
#[cfg(test)]
mod interruptions;
mod other_steps;
mod run;
mod steps;
mod storefront_steps;
mod turn;
mod writes;

pub(crate) use drift::as_on_server;
use endcap_api::{Clash, LabelledFinding, Plan, Result, Step};
use endcap_rules::deliver::CONTENT_INDEX;
use endcap_rules::model::{Ad, IndexSelection, Rule, RuleId, RuleSet, Storefront, Via};
use endcap_rules::review::Finding;
use endcap_rules::wording::count;
pub(crate) use run::{Publisher, carry_out};
pub(crate) use steps::{steps, with_held_back};
pub(crate) use storefront_steps::differences as storefront_differences;
pub(crate) use writes::Writes;

use crate::draft::{Draft, by_id};
use crate::record::{Record, STATE_INDEX};
use crate::review::Context;
use crate::shop::Shop;
use crate::stage::Stage;

pub(crate) fn plan(stage: &Stage, context: &Context, known: &[String]) -> Plan {
    let (writes, rules) = (Writes::new(stage), by_id(&stage.draft.set));
    let labelled = |finding: Finding| {
        let label = finding.rules.first().map(|id| rules.get(id).map_or(id.as_str(), |rule| rule.label()));
        LabelledFinding {
            label: label.map_or_else(|| subject(&finding, stage, context), Into::into),
            finding,
        }
    };
    let steps = steps(stage, &writes, context);
    Plan {
        fingerprint: writes.fingerprint(stage),
        listed: steps.clone(),
        steps,
        notes: notes(stage, &writes),
        warnings: warnings(stage, &writes),
        changes_words: !writes.lexicons.is_empty(),
        clashes: clashes(stage, context),
        publisher: login_name(),
        findings: context.findings(stage, known).into_iter().map(labelled).collect(),
    }
}

/// What a finding that is about no rule is about.
fn subject(finding: &Finding, stage: &Stage, context: &Context) -> String {
    match (
        finding.item_of("ads").and_then(|n| stage.draft.set.ads.get(n)),
        finding.field.as_deref().unwrap_or_default(),
    ) {
        (Some(ad), _) => format!("The ad {}", context.ad_label(ad)),
        (_, field) if field.starts_with("ad") => "Ads".into(),
        (_, field) if field.starts_with("words") => "Words".into(),
        (_, field) if field.starts_with("storefronts") => "Your storefront".into(),
        _ => "Delivery".into(),
    }
}

fn warnings(stage: &Stage, writes: &Writes) -> Vec<String> {
    let mut warnings = Vec::new();
    for (index, wanted) in &writes.lexicons {
        if stage.snapshot.settings[index].lexicon().reindexes_for(wanted) {
            warnings.push(format!("Meilisearch will reindex “{index}”, which can take minutes on a large catalogue. Searches go on meanwhile, and product updates wait."));
        }
    }
    if (stage.snapshot.record.set.via, stage.draft.set.via) == (Via::Direct, Via::Gateway) {
        warnings.push("Have your developer point the storefront at the gateway first. Searches that go straight to Meilisearch will get no rules.".into());
    }
    let adds_first_profile =
        stage.snapshot.record.set.storefronts.is_empty() && !stage.draft.set.storefronts.is_empty();
    if adds_first_profile && stage.snapshot.record.set.via == Via::Gateway {
        warnings.push("Have your developer update the gateway first. One that is too old for storefront profiles keeps the rules that it has now.".into());
    }
    warnings
}

fn notes(stage: &Stage, writes: &Writes) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(claim) = stage.snapshot.claims.last() {
        notes.push(format!(
            "A publish by {} has not finished. This one takes its place, unless it is still running.",
            claim.by
        ));
    }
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

fn clashes(stage: &Stage, context: &Context) -> Vec<Clash> {
    let clash = |id: &RuleId| {
        let (mine, theirs) = (stage.draft.set.get(id), stage.snapshot.record.set.get(id));
        let told = |rule: Option<&Rule>, other| rule.map(|rule| steps::beside(rule, other, context));
        let label = mine.or(theirs).map_or(id.as_str(), Rule::label).into();
        Clash {
            rule: id.clone(),
            is_ad: false,
            storefront: None,
            label,
            mine: told(mine, theirs),
            theirs: told(theirs, mine),
        }
    };
    let ad_clash = |id: &RuleId| {
        let (mine, theirs) = (stage.draft.set.ad(id), stage.snapshot.record.set.ad(id));
        let told = |ad: Option<&Ad>| {
            ad.map(|ad| context.ad_sentence(ad) + if ad.enabled { "" } else { " It is paused." })
        };
        let label = mine.or(theirs).map_or(id.to_string(), |ad| context.ad_label(ad));
        Clash {
            rule: id.clone(),
            is_ad: true,
            storefront: None,
            label,
            mine: told(mine),
            theirs: told(theirs),
        }
    };
    let storefront_clash = |indexes: &IndexSelection| {
        let (mine, theirs) =
            (stage.draft.set.storefront_of(indexes), stage.snapshot.record.set.storefront_of(indexes));
        let told = |own: Option<&Storefront>, other| {
            own.map(|own| storefront_steps::differences(other, own).join(" "))
        };
        Clash {
            rule: RuleId::default(),
            is_ad: false,
            storefront: Some(indexes.clone()),
            label: format!("the storefront of {indexes}"),
            mine: told(mine, theirs),
            theirs: told(theirs, mine),
        }
    };
    (stage.draft.clashes.iter().map(clash))
        .chain(stage.draft.ad_clashes.iter().map(ad_clash))
        .chain(stage.draft.storefront_clashes.iter().map(storefront_clash))
        .collect()
}

/// How two versions differ.
pub(crate) async fn compare(
    shop: &dyn Shop,
    record: &Record,
    context: &mut Context,
    from: u64,
    to: u64,
) -> Result<Vec<Step>> {
    let (before, after) = (record.set_of(shop, from).await?, record.set_of(shop, to).await?);
    let ads = [&before.ads[..], &after.ads].concat();
    let both = Draft::of(RuleSet {
        ads,
        storefronts: after.storefronts.clone(),
        ..RuleSet::of([&before.rules[..], &after.rules].concat())
    });
    context.complete(shop, &Stage::load(shop, both, None).await?).await?;
    Ok(steps::changes(&before, &after, context))
}

/// Signs a publish until the user gives a name.
pub fn login_name() -> String {
    ["USER", "USERNAME"].iter().find_map(|name| std::env::var(name).ok()).unwrap_or_default()
}
