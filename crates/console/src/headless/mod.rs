//! The console without a window: a rule file stands where the draft would.

mod rule_file;
mod searches;

use chrono::{DateTime, Utc};
use chrono_tz::Tz;
use endcap_api::{Comparison, Error, ErrorCode, ExportFormat, Plan, Result, Revision, Signature, Step};
use endcap_meili::{Address, ApiKey, Client};
use endcap_rules::model::IndexName;
pub use rule_file::{RuleFile, RuleSource};

use crate::draft::Draft;
use crate::preview::{self, Depth, Question};
use crate::record::Record;
use crate::review::Context;
pub use crate::searches::{Collecting, RETENTION_DAYS};
use crate::shop::{Shop, in_plain_words};
use crate::snapshot::Snapshot;
use crate::stage::Stage;
use crate::{connect, publish, transfer};
pub use searches::SearchReport;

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

    pub async fn publish(&self, prepared: &Prepared, signature: &Signature) -> Result<()> {
        publish::carry_out(&self.client, &prepared.stage, signature, None).await.map(drop)
    }

    pub async fn read(&self, source: &RuleSource) -> Result<RuleFile> {
        source.read_for(Some(&self.client.about().await?.abilities))
    }

    /// Newest first.
    pub async fn history(&self) -> Result<Vec<Revision>> {
        Ok(self.record().await?.history.into_iter().rev().collect())
    }

    pub async fn compare(&self, from: u64, to: u64) -> Result<Vec<Step>> {
        publish::compare(
            &self.client,
            &self.record().await?,
            &mut Context::new(Tz::UTC, Default::default()),
            from,
            to,
        )
        .await
    }

    /// An earlier version and its number. By default it is the one before the latest, or the latest while a publish is unfinished.
    pub async fn earlier(&self, number: Option<u64>) -> Result<(RuleFile, u64)> {
        let Snapshot { record, claims, .. } = Snapshot::load(&self.client, &Default::default()).await?;
        let previous =
            record.history.iter().rev().nth(usize::from(claims.is_empty())).map(|revision| revision.number);
        let number = number.or(previous).or((!claims.is_empty()).then_some(0));
        let number = number.ok_or_else(|| Error::bad_input("There is no earlier version to go back to."))?;
        Ok((RuleFile::of(transfer::Imported::of(record.set_of(&self.client, number).await?)), number))
    }

    async fn record(&self) -> Result<Record> {
        Ok(Snapshot::load(&self.client, &Default::default()).await?.record)
    }

    /// The published set as a file's text, and what the format could not hold.
    pub async fn export(&self, format: ExportFormat) -> Result<(String, Vec<String>)> {
        let stage = Stage::load(&self.client, Draft::of(self.record().await?.set), None).await?;
        transfer::export(&stage.draft.set, format, &stage.snapshot)
    }

    async fn staged(&self, file: &RuleFile, also: Option<&IndexName>) -> Result<(Stage, Context)> {
        let stage = Stage::load(&self.client, Draft::of(file.set.clone()), also).await?;
        let mut context = Context::new(file.zone(), Default::default());
        context.complete(&self.client, &stage).await?;
        Ok((stage, context))
    }
}
