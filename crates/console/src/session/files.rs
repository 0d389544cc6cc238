//! Exporting the draft and importing into it.

use std::path::Path;

use endcap_api::{self as api, Error, ExportFormat, Exported, ImportEntry, ImportMode, ImportReport, Result};
use endcap_rules::model::{RuleId, RuleSet};

use super::Session;
use crate::draft::Draft;
use crate::stage::Stage;
use crate::transfer::{self, Entry, Options};

impl Session {
    pub fn export_name(&self, format: ExportFormat) -> String {
        let ending = if format == ExportFormat::Endcap { "rules" } else { "meilisearch-rules" };
        format!("{}-{ending}.json", endcap_rules::wording::slug(&self.connection.name))
    }

    pub async fn export(
        &self,
        path: &Path,
        format: ExportFormat,
        only: Option<Vec<RuleId>>,
    ) -> Result<Exported> {
        let stage = self.state.lock().await.stage.clone();
        let all = &stage.draft.set;
        let set = only.map_or_else(
            || all.clone(),
            |ids| RuleSet::of(all.rules.iter().filter(|rule| ids.contains(&rule.id)).cloned().collect()),
        );
        let (text, losses) = transfer::export(&set, format, &stage.snapshot);
        transfer::write_file(path, text.as_bytes())?;
        Ok(Exported { path: path.display().to_string(), rules: set.rules.len(), losses })
    }

    /// Reads a file and reports on it. The draft changes only with `apply_import`.
    pub async fn read_import(&self, path: &Path) -> Result<ImportReport> {
        let (stage, preferences) = {
            let state = self.state.lock().await;
            (state.stage.clone(), state.preferences.clone())
        };
        let options = Options { index: preferences.index.as_ref(), zone: preferences.locale.zone };
        let mut imported = transfer::import(&transfer::read_file(path)?, &options)?;
        imported.adapt(stage.target.abilities.containment);

        let trial = Stage::load(&*self.shop, Draft::of(imported.set()), None).await?;
        let context = self.context(&trial, false).await?;
        let describe = |entry: &Entry| {
            let faults = trial
                .delivery
                .faults
                .iter()
                .filter(|fault| entry.rule.as_ref().is_some_and(|rule| fault.rules[0] == rule.id));
            let elsewhere =
                entry.rule.as_ref().filter(|rule| Some(&rule.index) != preferences.index.as_ref());
            let more = faults.map(|fault| format!("To mend before publishing: {}", fault.message));
            let more = more.chain(elsewhere.map(|rule| format!("It is for the index “{}”.", rule.index)));
            ImportEntry {
                label: entry.label.clone(),
                fidelity: entry.fidelity(),
                sentence: entry.rule.as_ref().map(|rule| context.sentence(rule)).unwrap_or_default(),
                notes: entry.notes.iter().cloned().chain(more).collect(),
                replaces: entry.rule.as_ref().is_some_and(|rule| stage.draft.set.get(&rule.id).is_some()),
            }
        };
        let file = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let report = ImportReport {
            file,
            format: imported.format.into(),
            entries: imported.entries.iter().map(describe).collect(),
        };
        self.state.lock().await.pending_import = Some(imported);
        Ok(report)
    }

    pub async fn apply_import(&self, mode: ImportMode) -> Result<api::Draft> {
        self.change(None, |draft, state| {
            let incoming = state
                .pending_import
                .as_ref()
                .ok_or_else(|| Error::bad_input("Choose a file to import first."))?
                .set();
            match mode {
                ImportMode::Replace => draft.set = incoming,
                ImportMode::Merge => draft.set.merge(incoming),
            }
            Ok(None)
        })
        .await
    }
}
