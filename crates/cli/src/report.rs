//! What the commands print. Scripts read the JSON, so no field of it may be renamed or dropped.

use endcap_api::{Badge, Comparison, LabelledFinding, Plan, Revision, Step};
use endcap_console::headless::{InspectedProduct, Inspection};
use endcap_rules::model::Banner;
use endcap_rules::wording::count;
use serde_json::{Value, json};

pub fn preview(comparison: &Comparison, as_json: bool) -> String {
    let page = &comparison.draft;
    if as_json {
        return line(json!({
            "ids": page.hits.iter().map(|hit| &hit.card.id).collect::<Vec<_>>(),
            "sponsored": page.hits.iter().filter(|hit| matches!(hit.badge, Some(Badge::Sponsored(_)))).map(|hit| &hit.card.id).collect::<Vec<_>>(),
            "total": page.total,
            "exact": comparison.is_exact(),
            "plainSearch": comparison.is_plain_search,
            "caveats": comparison.caveats.iter().map(|caveat| &caveat.text).collect::<Vec<_>>(),
            "banners": page.shown.banners.iter().map(Banner::in_full).collect::<Value>(),
            "redirect": page.shown.redirect,
        }));
    }
    let redirect = page.shown.redirect.iter().map(|url| format!("Redirects to {url}"));
    let banners = page.shown.banners.iter().map(|banner| format!("Banner: {} {}", banner.title, banner.text));
    let hits = page.hits.iter().map(|hit| {
        let pin = hit.pinned_by.as_ref().map(|source| format!("  (pinned by “{}”)", source.label));
        let pin = pin.or(matches!(hit.badge, Some(Badge::Sponsored(_))).then(|| "  (sponsored)".into()));
        format!("{:>4}  {}  {}{}", hit.position, hit.card.id, hit.card.title, pin.unwrap_or_default())
    });
    let verdict = match (comparison.is_exact(), comparison.is_plain_search) {
        (true, true) => "This page is exact for a plain search.",
        (true, false) => "This page is exact.",
        (false, _) => "This page is not certain.",
    };
    let caveats = comparison.caveats.iter().map(|caveat| format!("Note: {}", caveat.text));
    lines(
        redirect
            .chain(banners)
            .chain(hits)
            .chain([format!("{}. {verdict}", count(page.total, "result"))])
            .chain(caveats),
    )
}

pub fn inspection(inspection: &Inspection, as_json: bool) -> String {
    let Inspection { platform, storefront, notes, products } = inspection;
    if as_json {
        let product = |InspectedProduct { card, price, is_in_stock }: &InspectedProduct| json!({"id": card.id, "title": card.title, "picture": card.picture, "price": price, "inStock": is_in_stock});
        let products: Value = products.iter().map(product).collect();
        return line(
            json!({"platform": platform, "storefront": storefront, "products": products, "notes": notes}),
        );
    }
    let product = |InspectedProduct { card, is_in_stock, .. }: &InspectedProduct| {
        let stock = is_in_stock.map(|is_in_stock| if is_in_stock { "in stock" } else { "out of stock" });
        let parts = [
            Some(card.id.as_str()),
            Some(&card.title),
            card.price.as_deref(),
            stock,
            card.picture.as_deref(),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("  ")
    };
    let profile = format!("For “storefronts” in a rule file: {}", json!(storefront));
    lines(notes.iter().cloned().chain(products.iter().map(product)).chain([profile]))
}

fn notes(plan: &Plan) -> Vec<String> {
    [&plan.warnings[..], &plan.notes].concat()
}

pub fn plan(plan: &Plan) -> String {
    lines(plan.steps.iter().flat_map(step).chain(notes(plan)).chain(plan.findings.iter().map(finding)))
}

fn step(step: &Step) -> impl Iterator<Item = String> {
    let notes = step.notes.iter().map(|note| format!("    {note}"));
    [format!("{} {}: {}", step.verb.word(), step.subject, step.text)].into_iter().chain(notes)
}

fn steps_json(steps: &[Step]) -> Value {
    let one = |step: &Step| json!({"action": step.verb.word().to_lowercase(), "rule": step.rule, "text": step.text, "notes": step.notes});
    steps.iter().map(one).collect()
}

pub fn differences(steps: &[Step], as_json: bool) -> String {
    match as_json {
        true => line(json!({"steps": steps_json(steps)})),
        false if steps.is_empty() => line("Both versions hold the same rules."),
        false => lines(steps.iter().flat_map(step)),
    }
}

pub fn history(revisions: &[Revision], as_json: bool) -> String {
    let as_object = |Revision { number, at, by, note, rules, .. }: &Revision| json!({"number": number, "at": at, "by": by, "note": note, "rules": rules});
    let as_line = |Revision { number, at, by, note, rules, .. }: &Revision| {
        format!("{number:>4}  {}  {by}, {}. {note}", at.format("%F %R UTC"), count(*rules, "rule"))
    };
    match as_json {
        true => line(json!({"revisions": revisions.iter().map(as_object).collect::<Value>()})),
        false if revisions.is_empty() => line("Endcap has published nothing to this server."),
        false => lines(revisions.iter().map(as_line)),
    }
}

pub fn published(plan: &Plan, is_published: bool, as_json: bool) -> String {
    if as_json {
        let steps = steps_json(&plan.steps);
        return line(
            json!({"published": is_published, "steps": steps, "notes": notes(plan), "findings": findings_json(plan)}),
        );
    }
    line(match (plan.steps.len(), is_published) {
        (0, _) => "Nothing to publish: the server already holds these rules.".into(),
        (n, true) => format!("Published {}, and read back to confirm.", count(n, "change")),
        (_, false) => "Nothing was changed. Add --yes to publish.".into(),
    })
}

pub fn refusal(plan: &Plan) -> String {
    let reason = |LabelledFinding { finding, .. }: &LabelledFinding| {
        let rule = finding.rules.first().map(|id| format!("Rule “{id}”, at ")).unwrap_or_default();
        format!("\n  {rule}{}: {}", finding.field.as_deref().unwrap_or_default(), finding.message)
    };
    format!(
        "These rules cannot be published to this server, so nothing was changed.{}",
        plan.blockers().map(reason).collect::<String>()
    )
}

pub fn findings(plan: &Plan, as_json: bool) -> String {
    match as_json {
        true => line(json!({"findings": findings_json(plan)})),
        false if plan.findings.is_empty() => line("Nothing found."),
        false => lines(plan.findings.iter().map(finding)),
    }
}

fn finding(LabelledFinding { label, finding }: &LabelledFinding) -> String {
    format!("{} in “{label}”: {}", if finding.code.blocks() { "Error" } else { "Warning" }, finding.message)
}

fn findings_json(plan: &Plan) -> Value {
    let one = |LabelledFinding { finding, .. }: &LabelledFinding| json!({"code": finding.code, "rules": finding.rules, "message": finding.message, "field": finding.field, "blocks": finding.code.blocks()});
    plan.findings.iter().map(one).collect()
}

fn line(text: impl std::fmt::Display) -> String {
    format!("{text}\n")
}

/// A product's name could hold a terminal's escape codes.
fn lines(all: impl Iterator<Item = String>) -> String {
    all.map(|text| line(text.replace(char::is_control, " "))).collect()
}
