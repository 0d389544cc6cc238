//! What is wrong with a storefront profile, and what it does to rules.

use super::{Code, Finding, Fix, Review};
use crate::model::{Action, CardFields, IndexName, Match, ProductId, Rule, Storefront};
use crate::wording::sort_in_words;

/// A kind of page on a storefront. Each kind may have a standing filter and sort of its own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum StorefrontPage {
    /// The results of a search.
    Search,
    /// The page of the category with this value.
    Category(String),
}

impl StorefrontPage {
    /// The page on which a rule is meant to act.
    pub fn of_rule(rule: &Rule, profile: &Storefront) -> Self {
        let is_category =
            |field: &str| profile.category.as_ref().is_some_and(|pages| pages.is_its_field(field));
        let category = rule.when.facets.iter().find(|(field, _)| is_category(field));
        match (category, rule.match_kind()) {
            (Some((_, category)), None | Some(Match::Empty)) => Self::Category(category.clone()),
            _ => Self::Search,
        }
    }

    /// The category's value, on a category page.
    pub fn category(&self) -> Option<&str> {
        match self {
            Self::Search => None,
            Self::Category(value) => Some(value),
        }
    }
}

/// Warnings about the rules of one index that its storefront keeps from acting.
/// `is_hidden` tells whether a page's standing filter leaves out a product that exists.
pub fn storefront_findings(
    review: &Review,
    index: &IndexName,
    is_hidden: impl Fn(&ProductId, &StorefrontPage) -> bool,
) -> Vec<Finding> {
    let Some(profile) = review.set.storefront(index) else { return Vec::new() };
    let is_running = |rule: &&Rule| {
        let is_over = rule.span(review.target.abilities.clock).is_over_at(review.setting.now);
        rule.enabled && rule.index == *index && !is_over
    };
    let mut findings = Vec::new();
    for rule in review.set.rules.iter().filter(is_running) {
        let page = StorefrontPage::of_rule(rule, profile);
        for (n, action) in rule.actions.iter().enumerate() {
            match action {
                Action::Pin(pin) if is_hidden(&pin.id, &page) => {
                    findings.push(hidden_pin(review, rule, n, &pin.id));
                }
                Action::Boost(_) | Action::Bury(_) => {
                    findings.extend(scale_under_sort(review, rule, n, &profile.body(page.category()).sort()));
                }
                _ => {}
            }
        }
    }
    findings
}

fn hidden_pin(review: &Review, rule: &Rule, action: usize, product: &ProductId) -> Finding {
    let message = format!(
        "{} is pinned, but your storefront never shows it there, so shoppers will not see that pin.",
        review.product(product)
    );
    Finding::new(Code::HiddenByStorefront, rule, format!("actions[{action}].id"), message)
        .fixed_by(Fix::unpinning(rule, product))
}

fn scale_under_sort(review: &Review, rule: &Rule, action: usize, sort: &[String]) -> Option<Finding> {
    if sort.is_empty() {
        return None;
    }
    // With words, Meilisearch itself ranks by relevance before it sorts, unless the index says otherwise.
    let is_certain = review.target.abilities.gateway || rule.match_kind() == Some(Match::Empty);
    let message = format!(
        "Your storefront sorts these results by {}, so boosts and buries {} there. Pins and hiding still work.",
        sort_in_words(sort),
        if is_certain { "cannot act" } else { "may have little effect" },
    );
    Some(Finding::new(Code::OverriddenBySort, rule, format!("actions[{action}].type"), message))
}

/// The field of a profile that no server could accept, and why.
pub fn storefront_flaw(profile: &Storefront) -> Option<(&'static str, String)> {
    if !profile.index.is_well_formed() {
        return Some(("index", format!("“{}” cannot name an index of products.", profile.index)));
    }
    if profile.category.as_ref().is_some_and(|pages| pages.field.trim().is_empty()) {
        return Some(("category.field", "Name the field that category pages filter on.".into()));
    }
    if profile.page_size.is_some_and(|size| !Storefront::PAGE_SIZES.contains(&size)) {
        let most = Storefront::PAGE_SIZES.end();
        return Some(("pageSize", format!("A page holds from 1 to {most} products.")));
    }
    if profile.columns.is_some_and(|columns| !Storefront::COLUMNS.contains(&columns)) {
        return Some(("columns", format!("A page has from 1 to {} columns.", Storefront::COLUMNS.end())));
    }
    if profile.cards.as_ref().is_some_and(|cards| cards.extras.len() > CardFields::MOST_EXTRAS) {
        return Some((
            "cards.extras",
            format!("A card has room for {} more fields.", CardFields::MOST_EXTRAS),
        ));
    }
    None
}
