use std::path::PathBuf;

use chrono_tz::Tz;
use endcap_api::{Error, Fidelity, Result};
use endcap_files::Input;
use endcap_rules::engine::Abilities;
use endcap_rules::model::{IndexName, RuleSet};
use endcap_rules::review::{Code, Finding, flaws, other_faults};
use endcap_rules::wording::listing;

use crate::transfer::{self, Imported, Options};

/// A file of rules in any format that Endcap imports, and what that format may not say.
pub struct RuleSource {
    path: PathBuf,
    input: Input,
    index: Option<IndexName>,
    answer: Option<String>,
}

/// A whole set of rules.
pub struct RuleFile {
    pub set: RuleSet,
    /// What was approximated or skipped, one line each.
    pub remarks: Vec<String>,
    /// Whether the file has a list of storefront profiles. If not, the published ones stay.
    pub lists_storefronts: bool,
}

impl RuleSource {
    pub fn open(path: PathBuf, index: Option<IndexName>, answer: Option<String>) -> Result<Self> {
        Ok(Self { input: transfer::read_file(&path)?, path, index, answer })
    }

    pub fn read(&self) -> Result<RuleFile> {
        self.read_for(None)
    }

    /// Other formats are fitted to the server. Endcap's own is taken as written.
    pub(super) fn read_for(&self, server: Option<&Abilities>) -> Result<RuleFile> {
        let in_file = |error: Error| Error { message: format!("{}: {error}", self.path.display()), ..error };
        let containment = server.unwrap_or(&Abilities::IDEAL).containment;
        let options = Options {
            index: self.index.as_ref(),
            zone: Tz::UTC,
            containment,
            answer: self.answer.as_deref(),
        };
        let mut imported = transfer::import(&self.input, &options).map_err(in_file)?;
        if let Some(question) = imported.question.take().filter(|question| question.chosen.is_none()) {
            let answers = listing(question.answers, "or", "answers");
            return Err(in_file(Error::bad_input(format!(
                "{} Give --answer with {answers}.",
                question.text
            ))));
        }
        if let Some(abilities) = server.filter(|_| !imported.is_own_format()) {
            imported.adapt(abilities);
        }
        Ok(RuleFile::of(imported))
    }
}

impl RuleFile {
    pub(super) fn of(imported: Imported) -> Self {
        let remark = |entry: &transfer::Entry| {
            let word = match entry.fidelity() {
                Fidelity::Exact => return None,
                Fidelity::Approximate => "approximate",
                Fidelity::Skipped => "skipped",
            };
            Some(format!("{word}: “{}”: {}", entry.label, entry.notes.join(" ")))
        };
        let whole = imported.remarks.iter().map(|remark| format!("note: {remark}"));
        Self {
            set: imported.set(),
            lists_storefronts: imported.lists_storefronts,
            remarks: whole.chain(imported.entries.iter().filter_map(remark)).collect(),
        }
    }

    /// Refuses a running rule that no server could deliver.
    pub fn sound(self) -> Result<Self> {
        let of_others = other_faults(&self.set).into_iter().filter(|fault| fault.code != Code::Unsupported);
        let flaw = self.set.rules.iter().filter(|rule| rule.enabled).flat_map(flaws).chain(of_others).next();
        flaw.map_or(Ok(self), |flaw| Err(refusal(&flaw)))
    }

    pub fn to_json(&self) -> String {
        format!("{:#}\n", self.set.to_json())
    }

    /// The zone that the file's windows are written in stands for the shop's.
    pub(super) fn zone(&self) -> Tz {
        self.set.rules.iter().find_map(|rule| rule.when.window).map_or(Tz::UTC, |window| window.zone)
    }
}

pub fn refusal(fault: &Finding) -> Error {
    let (rule, field) = (fault.rules.first(), fault.field.as_deref().unwrap_or_default());
    let place = rule.map_or("At".into(), |id| format!("Rule “{id}”, at"));
    Error::bad_input(format!("{place} {field}: {}", fault.message)).at(field)
}
