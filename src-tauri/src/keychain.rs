use endcap_api::{Error, ErrorCode, Result};
use endcap_console::{ApiKey, Keychain};
use keyring::Entry;

const SERVICE: &str = "Endcap";

pub struct System;

impl Keychain for System {
    fn get(&self, handle: &str) -> Result<Option<ApiKey>> {
        Ok(with_entry(handle, Entry::get_password)?.and_then(|text| ApiKey::new(&text)))
    }

    fn set(&self, handle: &str, key: &ApiKey) -> Result<()> {
        let stored = with_entry(handle, |entry| entry.set_password(key.reveal()))?;
        stored.ok_or_else(|| {
            Error::new(ErrorCode::NoKeychain, "The system keychain has no place to keep a key.")
        })
    }

    fn remove(&self, handle: &str) -> Result<()> {
        with_entry(handle, Entry::delete_credential).map(drop)
    }
}

/// `None` if the keychain has no such entry.
fn with_entry<T>(handle: &str, action: impl FnOnce(&Entry) -> keyring::Result<T>) -> Result<Option<T>> {
    match Entry::new(SERVICE, handle).and_then(|entry| action(&entry)) {
        Ok(value) => Ok(Some(value)),
        Err(keyring::Error::NoEntry) => Ok(None),
        Err(keyring::Error::NoStorageAccess(cause)) => {
            tracing::warn!("the keychain refused access: {cause}");
            Err(Error::new(
                ErrorCode::KeychainLocked,
                "The system keychain is locked. Unlock it, and then try again.",
            ))
        }
        Err(cause) => {
            tracing::warn!("the keychain is not available: {cause}");
            Err(Error::new(ErrorCode::NoKeychain, format!("The system keychain is not available: {cause}.")))
        }
    }
}
