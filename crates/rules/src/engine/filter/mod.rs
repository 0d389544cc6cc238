//! The part of Meilisearch's filter syntax that Endcap writes and can reason about.

mod expansion;
mod syntax;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value};
pub use syntax::Expression;

use super::fold;
use crate::model::Facets;

/// The values ticked in each facet. A product needs one of each field's values.
pub type Ticked = BTreeMap<String, BTreeSet<String>>;

/// Quotes any text so that a filter reads it as one field name or value.
pub fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

pub fn one_of<'a>(field: &str, values: impl IntoIterator<Item = &'a str>) -> String {
    format!("{} IN [{}]", quote(field), values.into_iter().map(quote).collect::<Vec<_>>().join(", "))
}

pub fn of_ticked(ticked: &Ticked) -> Option<String> {
    let fields = ticked.iter().filter(|(_, values)| !values.is_empty());
    let parts: Vec<_> =
        fields.map(|(field, values)| one_of(field, values.iter().map(String::as_str))).collect();
    (!parts.is_empty()).then(|| parts.join(" AND "))
}

/// A filter in any of its forms as one text. The list form ANDs its items, and ORs those of an inner list.
pub fn filter_text(filter: &Value) -> String {
    let joined = |parts: Vec<String>, joint| {
        let parts: Vec<_> =
            parts.iter().filter(|part| !part.trim().is_empty()).map(|part| format!("({part})")).collect();
        parts.join(joint)
    };
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let either = |value: &Value| {
        value.as_array().map_or_else(|| text(value), |all| joined(all.iter().map(text).collect(), " OR "))
    };
    filter.as_array().map_or_else(|| text(filter), |all| joined(all.iter().map(either).collect(), " AND "))
}

/// The filter of a search body as one text. `None` if it has none, or a blank one.
pub(crate) fn of_body(body: &Map<String, Value>) -> Option<String> {
    body.get("filter").map(filter_text).filter(|text| !text.trim().is_empty())
}

/// One test of one field.
#[derive(Clone, Debug, PartialEq)]
pub struct Test {
    pub field: String,
    /// The value that it must equal, or `None` for any other kind of test.
    pub equals: Option<String>,
}

impl Test {
    pub fn passes(&self, value: &str) -> Option<bool> {
        self.equals.as_ref().map(|wanted| fold(wanted) == fold(value))
    }
}

/// A search's filter, as far as it decides which category rules fire.
#[derive(Clone, Debug, PartialEq)]
pub enum Filter {
    /// Meilisearch's reading: alternatives, each a list of tests that must all pass.
    Branches(Vec<Vec<Test>>),
    /// It uses syntax whose effect on Meilisearch's rules is not known.
    Unknown,
    /// The gateway's reading: the values that it asks for by name.
    Ticked(Ticked),
}

impl Filter {
    pub fn parse(text: Option<&str>) -> Self {
        Expression::parse(text.unwrap_or_default())
            .as_ref()
            .and_then(expansion::branches)
            .map_or(Self::Unknown, Self::Branches)
    }

    pub fn at_gateway(text: &str) -> Self {
        let mut ticked = Ticked::new();
        Expression::parse(text).inspect(|expression| expression.collect_ticked(&mut ticked));
        Self::Ticked(ticked)
    }

    pub fn selecting(facets: &Facets) -> Self {
        Self::Ticked(facets.iter().map(|(field, value)| (field.clone(), [value.clone()].into())).collect())
    }

    pub fn branches(&self) -> Option<&[Vec<Test>]> {
        if let Self::Branches(branches) = self { Some(branches) } else { None }
    }

    /// Each field that it tests, with the value if it names one. `None` if that is not known.
    pub(super) fn mentions(&self) -> Option<Vec<(&String, Option<&String>)>> {
        Some(match self {
            Self::Ticked(ticked) => ticked
                .iter()
                .flat_map(|(field, all)| all.iter().map(move |value| (field, Some(value))))
                .collect(),
            _ => self.branches()?.iter().flatten().map(|test| (&test.field, test.equals.as_ref())).collect(),
        })
    }

    /// Whether a rule's facet condition holds. `None` when Endcap cannot tell.
    pub fn selects(&self, facets: &Facets) -> Option<bool> {
        if let Self::Ticked(ticked) = self {
            let is_ticked = |(field, value): (&String, &String)| {
                ticked.get(field).into_iter().flatten().any(|own| fold(own) == fold(value))
            };
            return Some(facets.iter().all(is_ticked));
        }
        let in_branch = |branch: &Vec<Test>| {
            all_hold(facets.iter().map(|(field, value)| {
                let mut tests = branch.iter().filter(|test| test.field == *field).peekable();
                if tests.peek().is_some() {
                    all_hold(tests.map(|test| test.passes(value)))
                } else {
                    Some(false)
                }
            }))
        };
        all_hold(self.branches()?.iter().map(|branch| in_branch(branch).map(|holds| !holds)))
            .map(|none| !none)
    }
}

/// "And" for answers that may be unknown: one certain no settles it.
pub(super) fn all_hold(answers: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut verdict = Some(true);
    for answer in answers {
        match answer {
            Some(false) => return Some(false),
            None => verdict = None,
            Some(true) => {}
        }
    }
    verdict
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn selects_acme(filter: &str) -> Option<bool> {
        Filter::parse(Some(filter)).selects(&Facets::from([("brand".into(), "Acme".into())]))
    }

    #[test]
    fn a_facet_condition_needs_one_branch_that_names_its_value() {
        assert_eq!(selects_acme("brand = acme"), Some(true));
        assert_eq!(selects_acme("price > 10 AND (brand IN [x, 'ACME'] OR size = 1)"), Some(true));
        assert_eq!(selects_acme("brand = acme AND brand = x"), Some(false));
        assert_eq!(selects_acme("price >= 10"), Some(false));
        assert_eq!(selects_acme(""), Some(false));
        assert_eq!(selects_acme("_geoRadius(1, 2, 3) AND price 1 TO 5 AND brand = acme"), Some(true));
    }

    #[test]
    fn a_standing_filter_on_other_fields_leaves_the_answer_certain() {
        for standing in [
            "NOT hidden = true",
            "price EXISTS",
            "image IS NOT NULL",
            "tag NOT IN [a, b]",
            "NOT (a = 1 AND b = 2)",
        ] {
            assert_eq!(selects_acme(&format!("({standing}) AND brand = acme")), Some(true), "{standing}");
            assert_eq!(selects_acme(&format!("({standing}) AND brand = x")), Some(false), "{standing}");
        }
    }

    #[test]
    fn a_filter_that_may_use_up_the_servers_fuel_gives_no_answer() {
        let many: Vec<_> = (0..40).map(|n| n.to_string()).collect();
        let filter = format!("size IN [{}] AND a = 1 AND b = 2 AND brand = acme", many.join(", "));
        assert_eq!(selects_acme(&filter), None);
    }

    #[test]
    fn syntax_that_is_not_followed_gives_no_answer_rather_than_a_guess() {
        for filter in
            ["brand != x", "NOT brand = x", "brand EXISTS", &"(".repeat(100_000), &"NOT ".repeat(100_000)]
        {
            assert_eq!(selects_acme(filter), None);
        }
    }

    #[test]
    fn at_the_gateway_a_value_is_selected_wherever_it_is_asked_for() {
        let selects =
            |filter| Filter::at_gateway(filter).selects(&Facets::from([("brand".into(), "Acme".into())]));
        assert_eq!(selects("brand = acme AND brand = x AND size NOT IN [1] AND tag IS NOT NULL"), Some(true));
        assert_eq!(["NOT brand = acme", "brand != x", "brand EXISTS", "(("].map(selects), [Some(false); 4]);
    }

    proptest! { #![proptest_config(crate::testing::seeded())]

        #[test]
        fn quoted_text_stays_one_value(field in "[a-z\"\\\\' ]{0,6}", value in "[a-z\"\\\\' =\\]OR]{0,12}") {
            let test = Test { field: field.clone(), equals: Some(value.clone()) };
            prop_assert_eq!(Filter::parse(Some(&one_of(&field, [value.as_str()]))), Filter::Branches(vec![vec![test]]));
        }
    }
}
