//! Tracking codes: what an ad won, signed.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64, Engine};
use endcap_rules::model::{Billing, RuleId};
use hmac::{Hmac, Mac};
use serde::{Deserialize, Serialize};
use sha2::Sha256;

pub(super) type Secret = [u8; 32];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Ticket {
    pub ad: RuleId,
    pub price: u64,
    pub billing: Billing,
    /// The UTC day of its secret, from 1970.
    pub day: i64,
    pub serial: u64,
}

/// `None` where the system has no randomness to give, and then no ad runs.
pub(super) fn new_secret() -> Option<Secret> {
    let mut secret = Secret::default();
    getrandom::fill(&mut secret).ok().map(|()| secret)
}

fn signature(secret: &Secret, payload: &str) -> Option<Hmac<Sha256>> {
    Hmac::new_from_slice(secret).ok().map(|mac: Hmac<Sha256>| mac.chain_update(payload))
}

impl Ticket {
    pub fn code(&self, secret: &Secret) -> Option<String> {
        let payload = BASE64.encode(serde_json::to_vec(self).ok()?);
        Some(format!("{payload}.{}", BASE64.encode(signature(secret, &payload)?.finalize().into_bytes())))
    }

    /// The ticket, and the secret that proves it.
    pub fn read(code: &str, secret_of: impl Fn(i64) -> Option<Secret>) -> Option<(Self, Secret)> {
        let (payload, signed) = code.split_once('.')?;
        let ticket: Self = serde_json::from_slice(&BASE64.decode(payload).ok()?).ok()?;
        let secret = secret_of(ticket.day)?;
        signature(&secret, payload)?
            .verify_slice(&BASE64.decode(signed).ok()?)
            .ok()
            .map(|()| (ticket, secret))
    }

    /// What it costs when this happens. A bid that has been lowered since still caps it.
    pub fn cost(&self, event: Billing, bid: u64) -> u64 {
        if event == self.billing { self.price.min(bid) } else { 0 }
    }
}
