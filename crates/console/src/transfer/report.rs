//! What an import would do to the draft.

use std::collections::{HashMap, HashSet};

use endcap_api::{Fidelity, ImportEffect, ImportEntry, ImportReport};
use endcap_rules::model::{IndexName, RuleSet};
use endcap_rules::review::Finding;
use endcap_rules::wording::word_sentence;

use super::{Entry, Imported};
use crate::draft::by_id;
use crate::publish::storefront_differences;
use crate::review::Context;

impl Imported {
    /// `findings` are about the imported rules alone.
    pub fn report(
        &self,
        file: String,
        draft: &RuleSet,
        open_index: Option<&IndexName>,
        context: &Context,
        findings: &[Finding],
    ) -> ImportReport {
        let mut by_rule = HashMap::<_, Vec<_>>::new();
        for finding in findings {
            finding
                .rules
                .first()
                .into_iter()
                .for_each(|id| by_rule.entry(id).or_default().push(finding.clone()));
        }
        let known = by_id(draft);
        let describe = |entry: &Entry| {
            let rule = entry.rule.as_ref();
            let elsewhere = rule.filter(|rule| Some(&rule.index) != open_index);
            let elsewhere = elsewhere.map(|rule| format!("It is for the index “{}”.", rule.index));
            ImportEntry {
                label: entry.label.clone(),
                fidelity: entry.fidelity(),
                sentence: rule.map(|rule| context.sentence(rule)).unwrap_or_default(),
                notes: entry.notes.iter().cloned().chain(elsewhere).collect(),
                effect: rule.map_or(ImportEffect::New, |rule| {
                    effect(rule, known.get(&rule.id).copied(), |old| context.sentence(old))
                }),
                findings: rule.and_then(|rule| by_rule.get(&rule.id)).cloned().unwrap_or_default(),
            }
        };
        let exact = |label, sentence, effect| ImportEntry {
            label,
            fidelity: Fidelity::Exact,
            sentence,
            notes: Vec::new(),
            effect,
            findings: Vec::new(),
        };
        let ads = self.rest.ads.iter().map(|ad| {
            let effect = effect(ad, draft.ad(&ad.id), |old| context.ad_sentence(old));
            exact(format!("The ad {}", context.ad_label(ad)), context.ad_sentence(ad), effect)
        });
        let known_words: HashSet<_> = draft.words.iter().collect();
        let words = self.rest.words.iter().map(|word| {
            let effect = if known_words.contains(word) { ImportEffect::Same } else { ImportEffect::New };
            exact(format!("Words in {}", word.index), word_sentence(&word.entry), effect)
        });
        let storefronts = self.rest.storefronts.iter().map(|profile| {
            let in_words = |profile: &_| storefront_differences(None, profile).join(" ");
            let effect = effect(profile, draft.storefront_of(&profile.index), in_words);
            exact(format!("The storefront of {}", profile.index), in_words(profile), effect)
        });
        let incoming = self.entries.iter().filter_map(|entry| entry.rule.as_ref());
        ImportReport {
            file,
            format: self.format.into(),
            entries: self.entries.iter().map(describe).chain(ads).chain(words).chain(storefronts).collect(),
            remarks: self.remarks.clone(),
            question: self.question.clone(),
            absent: known.len().saturating_sub(incoming.filter(|rule| known.contains_key(&rule.id)).count()),
        }
    }
}

fn effect<T: PartialEq>(new: &T, old: Option<&T>, sentence: impl Fn(&T) -> String) -> ImportEffect {
    match old {
        None => ImportEffect::New,
        Some(old) if old == new => ImportEffect::Same,
        Some(old) => ImportEffect::Replaces(sentence(old)),
    }
}
