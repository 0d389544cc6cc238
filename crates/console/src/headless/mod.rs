//! The console without a window: a rule file stands where the draft would.

mod gateway;
mod inspect;
mod preview;
mod rule_file;
mod searches;

use chrono_tz::Tz;
use endcap_api::{Error, ErrorCode, ExportFormat, Plan, Result, Revision, Signature, Step};
use endcap_meili::{Address, ApiKey, Client};
use endcap_rules::model::{IndexName, Via};
pub use gateway::{KnownIndexes, WatchedRequests};
pub use inspect::{InspectedProduct, Inspection};
pub use preview::{Search, StorefrontSearch};
pub use rule_file::{RuleFile, RuleSource, refusal};
pub use searches::SearchReport;

use crate::draft::Draft;
use crate::record::Record;
use crate::review::Context;
pub use crate::searches::{Collecting, Ledger, RETENTION_DAYS};
use crate::shop::{Shop, in_plain_words};
use crate::snapshot::Snapshot;
use crate::stage::Stage;
use crate::{connect, publish, transfer};

pub struct Server {
    address: Address,
    key: Option<ApiKey>,
    client: Client,
    /// The delivery to work with, if not that of the published set.
    pub via: Option<Via>,
}

/// A plan, and what carrying it out needs.
pub struct Prepared {
    pub plan: Plan,
    stage: Stage,
}

impl Server {
    pub fn new(address: &str, key: Option<ApiKey>) -> Result<Self> {
        let address = Address::parse(address).map_err(|error| Error::bad_input(error.to_string()))?;
        Ok(Self {
            client: Client::new(address.clone(), key.as_ref()).map_err(in_plain_words)?,
            address,
            key,
            via: None,
        })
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

    pub async fn prepare(&self, file: &RuleFile) -> Result<Prepared> {
        let (stage, context) = self.staged(file, None).await?;
        Ok(Prepared { plan: publish::plan(&stage, &context, &[]), stage })
    }

    pub async fn publish(
        &self,
        prepared: &Prepared,
        signature: &Signature,
        on_progress: &(dyn Fn(f64) + Sync),
    ) -> Result<()> {
        let publisher = publish::Publisher { on_progress, ..publish::Publisher::unattended(signature) };
        publish::carry_out(&self.client, &prepared.stage, publisher).await.map(drop)
    }

    /// For each index of the file.
    pub async fn make_keys_filterable(&self, file: &RuleFile) -> Result<()> {
        connect::make_keys_filterable(&self.client, &file.set.indexes()).await
    }

    pub async fn read(&self, source: &RuleSource) -> Result<RuleFile> {
        let abilities = self.client.about().await?.abilities;
        let published = self.record().await?.set;
        let via = self.via.unwrap_or(published.via);
        let mut file = source.read_for(Some(&abilities.via(via)))?;
        file.set.via = via;
        // Most formats cannot hold profiles, and a script's file must not undo what the team has set up.
        if !file.lists_storefronts {
            file.set.storefronts = published.storefronts;
        }
        Ok(file)
    }

    /// Newest first.
    pub async fn history(&self) -> Result<Vec<Revision>> {
        Ok(self.record().await?.history.into_iter().rev().collect())
    }

    pub async fn compare(&self, from: u64, to: u64) -> Result<Vec<Step>> {
        publish::compare(&self.client, &self.record().await?, &mut Context::new(Tz::UTC), from, to).await
    }

    /// An earlier version and its number. By default it is the one before the latest, or the latest while a publish is unfinished.
    pub async fn earlier(&self, number: Option<u64>) -> Result<(RuleFile, u64)> {
        let Snapshot { record, claims, .. } = Snapshot::load(&self.client, &Default::default()).await?;
        let previous =
            record.history.iter().rev().nth(usize::from(claims.is_empty())).map(|revision| revision.number);
        let number = number.or(previous).or((!claims.is_empty()).then_some(0));
        let number = number.ok_or_else(|| Error::bad_input("There is no earlier version to go back to."))?;
        let mut set = record.set_of(&self.client, number).await?;
        set.via = self.via.unwrap_or(if number == 0 { record.set.via } else { set.via });
        Ok((RuleFile { set, remarks: Vec::new(), lists_storefronts: true }, number))
    }

    async fn record(&self) -> Result<Record> {
        Record::load(&self.client).await
    }

    /// The published set as a file's text, and what the format could not hold.
    pub async fn export(&self, format: ExportFormat) -> Result<(String, Vec<String>)> {
        let stage = Stage::load(&self.client, Draft::of(self.record().await?.set), None).await?;
        transfer::export(&stage.draft.set, format, &stage.snapshot)
    }

    async fn staged(&self, file: &RuleFile, also: Option<&IndexName>) -> Result<(Stage, Context)> {
        let stage = Stage::load(&self.client, Draft::of(file.set.clone()), also).await?;
        stage.snapshot.allows(file.set.via)?;
        let mut context = Context::new(file.zone());
        context.complete(&self.client, &stage).await?;
        Ok((stage, context))
    }
}
