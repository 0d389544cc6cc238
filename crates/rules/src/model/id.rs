use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, de};

macro_rules! text_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
        #[serde(transparent)]
        pub struct $name(String);

        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl<T: Into<String>> From<T> for $name {
            fn from(text: T) -> Self {
                Self(text.into())
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.0)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_any(TextOrInteger).map(Self)
            }
        }
    };
}

text_id!(
    /// Names a rule or an ad within its set. Any text will do; the server's uids are derived from it.
    RuleId
);
text_id!(
    /// A product's primary key, as text: the server looks document 42 up as `"42"`.
    ProductId
);
text_id!(
    /// The uid of a Meilisearch index.
    IndexName
);

impl ProductId {
    /// Whether any document could have this id. The server fails a whole request over one that could not.
    pub fn is_well_formed(&self) -> bool {
        is_identifier(&self.0, 511)
    }
}

impl IndexName {
    pub fn is_well_formed(&self) -> bool {
        is_identifier(&self.0, 400)
    }

    /// Whether Endcap keeps its own data there, rather than the shop its products.
    pub fn is_endcaps(&self) -> bool {
        matches!(self.as_str(), "endcap_content" | "endcap_state" | "endcap_analytics" | "endcap_spend")
    }
}

fn is_identifier(text: &str, longest: usize) -> bool {
    (1..=longest).contains(&text.len())
        && text.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-' || b == b'_')
}

struct TextOrInteger;

impl de::Visitor<'_> for TextOrInteger {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text or a whole number")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<String, E> {
        Ok(text.to_owned())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<String, E> {
        Ok(number.to_string())
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<String, E> {
        Ok(number.to_string())
    }
}
