//! A filter as the list of clauses that must all hold, each still as it was written.

use endcap_rules::engine::filter::{Expression, filter_text};
use endcap_rules::model::{FieldTest, Operator};
use serde_json::Value;

/// One part of a filter that every result passes.
#[derive(Clone, Debug)]
pub(super) struct Clause(pub String);

impl Clause {
    /// The field and the value, if it asks for exactly one.
    pub fn equality(&self) -> Option<FieldTest> {
        match self.meaning()? {
            Expression::Test(test) if test.op == Operator::Is => Some(test),
            _ => None,
        }
    }

    fn meaning(&self) -> Option<Expression> {
        let mut expression = Expression::parse(&self.0)?;
        while let Expression::All(parts) | Expression::Any(parts) = &mut expression
            && parts.len() == 1
        {
            expression = parts.remove(0);
        }
        Some(expression)
    }
}

/// Clauses are equal if they differ only in quotes, spaces and brackets.
impl PartialEq for Clause {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || self.meaning().is_some() && self.meaning() == other.meaning()
    }
}

/// The clauses of a search body's `filter`, in any of its forms.
pub(super) fn split(filter: Option<&Value>) -> Vec<Clause> {
    let mut clauses = Vec::new();
    split_text(&filter.map(filter_text).unwrap_or_default(), 0, &mut clauses);
    clauses
}

/// Brackets are followed this deep, so that no pasted text can overflow the stack.
const DEEPEST: usize = 20;

fn split_text(text: &str, depth: usize, clauses: &mut Vec<Clause>) {
    let text = text.trim();
    let outline = outline(text);
    let is_bracketed = outline.starts_with('(') && outline.find(')') == Some(outline.len() - 1);
    let joints: Vec<_> = outline.match_indices(" AND ").map(|(place, _)| place).collect();
    if text.is_empty() {
        return;
    }
    if depth < DEEPEST && is_bracketed {
        split_text(&text[1..text.len() - 1], depth + 1, clauses);
    } else if depth < DEEPEST && !joints.is_empty() && !outline.contains(" OR ") {
        let mut start = 0;
        for end in joints.into_iter().chain([text.len()]) {
            split_text(&text[start..end], depth + 1, clauses);
            start = (end + " AND ".len()).min(text.len());
        }
    } else {
        clauses.push(Clause(text.into()));
    }
}

/// The text, byte for byte, with whatever stands in quotes or inner brackets blanked out.
fn outline(text: &str) -> String {
    let mut outline = String::new();
    let mut quote = None;
    let mut is_escaped = false;
    let mut depth = 0usize;
    for c in text.chars() {
        let was_outside = quote.is_none() && depth == 0;
        match (quote, c) {
            (Some(_), _) if is_escaped => is_escaped = false,
            (Some(_), '\\') => is_escaped = true,
            (Some(mark), _) if c == mark => quote = None,
            (None, '"' | '\'') => quote = Some(c),
            (None, '(') => depth += 1,
            (None, ')') => depth = depth.saturating_sub(1),
            _ => {}
        }
        if was_outside || quote.is_none() && depth == 0 {
            outline.push(c);
        } else {
            outline.push_str(&"_".repeat(c.len_utf8()));
        }
    }
    outline
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_filter_splits_only_where_all_parts_must_hold() {
        for (filter, parts) in [
            (json!([["a = 1"], "b = 2 AND c = 3"]), &["a = 1", "b = 2", "c = 3"][..]),
            (json!("(a = 1 OR b = 2) AND name = \"é AND (x\""), &["a = 1 OR b = 2", "name = \"é AND (x\""]),
            (json!("a = 1 AND b = 2 OR c = 3"), &["a = 1 AND b = 2 OR c = 3"]),
            (json!([]), &[]),
        ] {
            let found: Vec<_> = split(Some(&filter)).into_iter().map(|clause| clause.0).collect();
            assert_eq!(found, parts);
        }
    }
}
