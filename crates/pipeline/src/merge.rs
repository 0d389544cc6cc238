//! Placing pins among a window of natural results.

use std::ops::Range;

/// Each with its slot. `natural` begins after `skipped` others, which need no name to take up their slots.
pub(crate) fn merge<T>(pins: Vec<(usize, T)>, skipped: usize, natural: Vec<T>) -> Vec<(usize, T)> {
    // The list ends before the window, so with every pin it still ends before the page.
    if natural.is_empty() && skipped > 0 {
        return Vec::new();
    }
    let (mut merged, mut pins) = (Vec::new(), pins.into_iter().enumerate().peekable());
    let mut placed_pins = 0;
    for (n, item) in (skipped..).zip(natural) {
        while let Some((before, (slot, pin))) = pins.next_if(|(before, (slot, _))| *slot <= n + before) {
            let earliest = merged.last().map_or(before, |(last, _)| last + 1);
            merged.push((slot.max(earliest), pin));
            placed_pins += 1;
        }
        merged.push((n + placed_pins, item));
    }
    let end = merged.last().map_or(0, |(last, _)| last + 1);
    merged.extend((end..).zip(pins.map(|(_, (_, pin))| pin)));
    merged
}

pub(crate) fn cut<T>(merged: Vec<(usize, T)>, page: Range<usize>) -> Vec<T> {
    merged.into_iter().filter(|(slot, _)| page.contains(slot)).map(|(_, item)| item).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::paging::Paging;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

        #[test]
        fn pages_read_through_windows_make_up_the_whole_list(
            mut slots in prop::collection::vec(0..30usize, 0..8),
            found in 0..25usize,
            size in 1..9usize,
            by_page: bool,
        ) {
            slots.sort();
            let pins = || slots.iter().copied().zip(100..).collect::<Vec<(usize, usize)>>();
            let mut whole: Vec<_> = (0..found).collect();
            let mut free = 0;
            for (slot, pin) in pins() {
                free = slot.max(free).min(whole.len()) + 1;
                whole.insert(free - 1, pin);
            }
            let page = |n: usize| {
                let paging = if by_page { Paging::Page { page: n + 1, size } } else { Paging::Offset { offset: n * size, limit: size } };
                let window = paging.covering(paging.range().start.saturating_sub(slots.len())..paging.range().end).range();
                cut(merge(pins(), window.start, (window.start..window.end.min(found)).collect()), paging.range())
            };
            prop_assert_eq!((0..40).flat_map(page).collect::<Vec<_>>(), whole);
        }
    }
}
