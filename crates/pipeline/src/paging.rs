//! Meilisearch's two ways of paging.

use std::ops::Range;

use crate::Object;
use crate::ask::given;

pub(crate) const NAMES: [&str; 4] = ["offset", "limit", "page", "hitsPerPage"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Paging {
    Offset {
        offset: usize,
        limit: usize,
    },
    /// Its total is exact. Page 0 is empty.
    Page {
        page: usize,
        size: usize,
    },
}

impl Paging {
    pub fn of(pager: &Object) -> Option<Self> {
        let number = |name, default| {
            given(pager, name)
                .map_or(Some(default), |value| u32::try_from(value.as_u64()?).ok())
                .map(|n| n as usize)
        };
        let by_offset = Self::Offset { offset: number("offset", 0)?, limit: number("limit", 20)? };
        let by_page = Self::Page { page: number("page", 1)?, size: number("hitsPerPage", 20)? };
        Some(if given(pager, "page").or(given(pager, "hitsPerPage")).is_some() { by_page } else { by_offset })
    }

    pub fn range(self) -> Range<usize> {
        match self {
            Self::Offset { offset, limit } => offset..offset.saturating_add(limit),
            Self::Page { page, size } => {
                page.saturating_sub(1).saturating_mul(size)..page.saturating_mul(size)
            }
        }
    }

    /// The least of the same style that has all of `wanted`.
    pub fn covering(self, wanted: Range<usize>) -> Self {
        match self {
            Self::Offset { .. } => Self::Offset { offset: wanted.start, limit: wanted.len() },
            Self::Page { .. } if wanted.is_empty() => Self::Page { page: 1, size: 0 },
            Self::Page { .. } => {
                let fits = |size: &usize| wanted.start / size == (wanted.end - 1) / size;
                let size = (wanted.len()..wanted.end).take(1000).find(fits).unwrap_or(wanted.end);
                Self::Page { page: wanted.start / size + 1, size }
            }
        }
    }

    pub fn write(self, pager: &mut Object) {
        let (own, others) = match self {
            Self::Offset { offset, limit } => ([("offset", offset), ("limit", limit)], &NAMES[2..]),
            Self::Page { page, size } => ([("page", page), ("hitsPerPage", size)], &NAMES[..2]),
        };
        pager.retain(|name, _| !others.contains(&name.as_str()));
        pager.extend(own.map(|(name, number)| (name.into(), number.into())));
    }

    pub fn describe(self, reply: &mut Object, total: usize) {
        self.write(reply);
        match self {
            Self::Offset { .. } => drop(reply.insert("estimatedTotalHits".into(), total.into())),
            Self::Page { size, .. } => {
                let pages = if size == 0 { 0 } else { total.div_ceil(size) };
                reply.extend([("totalPages".into(), pages.into()), ("totalHits".into(), total.into())]);
            }
        }
    }
}

pub(crate) fn total(reply: &Object) -> Option<usize> {
    reply.get("estimatedTotalHits").or(reply.get("totalHits"))?.as_u64()?.try_into().ok()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

        #[test]
        fn one_page_of_some_size_holds_any_stretch(start in 0..5000usize, length in 1..300usize) {
            let range = Paging::Page { page: 1, size: 20 }.covering(start..start + length).range();
            prop_assert!(range.start <= start && start + length <= range.end);
            prop_assert!(range.len() <= 3 * length + 100);
        }
    }
}
