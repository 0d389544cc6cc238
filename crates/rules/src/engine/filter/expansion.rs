//! How Meilisearch expands a filter into alternatives, to decide which category rules fire.

use super::{Expression, Test};
use crate::model::Operator;

/// The server stops, silently, after this many steps of either kind over the whole filter.
const FUEL: usize = 100;

type Branches = Vec<Vec<Test>>;

/// The alternatives, each a list of tests that must all pass. `None` where the server may give up half way.
pub(super) fn branches(expression: &Expression) -> Option<Branches> {
    Expansion::default().expand(expression, false)
}

#[derive(Default)]
struct Expansion {
    or_steps: usize,
    and_steps: usize,
}

impl Expansion {
    fn expand(&mut self, expression: &Expression, is_negated: bool) -> Option<Branches> {
        let single = |field: &str, equals| Some(vec![vec![Test { field: field.into(), equals }]]);
        match (expression, is_negated) {
            (Expression::Not(inner), _) => self.expand(inner, !is_negated),
            (Expression::All(parts) | Expression::Any(parts), _) if parts.len() == 1 => {
                self.expand(&parts[0], is_negated)
            }
            // The server treats an empty `IN []` in a way of its own.
            (Expression::Any(parts), _) if parts.is_empty() => None,
            (Expression::Any(parts), false) | (Expression::All(parts), true) => {
                self.either(parts, is_negated)
            }
            (Expression::All(parts), false) | (Expression::Any(parts), true) => self.all(parts, is_negated),
            (Expression::Test(test), _) => {
                let names_a_value = test.op == Operator::Is && !is_negated;
                single(&test.field, names_a_value.then(|| test.value.clone()))
            }
            (Expression::Unfollowed { field }, _) => single(field, None),
            (Expression::Place, _) => single("_geo", None),
            (Expression::Other, _) => None,
        }
    }

    fn either(&mut self, parts: &[Expression], is_negated: bool) -> Option<Branches> {
        self.or_steps += parts.len();
        if self.or_steps >= FUEL {
            return None;
        }
        let each = parts.iter().map(|part| self.expand(part, is_negated));
        Some(each.collect::<Option<Vec<_>>>()?.concat())
    }

    fn all(&mut self, parts: &[Expression], is_negated: bool) -> Option<Branches> {
        let Some((first, rest)) = parts.split_first() else { return Some(vec![Vec::new()]) };
        let mut so_far = self.expand(first, is_negated)?;
        for part in rest {
            let next = self.expand(part, is_negated)?;
            self.and_steps += so_far.len() * next.len();
            if self.and_steps >= FUEL {
                return None;
            }
            so_far = so_far.iter().flat_map(|a| next.iter().map(move |b| [&a[..], b].concat())).collect();
        }
        Some(so_far)
    }
}
