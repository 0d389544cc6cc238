//! A shopper's search, and all that comes with it.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use endcap_rules::engine::filter::Ticked;
use endcap_rules::model::{IndexName, Preset, Storefront};
pub use endcap_rules::model::{Meaning, Near, Range};
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// One shopper's search of the open index. Presets hold these, so no field may be renamed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Visit {
    pub query: String,
    pub ticked: Ticked,
    pub ranges: BTreeMap<String, Range>,
    /// Such as `price:asc`.
    pub sort: Option<String>,
    pub near: Option<Near>,
    pub meaning: Option<Meaning>,
    /// It takes the place of the text.
    pub picture: Option<Photo>,
    /// The weight of each index that is searched together with the open one, and of that one if it is not 1.
    pub weights: BTreeMap<IndexName, f64>,
    /// Counts from 0.
    pub page: usize,
    /// When the draft is looked at. The live side is always now.
    pub at: Option<DateTime<Utc>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Photo {
    pub name: String,
    pub mime: String,
    pub base64: String,
}

impl Visit {
    /// The same shopper with no search, on the first page, now.
    pub fn context(&self) -> Self {
        Self { query: String::new(), page: 0, at: None, ..self.clone() }
    }

    /// The field and the value of the category whose page this is: one ticked category, and no words.
    pub fn category_page(&self, profile: &Storefront) -> Option<(String, String)> {
        let pages =
            profile.category.as_ref().filter(|_| self.query.trim().is_empty() && self.picture.is_none())?;
        let categories = self.ticked.iter().filter(|(field, _)| pages.is_its_field(field));
        let mut ticked =
            categories.flat_map(|(field, values)| values.iter().map(move |value| (field, value)));
        match (ticked.next(), ticked.next()) {
            (Some((field, value)), None) => Some((field.clone(), value.clone())),
            _ => None,
        }
    }

    /// The error's `field` says which part is wrong.
    pub fn check(&self) -> Result<()> {
        let is_backwards =
            |range: &Range| range.least.zip(range.most).is_some_and(|(least, most)| least > most);
        let near = self.near.unwrap_or_default();
        let checks = [
            (self.ranges.values().any(is_backwards), "ranges", "“From” must not be more than “To”."),
            (near.latitude.abs() > 90.0, "place", "The first number, the latitude, is between -90 and 90."),
            (
                near.longitude.abs() > 180.0,
                "place",
                "The second number, the longitude, is between -180 and 180.",
            ),
            (
                near.within_km.is_some_and(|km| !(0.001..=40_000.0).contains(&km)),
                "within",
                "Enter a distance from 0.001 to 40000 km.",
            ),
            (
                self.meaning.as_ref().is_some_and(|meaning| !(0.0..=1.0).contains(&meaning.ratio)),
                "ratio",
                "The share of meaning is from 0 to 1.",
            ),
            (
                self.weights.values().any(|weight| !(0.0..=1000.0).contains(weight)),
                "weights",
                "A weight is from 0 to 1000.",
            ),
        ];
        checks
            .into_iter()
            .find(|check| check.0)
            .map_or(Ok(()), |(_, field, message)| Err(Error::bad_input(message).at(field)))
    }
}

impl From<Preset> for Visit {
    fn from(Preset { ticked, ranges, sort, near, meaning, weights }: Preset) -> Self {
        Self { ticked, ranges, sort, near, meaning, weights, ..Self::default() }
    }
}

impl From<Visit> for Preset {
    fn from(Visit { ticked, ranges, sort, near, meaning, weights, .. }: Visit) -> Self {
        Self { ticked, ranges, sort, near, meaning, weights }
    }
}
