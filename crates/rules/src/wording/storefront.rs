//! A storefront profile in sentences, with no JSON and no filter syntax.

use super::{count, field_name, joined};
use crate::engine::filter::Expression;
use crate::model::{CategoryPages, FieldTest, Operator, SearchBody, Storefront};
use crate::search::PRESENTATION_PARAMETERS;

/// What a storefront does to searches and category pages. Empty if its profile does not say.
pub fn storefront_sentences(profile: &Storefront) -> Vec<String> {
    if !profile.knows_request() {
        return Vec::new();
    }
    let search = profile.body(None);
    let mut sentences = habits(&search, "It");
    if sentences.is_empty() {
        sentences.push("It adds no filter and no order to a search.".into());
    }
    sentences.push(format!("A page shows {}.", count(profile.products_per_page(None), "product")));
    if let Some(pages) = &profile.category {
        sentences.push(format!("Its category pages search too, by “{}”.", lower_name(&pages.field)));
        sentences.extend(habits(&pages.search, "There it"));
        if pages.search.parameters().contains_key("filter") && pages.search.filter().is_none() {
            sentences.push("There it adds no other filter.".into());
        }
    }
    sentences
}

/// One sentence for each parameter of a body that bears on the results.
fn habits(body: &SearchBody, subject: &str) -> Vec<String> {
    let mut habits = Vec::new();
    if let Some(filter) = body.filter() {
        habits.push(format!("shows only products {}", filter_in_words(&filter)));
    }
    if !body.sort().is_empty() {
        habits.push(format!(
            "sorts by {}, unless the shopper chooses another order",
            sort_in_words(&body.sort())
        ));
    }
    for (name, value) in body.parameters().iter().filter(|(_, value)| !value.is_null()) {
        let text = value.as_str().unwrap_or_default();
        habits.push(match name.as_str() {
            "filter" | "sort" | "limit" | "offset" | "page" | "hitsPerPage" => continue,
            other if PRESENTATION_PARAMETERS.contains(&other) => continue,
            "distinct" => format!("shows one product for each {}", lower_name(text)),
            "matchingStrategy" if text == "last" => continue,
            "matchingStrategy" if text == "all" => "shows only products that have every word".into(),
            "matchingStrategy" => {
                "drops the most common words first, when too few products have them all".into()
            }
            "hybrid" => "also searches by meaning".into(),
            "rankingScoreThreshold" => "leaves out weak matches".into(),
            "attributesToSearchOn" => "searches only some fields".into(),
            "locales" => "names the language of the search".into(),
            other => format!("also sends “{other}”"),
        });
    }
    habits.into_iter().map(|habit| format!("{subject} {habit}.")).collect()
}

/// "sales, highest first" for `sales:desc`.
pub fn sort_in_words(keys: &[String]) -> String {
    let in_words = |key: &String| {
        let (field, direction) = key.rsplit_once(':').unwrap_or((key, "asc"));
        if field.contains(CategoryPages::PLACEHOLDER) || field.starts_with("position_category_") {
            return "the category's own order".to_owned();
        }
        format!("{}, {} first", lower_name(field), if direction == "desc" { "highest" } else { "lowest" })
    };
    keys.iter().map(in_words).collect::<Vec<_>>().join(", then by ")
}

/// "whose visibility is “both”" for `visibility = both`.
fn filter_in_words(filter: &str) -> String {
    match Expression::parse(filter).as_ref().and_then(|expression| clause(expression, false)) {
        Some(words) => format!("whose {words}"),
        None => "that pass a filter of its own".into(),
    }
}

/// `None` for a filter that a sentence would not make any clearer.
fn clause(expression: &Expression, is_negated: bool) -> Option<String> {
    let listed = |parts: &[Expression], is_conjunction: bool| {
        let clauses = parts.iter().map(|part| clause(part, is_negated)).collect::<Option<Vec<_>>>()?;
        let joint = if is_conjunction == is_negated { "or" } else { "and" };
        let other_joint = if joint == "or" { " and " } else { " or " };
        // "a and b or c" could be read in two ways.
        let is_ambiguous = clauses.len() > 1 && clauses.iter().any(|clause| clause.contains(other_joint));
        (!clauses.is_empty() && !is_ambiguous).then(|| joined(&clauses, joint))
    };
    match expression {
        Expression::All(parts) => listed(parts, true),
        Expression::Any(parts) => listed(parts, false),
        Expression::Not(inner) => clause(inner, !is_negated),
        Expression::Test(test) => test_in_words(test, is_negated),
        _ => None,
    }
}

fn test_in_words(test: &FieldTest, is_negated: bool) -> Option<String> {
    let operator = match (test.op, is_negated) {
        (operator, false) => operator,
        (Operator::Is, true) => Operator::IsNot,
        (Operator::IsNot, true) => Operator::Is,
        _ => return None,
    };
    let subject = format!("“{}” {}", lower_name(&test.field), operator.wording());
    Some(match (operator, test.value.as_str()) {
        (Operator::Exists, _) => subject,
        (_, "true") => format!("{subject} yes"),
        (_, "false") => format!("{subject} no"),
        (_, value) if value.parse::<f64>().is_ok() => format!("{subject} {value}"),
        (_, value) => format!("{subject} “{value}”"),
    })
}

fn lower_name(field: &str) -> String {
    field_name(field.trim_start_matches('_')).to_lowercase()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::testing::storefront;

    #[test]
    fn a_profile_reads_as_sentences() {
        let profile = storefront(json!({
            "search": {"filter": [["visibility = both"], "NOT is_gift = true"], "hitsPerPage": 12, "facets": ["*"]},
            "category": {"field": "category_ids", "search": {"sort": ["position_category_{category}:asc"]}},
        }));
        assert_eq!(
            storefront_sentences(&profile),
            [
                "It shows only products whose “visibility” is “both” and “is gift” is not yes.",
                "A page shows 12 products.",
                "Its category pages search too, by “category ids”.",
                "There it sorts by the category's own order, unless the shopper chooses another order.",
            ]
        );
    }

    #[test]
    fn a_filter_that_words_would_blur_is_not_spelt_out() {
        for filter in ["a = 1 AND (b = 2 OR c = 3)", "a IS NOT NULL", "(("] {
            assert_eq!(filter_in_words(filter), "that pass a filter of its own");
        }
    }
}
