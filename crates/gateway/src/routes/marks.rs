//! `_endcap` on a reply and on its hits. Storefronts read these, so no field may be renamed or dropped.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64, Engine};
use endcap_pipeline::{Mark, Object, Outcome};
use endcap_rules::gateway::Win;
use endcap_rules::model::{Banner, RuleId};
use serde_json::{Value, json};

use crate::ads::Till;

pub(super) const NAME: &str = "_endcap";
const UID_START: &str = "endcap.";
/// Keeps a query's uid short.
const MOST_CREDITED: usize = 20;

pub(super) fn applied_rules(outcome: &Outcome) -> Vec<RuleId> {
    let mut seen = std::collections::HashSet::new();
    outcome
        .plans
        .iter()
        .flat_map(|plan| &plan.rules)
        .map(|rule| &rule.id)
        .filter(|id| seen.insert(*id))
        .cloned()
        .collect()
}

/// It names the rules, so that any instance can credit them with a click without remembering the search.
fn query_uid(rules: &[RuleId]) -> String {
    format!("{UID_START}{}", BASE64.encode(json!(rules[..rules.len().min(MOST_CREDITED)]).to_string()))
}

pub(super) fn rules_in(query_uid: &str) -> Vec<RuleId> {
    let listed = query_uid
        .strip_prefix(UID_START)
        .and_then(|rest| serde_json::from_slice(&BASE64.decode(rest).ok()?).ok());
    Vec::from_iter(std::collections::BTreeSet::into_iter(listed.unwrap_or_default()).take(MOST_CREDITED))
}

/// Counts the ad's impression.
pub(super) async fn sponsored(win: &Win<'_>, till: &Till) -> Value {
    json!({"sponsored": true, "ad": win.ad.id, "trackingCode": till.show(win).await, "metadata": win.ad.metadata})
}

pub(super) async fn result(outcome: Outcome<'_>, till: &Till) -> Object {
    let (rules, shown) = (applied_rules(&outcome), outcome.shown());
    let mut hits = Vec::new();
    for mut placed in outcome.page {
        let mark = match &placed.mark {
            Mark::Pinned { rule, label } => {
                Some(json!({"pinned": true, "rule": rule.id, "label": (!label.is_empty()).then_some(label)}))
            }
            Mark::Sponsored(win) => Some(sponsored(win, till).await),
            Mark::Natural | Mark::Scaled(_) => None,
        };
        placed.hit.0.extend(mark.map(|mark| (NAME.into(), mark)));
        hits.push(Value::Object(placed.hit.0));
    }
    let mut reply = outcome.reply;
    reply.insert("hits".into(), hits.into());
    if rules.is_empty() && !outcome.has_ads {
        return reply;
    }
    let uid = query_uid(&rules);
    // A storefront that was written for Meilisearch Cloud sends this one with its events.
    let described = match reply.get_mut("metadata") {
        Some(Value::Array(each)) => each.iter_mut().collect(),
        one => Vec::from_iter(one),
    };
    described
        .into_iter()
        .filter_map(|metadata| metadata.get_mut("queryUid"))
        .for_each(|own| *own = uid.as_str().into());
    let about = json!({
        "appliedRules": rules,
        "banners": shown.banners.iter().map(Banner::in_full).collect::<Value>(),
        "redirect": shown.redirect,
        "rewrittenQuery": outcome.plans.iter().find_map(|plan| plan.query.as_ref()),
        "fallback": outcome.fallback.is_some(),
        "queryUid": uid,
    });
    reply.insert(NAME.into(), about);
    reply
}
