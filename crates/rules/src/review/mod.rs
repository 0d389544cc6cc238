//! What is wrong with rules, and why they do what they do.

mod abilities;
mod beyond_rules;
mod catalogue;
mod clashes;
mod explain;
mod faults;
mod finding;
mod phrases;
mod resemblance;
mod storefront;

pub use beyond_rules::{ad_flaw, other_faults, word_flaw};
pub use catalogue::{Stock, catalogue_findings};
use chrono::{DateTime, Utc};
use chrono_tz::Tz;
pub use clashes::clashes;
pub use explain::{Exclusion, Explanation, Note, Observed, explain};
pub use faults::{faults, flaws};
pub use finding::{Code, Finding, Fix};
pub(crate) use phrases::{misses_itself, too_many_patterns};
pub use resemblance::Outline;
pub use storefront::{StorefrontPage, storefront_findings, storefront_flaw};

use crate::deliver::{Delivery, Target};
use crate::engine::{Matcher, NativeRule};
use crate::model::{Rule, RuleId, RuleSet};
use crate::wording::Names;

/// A draft as it would stand on its server, among the rules that Endcap does not manage.
pub struct Review<'a> {
    set: &'a RuleSet,
    outline: &'a Outline,
    target: &'a Target,
    delivery: &'a Delivery,
    matcher: &'a Matcher,
    setting: Setting<'a>,
}

/// What a review needs to know of the shop in order to speak its language.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub now: DateTime<Utc>,
    pub zone: Tz,
    pub page_size: usize,
    pub names: Names<'a>,
}

impl<'a> Review<'a> {
    /// `matcher` holds the delivery's native rules and the outside ones.
    pub fn new(
        set: &'a RuleSet,
        outline: &'a Outline,
        target: &'a Target,
        delivery: &'a Delivery,
        matcher: &'a Matcher,
        setting: Setting<'a>,
    ) -> Self {
        Self { set, outline, target, delivery, matcher, setting }
    }

    /// `None` for an outside rule.
    fn owner(&self, native: &NativeRule) -> Option<&'a Rule> {
        self.set.rules.get(self.outline.place(self.delivery.owners.get(&native.uid)?)?)
    }

    /// An outside rule goes by its uid.
    fn id_of(&self, native: &NativeRule) -> RuleId {
        self.owner(native).map_or_else(|| native.uid.0.as_str().into(), |rule| rule.id.clone())
    }

    fn mention(&self, native: &NativeRule) -> String {
        let origin = if self.owner(native).is_some() { "" } else { " (made outside Endcap)" };
        format!("“{}”{origin}", native.label())
    }

    fn product(&self, id: &crate::model::ProductId) -> String {
        crate::wording::product(id, self.setting.names)
    }

    /// Offers to let `loser` win, if both rules are Endcap's.
    fn promotion(&self, loser: &NativeRule, winner: &NativeRule) -> Option<Fix> {
        let (loser, winner) = (self.owner(loser)?, self.owner(winner)?);
        let edit = crate::edit::Edit::Move { rule: loser.id.clone(), before: Some(winner.id.clone()) };
        Some(Fix { label: format!("Put “{}” first", loser.label()), edit })
    }
}

#[cfg(test)]
mod tests;
