use std::fmt;

use url::{Host, Url};

/// Where a server is. It may have a path, as behind a reverse proxy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address(Url);

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum AddressError {
    #[error("Enter the server's address, such as https://search.shop.example.")]
    Empty,
    #[error("That is not a web address. It should look like https://search.shop.example.")]
    Malformed,
    #[error("Take the name and password out of the address. The API key has its own field.")]
    HasCredentials,
}

impl Address {
    /// Without a scheme, this computer is reached by http and any other by https.
    pub fn parse(text: &str) -> Result<Self, AddressError> {
        let text = text.trim();
        if text.is_empty() {
            return Err(AddressError::Empty);
        }
        if !text.contains("://") {
            let plain = Self::parse(&format!("http://{text}"))?;
            return if plain.is_local() { Ok(plain) } else { Self::parse(&format!("https://{text}")) };
        }
        let mut url = Url::parse(text).map_err(|_| AddressError::Malformed)?;
        if !matches!(url.scheme(), "http" | "https") {
            return Err(AddressError::Malformed);
        }
        if !url.username().is_empty() || url.password().is_some() {
            return Err(AddressError::HasCredentials);
        }
        url.set_query(None);
        url.set_fragment(None);
        Ok(Self(url))
    }

    pub fn host(&self) -> &str {
        self.0.host_str().unwrap_or_default()
    }

    pub(crate) fn is_local(&self) -> bool {
        match self.0.host() {
            Some(Host::Domain(name)) => name == "localhost",
            Some(Host::Ipv4(ip)) => ip.is_loopback(),
            Some(Host::Ipv6(ip)) => ip.is_loopback(),
            None => false,
        }
    }

    /// Whether a key sent there would cross a network unencrypted.
    pub fn exposes_key(&self) -> bool {
        self.0.scheme() == "http" && !self.is_local()
    }

    /// Each segment is escaped, so no name can lead to another route.
    pub(crate) fn route(&self, segments: &[&str]) -> Url {
        let mut url = self.0.clone();
        if let Ok(mut path) = url.path_segments_mut() {
            path.pop_if_empty().extend(segments);
        }
        url
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.as_str().trim_end_matches('/'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_read_as_people_type_them() {
        for (typed, read, exposes_key) in [
            (" localhost:7700/ ", "http://localhost:7700", false),
            ("[::1]:7700", "http://[::1]:7700", false),
            ("Search.Shop.example", "https://search.shop.example", false),
            ("http://shop.example/meili/?x=1#y", "http://shop.example/meili", true),
            ("http://localhost.shop.example", "http://localhost.shop.example", true),
        ] {
            let address = Address::parse(typed).unwrap();
            assert_eq!((address.to_string().as_str(), address.exposes_key()), (read, exposes_key));
        }
        assert_eq!(Address::parse("ftp://shop.example"), Err(AddressError::Malformed));
        assert_eq!(Address::parse("my shop"), Err(AddressError::Malformed));
        assert_eq!(Address::parse("https://a:b@shop.example"), Err(AddressError::HasCredentials));
    }

    #[test]
    fn a_name_stays_one_segment() {
        let url = Address::parse("https://shop.example/meili/").unwrap().route(&["indexes", "../keys?x"]);
        assert_eq!(url.as_str(), "https://shop.example/meili/indexes/..%2Fkeys%3Fx");
    }
}
