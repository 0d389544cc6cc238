//! Numbers as people read them.

pub use endcap_rules::wording::grouped;

/// "7.5%" for 0.075. A share above nothing never reads as 0%.
pub fn percent(share: f64) -> String {
    match (share * 1000.0).round() / 10.0 {
        0.0 if share > 0.0 => "<0.1%".into(),
        rounded => format!("{rounded}%"),
    }
}

/// "+12%", from `before` to `now`.
pub fn change(now: f64, before: f64) -> String {
    match ((now / before - 1.0) * 100.0).round() {
        _ if now == before => "same".into(),
        _ if before == 0.0 => "new".into(),
        0.0 => "same".into(),
        by => format!("{by:+}%").replace('-', "−"),
    }
}
