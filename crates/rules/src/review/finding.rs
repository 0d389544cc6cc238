use serde::{Deserialize, Serialize};

use crate::edit::Edit;
use crate::model::{Rule, RuleId};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub code: Code,
    /// The rule to change comes first. Empty if it is about no rule.
    pub rules: Vec<RuleId>,
    /// A path within that rule, such as `actions[1].position`.
    pub field: Option<String>,
    pub message: String,
    pub fix: Option<Fix>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fix {
    pub label: String,
    pub edit: Edit,
}

/// Scripts branch on these names, so none may be renamed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Code {
    Incomplete,
    InvalidValue,
    PinPositionTaken,
    Unsupported,
    NeverFires,
    FiresOnEverything,

    PositionConflict,
    RedirectConflict,
    Shadowed,
    IndexMissing,
    NotFilterable,
    ProductMissing,
    OutOfStock,
    Expired,
    PunctuationIgnored,
    PinLost,
    ServerLimit,
    /// A pinned product fails the storefront's standing filter.
    HiddenByStorefront,
    /// The storefront's standing sort keeps a boost or a bury from acting.
    OverriddenBySort,
    /// The server refuses a published profile's request, as after a change to the index's settings.
    StorefrontRefused,
}

impl Code {
    /// Whether it stops publishing. The others are warnings.
    pub fn blocks(self) -> bool {
        use Code::*;
        matches!(
            self,
            Incomplete | InvalidValue | PinPositionTaken | Unsupported | NeverFires | FiresOnEverything
        )
    }
}

impl Finding {
    pub fn new(code: Code, rule: &Rule, field: impl Into<String>, message: impl Into<String>) -> Self {
        Self {
            code,
            rules: vec![rule.id.clone()],
            field: Some(field.into()),
            message: message.into(),
            fix: None,
        }
    }

    /// About an ad, a word or the whole set. `field` is a path in the rule file.
    pub fn of_set(code: Code, field: impl Into<String>, message: impl Into<String>) -> Self {
        Self { code, rules: Vec::new(), field: Some(field.into()), message: message.into(), fix: None }
    }

    /// The place of the action that it is about.
    pub(crate) fn action(&self) -> Option<usize> {
        self.item_of("actions")
    }

    /// The place in that list, if its field begins with one.
    pub fn item_of(&self, list: &str) -> Option<usize> {
        self.field.as_ref()?.strip_prefix(list)?.strip_prefix('[')?.split_once(']')?.0.parse().ok()
    }

    pub(super) fn fixed_by(self, fix: Fix) -> Self {
        Self { fix: Some(fix), ..self }
    }
}

impl Fix {
    pub(super) fn changing(rule: &Rule, label: impl Into<String>, change: impl FnOnce(&mut Rule)) -> Self {
        let mut rule = rule.clone();
        change(&mut rule);
        Self { label: label.into(), edit: Edit::Save(Box::new(rule)) }
    }

    pub(super) fn unpinning(rule: &Rule, product: &crate::model::ProductId) -> Self {
        Self {
            label: "Unpin it".into(),
            edit: Edit::Unpin { rule: rule.id.clone(), product: product.clone() },
        }
    }

    pub(super) fn enabling(rule: &Rule, enabled: bool) -> Self {
        let label = if enabled { "Resume it" } else { "Pause it" };
        Self { label: label.into(), edit: Edit::SetEnabled { rules: vec![rule.id.clone()], enabled } }
    }
}
