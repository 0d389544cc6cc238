//! Reading a server's own rules as Endcap rules.

use std::collections::{BTreeSet, HashSet};

use chrono::{DateTime, TimeDelta, Timelike, Utc};
use chrono_tz::Tz;

use crate::engine::filter::{Filter, Test};
use crate::engine::{Clock, Condition, NativeRule, Scale};
use crate::model::{Action, IndexName, Match, Pin, QueryCondition, Rule, Selection, Span, When};

pub struct Adoption<'a> {
    /// For actions that name no index.
    pub index: Option<&'a IndexName>,
    pub zone: Tz,
    /// How to read time conditions.
    pub clock: Clock,
}

/// One rule for each index that the native rule acts on, and each way in which they differ from it.
#[derive(Debug)]
pub struct Translation {
    pub rules: Vec<Rule>,
    pub differences: Vec<String>,
}

impl Adoption<'_> {
    /// An error finishes the sentence "It was skipped because".
    pub fn translate(&self, native: &NativeRule) -> Result<Translation, String> {
        let mut differences = Vec::new();
        let when = self.when(native, &mut differences)?;

        let named =
            || native.pins.iter().map(|pin| &pin.index).chain(native.scales.iter().map(|scale| &scale.index));
        let mut indexes: BTreeSet<&IndexName> = named().flatten().collect();
        if named().any(Option::is_none) {
            let index = self.index.ok_or("it names no index, and none was given")?;
            differences.push(format!("It acted on every index, and now acts on “{index}”."));
            indexes.insert(index);
        }
        if indexes.iter().any(|index| index.is_endcaps()) {
            differences
                .push("Its banners and redirects are left out: this format does not hold their text.".into());
            indexes.retain(|index| !index.is_endcaps());
        }
        if indexes.is_empty() {
            return Err("it acts on no product".into());
        }

        let mut rules = Vec::new();
        for &index in &indexes {
            let id =
                if indexes.len() == 1 { native.uid.0.clone() } else { format!("{}-{index}", native.uid.0) };
            let mut actions = pins(native, index, &mut differences);
            for scale in native.scales_in(index) {
                actions.push(scale_action(scale)?);
            }
            let name = if native.description.is_empty() { &native.uid.0 } else { &native.description };
            rules.push(Rule {
                name: name.clone(),
                enabled: native.active,
                when: when.clone(),
                actions,
                ..Rule::new(id.into(), index.clone())
            });
        }
        Ok(Translation { rules, differences })
    }

    fn when(&self, native: &NativeRule, differences: &mut Vec<String>) -> Result<When, String> {
        let mut when = When::default();
        let mut queries = Vec::new();
        for condition in &native.conditions {
            match condition {
                Condition::IsEmpty(true) => queries.push((Match::Empty, None)),
                // A phrase already rules the empty search out.
                Condition::IsEmpty(false) if native.phrase().is_some() => {}
                Condition::IsEmpty(false) => queries.push((Match::NotEmpty, None)),
                Condition::Contains(text) => queries.push((Match::Contains, Some(text.clone()))),
                Condition::Words(text) => queries.push((Match::Words, Some(text.clone()))),
                Condition::Text(kind, text) => queries.push((*kind, Some(text.clone()))),
                Condition::Facets(facets) => when.facets = facets.clone(),
                Condition::Time { .. } => {}
                Condition::Unreadable(why) => return Err(format!("Endcap cannot read it ({why})")),
            }
        }
        if queries.len() > 1 {
            return Err("it needs several search conditions at once, and an Endcap rule has one".into());
        }
        when.query =
            queries.pop().map(|(kind, phrase)| QueryCondition { kind, any: phrase.into_iter().collect() });

        let span = tidy(native.span(self.clock));
        if span != tidy(native.span(Clock::Exact)) {
            differences
                .push("Its times are now those at which this server really starts and stops it.".into());
        }
        when.window = (span != Span::default()).then(|| span.in_zone(self.zone));
        Ok(when)
    }
}

/// Drops fractions of a second, and reads 23:59:59 as the midnight that was meant.
fn tidy(span: Span) -> Span {
    let edge = |time: DateTime<Utc>| {
        let whole = time.with_nanosecond(0).unwrap_or(time);
        whole + TimeDelta::seconds(i64::from(whole.second() == 59))
    };
    Span { start: span.start.map(edge), end: span.end.map(edge) }
}

fn pins(native: &NativeRule, index: &IndexName, differences: &mut Vec<String>) -> Vec<Action> {
    let mut seen = HashSet::new();
    let mut pins: Vec<_> = native.pins_in(index).filter(|pin| seen.insert(&pin.id)).collect();
    pins.sort_by_key(|pin| pin.slot);
    if pins.windows(2).any(|pair| pair[0].slot == pair[1].slot) {
        differences.push("Pins that shared a position now follow one another.".into());
    }
    let mut position = 0;
    let action = |pin: &crate::engine::NativePin| {
        position = pin.slot.max(position).saturating_add(1);
        Action::Pin(Pin::new(pin.id.clone(), position))
    };
    pins.into_iter().map(action).collect()
}

fn scale_action(scale: &Scale) -> Result<Action, String> {
    if scale.ids.as_ref().is_some_and(Vec::is_empty) {
        return Err("it boosts or hides an empty list of products".into());
    }
    let mut selection = Selection { ids: scale.ids.clone().unwrap_or_default(), ..Selection::default() };
    if let Some(filter) = &scale.filter {
        let parsed = Filter::parse(Some(filter));
        let only_branch =
            parsed.branches().filter(|branches| branches.len() == 1).map(|branches| &branches[0][..]);
        let Some([Test { field, equals: Some(value) }]) = only_branch else {
            return Err(format!(
                "it selects products with the filter “{filter}”, and Endcap selects by one field's value"
            ));
        };
        (selection.field, selection.value) = (field.clone(), value.clone());
    }
    let weighted = Selection { weight: Some(scale.weight), ..selection.clone() };
    Ok(match scale.weight {
        0.0 => Action::Hide(selection),
        ..1.0 => Action::Bury(weighted),
        _ => Action::Boost(weighted),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{native, window};

    fn translate(native: &NativeRule, clock: Clock) -> Result<Translation, String> {
        Adoption { index: Some(&"shop".into()), zone: Tz::UTC, clock }.translate(native)
    }

    #[test]
    fn positions_count_from_one_and_ties_are_spread() {
        let rule = translate(&native(0, vec![], &[("c", 1), ("a", 0), ("b", 0), ("a", 9)]), Clock::Exact)
            .unwrap()
            .rules
            .remove(0);
        let pins: Vec<_> = rule.pins().map(|pin| (pin.id.as_str(), pin.position)).collect();
        assert_eq!(pins, [("a", 1), ("b", 2), ("c", 3)]);
    }

    #[test]
    fn a_window_becomes_what_the_server_made_of_it() {
        let time = Condition::Time {
            start: "2027-01-04T00:00:00Z".parse().ok(),
            end: "2027-01-09T23:59:59Z".parse().ok(),
        };
        let read = |clock| {
            translate(&native(0, vec![time.clone()], &[("a", 0)]), clock).unwrap().rules[0].when.window
        };
        assert_eq!(read(Clock::Exact), Some(window("2027-01-04", "2027-01-10", "UTC")));
        assert_eq!(read(Clock::Dates), Some(window("2027-01-05", "2027-01-10", "UTC")));
    }

    #[test]
    fn two_phrases_that_must_both_occur_are_not_turned_into_either() {
        let both = vec![Condition::Contains("red".into()), Condition::Contains("shoes".into())];
        assert!(
            translate(&native(0, both, &[("a", 0)]), Clock::Exact)
                .unwrap_err()
                .contains("several search conditions")
        );
    }
}
