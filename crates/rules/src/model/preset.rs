//! A kind of shopper to preview as: her filters, her sort and her place.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{IndexName, is_default};
use crate::engine::filter::Ticked;

/// Everything about a shopper's search but its words and its date.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Preset {
    /// The values ticked in each filter.
    #[serde(skip_serializing_if = "is_default")]
    pub ticked: Ticked,
    /// The bounds set on each numeric field.
    #[serde(skip_serializing_if = "is_default")]
    pub ranges: BTreeMap<String, Range>,
    /// The chosen sort, such as `price:asc`.
    #[serde(skip_serializing_if = "is_default")]
    pub sort: Option<String>,
    /// Where the shopper is.
    #[serde(skip_serializing_if = "is_default")]
    pub near: Option<Near>,
    /// How far she searches by meaning.
    #[serde(skip_serializing_if = "is_default")]
    pub meaning: Option<Meaning>,
    /// The weight of each index that is searched together with this one.
    #[serde(skip_serializing_if = "is_default")]
    pub weights: BTreeMap<IndexName, f64>,
}

/// Bounds on a number. Both ends are included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Range {
    /// The lower bound.
    pub least: Option<f64>,
    /// The upper bound.
    pub most: Option<f64>,
}

/// A shopper's place, and what her search does with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Near {
    /// Degrees north.
    pub latitude: f64,
    /// Degrees east.
    pub longitude: f64,
    /// The distance beyond which products are left out.
    pub within_km: Option<f64>,
    /// Whether results are sorted by distance.
    pub nearest_first: bool,
}

/// A search by meaning.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Meaning {
    /// The name of the index's embedder.
    pub embedder: String,
    /// The share of meaning: from 0, words alone, to 1, meaning alone.
    pub ratio: f64,
}

impl Near {
    /// The distance to a point, along the surface of the Earth.
    pub fn metres_to(&self, latitude: f64, longitude: f64) -> f64 {
        const EARTH_RADIUS: f64 = 6_371_000.0;
        let haversine = |a: f64, b: f64| ((a - b).to_radians() / 2.0).sin().powi(2);
        let narrowing = self.latitude.to_radians().cos() * latitude.to_radians().cos();
        let sum = haversine(self.latitude, latitude) + narrowing * haversine(self.longitude, longitude);
        2.0 * EARTH_RADIUS * sum.sqrt().min(1.0).asin()
    }
}
