//! Changes to the delivery, the ads and the words, in sentences.

use endcap_api::{Change, Standing, Step, Verb};
use endcap_rules::model::{Ad, Entry, RuleSet, Via, WordRule};
use endcap_rules::wording::{count, word_sentence};

use crate::review::Context;
use crate::stage::Stage;

fn step(
    change: Change,
    verb: Verb,
    subject: impl Into<String>,
    text: impl Into<String>,
    notes: impl IntoIterator<Item = String>,
) -> Step {
    let change = (verb != Verb::Restore).then_some(change);
    Step {
        verb,
        rule: None,
        subject: subject.into(),
        text: text.into(),
        notes: notes.into_iter().collect(),
        change,
    }
}

pub(super) fn delivery(before: &RuleSet, after: &RuleSet) -> Option<Step> {
    let (text, note) = match after.via {
        Via::Gateway => {
            ("The gateway applies the rules, and Endcap's rules are taken off Meilisearch.", None)
        }
        Via::Direct => (
            "Meilisearch applies the rules itself.",
            Some(
                "Your developer can then point the storefront back at Meilisearch. Banners and redirects need Endcap's snippet there.",
            ),
        ),
    };
    (before.via != after.via)
        .then(|| step(Change::Delivery, Verb::Change, "the delivery", text, note.map(Into::into)))
}

pub(super) fn changes(before: &RuleSet, after: &RuleSet, context: &Context) -> Vec<Step> {
    let of_ad = |verb, ad: &Ad, note| {
        step(
            Change::Ad(ad.id.clone()),
            verb,
            format!("the ad “{}”", context.ad_label(ad)),
            context.ad_sentence(ad),
            note,
        )
    };
    let changed = |ad: &Ad| {
        let Some(was) = before.ad(&ad.id) else {
            return Some(of_ad(
                Verb::Add,
                ad,
                (!ad.enabled).then(|| "It is paused, so shoppers will not see it.".into()),
            ));
        };
        let earlier = Some(context.ad_sentence(was)).filter(|earlier| *earlier != context.ad_sentence(ad));
        let note = earlier.map(|earlier| format!("Before: {earlier}"));
        match (was.enabled, ad.enabled) {
            _ if was == ad => None,
            (true, false) => Some(of_ad(Verb::Pause, ad, note)),
            (false, true) => Some(of_ad(Verb::Resume, ad, note)),
            _ => {
                Some(of_ad(Verb::Change, ad, note.or(Some("Its name, tags or extra details change.".into()))))
            }
        }
    };
    let removed =
        before.ads.iter().filter(|ad| after.ad(&ad.id).is_none()).map(|ad| of_ad(Verb::Remove, ad, None));
    let slots = (before.ads_per_search() != after.ads_per_search()).then(|| {
        step(
            Change::AdSlots,
            Verb::Change,
            "the ads",
            format!("A search shows at most {}.", count(after.ads_per_search().into(), "ad")),
            [],
        )
    });
    let order = |of: &RuleSet, among: &RuleSet| {
        of.ads.iter().filter(|ad| among.ad(&ad.id).is_some()).map(|ad| ad.id.clone()).collect::<Vec<_>>()
    };
    let reordered = (order(before, after) != order(after, before))
        .then(|| step(Change::AdOrder, Verb::Reorder, "the ads", "Of equal bids, the earlier ad wins.", []));
    let new_words = after
        .words
        .iter()
        .filter(|word| !before.words.contains(word))
        .map(|word| of_word(Verb::Add, word, None));
    let old_words = before
        .words
        .iter()
        .filter(|word| !after.words.contains(word))
        .map(|word| of_word(Verb::Remove, word, None));
    after
        .ads
        .iter()
        .filter_map(changed)
        .chain(removed)
        .chain(slots)
        .chain(reordered)
        .chain(new_words)
        .chain(old_words)
        .collect()
}

fn of_word(verb: Verb, word: &WordRule, note: Option<&str>) -> Step {
    let kind = match word.entry {
        Entry::Synonyms { .. } | Entry::OneWaySynonym { .. } => "a synonym",
        Entry::StopWord { .. } => "a stop word",
        _ => "a typo setting",
    };
    let change = match word.entry {
        Entry::TypoLengths { .. } => Change::TypoLengths(word.index.clone()),
        _ => Change::Word(word.clone()),
    };
    step(
        change,
        verb,
        format!("{kind} in “{}”", word.index),
        word_sentence(&word.entry),
        note.map(Into::into),
    )
}

/// Changes to words that comparing two sets does not show.
pub(super) fn on_the_server(stage: &Stage, steps: &mut Vec<Step>) {
    let drifted = stage.words().into_iter().filter(|(_, standing)| *standing == Standing::Drifted);
    let note =
        "It was changed or removed on the server, outside Endcap. To leave it so, remove it under Words.";
    steps.extend(drifted.map(|(word, _)| of_word(Verb::Restore, word, Some(note))));
    let note = "It was set outside Endcap, and the unfinished publish removed it.";
    steps.extend(stage.displaced_words().into_iter().map(|word| of_word(Verb::Restore, word, Some(note))));
    let dropped = stage
        .draft
        .adopted_words
        .iter()
        .filter(|word| !stage.draft.set.words.contains(word) && stage.lexicons.contains_key(&word.index));
    steps.extend(dropped.map(|word| of_word(Verb::Remove, word, Some("It was set outside Endcap."))));
}
