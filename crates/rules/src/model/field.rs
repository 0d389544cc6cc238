//! Tests of one field of a product.

use std::cmp::Ordering;

use serde::{Deserialize, Deserializer, Serialize, de};
use serde_json::Value;

use super::is_default;
use crate::engine::filter::quote;
use crate::engine::{fold, plain_form};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Operator {
    #[default]
    #[serde(rename = "=")]
    Is,
    #[serde(rename = "!=")]
    IsNot,
    #[serde(rename = "<")]
    Below,
    #[serde(rename = "<=")]
    AtMost,
    #[serde(rename = ">")]
    Above,
    #[serde(rename = ">=")]
    AtLeast,
    #[serde(rename = "contains")]
    Contains,
    #[serde(rename = "exists")]
    Exists,
}

impl Operator {
    /// Each with its spelling in a file and its wording in a sentence.
    pub const ALL: [(Self, &str, &str); 8] = [
        (Self::Is, "=", "is"),
        (Self::IsNot, "!=", "is not"),
        (Self::Below, "<", "is less than"),
        (Self::AtMost, "<=", "is at most"),
        (Self::Above, ">", "is more than"),
        (Self::AtLeast, ">=", "is at least"),
        (Self::Contains, "contains", "contains"),
        (Self::Exists, "exists", "is filled in"),
    ];

    pub fn sign(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn wording(self) -> &'static str {
        Self::ALL[self as usize].2
    }

    pub fn compares(self) -> bool {
        matches!(self, Self::Below | Self::AtMost | Self::Above | Self::AtLeast)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FieldTest {
    pub field: String,
    #[serde(skip_serializing_if = "is_default")]
    pub op: Operator,
    #[serde(skip_serializing_if = "is_default", deserialize_with = "as_text")]
    pub value: String,
}

impl FieldTest {
    pub fn equals(field: &str, value: &str) -> Self {
        Self { field: field.into(), op: Operator::Is, value: value.into() }
    }

    /// `values` are what a product has in the field. As on the server, one item of a list is enough.
    pub fn passes(&self, values: &[String]) -> bool {
        let any = |test: fn(Ordering) -> bool| values.iter().filter_map(|own| self.order(own)).any(test);
        match self.op {
            Operator::Is => any(Ordering::is_eq),
            Operator::IsNot => !any(Ordering::is_eq),
            Operator::Below => any(Ordering::is_lt),
            Operator::AtMost => any(Ordering::is_le),
            Operator::Above => any(Ordering::is_gt),
            Operator::AtLeast => any(Ordering::is_ge),
            Operator::Contains => values.iter().any(|own| plain_form(own).contains(&plain_form(&self.value))),
            Operator::Exists => values.iter().any(|own| !own.is_empty()),
        }
    }

    /// Many catalogues hold prices as text, so a comparison reads "850.00" as a number.
    fn order(&self, own: &str) -> Option<Ordering> {
        match (number(own), number(&self.value)) {
            (Some(own), Some(wanted)) => own.partial_cmp(&wanted),
            (None, Some(_)) => None,
            (_, None) => Some(fold(own).cmp(&fold(&self.value))),
        }
    }

    /// The same test in Meilisearch's filter syntax, where `CONTAINS` is only an experiment.
    pub fn filter(&self) -> Option<String> {
        let field = quote(&self.field);
        match self.op {
            Operator::Contains => None,
            Operator::Exists => {
                Some(format!("{field} EXISTS AND {field} IS NOT NULL AND {field} IS NOT EMPTY"))
            }
            op => Some(format!("{field} {} {}", op.sign(), quote(self.value.trim()))),
        }
    }
}

pub fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// Splits "a:asc,b:desc", but not at the comma of "_geoPoint(1,2):asc".
pub fn sort_keys(keys: &str) -> Vec<String> {
    keys.replace(":asc,", ":asc\n")
        .replace(":desc,", ":desc\n")
        .lines()
        .map(|key| key.trim().to_owned())
        .collect()
}

/// A file may give 50 or true where the editor would write "50" or "true".
pub(super) fn as_text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    match Value::deserialize(deserializer)? {
        Value::String(text) => Ok(text),
        plain @ (Value::Number(_) | Value::Bool(_)) => Ok(plain.to_string()),
        _ => Err(de::Error::custom("a value is text, a number, true or false")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_operator_on_numbers_text_lists_and_nothing() {
        let passing = |value: &str, own: &[&str]| {
            let own: Vec<_> = own.iter().map(|text| text.to_string()).collect();
            let passes = |op: &Operator| FieldTest { op: *op, ..FieldTest::equals("f", value) }.passes(&own);
            Operator::ALL
                .map(|entry| entry.0)
                .into_iter()
                .filter(passes)
                .map(Operator::sign)
                .collect::<Vec<_>>()
                .join(" ")
        };
        assert_eq!(passing("90", &["850.00"]), "!= > >= exists");
        assert_eq!(passing("5", &["5.0"]), "= <= >= contains exists");
        assert_eq!(passing("red", &["Blue", "RED"]), "= < <= >= contains exists");
        assert_eq!(passing("5", &["soon"]), "!= exists");
        assert_eq!(passing("red", &[]), "!=");
    }
}
