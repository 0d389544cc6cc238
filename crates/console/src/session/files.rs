//! Exporting the draft and importing into it.

use std::path::{Path, PathBuf};

use endcap_api::{self as api, Error, ExportFormat, Exported, ImportMode, ImportReport, Result};
use endcap_rules::model::{IndexName, RuleId, RuleSet};

use super::Session;
use crate::desktop::blocking;
use crate::draft::Draft;
use crate::record::Record;
use crate::shop::Shop;
use crate::stage::Stage;
use crate::transfer::{self, Entry, Imported, Options};

impl Session {
    pub fn export_name(&self, format: ExportFormat) -> String {
        let ending = match format {
            ExportFormat::Endcap => "rules.json",
            ExportFormat::Meilisearch => "meilisearch-rules.json",
            ExportFormat::Spreadsheet => "rules.xlsx",
        };
        format!("{}-{ending}", endcap_rules::wording::slug(&self.connection.name))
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
        let losses = transfer::export_to(path, &set, format, &stage.snapshot)?;
        Ok(Exported { path: path.display().to_string(), rules: set.rules.len(), losses })
    }

    pub async fn save_template(&self, path: &Path) -> Result<String> {
        let (index, state) = (self.catalogue().await?.index, self.state.lock().await);
        let set = transfer::example(
            &index,
            state.stage.target.abilities.containment,
            state.preferences.locale.zone,
        )?;
        transfer::export_to(path, &set, ExportFormat::Spreadsheet, &state.stage.snapshot)?;
        Ok(path.display().to_string())
    }

    /// Reads a file and reports on it. The draft changes only with `apply_import`.
    pub async fn read_import(&self, path: PathBuf, answer: Option<String>) -> Result<ImportReport> {
        let (containment, preferences) = {
            let mut state = self.state.lock().await;
            state.import_path = Some(path.clone());
            (state.stage.target.abilities.containment, state.preferences.clone())
        };
        let input = transfer::read_file(&path)?;
        let (name, index, zone) = (input.name(), preferences.index, preferences.locale.zone);
        let read = move || {
            transfer::import(
                &input,
                &Options { index: index.as_ref(), zone, containment, answer: answer.as_deref() },
            )
        };
        self.offer(name, blocking(read).await??).await
    }

    pub async fn answer_import(&self, answer: String) -> Result<ImportReport> {
        let path = self.state.lock().await.import_path.clone().ok_or_else(no_file)?;
        self.read_import(path, Some(answer)).await
    }

    /// Offers what another shop has published, as if it were a file.
    pub async fn copy_from(&self, name: &str, source: &dyn Shop) -> Result<ImportReport> {
        let mut imported = Imported::of(Record::load(source).await?.set);
        let (index, stage) = (self.catalogue().await?.index, self.state.lock().await.stage.clone());
        for Entry { rule, notes, .. } in &mut imported.entries {
            if let Some(rule) = rule.as_mut().filter(|rule| stage.snapshot.index(&rule.index).is_none()) {
                notes.push(format!("This server has no index “{}”, so it goes to “{index}”.", rule.index));
                rule.index = index.clone();
            }
        }
        let others = imported
            .rest
            .ads
            .iter_mut()
            .map(|ad| &mut ad.index)
            .chain(imported.rest.words.iter_mut().map(|word| &mut word.index));
        others.filter(|own| stage.snapshot.index(own).is_none()).for_each(|own| *own = index.clone());
        // A profile describes one site, and this shop has its own.
        imported.rest.storefronts.retain(|profile| {
            let covers_new_index =
                |own: &IndexName| profile.index.covers(own) && stage.draft.set.storefront(own).is_none();
            stage.snapshot.product_indexes().any(covers_new_index)
        });
        self.offer(format!("from {name}"), imported).await
    }

    /// Fits the rules to this server and runs the checks against it.
    async fn offer(&self, file: String, mut imported: Imported) -> Result<ImportReport> {
        let (stage, index) = {
            let state = self.state.lock().await;
            (state.stage.clone(), state.preferences.index.clone())
        };
        imported.adapt(&stage.target.abilities);
        let mut set = RuleSet { via: stage.draft.set.via, ..imported.set() };
        if !imported.lists_storefronts {
            set.storefronts.clone_from(&stage.draft.set.storefronts);
        }
        let trial = Stage::load(&*self.shop, Draft::of(set), None).await?;
        // A context keeps the products that it has met, so the second knows those of both sets.
        self.context(&stage, false).await?;
        let context = self.context(&trial, false).await?;
        let findings = context.findings(&trial, &[]);
        let report = imported.report(file, &stage.draft.set, index.as_ref(), &context, &findings);
        self.state.lock().await.pending_import = Some(imported).filter(|_| !report.awaits_answer());
        Ok(report)
    }

    pub async fn apply_import(&self, mode: ImportMode) -> Result<api::Draft> {
        self.change(None, |draft, state| {
            let imported = state.pending_import.as_ref().ok_or_else(no_file)?;
            let incoming = imported.set();
            match mode {
                ImportMode::Replace => {
                    // A file with no ads, or no words, says nothing about them.
                    draft.set.rules.clear();
                    draft.set.ads.retain(|_| incoming.ads.is_empty());
                    draft.set.words.retain(|_| incoming.words.is_empty());
                    draft.set.storefronts.retain(|_| !imported.lists_storefronts);
                    draft.set.merge(incoming);
                }
                ImportMode::Merge => draft.set.merge(incoming),
            }
            Ok(None)
        })
        .await
    }
}

fn no_file() -> Error {
    Error::bad_input("Choose a file to import first.")
}
