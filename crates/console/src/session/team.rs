//! Working beside other people: history, clashes, unfinished publishes and changes made on the server.

use std::time::Duration;

use endcap_api::{self as api, Alert, Error, Remedy, Result, Revision, Step, Verb};
use endcap_rules::edit::Edit;
use endcap_rules::model::{Match, RuleId, RuleSet};
use endcap_rules::review::Code;
use endcap_rules::wording::{count, how_it_matches, moment};

use super::{Session, State};
use crate::draft::Draft;
use crate::publish::{self, Writes};
use crate::review::Context;

impl Session {
    /// Newest first.
    pub async fn history(&self) -> Result<Vec<Revision>> {
        Ok(self.stage(Duration::ZERO).await?.snapshot.record.history.iter().rev().cloned().collect())
    }

    pub async fn compare(&self, from: u64, to: u64) -> Result<Vec<Step>> {
        let (stage, mut context) =
            (self.stage(Duration::MAX).await?, Context::clone(&self.state.lock().await.context.clone()));
        publish::compare(&*self.shop, &stage.snapshot.record, &mut context, from, to).await
    }

    pub async fn apply_remedy(&self, remedy: Remedy) -> Result<api::Draft> {
        // Discarding must work while the server is away.
        let stage = self
            .stage(if matches!(remedy, Remedy::Discard | Remedy::AdoptWord { .. }) {
                Duration::MAX
            } else {
                Duration::ZERO
            })
            .await?;
        let earlier = match remedy {
            Remedy::GoBackTo(number) => stage.snapshot.record.set_of(&*self.shop, number).await?,
            _ => RuleSet::default(),
        };
        self.change(None, |draft, state| {
            let (published, claim) = (&state.stage.snapshot.record.set, state.stage.snapshot.claims.last());
            match (remedy, claim) {
                (Remedy::GoBackTo(_), _) => *draft = Draft { set: earlier, ..draft.discarded() },
                (Remedy::Discard, _) => *draft = draft.discarded(),
                (Remedy::Finish, Some(claim)) => {
                    draft.set = draft.rebased(&claim.set).set;
                    draft.adopted.extend(claim.adopted.clone());
                    draft.adopted_words.extend_from_slice(&claim.adopted_words);
                }
                // What the draft has beyond the unfinished publish stays in it.
                (Remedy::UndoUnfinished, Some(claim)) => {
                    draft.set = Draft { base: claim.set.clone(), ..draft.clone() }.rebased(published).set;
                    draft.adopted.retain(|uid, _| !claim.adopted.contains_key(uid));
                    draft.adopted_words.retain(|word| !claim.adopted_words.contains(word));
                }
                (Remedy::Finish | Remedy::UndoUnfinished, None) => {
                    return Err(Error::bad_input("That publish has been dealt with meanwhile."));
                }
                (Remedy::UseServersMatching, _) => {
                    let queries = draft.set.rules.iter_mut().filter_map(|rule| rule.when.query.as_mut());
                    queries
                        .filter(|query| query.kind.is_containment())
                        .for_each(|query| query.kind = state.stage.target.abilities.containment);
                }
                (Remedy::KeepMine(rule), _) => drop(draft.clashes.remove(&rule)),
                (Remedy::TakeTheirs(rule), _) => draft.put(&rule, published.get(&rule).cloned()),
                (Remedy::KeepMyAd(id), _) => drop(draft.ad_clashes.remove(&id)),
                (Remedy::TakeTheirAd(id), _) => {
                    let edit =
                        published.ad(&id).map_or(Edit::DeleteAd(id), |ad| Edit::SaveAd(ad.clone().into()));
                    edit.apply(&mut draft.set, &state.stage.target);
                }
                (Remedy::KeepMyStorefront(indexes), _) => {
                    draft.storefront_clashes.remove(&indexes);
                }
                (Remedy::TakeTheirStorefront(indexes), _) => match published.storefront_of(&indexes) {
                    Some(theirs) => draft.set.put_storefront(theirs.clone()),
                    None => draft.set.storefronts.retain(|own| own.index != indexes),
                },
                (Remedy::AdoptWord { word, keeps }, _) => {
                    if keeps {
                        draft.set.add_word(word.clone());
                    }
                    draft.adopted_words.push(word);
                }
                (Remedy::KeepServers(id), _) => {
                    let rule = published
                        .get(&id)
                        .ok_or_else(|| Error::bad_input("That rule is no longer published."))?;
                    let kept = publish::as_on_server(&state.stage, rule, state.preferences.locale.zone);
                    draft.put(
                        &id,
                        kept.map_err(|why| Error::bad_input(format!("It cannot be kept, because {why}.")))?,
                    );
                }
                (Remedy::Review, _) => {}
            }
            Ok(None::<RuleId>)
        })
        .await
    }
}

/// What the user should know about the server before anything else.
pub(super) fn alerts(
    state: &State,
    desktop: &str,
    steps: &[Step],
    findings: &[endcap_rules::review::Finding],
) -> Vec<Alert> {
    let (stage, mut alerts) = (&state.stage, Vec::new());
    let (server, draft) = (&stage.snapshot, &stage.draft);
    let mut alert =
        |text: String, remedies: &[Remedy]| alerts.push(Alert { text, remedies: remedies.into() });

    if let Some(claim) = server.claims.last() {
        let outcome = if claim.is_abandoned(Some(desktop)) {
            "did not finish"
        } else {
            "is still running or did not finish"
        };
        let text = format!(
            "A publish that {} began on {} {outcome}. Shoppers may see part of it.",
            claim.by,
            moment(claim.at, state.preferences.locale.zone)
        );
        alert(text, &[Remedy::Finish, Remedy::UndoUnfinished]);
    } else if steps.iter().any(|step| step.verb == Verb::Restore) {
        let drifted = |is_rule: bool| {
            steps.iter().filter(|step| step.verb == Verb::Restore && step.rule.is_some() == is_rule).count()
        };
        let kinds =
            [(drifted(true), "rule"), (drifted(false), "word setting")].into_iter().filter(|kind| kind.0 > 0);
        let what = kinds.map(|(n, kind)| count(n, kind)).collect::<Vec<_>>().join(" and ");
        alert(format!("Changed or deleted on the server, outside Endcap: {what}."), &[Remedy::Review]);
    }
    if draft.is_ahead && draft.set != server.record.set {
        let text = "The server has lost publishes that this computer saw, as after restoring a backup. Your draft still has those rules.";
        alert(text.into(), &[Remedy::Review, Remedy::Discard]);
    }
    if let n @ 1.. = draft.open_clashes() {
        let kind = match (draft.clashes.len(), draft.ad_clashes.len()) {
            (1.., _) => "rule",
            (_, 1..) => "ad",
            _ => "storefront profile",
        };
        alert(
            format!("A colleague has published changes to {} that you have also changed.", count(n, kind)),
            &[Remedy::Review],
        );
    }
    let containment = stage.target.abilities.containment;
    let is_foreign = |kind: Match| stage.target.abilities.lacks_containment(kind);
    if let n @ 1.. = draft
        .set
        .rules
        .iter()
        .filter(|rule| rule.enabled && rule.match_kind().is_some_and(is_foreign))
        .count()
    {
        let text = format!(
            "“Contains” means something else on {} than it does in {}. {}",
            server.about.name,
            count(n, "rule"),
            how_it_matches(containment)
        );
        alert(text, &[Remedy::UseServersMatching]);
    }
    // Many shops swap their index every night, so it is told only where it has done harm.
    let is_swapped = |(name, created): &(&_, &String)| {
        server.index(name).is_some_and(|index| index.created_at != **created)
    };
    if let Some((name, _)) = server.record.indexes.iter().find(is_swapped) {
        let gone = findings.iter().filter(|finding| finding.code == Code::ProductMissing).count();
        let harm = [
            (gone > 0).then(|| format!(" It lacks {}.", count(gone, "pinned product"))),
            Writes::new(stage)
                .content_settings
                .map(|_| " It has other stop words or separators, which banners do not follow yet.".into()),
        ];
        if harm.iter().any(Option::is_some) {
            alert(
                format!(
                    "The index “{name}” has been replaced since the last publish.{}",
                    harm.into_iter().flatten().collect::<String>()
                ),
                &[Remedy::Review],
            );
        }
    }
    alerts
}
