//! Saved connections and their keys.

mod keys;
mod readiness;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use endcap_api::{
    Check, ConnectionForm, ConnectionId, Consent, Error, ErrorCode, Readiness, Result, Topic, Verdict,
};
use endcap_meili::{Address, ApiKey, Client};
pub(crate) use keys::{key_checks, make_keys_filterable, unfilterable_key};
pub(crate) use readiness::diagnose;

use crate::desktop::{Keychain, blocking};
use crate::lock;
use crate::shop::in_plain_words;
use crate::store::{Saved, Store};

pub(crate) struct Connections {
    store: Arc<Store>,
    keychain: Arc<dyn Keychain>,
    /// Keys by handle. Without a keychain this is their only home.
    in_memory: Mutex<HashMap<String, ApiKey>>,
}

impl Connections {
    pub fn new(store: Arc<Store>, keychain: Arc<dyn Keychain>) -> Self {
        Self { store, keychain, in_memory: Mutex::default() }
    }

    /// Checks a server, and saves the connection if nothing stands in the way.
    pub async fn connect(&self, form: ConnectionForm) -> Result<Readiness> {
        let blocked = |topic, text: String| {
            Ok(Readiness {
                checks: vec![Check { topic, verdict: Verdict::Blocked, text, offer: None }],
                connection: None,
            })
        };
        let address = match Address::parse(&form.address) {
            Ok(address) => address,
            Err(error) => return blocked(Topic::Address, error.to_string()),
        };
        let saved = form
            .id
            .filter(|id| *id != ConnectionId::SAMPLE)
            .map(|id| self.store.connection(id))
            .transpose()?;
        // A saved key and a saved consent are for the address that they were given for.
        let unmoved = saved.as_ref().filter(|saved| saved.connection.address == address.to_string());
        let typed = ApiKey::new(&form.key);
        let key = match (&typed, unmoved) {
            (None, Some(saved)) => match self.key(saved).await {
                Err(error) => return blocked(Topic::Key, error.message),
                Ok(key) => key,
            },
            _ => typed.clone(),
        };
        let mut consents = form.consents;
        consents.extend(unmoved.filter(|saved| saved.allows_plain_http).map(|_| Consent::PlainHttp));

        let mut checks = readiness::check(&address, key.as_ref(), &consents).await;
        if checks.iter().any(|check| check.verdict == Verdict::Blocked) {
            return Ok(Readiness { checks, connection: None });
        }
        let old_handle = saved.as_ref().and_then(|saved| saved.key_handle.clone());
        let handle = key.as_ref().map(|_| old_handle.clone().unwrap_or_else(crate::new_id));
        let name = Some(form.name.trim()).filter(|name| !name.is_empty()).unwrap_or(address.host());
        let id = saved.map(|saved| saved.connection.id);
        let id = self.store.save_connection(
            id,
            name,
            &address.to_string(),
            handle.as_deref(),
            consents.contains(&Consent::PlainHttp),
        )?;
        match (handle, typed, old_handle) {
            (Some(handle), Some(key), _) => checks.push(self.keep(handle, key).await?),
            (None, _, Some(old)) => self.discard(old).await?,
            _ => {}
        }
        Ok(Readiness { checks, connection: Some(id) })
    }

    pub async fn client(&self, saved: &Saved) -> Result<Client> {
        let address =
            Address::parse(&saved.connection.address).map_err(|error| Error::bad_input(error.to_string()))?;
        Client::new(address, self.key(saved).await?.as_ref()).map_err(in_plain_words)
    }

    pub async fn forget(&self, id: ConnectionId) -> Result<()> {
        if let Some(handle) = self.store.connection(id)?.key_handle {
            self.discard(handle).await?;
        }
        self.store.forget(id)
    }

    async fn key(&self, saved: &Saved) -> Result<Option<ApiKey>> {
        let Some(handle) = saved.key_handle.clone() else { return Ok(None) };
        if let Some(key) = lock(&self.in_memory).get(&handle) {
            return Ok(Some(key.clone()));
        }
        let keychain = self.keychain.clone();
        let advice = match blocking(move || keychain.get(&handle)).await? {
            Ok(Some(key)) => return Ok(Some(key)),
            Ok(None) => "This shop's API key is not in the system keychain. Enter it again.".into(),
            Err(locked) if locked.code == ErrorCode::KeychainLocked => return Err(locked),
            Err(absent) => format!("{absent} So this shop's API key cannot be read. Enter it again."),
        };
        Err(Error::new(ErrorCode::NoKeychain, advice))
    }

    async fn keep(&self, handle: String, key: ApiKey) -> Result<Check> {
        lock(&self.in_memory).insert(handle.clone(), key.clone());
        let keychain = self.keychain.clone();
        let (verdict, text) = match blocking(move || keychain.set(&handle, &key)).await? {
            Ok(()) => (Verdict::Good, "The key is saved in the system keychain, and nowhere else."),
            Err(error) if error.code == ErrorCode::KeychainLocked => (
                Verdict::Warning,
                "The system keychain is locked, so the key is held in memory only. You will be asked for it after closing Endcap.",
            ),
            Err(_) => (
                Verdict::Warning,
                "No system keychain is available, so the key is held in memory only. You will be asked for it after closing Endcap.",
            ),
        };
        Ok(Check { topic: Topic::Keychain, verdict, text: text.into(), offer: None })
    }

    async fn discard(&self, handle: String) -> Result<()> {
        lock(&self.in_memory).remove(&handle);
        let keychain = self.keychain.clone();
        match blocking(move || keychain.remove(&handle)).await? {
            Err(error) if error.code == ErrorCode::NoKeychain => Ok(()),
            outcome => outcome,
        }
    }
}
