//! What the gateway would need of an index, and whether advertised products can be bought.

use endcap_pipeline::{Facts, SCAN};
use endcap_rules::model::{Action, Fallback, FieldTest, Rule};
use endcap_rules::review::{Code, Finding, Stock};

use super::Context;
use crate::connect::unfilterable_key;
use crate::stage::Stage;

pub(super) fn findings(context: &Context, stage: &Stage) -> Vec<Finding> {
    let (set, mut findings) = (&stage.draft.set, Vec::new());
    for (index, facts) in
        context.facts.iter().filter(|(index, _)| stage.book.is_some() && stage.indexes.contains(index))
    {
        if !facts.can_filter_ids() {
            let message = format!("{} Setup can mend that.", unfilterable_key(index, &facts.key));
            findings.push(Finding::of_set(Code::NotFilterable, "delivery", message));
        }
        findings.extend(
            set.rules
                .iter()
                .filter(|rule| rule.enabled && rule.index == *index)
                .flat_map(|rule| of_rule(rule, facts)),
        );
    }
    for (n, ad) in set.ads.iter().enumerate().filter(|(_, ad)| ad.enabled) {
        let (code, message) = match context.stock(&ad.index, &ad.product_id) {
            _ if stage.snapshot.index(&ad.index).is_none() => {
                (Code::IndexMissing, "The server does not have its index, so the ad never shows.")
            }
            Stock::Missing => {
                (Code::ProductMissing, "Its product is not in the catalogue, so the ad never shows.")
            }
            Stock::SoldOut => (Code::OutOfStock, "Its product is out of stock, and the ad still runs."),
            Stock::Available => continue,
        };
        findings.push(Finding::of_set(code, format!("ads[{n}].productId"), message));
    }
    findings
}

fn of_rule(rule: &Rule, facts: &Facts) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (n, action) in rule.actions.iter().enumerate() {
        let mut add = |code, part: &str, message| {
            findings.push(Finding::new(code, rule, format!("actions[{n}].{part}"), message))
        };
        let (part, tests, sort) = match action {
            Action::Rewrite(rewrite) => ("filters", rewrite.filters.clone(), rewrite.sort.as_str()),
            Action::Fallback(Fallback::Popular { field, value, sort }) => {
                ("value", vec![FieldTest::equals(field, value)], sort.as_str())
            }
            _ => ("value", Vec::new(), ""),
        };
        for FieldTest { field, .. } in tests
            .iter()
            .filter(|test| !test.field.is_empty() && test.filter().is_some() && !facts.can_test(test))
        {
            let message = format!(
                "This index cannot filter “{field}” in that way. A developer can make it filterable, and must store numbers as numbers."
            );
            add(Code::Unsupported, part, message);
        }
        if let Some((field, _)) = sort
            .rsplit_once(':')
            .filter(|(field, _)| !field.starts_with("_geo") && !facts.settings.can_sort(field))
        {
            add(
                Code::Unsupported,
                "sort",
                format!("This index cannot sort by “{field}”. A developer can make it sortable."),
            );
        }
        let Some(test) = action.selection().and_then(|selection| selection.test()) else { continue };
        let (is_hide, field) = (matches!(action, Action::Hide(_)), &test.field);
        if is_hide && facts.can_test(&test) {
            continue;
        } else if !facts.settings.displays(field) {
            add(
                Code::Unsupported,
                part,
                format!("Searches of this index do not return “{field}”, so the gateway cannot test it."),
            );
        } else if is_hide {
            let message = format!(
                "The server cannot make this test of “{field}”, so the gateway reads {SCAN} results to find what to hide. Such searches are slower, and beyond that their counts are approximate."
            );
            add(Code::NotFilterable, part, message);
        }
    }
    findings
}
