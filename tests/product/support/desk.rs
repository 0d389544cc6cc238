use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result};
use endcap_api::calls::{self, Call};
use endcap_api::{
    Catalogue, Comparison, ConnectionForm, ConnectionId, Consent, Draft, EditId, Error, ErrorCode,
    ImportMode, ImportReport, Readiness, Seen, Visit,
};
use endcap_console::{ApiKey, Console, Dialogs, FileKind, Keychain};
use endcap_rules::edit::{Edit, StorefrontEdit};
use endcap_testkit::server::{MASTER_KEY, Server};
use serde_json::Value;
use tempfile::TempDir;

/// The console as the window would drive it.
pub struct Desk {
    pub console: Console,
    pub folder: Arc<TempDir>,
    pub keychain: Arc<MemoryKeychain>,
}

/// With `None`, there is no keychain.
pub struct MemoryKeychain(pub Mutex<Option<HashMap<String, ApiKey>>>);

impl MemoryKeychain {
    fn with<T>(&self, action: impl FnOnce(&mut HashMap<String, ApiKey>) -> T) -> Result<T, Error> {
        self.0
            .lock()
            .unwrap()
            .as_mut()
            .map(action)
            .ok_or_else(|| Error::new(ErrorCode::NoKeychain, "no keychain"))
    }
}

impl Keychain for MemoryKeychain {
    fn get(&self, handle: &str) -> Result<Option<ApiKey>, Error> {
        self.with(|keys| keys.get(handle).cloned())
    }

    fn set(&self, handle: &str, key: &ApiKey) -> Result<(), Error> {
        self.with(|keys| drop(keys.insert(handle.into(), key.clone())))
    }

    fn remove(&self, handle: &str) -> Result<(), Error> {
        self.with(|keys| drop(keys.remove(handle)))
    }
}

/// A user who picks the same file in every dialog.
pub struct Always(pub PathBuf);

impl Dialogs for Always {
    fn open(&self, _: &str, _: FileKind) -> Option<PathBuf> {
        Some(self.0.clone())
    }

    fn save(&self, _: &str, _: FileKind, _: &str) -> Option<PathBuf> {
        Some(self.0.clone())
    }
}

impl Desk {
    pub fn new() -> Result<Self> {
        Self::start(
            Arc::new(tempfile::tempdir()?),
            Arc::new(MemoryKeychain(Mutex::new(Some(HashMap::new())))),
        )
    }

    pub fn start(folder: Arc<TempDir>, keychain: Arc<MemoryKeychain>) -> Result<Self> {
        let dialogs = Arc::new(Always(folder.path().join("chosen")));
        Ok(Self {
            console: Console::new(&folder.path().join("home"), keychain.clone(), dialogs, false)?,
            folder,
            keychain,
        })
    }

    /// The console has no shutdown step, so to it this is the same as a crash.
    pub fn restart(self) -> Result<Self> {
        let Self { console, folder, keychain } = self;
        drop(console);
        Self::start(folder, keychain)
    }

    pub async fn on_sample() -> Result<Self> {
        let desk = Self::new()?;
        desk.open(ConnectionId::SAMPLE).await?;
        Ok(desk)
    }

    pub async fn on(server: &Server) -> Result<Self> {
        Self::at(&server.url).await
    }

    pub async fn at(address: &str) -> Result<Self> {
        let desk = Self::new()?;
        let readiness = desk.connect(address, MASTER_KEY, &[]).await?;
        desk.open(readiness.connection.with_context(|| format!("{readiness:?}"))?).await?;
        Ok(desk)
    }

    pub async fn call<C: Call>(&self, call: C) -> Result<C::Reply, Error> {
        // Through JSON both ways, as in the window.
        let request = serde_json::from_value(serde_json::to_value(call.into()).unwrap()).unwrap();
        Ok(serde_json::from_slice(&self.console.serve(request).await?).unwrap())
    }

    pub async fn connect(&self, address: &str, key: &str, consents: &[Consent]) -> Result<Readiness> {
        let form = ConnectionForm {
            address: address.into(),
            key: key.into(),
            consents: consents.into(),
            ..Default::default()
        };
        Ok(self.call(calls::Connect { form }).await?)
    }

    pub async fn open(&self, connection: ConnectionId) -> Result<Draft> {
        self.call(calls::Open { connection }).await?;
        self.draft().await
    }

    pub async fn draft(&self) -> Result<Draft> {
        Ok(self.call(calls::GetDraft {}).await?)
    }

    pub async fn edit(&self, edit: Edit) -> Result<Draft> {
        Ok(self.call(calls::EditDraft { edit, burst: None }).await?)
    }

    /// Saves an edit as the window does, with what its screen showed.
    pub async fn save(&self, edit: Edit, seen: Seen) -> Result<EditId> {
        Ok(self.call(calls::SaveEdit { edit, burst: None, seen }).await?)
    }

    pub async fn catalogue(&self) -> Result<Catalogue> {
        self.draft().await?.catalogue.context("no index is open")
    }

    pub async fn edit_storefront(&self, edit: StorefrontEdit) -> Result<Draft> {
        self.edit(Edit::Storefront { index: self.catalogue().await?.index, edit }).await
    }

    /// Answers "Do these look right?" with yes.
    pub async fn accept_recognised(&self) -> Result<Draft> {
        let proposal = self.catalogue().await?.storefront.recognised.context("no plugin was recognised")?;
        self.edit_storefront(StorefrontEdit::Accept(Box::new(proposal.profile))).await
    }

    /// The file that the dialogs pick.
    pub fn chosen(&self) -> PathBuf {
        self.folder.path().join("chosen")
    }

    pub async fn import(
        &self,
        contents: impl AsRef<[u8]>,
        mode: ImportMode,
    ) -> Result<(ImportReport, Draft)> {
        std::fs::write(self.chosen(), contents)?;
        let report = self.call(calls::ChooseImport {}).await?.context("cancelled")?;
        Ok((report, self.call(calls::ApplyImport { mode }).await?))
    }

    pub async fn set_rules(&self, rules: Value) -> Result<Draft> {
        Ok(self
            .import(
                serde_json::json!({"format": "endcap-rules", "version": 1, "rules": rules}).to_string(),
                ImportMode::Replace,
            )
            .await?
            .1)
    }

    pub async fn visit(&self, visit: Visit) -> Result<Comparison> {
        Ok(self.call(calls::Preview { visit, focus: None }).await?)
    }

    pub async fn search(&self, query: &str) -> Result<Comparison> {
        self.visit(Visit { query: query.into(), ..Visit::default() }).await
    }

    /// Each step of the plan as its verb and subject.
    pub async fn steps(&self) -> Result<Vec<String>> {
        Ok(self
            .call(calls::GetPlan {})
            .await?
            .steps
            .iter()
            .map(|step| format!("{} {}", step.verb.word(), step.subject))
            .collect())
    }

    pub async fn publish(&self) -> Result<Draft> {
        let fingerprint = self.call(calls::GetPlan {}).await?.fingerprint;
        Ok(self.call(calls::Publish { fingerprint, signature: Default::default() }).await?)
    }
}
