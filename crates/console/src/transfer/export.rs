use std::collections::HashMap;
use std::io::Write;
use std::path::Path;

use endcap_api::{Error, ErrorCode, ExportFormat, Result};
use endcap_rules::deliver::Delivery;
use endcap_rules::model::{Action, Rule, RuleSet};
use serde_json::{Map, Value};

use super::{attachment, sheet};
use crate::draft::by_id;
use crate::snapshot::Snapshot;

/// The file's text, and what the format could not hold.
pub(crate) fn export(
    set: &RuleSet,
    format: ExportFormat,
    server: &Snapshot,
) -> Result<(String, Vec<String>)> {
    let (json, losses) = match format {
        ExportFormat::Endcap => (set.to_json(), Vec::new()),
        ExportFormat::Meilisearch => in_dialect(set, server),
        ExportFormat::Spreadsheet => {
            let text = String::from_utf8_lossy(&attachment::csv(&sheet::rows(set))?).into_owned();
            return Ok((text, lost_in_a_sheet(set).into_iter().chain(sheet::fragile_ids(set)).collect()));
        }
    };
    Ok((format!("{json:#}\n"), losses))
}

/// A spreadsheet is a workbook, unless its name ends in ".csv".
pub(crate) fn export_to(
    path: &Path,
    set: &RuleSet,
    format: ExportFormat,
    server: &Snapshot,
) -> Result<Vec<String>> {
    let is_workbook = format == ExportFormat::Spreadsheet
        && !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("csv"));
    let (bytes, losses) = if is_workbook {
        (sheet::workbook(&sheet::rows(set))?, lost_in_a_sheet(set))
    } else {
        export(set, format, server).map(|(text, losses)| (text.into_bytes(), losses))?
    };
    write_file(path, &bytes)?;
    Ok(losses)
}

fn lost_in_a_sheet(set: &RuleSet) -> Vec<String> {
    let has_no_column = |action: &Action| match action {
        Action::Pin(pin) => !pin.label.is_empty() || pin.yields_to_sort,
        other => !sheet::holds(other),
    };
    let rules = set.rules.iter().filter(|rule| rule.actions.iter().any(has_no_column));
    let losses = rules.map(|rule| format!("“{}” loses what only the gateway can do: a rewrite, a fallback, a comparison or a pin's options.", rule.label()));
    losses.chain(beyond_rules(set)).collect()
}

fn beyond_rules(set: &RuleSet) -> Vec<String> {
    let ads_and_words =
        (!set.ads.is_empty() || !set.words.is_empty()).then_some("Ads and words are left out.");
    let storefronts = (!set.storefronts.is_empty()).then_some("Storefront profiles are left out.");
    ads_and_words.into_iter().chain(storefronts).map(Into::into).collect()
}

fn in_dialect(set: &RuleSet, server: &Snapshot) -> (Value, Vec<String>) {
    // Paused rules go into the file too, as inactive ones.
    let running = RuleSet::of(set.rules.iter().map(|rule| Rule { enabled: true, ..rule.clone() }).collect());
    let (delivery, rules) = (Delivery::new(&running, &server.target(), &HashMap::new()), by_id(set));

    let mut losses: Vec<_> = delivery
        .faults
        .iter()
        .map(|fault| format!("{} is left out. {}", delivery.left_out(rules[&fault.rules[0]]), fault.message))
        .collect();
    let with_content =
        set.rules.iter().filter(|rule| rule.banners().next().is_some() || rule.redirect().is_some());
    losses.extend(with_content.map(|rule| {
        format!("“{}” loses its banner or redirect: Meilisearch's format has neither.", rule.label())
    }));

    losses.extend(beyond_rules(set));
    let mut list = Vec::new();
    for mut native in delivery.natives {
        native.active = rules[&delivery.owners[&native.uid]].enabled;
        native.pins.retain(|pin| !pin.index.as_ref().is_some_and(|index| index.is_endcaps()));
        if let (false, Value::Object(body)) =
            (native.pins.is_empty() && native.scales.is_empty(), server.about.dialect.write(&native))
        {
            list.push(Value::Object(
                [("uid".into(), native.uid.0.into())].into_iter().chain(body).collect::<Map<_, _>>(),
            ));
        }
    }
    (list.into(), losses)
}

/// An older file at the path stays whole unless the new one is complete.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> std::io::Result<()> {
        #[cfg_attr(not(unix), expect(unused_mut))]
        let mut builder = tempfile::Builder::new();
        // Temporary files are private by default, and an export is meant to be shared.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = builder.tempfile_in(path.parent().unwrap_or(Path::new(".")))?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    };
    write().map_err(|cause| {
        Error::new(ErrorCode::Storage, format!("{} could not be saved: {cause}.", path.display()))
    })
}
