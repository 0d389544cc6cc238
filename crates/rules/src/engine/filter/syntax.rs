//! Meilisearch's filter syntax as a tree.

use std::iter::Peekable;

use super::Ticked;
use crate::model::{FieldTest, Operator};

/// The server gives up on expanding a filter at about this depth.
const DEPTH: usize = 20;

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    All(Vec<Self>),
    Any(Vec<Self>),
    Not(Box<Self>),
    Test(FieldTest),
    /// A test of a product's location.
    Place,
    /// A test of which nothing is known. The parser never makes one.
    Other,
    /// `IS NULL`, `IS EMPTY` or `STARTS WITH`, of which only the field is followed.
    Unfollowed {
        field: String,
    },
}

impl Expression {
    /// `None` for what is no filter, or is nested too deeply.
    pub fn parse(text: &str) -> Option<Self> {
        if text.trim().is_empty() {
            return Some(Self::All(Vec::new()));
        }
        let mut parser = Parser(lex(text)?.into_iter().peekable());
        parser.alternatives(0).filter(|_| parser.0.peek().is_none())
    }

    /// The values that it asks for by name.
    pub(super) fn collect_ticked(&self, ticked: &mut Ticked) {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.collect_ticked(ticked)),
            Self::Test(FieldTest { field, op: Operator::Is, value }) => {
                ticked.entry(field.clone()).or_default().insert(value.clone());
            }
            _ => {}
        }
    }

    /// Whether a product passes, given its values in each field. It passes no test that Endcap does not follow.
    pub fn passes(&self, values: &impl Fn(&str) -> Vec<String>) -> bool {
        match self {
            Self::All(parts) => parts.iter().all(|part| part.passes(values)),
            Self::Any(parts) => parts.iter().any(|part| part.passes(values)),
            Self::Not(inner) => !inner.passes(values),
            Self::Test(test) => test.passes(&values(&test.field)),
            Self::Place | Self::Other | Self::Unfollowed { .. } => false,
        }
    }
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
    fn alternatives(&mut self, depth: usize) -> Option<Expression> {
        let conjunction =
            |parser: &mut Self| parser.series("AND", |parser| parser.term(depth)).map(Expression::All);
        self.series("OR", conjunction).map(Expression::Any)
    }

    fn series(
        &mut self,
        joint: &str,
        item: impl Fn(&mut Self) -> Option<Expression>,
    ) -> Option<Vec<Expression>> {
        let mut items = vec![item(self)?];
        while self.keyword(joint) {
            items.push(item(self)?);
        }
        Some(items)
    }

    fn term(&mut self, depth: usize) -> Option<Expression> {
        if depth > DEPTH {
            None
        } else if self.keyword("NOT") {
            Some(Expression::Not(self.term(depth + 1)?.into()))
        } else if self.sign('(') {
            self.alternatives(depth + 1).filter(|_| self.sign(')'))
        } else {
            let field = self.value()?;
            if field.starts_with("_geo") && self.sign('(') {
                return self.0.find(|token| *token == Token::Sign(')')).map(|_| Expression::Place);
            }
            self.keyword("IS");
            let is_negated = self.keyword("NOT");
            self.test(&field).map(|test| if is_negated { Expression::Not(test.into()) } else { test })
        }
    }

    fn test(&mut self, field: &str) -> Option<Expression> {
        let test = |op, value| Expression::Test(FieldTest { field: field.into(), op, value });
        let signs = ['=', '!', '<', '>'];
        if let Some(first) = signs.into_iter().find(|sign| self.sign(*sign)) {
            let sign = format!("{first}{}", if self.sign('=') { "=" } else { "" });
            Some(test(Operator::ALL.iter().find(|entry| entry.1 == sign)?.0, self.value()?))
        } else if self.keyword("IN") && self.sign('[') {
            let mut values = Vec::new();
            while !self.sign(']') {
                values.push(test(Operator::Is, self.value()?));
                self.sign(',');
            }
            Some(Expression::Any(values))
        } else if self.keyword("EXISTS") {
            Some(test(Operator::Exists, String::new()))
        } else if self.keyword("CONTAINS") {
            Some(test(Operator::Contains, self.value()?))
        } else if self.keyword("NULL") || self.keyword("EMPTY") {
            Some(Expression::Unfollowed { field: field.into() })
        } else if self.keyword("STARTS") && self.keyword("WITH") {
            self.value().map(|_| Expression::Unfollowed { field: field.into() })
        } else {
            let least = self.value().filter(|_| self.keyword("TO"))?;
            Some(Expression::All(vec![test(Operator::AtLeast, least), test(Operator::AtMost, self.value()?)]))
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
