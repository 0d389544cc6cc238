use std::fmt;

use endcap_rules::engine::Abilities;

use crate::Dialect;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version {
    major: u32,
    minor: u32,
    patch: u32,
}

impl Version {
    pub const FIRST_WITH_RULES: Self = Self { major: 1, minor: 41, patch: 0 };

    /// Reads "1.51.0" or "1.52.0-rc.1".
    pub fn parse(text: &str) -> Option<Self> {
        let mut numbers = text.split(['.', '-', '+']).map(|part| part.parse().ok());
        Some(Self { major: numbers.next()??, minor: numbers.next()??, patch: numbers.next()?? })
    }

    /// A later major version is taken to work like the newest 1.x.
    fn generation(self) -> u32 {
        if self.major > 1 { u32::MAX } else { self.minor }
    }

    pub fn dialect(self) -> Dialect {
        match self.generation() {
            ..50 => Dialect::Scoped,
            50..54 => Dialect::Keyed,
            54.. => Dialect::Grouped,
        }
    }

    pub fn abilities(self, legacy_search: bool) -> Abilities {
        Abilities::of_meilisearch(self.generation(), legacy_search)
    }

    pub fn logs_multi_search(self, legacy_search: bool) -> bool {
        legacy_search || !(47..=50).contains(&self.generation())
    }

    /// Whether Endcap's live suite has been run against this minor version.
    pub fn is_tested(self) -> bool {
        matches!(self.generation(), 49 | 51)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}.{}", self.major, self.minor, self.patch)
    }
}
