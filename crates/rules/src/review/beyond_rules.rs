//! What stops ads, words and storefront profiles from being published.

use super::{Code, Finding, storefront_flaw};
use crate::engine::phrase_words;
use crate::model::{Ad, Entry, IndexName, RuleSet, Via};

const LONGEST_WORD: usize = 100;
const MOST_SYNONYMS: usize = 50;

/// A field's name in the rule file, and what is wrong with it.
pub type Flaw = (&'static str, String);

fn first<const N: usize>(checks: [(bool, &'static str, &str); N]) -> Option<Flaw> {
    checks.into_iter().find(|check| check.0).map(|(_, field, message)| (field, message.into()))
}

pub fn ad_flaw(ad: &Ad) -> Option<Flaw> {
    first([
        (
            ad.id.as_str().trim().is_empty() || ad.id.as_str().len() > 200,
            "id",
            "The ad needs an id of up to 200 characters.",
        ),
        (!ad.product_id.is_well_formed(), "productId", "Choose the product to advertise."),
        (ad.max_bid == 0, "maxBid", "The bid must be more than nothing."),
        (ad.max_bid > Ad::LARGEST_AMOUNT, "maxBid", "That bid is too large."),
        (ad.budget.is_some_and(|budget| budget > Ad::LARGEST_AMOUNT), "budget", "That budget is too large."),
        (
            ad.window.is_some_and(|window| window.span().is_empty()),
            "window",
            "The ad ends before it starts. Choose a later end.",
        ),
    ])
}

pub fn word_flaw(entry: &Entry) -> Option<Flaw> {
    let (field, texts): (_, Vec<&String>) = match entry {
        Entry::Synonyms { words } => ("words", words.iter().collect()),
        Entry::OneWaySynonym { from, to } => ("to", to.iter().chain([from]).collect()),
        Entry::StopWord { word } | Entry::ExactWord { word } => ("word", vec![word]),
        Entry::ExactField { field } => return first([(field.trim().is_empty(), "field", "Choose a field.")]),
        Entry::TypoLengths { one_typo, two_typos } => {
            return first([(
                one_typo > two_typos,
                "twoTypos",
                "Two typos need a word at least as long as one typo does.",
            )]);
        }
    };
    let is_single = field == "word";
    first([
        (
            texts.iter().any(|text| text.len() > LONGEST_WORD),
            field,
            "That is too long. Keep each to a few words.",
        ),
        (texts.len() > MOST_SYNONYMS, field, "Meilisearch uses at most 50 synonyms of a word."),
        (
            texts.iter().any(|text| phrase_words(text).is_empty()),
            field,
            "Each needs at least one letter or digit.",
        ),
        (
            is_single && texts.iter().any(|text| phrase_words(text).len() > 1),
            field,
            "Enter one word at a time, without hyphens or apostrophes.",
        ),
        (!is_single && entry.pairs().is_empty(), field, "Enter at least two different words."),
    ])
}

/// The faults of everything in a set but its rules.
pub fn other_faults(set: &RuleSet) -> Vec<Finding> {
    let bad_index = |index: &IndexName| {
        (!index.is_well_formed() || index.is_endcaps())
            .then(|| ("index", format!("“{index}” cannot be an index of products.")))
    };
    let running = || set.ads.iter().enumerate().filter(|(_, ad)| ad.enabled);
    let ads = running().map(|(n, ad)| ("ads", n, bad_index(&ad.index).or_else(|| ad_flaw(ad))));
    let words = set
        .words
        .iter()
        .enumerate()
        .map(|(n, word)| ("words", n, bad_index(&word.index).or_else(|| word_flaw(&word.entry))));
    let finding = |(list, n, flaw): (&str, usize, Option<Flaw>)| {
        flaw.map(|(field, message)| {
            Finding::of_set(Code::InvalidValue, format!("{list}[{n}].{field}"), message)
        })
    };
    let storefronts =
        set.storefronts.iter().enumerate().map(|(n, profile)| ("storefronts", n, storefront_flaw(profile)));
    let mut faults: Vec<_> = ads.chain(words).chain(storefronts).filter_map(finding).collect();
    if set.ads_per_search() > RuleSet::MOST_AD_SLOTS {
        let message = format!("A search can show at most {} ads.", RuleSet::MOST_AD_SLOTS);
        faults.push(Finding::of_set(Code::InvalidValue, "adSlots", message));
    }
    if set.via == Via::Direct && running().next().is_some() {
        faults.push(Finding::of_set(
            Code::Unsupported,
            "ads",
            "Meilisearch has no ads. Pause them on the Ads screen, or switch to the gateway under Setup.",
        ));
    }
    faults
}
