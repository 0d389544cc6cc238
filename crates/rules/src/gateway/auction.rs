use std::cmp::Reverse;
use std::collections::HashSet;

use crate::model::Ad;

/// What a winner pays when nobody bid below it.
const RESERVE: u64 = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Win<'a> {
    pub ad: &'a Ad,
    /// The next bid down, in minor units.
    pub price: u64,
}

/// A second-price auction. Of equal bids the earlier wins, and a product's lower ads do not raise its price.
pub fn auction(mut bidders: Vec<&Ad>, slots: usize) -> Vec<Win<'_>> {
    bidders.sort_by_key(|ad| Reverse(ad.max_bid));
    let mut seen = HashSet::new();
    bidders.retain(|ad| ad.max_bid >= RESERVE && seen.insert((&ad.index, &ad.product_id)));
    let prices = bidders.iter().skip(1).map(|next| next.max_bid).chain([RESERVE]);
    bidders.iter().zip(prices).take(slots).map(|(ad, price)| Win { ad, price }).collect()
}
