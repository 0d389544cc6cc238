//! Changes to storefront profiles, in sentences.

use endcap_api::{Change, Step, Verb};
use endcap_rules::model::{CardFields, RuleSet, Storefront};
use endcap_rules::wording::{count, listing, price, storefront_sentences};

pub(super) fn changes(before: &RuleSet, after: &RuleSet) -> Vec<Step> {
    let step = |verb, profile: &Storefront, text| Step {
        verb,
        rule: None,
        change: Some(Change::Storefront(profile.index.clone())),
        subject: format!("the storefront of “{}”", profile.index),
        text,
        notes: vec![
            "This is shared with your team. It tells Endcap about your site, and changes nothing there."
                .into(),
        ],
    };
    let mut steps = Vec::new();
    for profile in &after.storefronts {
        let was = before.storefront_of(&profile.index);
        if was != Some(profile) {
            let verb = if was.is_some() { Verb::Change } else { Verb::Add };
            steps.push(step(verb, profile, differences(was, profile).join(" ")));
        }
    }
    for profile in before.storefronts.iter().filter(|profile| after.storefront_of(&profile.index).is_none()) {
        steps.push(step(
            Verb::Remove,
            profile,
            "Previews go back to a plain search, and cards to Endcap's guess.".into(),
        ));
    }
    steps
}

/// What a profile says, wherever that differs from another.
pub(crate) fn differences(was: Option<&Storefront>, now: &Storefront) -> Vec<String> {
    let blank = Storefront::new(now.index.clone());
    let was = was.unwrap_or(&blank);
    let mut sentences = Vec::new();
    let request = |profile: &Storefront| {
        let category = profile.category.clone().map(|pages| (pages.field, pages.search));
        (profile.search.clone(), category, profile.page_size)
    };
    if request(was) != request(now) {
        match now.knows_request() {
            true => sentences.extend(storefront_sentences(now)),
            false if was.knows_request() => sentences.push("Previews are of a plain search.".into()),
            false => {
                sentences.push(format!("A page shows {}.", count(now.products_per_page(None), "product")))
            }
        }
    }
    let names =
        |profile: &Storefront| profile.category.as_ref().map(|pages| pages.names.clone()).unwrap_or_default();
    if names(was) != names(now) {
        sentences.push(format!("It has {}.", count(names(now).len(), "category name")));
    }
    if let Some(columns) = now.columns.filter(|_| was.columns != now.columns) {
        sentences.push(format!("A page has {}.", count(columns.into(), "column")));
    }
    if was.cards != now.cards {
        sentences.push(match (&was.cards, &now.cards) {
            (_, None) => "Cards go back to Endcap's guess.".into(),
            (None, Some(_)) => "Its product cards are set up.".into(),
            (Some(old), Some(new)) => card_differences(old, new),
        });
    }
    for name in now.presets.keys().filter(|name| was.presets.get(*name) != now.presets.get(*name)) {
        sentences.push(format!("The preset “{name}” is saved."));
    }
    for name in was.presets.keys().filter(|name| !now.presets.contains_key(*name)) {
        sentences.push(format!("The preset “{name}” is deleted."));
    }
    if sentences.is_empty() {
        sentences.push("Details change that have no bearing on results.".into());
    }
    sentences
}

fn card_differences(was: &CardFields, now: &CardFields) -> String {
    let parts = |cards: &CardFields| {
        let source = |what: &str, field: &str| match field {
            "" => format!("no {what}"),
            field => format!("the {what} from “{field}”"),
        };
        [
            source("title", &cards.title),
            source("brand", &cards.brand),
            source("variant", &cards.variant),
            source("picture", format!("{} {}", cards.picture_base, cards.picture).trim()),
            source("price", &cards.price) + if cards.price_in_minor_units { " in cents" } else { "" },
            format!("prices like {}", price(1234.5, &cards.currency, cards.price_format)),
            source("stock", &cards.stock) + if cards.stock_inverted { " reversed" } else { "" },
            source("further details", &cards.extras.join("”, “")),
        ]
    };
    let changed = parts(now).into_iter().zip(parts(was)).filter(|(new, old)| new != old).map(|(new, _)| new);
    format!("Cards show {}.", listing(changed.collect(), "and", "changes"))
}
