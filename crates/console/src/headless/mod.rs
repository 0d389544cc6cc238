//! The console without a window: a rule file stands where the draft would.

mod searches;

use std::path::Path;

use chrono::{DateTime, Utc};
use chrono_tz::Tz;
use endcap_api::{Comparison, Error, ErrorCode, ExportFormat, Fidelity, Plan, Result};
use endcap_meili::{Address, ApiKey, Client};
use endcap_rules::model::{IndexName, RuleSet};
use endcap_rules::review::flaws;

use crate::draft::Draft;
use crate::preview::{self, Depth, Question};
use crate::review::Context;
pub use crate::searches::{Collecting, RETENTION_DAYS};
use crate::shop::in_plain_words;
use crate::stage::Stage;
use crate::{connect, publish, transfer};
pub use searches::SearchReport;

/// A whole set of rules, from a file in any format that Endcap imports.
pub struct RuleFile {
    set: RuleSet,
    /// What was approximated or skipped, one line each.
    pub remarks: Vec<String>,
}

impl RuleFile {
    pub fn read(path: &Path, index: Option<&IndexName>) -> Result<Self> {
        let in_file = |error: Error| Error { message: format!("{}: {error}", path.display()), ..error };
        let imported =
            transfer::import(&transfer::read_file(path)?, &transfer::Options { index, zone: Tz::UTC })
                .map_err(in_file)?;
        let remark = |entry: &transfer::Entry| {
            let word = match entry.fidelity() {
                Fidelity::Exact => return None,
                Fidelity::Approximate => "approximate",
                Fidelity::Skipped => "skipped",
            };
            Some(format!("{word}: “{}”: {}", entry.label, entry.notes.join(" ")))
        };
        Ok(Self { set: imported.set(), remarks: imported.entries.iter().filter_map(remark).collect() })
    }

    /// Refuses a running rule that no server could deliver.
    pub fn sound(self) -> Result<Self> {
        match self.set.rules.iter().filter(|rule| rule.enabled).flat_map(flaws).next() {
            None => Ok(self),
            Some(flaw) => {
                let field = flaw.field.unwrap_or_default();
                Err(Error::bad_input(format!("Rule “{}”, at {field}: {}", flaw.rules[0], flaw.message))
                    .at(&field))
            }
        }
    }

    pub fn to_json(&self) -> String {
        format!("{:#}\n", self.set.to_json())
    }

    /// The zone that the file's windows are written in stands for the shop's.
    fn zone(&self) -> Tz {
        self.set.rules.iter().find_map(|rule| rule.when.window).map_or(Tz::UTC, |window| window.zone)
    }
}

pub struct Search {
    pub index: IndexName,
    pub query: String,
    pub filter: Option<String>,
    pub sort: Vec<String>,
    pub offset: usize,
    pub limit: usize,
    pub at: Option<DateTime<Utc>>,
}

pub struct Server {
    address: Address,
    key: Option<ApiKey>,
    client: Client,
}

/// A plan, and what carrying it out needs.
pub struct Prepared {
    pub plan: Plan,
    stage: Stage,
}

impl Server {
    pub fn new(address: &str, key: Option<ApiKey>) -> Result<Self> {
        let address = Address::parse(address).map_err(|error| Error::bad_input(error.to_string()))?;
        Ok(Self { client: Client::new(address.clone(), key.as_ref()).map_err(in_plain_words)?, address, key })
    }

    pub fn exposes_key(&self) -> bool {
        self.key.is_some() && self.address.exposes_key()
    }

    /// Replaces a bare refusal with what is wrong with the key.
    pub async fn explained(&self, error: Error) -> Error {
        match error.code {
            ErrorCode::Denied => connect::diagnose(&self.address, self.key.as_ref())
                .await
                .map_or(error, |why| Error::new(ErrorCode::Denied, why)),
            _ => error,
        }
    }

    pub async fn switch_rules_on(&self) -> Result<()> {
        self.client.switch_rules_on().await.map(drop).map_err(in_plain_words)
    }

    pub async fn preview(&self, file: &RuleFile, search: Search) -> Result<Comparison> {
        let Search { index, query, filter, sort, offset, limit, at } = search;
        let filter = filter.filter(|filter| !filter.trim().is_empty());
        let question =
            Question { index, filter, sort, offset, limit, at, facets: Vec::new(), depth: Depth::Counts };
        let (stage, context) = self.staged(file, Some(&question.index)).await?;
        Ok(preview::compare(&self.client, &stage, &context, &question, &[&query]).await?.remove(0).comparison)
    }

    pub async fn prepare(&self, file: &RuleFile) -> Result<Prepared> {
        let (stage, context) = self.staged(file, None).await?;
        Ok(Prepared { plan: publish::plan(&stage, &context, &[]), stage })
    }

    pub async fn publish(&self, prepared: &Prepared) -> Result<()> {
        publish::carry_out(&self.client, &prepared.stage).await.map(drop)
    }

    /// The published set as a file's text, and what the format could not hold.
    pub async fn export(&self, format: ExportFormat) -> Result<(String, Vec<String>)> {
        let published = Stage::load(&self.client, Draft::default(), None).await?.snapshot.record.set.clone();
        let stage = Stage::load(&self.client, Draft::of(published), None).await?;
        Ok(transfer::export(&stage.draft.set, format, &stage.snapshot))
    }

    async fn staged(&self, file: &RuleFile, also: Option<&IndexName>) -> Result<(Stage, Context)> {
        let stage = Stage::load(&self.client, Draft::of(file.set.clone()), also).await?;
        let mut context = Context::new(file.zone(), Default::default());
        context.complete(&self.client, &stage).await?;
        Ok((stage, context))
    }
}
