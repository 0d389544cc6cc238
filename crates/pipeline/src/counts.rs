//! Facet counts, kept in step with the products that are added and dropped.

use std::collections::HashSet;

use endcap_meili::Document;
use endcap_rules::engine::fold;
use serde_json::{Value, json};

use crate::Object;
use crate::ask::texts;
use crate::lane::Lane;

/// The facet counts of some products, and the least and greatest of their numbers.
#[derive(Default)]
pub(crate) struct Counts {
    values: Object,
    stats: Object,
}

impl Counts {
    /// As the server counted them, which it can for fields that it does not display.
    pub fn of_reply(reply: &Object) -> Self {
        let part = |name| reply.get(name).and_then(Value::as_object).cloned().unwrap_or_default();
        Self { values: part("facetDistribution"), stats: part("facetStats") }
    }

    pub fn of_hit(hit: &Document, facets: Option<&Value>) -> Self {
        let count = |field: &str| {
            let mut seen = HashSet::new();
            let values = hit
                .texts(field)
                .into_iter()
                .filter(|value| !value.trim().is_empty() && seen.insert(fold(value)));
            (field.to_owned(), values.map(|value| (value, json!(1))).collect::<Object>().into())
        };
        Self {
            values: texts(facets).filter(|field| !field.contains('*')).map(count).collect(),
            stats: Object::new(),
        }
    }

    /// `sign` is 1 or -1.
    pub fn add_to(&self, reply: &mut Object, lane: &Lane, sign: i64) {
        let (place, names) =
            match reply.get_mut("facetsByIndex").and_then(|all| all.get_mut(lane.index.as_str())) {
                Some(Value::Object(own)) => (own, ["distribution", "stats"]),
                _ => (reply, ["facetDistribution", "facetStats"]),
            };
        if let Some(Value::Object(fields)) = place.get_mut(names[0]) {
            for (field, more) in
                self.values.iter().filter_map(|(field, more)| Some((field, more.as_object()?)))
            {
                if let Value::Object(counts) = fields.entry(field).or_insert(json!({})) {
                    add_values(counts, more, sign, lane.facts.settings.most_facet_values());
                }
            }
        }
        if let Some(Value::Object(fields)) = place.get_mut(names[1]) {
            for (field, more) in &self.stats {
                let Value::Object(own) = fields.entry(field).or_insert(more.clone()) else { continue };
                for (edge, outer) in [("min", f64::min as fn(_, _) -> _), ("max", f64::max)] {
                    let both = own.get(edge).and_then(Value::as_f64).zip(more[edge].as_f64());
                    own.extend(both.map(|(a, b)| (edge.into(), outer(a, b).into())));
                }
            }
        }
    }
}

fn add_values(counts: &mut Object, more: &Object, sign: i64, most: usize) {
    let (is_cut_short, was_in_order) =
        (counts.len() >= most, counts.keys().map(|value| fold(value)).is_sorted());
    for (value, count) in more {
        // The server counts values that differ only in capitals as one.
        let known = counts
            .contains_key(value)
            .then(|| value.clone())
            .or_else(|| counts.keys().find(|own| fold(own) == fold(value)).cloned());
        // A value that is missing from a list cut short has a count that is not known.
        let Some(value) = known.or((!is_cut_short).then(|| value.clone())) else { continue };
        let number = |count: Option<&Value>| count.and_then(Value::as_i64).unwrap_or(0);
        match number(counts.get(&value)).saturating_add(sign.saturating_mul(number(Some(count)))) {
            sum @ 1.. => counts.insert(value, sum.into()),
            _ => counts.shift_remove(&value),
        };
    }
    if was_in_order {
        let mut all: Vec<_> = std::mem::take(counts).into_iter().collect();
        all.sort_by_cached_key(|(value, _)| fold(value));
        counts.extend(all);
    }
}
