use std::collections::{BTreeMap, BTreeSet};

use chrono_tz::Tz;
use endcap_api::{DateOrder, Locale, Look};
use endcap_rules::model::IndexName;
use serde::{Deserialize, Serialize};

use crate::store::Shelved;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Preferences {
    pub locale: Locale,
    pub index: Option<IndexName>,
    /// Card corrections from before they were part of the rule set. Opening the shop moves them into the draft.
    pub looks: BTreeMap<IndexName, Look>,
    /// The indexes for which she has closed "Do these look right?" without an answer.
    pub dismissed_first_looks: BTreeSet<IndexName>,
    pub listens: bool,
    pub retention_days: u32,
}

impl Shelved for Preferences {
    const SHELF: &'static str = "preferences";
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            locale: guess_locale(),
            index: None,
            looks: BTreeMap::new(),
            dismissed_first_looks: BTreeSet::new(),
            listens: false,
            retention_days: crate::searches::RETENTION_DAYS,
        }
    }
}

/// Takes the shop to be where this computer is.
pub(crate) fn guess_locale() -> Locale {
    let zone = std::env::var("TZ")
        .into_iter()
        .chain(iana_time_zone::get_timezone())
        .find_map(|name| name.parse().ok());
    let zone = zone.filter(|zone| *zone != Tz::Etc__UTC).unwrap_or(Tz::UTC);
    Locale { zone, date_order: date_order(&sys_locale::get_locale().unwrap_or_default()) }
}

fn date_order(locale: &str) -> DateOrder {
    let mut parts = locale.split(['-', '_']);
    match (parts.next(), parts.next_back()) {
        (_, Some("US" | "PH")) => DateOrder::MonthFirst,
        (Some("zh" | "ja" | "ko" | "hu" | "lt" | "sv"), _) | (_, Some("CA")) => DateOrder::YearFirst,
        _ => DateOrder::DayFirst,
    }
}
