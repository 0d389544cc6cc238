//! The part of Meilisearch's filter syntax that Endcap writes and can reason about.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::Peekable;

use super::fold;
use crate::model::Facets;

/// The values ticked in each facet. A product needs one of each field's values.
pub type Ticked = BTreeMap<String, BTreeSet<String>>;

/// The server gives up on expanding a filter at about this many alternatives, and at this depth.
const BRANCHES: usize = 100;
const DEPTH: usize = 20;

/// Quotes any text so that a filter reads it as one field name or value.
pub fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

pub fn equals(field: &str, value: &str) -> String {
    format!("{} = {}", quote(field), quote(value))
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

/// A filter as alternatives, each a list of tests that must all pass.
#[derive(Clone, Debug, PartialEq)]
pub struct Filter(Option<Vec<Vec<Test>>>);

impl Filter {
    pub fn parse(text: Option<&str>) -> Self {
        let Some(text) = text.filter(|text| !text.trim().is_empty()) else { return Self(Some(vec![vec![]])) };
        Self(lex(text).and_then(|tokens| {
            let mut parser = Parser(tokens.into_iter().peekable());
            parser.alternatives(0).filter(|_| parser.0.peek().is_none())
        }))
    }

    pub fn selecting(facets: &Facets) -> Self {
        let tests =
            facets.iter().map(|(field, value)| Test { field: field.clone(), equals: Some(value.clone()) });
        Self(Some(vec![tests.collect()]))
    }

    /// `None` when the filter uses syntax that Endcap does not follow.
    pub fn branches(&self) -> Option<&[Vec<Test>]> {
        self.0.as_deref()
    }

    /// Whether a rule's facet condition holds. `None` when Endcap cannot tell.
    pub fn selects(&self, facets: &Facets) -> Option<bool> {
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

#[derive(PartialEq)]
enum Token {
    Bare(String),
    Quoted(String),
    Sign(char),
}

fn lex(text: &str) -> Option<Vec<Token>> {
    let is_bare = |c: &char| c.is_alphanumeric() || "_-.".contains(*c);
    let mut chars = text.chars().peekable();
    let mut tokens = Vec::new();
    while let Some(first) = chars.next() {
        if first == '"' || first == '\'' {
            let mut value = String::new();
            loop {
                match chars.next()? {
                    c if c == first => break,
                    '\\' => value.push(chars.next().filter(|c| *c == first || *c == '\\')?),
                    c => value.push(c),
                }
            }
            tokens.push(Token::Quoted(value));
        } else if is_bare(&first) {
            let rest = std::iter::from_fn(|| chars.next_if(is_bare));
            tokens.push(Token::Bare(std::iter::once(first).chain(rest).collect()));
        } else if !first.is_whitespace() {
            tokens.push(Token::Sign(first));
        }
    }
    Some(tokens)
}

struct Parser(Peekable<std::vec::IntoIter<Token>>);

impl Parser {
    fn alternatives(&mut self, depth: usize) -> Option<Vec<Vec<Test>>> {
        let mut branches = self.conjunction(depth)?;
        while self.keyword("OR") {
            branches.extend(self.conjunction(depth)?);
        }
        (branches.len() < BRANCHES).then_some(branches)
    }

    fn conjunction(&mut self, depth: usize) -> Option<Vec<Vec<Test>>> {
        let mut branches = self.test(depth)?;
        while self.keyword("AND") {
            let next = self.test(depth).filter(|next| next.len() * branches.len() < BRANCHES)?;
            branches = branches.iter().flat_map(|a| next.iter().map(move |b| [&a[..], b].concat())).collect();
        }
        Some(branches)
    }

    fn test(&mut self, depth: usize) -> Option<Vec<Vec<Test>>> {
        if self.sign('(') {
            return (depth < DEPTH).then(|| self.alternatives(depth + 1))?.filter(|_| self.sign(')'));
        }
        let field = self.value()?;
        let branch = |equals| vec![Test { field: field.clone(), equals }];
        if self.sign('=') {
            Some(vec![branch(Some(self.value()?))])
        } else if self.keyword("IN") && self.sign('[') {
            let mut branches = Vec::new();
            while !self.sign(']') {
                branches.push(branch(Some(self.value()?)));
                self.sign(',');
            }
            Some(branches)
        } else if self.sign('<') || self.sign('>') || self.sign('!') {
            self.sign('=');
            self.value().map(|_| vec![branch(None)])
        } else {
            None
        }
    }

    fn value(&mut self) -> Option<String> {
        match self.0.next()? {
            Token::Bare(text) if text != "NOT" => Some(text),
            Token::Quoted(text) => Some(text),
            _ => None,
        }
    }

    fn keyword(&mut self, word: &str) -> bool {
        self.0.next_if(|token| matches!(token, Token::Bare(text) if text == word)).is_some()
    }

    fn sign(&mut self, sign: char) -> bool {
        self.0.next_if_eq(&Token::Sign(sign)).is_some()
    }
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
    }

    #[test]
    fn syntax_that_is_not_followed_gives_no_answer_rather_than_a_guess() {
        for filter in
            ["brand != x", "NOT brand = x", "brand EXISTS", "_geoRadius(1, 2, 3)", &"(".repeat(100_000)]
        {
            assert_eq!(selects_acme(filter), None);
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn quoted_text_stays_one_value(field in "[a-z\"\\\\' ]{0,6}", value in "[a-z\"\\\\' =\\]OR]{0,12}") {
            let test = Test { field: field.clone(), equals: Some(value.clone()) };
            prop_assert_eq!(Filter::parse(Some(&equals(&field, &value))), Filter(Some(vec![vec![test]])));
        }
    }
}
