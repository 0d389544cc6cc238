//! Who is asking.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::net::{IpAddr, Ipv6Addr, SocketAddr};

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use chrono::{DateTime, Utc};
use hyper::HeaderMap;
use hyper::header::{AUTHORIZATION, HeaderName, USER_AGENT};
use ipnet::IpNet;
use serde_json::Value;
use sha2::{Digest, Sha256};

pub(crate) const USER_ID: HeaderName = HeaderName::from_static("x-ms-user-id");
pub(crate) const FORWARDED_FOR: HeaderName = HeaderName::from_static("x-forwarded-for");

pub(crate) type Fingerprint = [u8; 32];

pub(crate) fn fingerprint(parts: &[&[u8]]) -> Fingerprint {
    let with =
        |hash: Sha256, part: &&[u8]| hash.chain_update((part.len() as u64).to_le_bytes()).chain_update(part);
    parts.iter().fold(Sha256::new(), with).finalize().into()
}

pub(crate) struct Caller {
    pub headers: HeaderMap,
    pub address: IpAddr,
}

impl Caller {
    pub fn new(headers: HeaderMap, peer: IpAddr, proxies: &[IpNet]) -> Self {
        let lists = headers.get_all(FORWARDED_FOR).iter().rev().map(|list| list.to_str().unwrap_or_default());
        let mut hops = lists.flat_map(|list| list.rsplit(',')).map(str::trim);
        let read =
            |hop: &str| hop.parse().or_else(|_| hop.parse().map(|with_port: SocketAddr| with_port.ip())).ok();
        // Each proxy vouches for the hop before it. What comes before an unknown hop is the caller's own claim.
        let mut address = peer.to_canonical();
        while proxies.iter().any(|proxy| proxy.contains(&address)) {
            let Some(earlier) = hops.next().and_then(read) else { break };
            address = earlier.to_canonical();
        }
        drop(hops);
        Self { headers, address }
    }

    pub fn header(&self, name: HeaderName) -> &[u8] {
        self.headers.get(name).map_or(&[], |value| value.as_bytes())
    }

    /// The key or token, as Meilisearch reads it.
    pub fn credential(&self) -> &[u8] {
        let header = self.header(AUTHORIZATION);
        header.strip_prefix(b"Bearer ").unwrap_or(header).trim_ascii()
    }

    /// One subscriber has a whole /64.
    pub fn network(&self) -> IpAddr {
        match self.address {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            four => four,
        }
    }

    pub fn visitor(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        match self.header(USER_ID) {
            [] => (self.address, self.header(USER_AGENT)).hash(&mut hasher),
            id => id.hash(&mut hasher),
        }
        hasher.finish()
    }

    /// A tenant token's claims. Meilisearch checks its signature, so they serve only to trust it less.
    fn claims(&self) -> Option<Value> {
        let [_, payload, _] = self.credential().split(|byte| *byte == b'.').collect::<Vec<_>>()[..] else {
            return None;
        };
        serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(payload).ok()?).ok()
    }

    pub fn has_tenant_token(&self) -> bool {
        self.claims().is_some()
    }

    pub fn expiry(&self) -> Option<DateTime<Utc>> {
        DateTime::from_timestamp(self.claims()?.get("exp")?.as_f64()? as i64, 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forwarded_address_is_believed_only_from_a_named_proxy() {
        let address = |peer: &str, list: &str| {
            let headers = HeaderMap::from_iter([(FORWARDED_FOR, list.parse().unwrap())]);
            Caller::new(headers, peer.parse().unwrap(), &["192.0.2.0/24".parse().unwrap()])
                .network()
                .to_string()
        };
        assert_eq!(address("198.51.100.1", "203.0.113.9"), "198.51.100.1");
        assert_eq!(address("::ffff:192.0.2.1", "203.0.113.1, 203.0.113.9:4711, 192.0.2.2"), "203.0.113.9");
        assert_eq!(address("192.0.2.1", "203.0.113.1, nonsense"), "192.0.2.1");
        assert_eq!(address("192.0.2.1", "2001:db8::1:2:3:4"), "2001:db8::");
    }
}
