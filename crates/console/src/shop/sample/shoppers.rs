//! Ninety days of made-up searches for the sample shop.

use chrono::{Datelike, NaiveDate};
use endcap_analytics::Tally;
use endcap_api::{Period, Result, Totals};

use super::PRODUCTS;
use super::catalogue::{Catalogue, lexicon};

const DAYS: u64 = 90;

/// Most frequent first.
const STEADY: &str = "boots, rain jacket, backpack, tent, running shoes, jacket, socks, hiking boots, water bottle, mug, gloves, hats, \
    sleeping bag, t-shirt, fleece, returns, sandals, wool jumper, rucksack, sunglasses, trousers, lantern, wellies, down jacket, umbrella, \
    watch, trail shoes, duffel bag, alder, camp chair, headtorch, cairn, merino, family tent, sneakers, bobble hat, walking poles, \
    red jacket, flask, delivery, jakcet, enamel mug, climbing trousers, size guide, kayak, solar lantern, waterproof, navy jumper";
const CLIMBING: [&str; 5] = ["snow boots", "ski gloves", "gift card", "wool socks", "ski jacket"];

pub(crate) fn sample_searches(today: NaiveDate) -> Result<Tally> {
    let (catalogue, mut tally, mut rng) = (Catalogue::new()?, Tally::default(), fastrand::Rng::with_seed(90));
    let steady = STEADY.split(", ").zip(3..).map(|(query, rank)| (query, 420.0 / f64::from(rank), false));
    let climbing = CLIMBING.into_iter().zip(2..).map(|(query, rank)| (query, 170.0 / f64::from(rank), true));
    for (query, daily, is_climbing) in steady.chain(climbing) {
        let finds_nothing = catalogue.find(query, &lexicon())?.is_empty();
        for (day, n) in Period::ending(today, DAYS).days().zip(1..) {
            let season = if is_climbing { 0.05 + (f64::from(n) / DAYS as f64).powi(4) } else { 1.0 };
            let weekend = if day.weekday().number_from_monday() > 5 { 1.25 } else { 1.0 };
            let searches = (daily * season * weekend * (0.7 + 0.6 * rng.f64())).ceil() as u64;
            let (zero, micros) = (u64::from(finds_nothing) * searches, searches * rng.u64(3000..14_000));
            tally.add(
                query.into(),
                day,
                PRODUCTS.into(),
                Totals { searches, judged: searches, zero, timed: searches, micros },
            );
        }
    }
    Ok(tally)
}
