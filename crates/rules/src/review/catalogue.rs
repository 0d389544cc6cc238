//! Warnings about one rule at a time: its products, its dates and its phrases.

use super::{Code, Finding, Fix, Review, phrases};
use crate::model::{Action, IndexName, ProductId, Rule};
use crate::wording::moment;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stock {
    Available,
    SoldOut,
    Missing,
}

/// `ceiling` is the index's `maxTotalHits`.
pub fn catalogue_findings(
    review: &Review,
    index: &IndexName,
    stock: impl Fn(&ProductId) -> Stock,
    ceiling: usize,
    can_filter: impl Fn(&str) -> bool,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    for rule in review.set.rules.iter().filter(|rule| rule.enabled && rule.index == *index) {
        if let Some(expired) = expiry(review, rule) {
            findings.push(expired);
            continue;
        }
        findings.extend(phrases::punctuation_warnings(rule));
        // The gateway tests the products themselves.
        let selected = rule
            .actions
            .iter()
            .filter_map(Action::selection)
            .filter(|_| !review.target.abilities.gateway)
            .map(|selection| &selection.field);
        for field in
            selected.chain(rule.when.facets.keys()).filter(|field| !field.is_empty() && !can_filter(field))
        {
            let message = format!(
                "This index cannot filter by “{field}”, so that part of the rule never applies. A developer can make it filterable."
            );
            findings.push(Finding { field: None, ..Finding::new(Code::NotFilterable, rule, "", message) });
        }
        for (n, action) in rule.actions.iter().enumerate() {
            let Action::Pin(pin) = action else { continue };
            let name = review.product(&pin.id);
            let (code, message) = match stock(&pin.id) {
                Stock::Missing => (
                    Code::ProductMissing,
                    format!("The pinned {name} is not in the catalogue “{index}”, so that pin is skipped."),
                ),
                Stock::SoldOut => (Code::OutOfStock, format!("{name} is pinned but out of stock.")),
                Stock::Available if pin.position as usize > ceiling => (
                    Code::ServerLimit,
                    format!(
                        "{name} is pinned at {}, but this index shows only {ceiling} results.",
                        pin.position
                    ),
                ),
                Stock::Available => continue,
            };
            findings.push(
                Finding::new(code, rule, format!("actions[{n}].id"), message)
                    .fixed_by(Fix::unpinning(rule, &pin.id)),
            );
        }
    }
    findings
}

fn expiry(review: &Review, rule: &Rule) -> Option<Finding> {
    let span = Some(rule.span(review.target.abilities.clock)).filter(|span| !span.is_empty())?;
    let end = span.end.filter(|end| *end <= review.setting.now)?;
    let message = format!("The rule has expired: it stopped on {}.", moment(end, review.setting.zone));
    Some(Finding::new(Code::Expired, rule, "when.window.end", message).fixed_by(Fix::enabling(rule, false)))
}
