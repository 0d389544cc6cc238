//! Seeded random sets: the gateway's pages must be the preview's, and must add up to one coherent list.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use endcap_testkit::server::{Binary, Server, hit_ids};
use endcap_testkit::suite::Suite;
use endcap_testkit::{eventually, recordings, register};
use fastrand::Rng;
use serde_json::{Value, json};

use super::random::preview;
use crate::support::{Cli, Gateway, pin, rule};

const ROUNDS: usize = 5;
const SEARCHES: usize = 6;

pub fn register(suite: &mut Suite) {
    register!(suite; ; live: pages_equal_the_previews, so_they_do_without_a_filterable_key, so_they_do_with_distinct, boosts_and_ads_stop_at_their_depth);
}

async fn pages_equal_the_previews(binary: Binary) -> Result<()> {
    rehearse(&binary, json!({}), 11).await
}

async fn so_they_do_without_a_filterable_key(binary: Binary) -> Result<()> {
    rehearse(&binary, json!({"filterableAttributes": ["category", "colour", "price"]}), 12).await
}

async fn so_they_do_with_distinct(binary: Binary) -> Result<()> {
    rehearse(&binary, json!({"distinctAttribute": "family"}), 13).await
}

fn random_rule(id: usize, rng: &mut Rng) -> Value {
    let product = |rng: &mut Rng| format!("p{}", rng.usize(..42));
    let tests = [
        ("brand", "=", "alder"),
        ("colour", "!=", "red"),
        ("price", "<", "30"),
        ("price", ">=", "150"),
        ("name", "contains", "TRAIL"),
        ("family", "exists", ""),
    ];
    let action = |n: usize, rng: &mut Rng| {
        let (field, op, value) = tests[rng.usize(..tests.len())];
        match rng.u8(..12) {
            0 => json!({"type": "hide", "ids": [product(rng), product(rng), product(rng)]}),
            1 if !matches!(op, "!=" | "exists") => {
                json!({"type": "hide", "field": field, "op": op, "value": value})
            }
            2 => json!({"type": "boost", "field": field, "op": op, "value": value, "weight": 3}),
            3 => json!({"type": "bury", "field": field, "op": op, "value": value}),
            4 => json!({"type": "boost", "ids": [product(rng), product(rng)]}),
            5 => {
                json!({"type": "rewrite", "query": rng.bool().then_some("blue"), "filters": [{"field": "price", "op": ">", "value": 20}], "replaceFilters": rng.bool()})
            }
            6 => json!({"type": "fallback", "ids": [product(rng)]}),
            7 => json!({"type": "fallback", "field": "category", "value": "Shoes", "sort": "price:desc"}),
            _ => {
                let mut made =
                    pin(&format!("p{}", n * 10 + rng.usize(..11) % 10), n as u32 * 4 + rng.u32(1..5));
                made["yieldsToSort"] = rng.bool().into();
                made
            }
        }
    };
    let actions: Value = (0..4).map(|n| action(n, rng)).collect();
    let (kind, phrase) = [
        ("words", "shoes"),
        ("contains", "oe"),
        ("exact", "Mug"),
        ("startsWith", "red"),
        ("regex", "^z+|boots$"),
    ][rng.usize(..5)];
    match rng.u8(..8) {
        0 => json!({"id": id, "actions": actions}),
        1 => json!({"id": id, "when": {"facets": {"colour": "blue"}}, "actions": actions}),
        _ => rule(&id.to_string(), kind, &[phrase], actions),
    }
}

async fn rehearse(binary: &Binary, settings: Value, seed: u64) -> Result<()> {
    // The server's own rules stay switched off: the gateway does not need them.
    let (server, shop) = (Server::start(binary).await?, recordings::shop());
    server.load("shop", "id", &shop["settings"], &shop["documents"]).await?;
    server.send("PATCH", "/indexes/shop/settings", settings.clone()).await?;
    let (mut cli, key, mut rng) = (Cli::on(&server)?, server.key(&["search"]).await?, Rng::with_seed(seed));
    cli.delivery = Some("gateway");
    let (gateway, mut changed) = (Gateway::start(&cli, None, &[]).await?, 0);
    for _ in 0..ROUNDS {
        let ads: Vec<_> = (0..rng.usize(..5))
            .map(|n| json!({"id": n, "productId": format!("p{}", rng.usize(..40)), "maxBid": rng.u8(1..9)}))
            .collect();
        let file =
            json!({"rules": (0..6).map(|id| random_rule(id, &mut rng)).collect::<Value>(), "ads": ads});
        cli.set_file(file.clone())?;
        let mut previews = Vec::new();
        for _ in 0..SEARCHES {
            let limit = [4, 9][rng.usize(..2)];
            let mut search = json!({"q": rng.choice(["", "shoes", "red shoes", "mug", "hiking boots", "zzzz"]), "limit": limit, "offset": limit * [0, 0, 1, 2][rng.usize(..4)]});
            search["filter"] =
                json!(rng.choice([None, None, Some("colour = blue"), Some("price > 60 OR colour = red")]));
            search["sort"] = json!((rng.u8(..5) == 0).then_some(["price:asc"]));
            previews.push((preview(&cli, &search)?, search));
        }
        let before = gateway.get("", "/health").await?.body["revision"].take();
        cli.publish()?;
        eventually(async || {
            if gateway.get("", "/health").await?.body["revision"] == before {
                anyhow::bail!("not picked up")
            } else {
                Ok(())
            }
        })
        .await?;
        for (preview, search) in previews {
            let (real, context) =
                (gateway.search(&key, &search).await?, format!("{search}: {preview} with {file}"));
            assert_eq!(
                (&preview["ids"], &preview["exact"]),
                (&json!(hit_ids(&real, "id")), &json!(true)),
                "{context}"
            );
            assert_eq!(preview["total"], real["estimatedTotalHits"], "{context}");
            changed += usize::from(
                hit_ids(&real, "id") != hit_ids(&server.search("shop", search.clone()).await?, "id"),
            );
            is_coherent(&gateway, &key, search, settings["distinctAttribute"].as_str())
                .await
                .map_err(|error| error.context(context))?;
        }
    }
    ensure!(
        changed >= ROUNDS * SEARCHES / 3 && gateway.metric("rule_failures_total").await? == 0,
        "only {changed} pages changed"
    );
    Ok(())
}

/// Pages of either style must make up the list that one long page has, and its counts must be those of its products.
async fn is_coherent(gateway: &Gateway, key: &str, mut search: Value, distinct: Option<&str>) -> Result<()> {
    let size = search["limit"].as_u64().unwrap() as usize;
    search.as_object_mut().unwrap().retain(|name, _| name != "limit" && name != "offset");
    let ask = async |paging: Value| {
        let mut body = search.clone();
        body.as_object_mut().unwrap().extend(paging.as_object().unwrap().clone());
        body["facets"] = json!(["colour"]);
        gateway.search(key, &body).await
    };
    let whole = ask(json!({"hitsPerPage": 100})).await?;
    let (all, field) = (hit_ids(&whole, "id"), distinct.unwrap_or("id"));
    ensure!(
        hit_ids(&whole, field).into_iter().collect::<BTreeSet<_>>().len() == all.len(),
        "a product repeats: {whole}"
    );
    let mut colours = BTreeMap::<_, u64>::new();
    hit_ids(&whole, "colour").into_iter().for_each(|colour| *colours.entry(colour).or_default() += 1);
    // The server's own counts under `distinct` are of whichever variant it met first.
    let counted: u64 = whole["facetDistribution"]["colour"]
        .as_object()
        .into_iter()
        .flatten()
        .filter_map(|(_, count)| count.as_u64())
        .sum();
    ensure!(
        counted == all.len() as u64
            && (distinct.is_some()
                || all.is_empty()
                || whole["facetDistribution"]["colour"] == json!(colours)),
        "counts: {whole}"
    );
    for (n, expected) in all.chunks(size).chain([&[][..]]).enumerate() {
        let (by_offset, by_page) = (
            ask(json!({"offset": n * size, "limit": size})).await?,
            ask(json!({"page": n + 1, "hitsPerPage": size})).await?,
        );
        ensure!(
            hit_ids(&by_offset, "id") == expected && hit_ids(&by_page, "id") == expected,
            "page {n} of {all:?}: {by_offset} {by_page}"
        );
        ensure!(
            by_page["totalHits"] == all.len() && by_page["totalPages"] == all.len().div_ceil(size),
            "{all:?}: {by_page}"
        );
        ensure!(
            distinct.is_some()
                || by_offset["estimatedTotalHits"] == all.len()
                    && by_offset["facetDistribution"] == whole["facetDistribution"]
        );
    }
    Ok(())
}

/// The expected order is worked out here by hand, so it does not rest on the code that the preview shares.
async fn boosts_and_ads_stop_at_their_depth(binary: Binary) -> Result<()> {
    let server = Server::start(&binary).await?;
    let products: Value =
        (0..300).map(|n| json!({"id": n, "rank": n, "price": format!("{}.00", 5 * n)})).collect();
    server
        .load(
            "shop",
            "id",
            &json!({"filterableAttributes": ["id", "price"], "rankingRules": ["rank:asc"]}),
            &products,
        )
        .await?;
    let (cli, key) = (Cli::on(&server)?, server.key(&["search"]).await?);
    let (scales, ad) = (
        json!([{"type": "boost", "ids": [150, 260]}, {"type": "bury", "ids": [5]}]),
        |id: u32, bid: u32| json!({"id": id, "productId": id, "maxBid": bid}),
    );
    let others = |hide| json!([hide, pin("299", 2), pin("7", 230)]);
    let mut expected: Vec<u32> = [90, 299, 80, 150]
        .into_iter()
        .chain((2..203).filter(|n| ![5, 7, 80, 90, 150].contains(n)))
        .chain([5])
        .chain(203..299)
        .collect();
    expected.insert(229, 7);
    // As text, "10.00" would sort before "6" and be hidden too.
    for hide in [
        json!({"type": "hide", "ids": [0, 1]}),
        json!({"type": "hide", "field": "price", "op": "<", "value": 6}),
    ] {
        cli.set_file(json!({"rules": [{"id": "a", "actions": scales}, {"id": "b", "actions": others(hide)}], "ads": [ad(80, 5), ad(90, 6), ad(70, 4), ad(250, 99)]}))?;
        let (gateway, mut all) = (Gateway::on_file(&cli, None, &[]).await?, Vec::new());
        for page in 1..=11 {
            all.extend(hit_ids(
                &gateway.search(&key, &json!({"page": page, "hitsPerPage": 29})).await?,
                "id",
            ));
        }
        assert_eq!(all.join(" "), expected.iter().map(u32::to_string).collect::<Vec<_>>().join(" "));
    }
    Ok(())
}
