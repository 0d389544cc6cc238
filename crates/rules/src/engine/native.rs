use chrono::{DateTime, Days, FixedOffset, NaiveTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

use super::Clock;
use crate::model::{Facets, IndexName, Match, ProductId, Span};

/// The name under which a server holds a rule.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Uid(pub String);

/// A rule as a server holds it, whichever dialect it is written in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NativeRule {
    pub uid: Uid,
    pub description: String,
    /// Lower wins. A rule without one comes last.
    pub rank: Option<u64>,
    pub active: bool,
    pub conditions: Vec<Condition>,
    pub pins: Vec<NativePin>,
    pub scales: Vec<Scale>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Condition {
    IsEmpty(bool),
    Contains(String),
    Words(String),
    /// Both bounds are included. The offsets matter to a server that compares dates as written.
    Time {
        start: Option<DateTime<FixedOffset>>,
        end: Option<DateTime<FixedOffset>>,
    },
    Facets(Facets),
    /// A test of the search's plain form. Only the gateway has it.
    Text(Match, String),
    /// The rule holds something that this Endcap does not understand, so its effect is unknown.
    Unreadable(String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NativePin {
    /// With none, the pin applies to every index that holds the id.
    pub index: Option<IndexName>,
    pub id: ProductId,
    /// Counts from 0.
    pub slot: u32,
}

/// Multiplies the relevance of the products that satisfy both selectors. A weight of 0 hides them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    pub index: Option<IndexName>,
    pub ids: Option<Vec<ProductId>>,
    pub filter: Option<String>,
    pub weight: f64,
}

impl NativeRule {
    pub fn label(&self) -> &str {
        if self.description.trim().is_empty() { &self.uid.0 } else { &self.description }
    }

    pub fn pins_in<'a>(&'a self, index: &IndexName) -> impl Iterator<Item = &'a NativePin> {
        self.pins.iter().filter(move |pin| pin.index.as_ref().is_none_or(|own| own == index))
    }

    pub fn scales_in<'a>(&'a self, index: &IndexName) -> impl Iterator<Item = &'a Scale> {
        self.scales.iter().filter(move |scale| scale.index.as_ref().is_none_or(|own| own == index))
    }

    pub fn is_unreadable(&self) -> bool {
        self.conditions.iter().any(|condition| matches!(condition, Condition::Unreadable(_)))
    }

    pub fn affects(&self, index: &IndexName) -> bool {
        self.pins_in(index).next().is_some() || self.scales_in(index).next().is_some() || self.is_unreadable()
    }

    pub fn phrase(&self) -> Option<&str> {
        self.conditions.iter().find_map(|condition| match condition {
            Condition::Text(Match::Regex, _) => None,
            Condition::Contains(text) | Condition::Words(text) | Condition::Text(_, text) => {
                Some(text.as_str())
            }
            _ => None,
        })
    }

    pub fn facets(&self) -> Option<&Facets> {
        self.conditions.iter().find_map(|condition| match condition {
            Condition::Facets(facets) => Some(facets),
            _ => None,
        })
    }

    /// When the rule is really live on a server with this clock.
    pub fn span(&self, clock: Clock) -> Span {
        let following_midnight = |bound: DateTime<FixedOffset>| {
            bound
                .date_naive()
                .checked_add_days(Days::new(1))
                .map(|day| day.and_time(NaiveTime::MIN).and_utc())
        };
        let just_after = |bound: DateTime<FixedOffset>| bound.checked_add_signed(TimeDelta::milliseconds(1));
        self.conditions.iter().fold(Span::default(), |span, condition| {
            let Condition::Time { start, end } = *condition else { return span };
            span.intersection(&match clock {
                Clock::Exact => {
                    Span { start: start.map(Into::into), end: end.and_then(just_after).map(Into::into) }
                }
                _ => {
                    Span { start: start.and_then(following_midnight), end: end.and_then(following_midnight) }
                }
            })
        })
    }

    /// `None` where the answer depends on how an unconfirmed clock works.
    pub fn is_live(&self, clock: Clock, now: DateTime<Utc>) -> Option<bool> {
        let live = self.span(clock).contains(now);
        (clock != Clock::Unconfirmed || live == self.span(Clock::Exact).contains(now)).then_some(live)
    }
}
