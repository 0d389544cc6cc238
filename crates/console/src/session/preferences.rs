use std::collections::BTreeMap;

use chrono_tz::Tz;
use endcap_api::{DateOrder, Locale, Look};
use endcap_rules::model::IndexName;
use serde::{Deserialize, Serialize};

use crate::review::Context;
use crate::store::Shelved;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Preferences {
    pub locale: Locale,
    pub index: Option<IndexName>,
    /// Only those that the user has corrected. The others are guessed each time.
    pub looks: BTreeMap<IndexName, Look>,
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
            listens: false,
            retention_days: crate::searches::RETENTION_DAYS,
        }
    }
}

impl Preferences {
    pub fn context(&self) -> Context {
        Context::new(self.locale.zone, self.looks.clone())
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
