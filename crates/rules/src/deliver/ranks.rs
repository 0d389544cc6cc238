//! Ranks with gaps between them, so that moving or adding one rule rewrites one rule.

/// Far enough from 0 that rules made by hand, which use small ranks, keep winning.
const FIRST: u64 = 1_000_000;
const STEP: u64 = 1_000;
/// The server sorts ranks as floats, which stop telling whole numbers apart not far above this.
const LARGEST_KEPT: u64 = 1 << 52;

/// Strictly increasing ranks that keep as many of the `held` ones as can be kept.
pub fn assign(held: &[Option<u64>]) -> Vec<u64> {
    let mut ranks: Vec<u64> = Vec::with_capacity(held.len());
    for (n, rank) in keepable(held) {
        let missing = (n - ranks.len()) as u64;
        let room = ranks.last().map_or(rank + 1, |last| rank - last);
        let spread = room / (missing + 1);
        let step = if ranks.is_empty() { spread.min(STEP) } else { spread };
        ranks.extend((0..=missing).rev().map(|back| rank - back * step));
    }
    while ranks.len() < held.len() {
        ranks.push(ranks.last().map_or(FIRST, |last| last + STEP));
    }
    ranks
}

/// The longest chain of held ranks with room for the rules between them: rank minus place must never fall.
fn keepable(held: &[Option<u64>]) -> Vec<(usize, u64)> {
    let mut chain_ends: Vec<(u64, usize)> = Vec::new();
    let mut before = vec![None; held.len()];
    for (n, rank) in held.iter().enumerate() {
        let Some(slack) =
            rank.filter(|rank| *rank <= LARGEST_KEPT).and_then(|rank| rank.checked_sub(n as u64))
        else {
            continue;
        };
        let length = chain_ends.partition_point(|&(end, _)| end <= slack);
        before[n] = length.checked_sub(1).map(|shorter| chain_ends[shorter].1);
        match chain_ends.get_mut(length) {
            Some(end) => *end = (slack, n),
            None => chain_ends.push((slack, n)),
        }
    }
    let places = std::iter::successors(chain_ends.last().map(|end| end.1), |&n| before[n]);
    let mut chain: Vec<_> = places.filter_map(|n| Some((n, held[n]?))).collect();
    chain.reverse();
    chain
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn ranks_rise_strictly_and_then_stay(held in prop::collection::vec(prop::option::of(prop_oneof![0..12u64, any::<u64>()]), 0..12)) {
            let ranks = assign(&held);
            prop_assert_eq!(ranks.len(), held.len());
            prop_assert!(ranks.is_sorted_by(|a, b| a < b));
            let kept: Vec<_> = ranks.iter().copied().map(Some).collect();
            prop_assert_eq!(assign(&kept), ranks);
        }

        #[test]
        fn moving_one_rule_changes_one_rank(from in 0..10usize, to in 0..10usize) {
            let mut held: Vec<_> = assign(&[None; 10]).into_iter().map(Some).collect();
            let moved = held.remove(from);
            held.insert(to, moved);
            let changed = assign(&held).into_iter().zip(&held).filter(|(new, old)| Some(*new) != **old).count();
            prop_assert_eq!(changed, usize::from(from != to));
        }
    }
}
