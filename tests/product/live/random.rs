//! Seeded random drafts: preview, publish, and compare id for id.

use anyhow::{Result, ensure};
use chrono::{Days, Utc};
use endcap_testkit::server::{Binary, Server, hit_ids};
use endcap_testkit::suite::Suite;
use endcap_testkit::{recordings, register};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Cli, Desk, pin, rule};

const ROUNDS: usize = 8;
const SEARCHES: usize = 14;
/// A JSON list of the Mr Porter products that Searchkit's repository publishes.
const MENSWEAR: &str = "ENDCAP_MENSWEAR";

pub fn register(suite: &mut Suite) {
    register!(suite; ; live: previews_come_true, previews_come_true_with_legacy_search, odd_searches_fire_the_rules_foreseen);
    match std::env::var_os(MENSWEAR) {
        Some(_) => suite.live("random::previews_come_true_on_menswear", previews_come_true_on_menswear),
        None => suite.skip("live::random::previews_come_true_on_menswear", &format!("{MENSWEAR} is not set")),
    }
}

struct Shop {
    ids: Vec<String>,
    phrases: &'static [&'static str],
    searches: &'static [&'static str],
    filters: &'static [&'static str],
}

fn recorded_shop() -> Shop {
    Shop {
        ids: hit_ids(&json!({"hits": recordings::shop()["documents"]}), "id"),
        phrases: &["shoes", "red", "red shoes", "trail", "mug", "boots"],
        searches: &[
            "",
            "shoes",
            "red shoes",
            "Red trail shoes",
            "shoes for the trail",
            "mug",
            "shoes -red",
            "hiking boots",
            "shoez",
            "zzzz boots",
        ],
        filters: &["colour = blue", "in_stock = true", "price > 60 OR brand = Alder"],
    }
}

async fn previews_come_true(binary: Binary) -> Result<()> {
    rehearse(&Server::with_shop(&binary).await?, &recorded_shop(), 1).await
}

async fn previews_come_true_with_legacy_search(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    server.send("PATCH", "/experimental-features", json!({"legacySearch": true})).await?;
    server.send("PATCH", "/indexes/shop/settings", json!({"pagination": {"maxTotalHits": 36}})).await?;
    rehearse(&server, &recorded_shop(), 2).await
}

async fn previews_come_true_on_menswear(binary: Binary) -> Result<()> {
    let documents: Value = serde_json::from_slice(&std::fs::read(std::env::var(MENSWEAR)?)?)?;
    let server = Server::start(&binary).await?;
    server.send("PATCH", "/experimental-features", json!({"dynamicSearchRules": true})).await?;
    let settings = json!({"searchableAttributes": ["name", "designerName", "categories"], "stopWords": ["and"],
                          "filterableAttributes": ["colour", "sizes", "designerName"], "sortableAttributes": ["price"]});
    server.load("shop", "id", &settings, &documents).await?;
    let searches = &[
        "",
        "shirt",
        "polo shirt",
        "Gucci cotton shirt",
        "wool and cashmere",
        "leather jacket",
        "t-shirt",
        "jaket",
        "slim-fit wool",
    ];
    // Products that these searches find, so that pins both move results and add to them.
    let mut ids = Vec::new();
    for q in searches {
        ids.extend(
            hit_ids(&server.search("shop", json!({"q": q, "limit": 40})).await?, "id").into_iter().step_by(4),
        );
    }
    let filters = &["colour = Black", "sizes IN [M, L]", "designerName != GUCCI"];
    rehearse(
        &server,
        &Shop {
            ids,
            phrases: &["shirt", "polo shirt", "wool", "gucci", "jacket", "t-shirt"],
            searches,
            filters,
        },
        3,
    )
    .await
}

/// Odd rounds only add and move pins, so their previews must be exact. Even rounds start afresh.
async fn rehearse(server: &Server, shop: &Shop, seed: u64) -> Result<()> {
    let (cli, mut rng, kind) = (Cli::on(server)?, Rng::with_seed(seed), server.binary.containment());
    server.pin_by_hand("by-hand-early", 3, shop.phrases[0], &shop.ids[5], 2).await?;
    server.pin_by_hand("by-hand-late", 9_000_000, shop.phrases[1], &shop.ids[6], 0).await?;
    let (mut rules, mut exact, mut changed) = (Vec::new(), 0, 0);
    for round in 0..ROUNDS {
        let only_adds = round == 0 || round % 2 == 1;
        if !only_adds {
            rules.retain(|_| rng.u8(..3) == 0);
        }
        rng.shuffle(&mut rules);
        rules.iter_mut().for_each(|rule| move_pins(rule, &mut rng));
        rules.extend((0..3).map(|n| random_rule(&format!("r{round}-{n}"), kind, shop, &mut rng)));
        cli.set_rules(&json!(rules))?;

        let mut previews = Vec::new();
        for search in (0..SEARCHES).map(|_| random_search(shop, &mut rng)) {
            let before = hit_ids(&server.search("shop", search.clone()).await?, "id");
            previews.push((preview(&cli, &search)?, before, search));
        }
        cli.publish()?;
        for (preview, before, search) in previews {
            let real = server.search("shop", search.clone()).await?;
            let context = format!("round {round}, {search}: {preview} with {}", json!(rules));
            let runs_past_the_ceiling = preview["caveats"].to_string().contains("lies beyond");
            ensure!(preview["exact"] == true || !only_adds || runs_past_the_ceiling, "not exact: {context}");
            if preview["exact"] == true {
                assert_eq!(preview["ids"], json!(hit_ids(&real, "id")), "{context}");
                exact += 1;
                changed += usize::from(preview["ids"] != json!(before));
            }
            if !preview["caveats"].to_string().contains("approximate") {
                assert_eq!(preview["total"], real["estimatedTotalHits"], "{context}");
            }
        }
    }
    eprintln!(
        "{}, seed {seed}: {exact} of {} previews were exact and came true; {changed} of them changed the page",
        server.binary.version,
        ROUNDS * SEARCHES
    );
    ensure!(changed >= ROUNDS * SEARCHES / 8, "only {changed} previews changed anything");
    Ok(())
}

fn random_rule(id: &str, kind: &str, shop: &Shop, rng: &mut Rng) -> Value {
    let products = rng.choose_multiple(
        shop.ids.iter().map(String::as_str).chain(["gone"]).collect::<std::collections::BTreeSet<_>>(),
        5,
    );
    let mut made = rule(
        id,
        kind,
        &rng.choose_multiple(shop.phrases.iter().copied(), 2),
        products[rng.usize(..5)..].iter().map(|id| pin(id, 1)).collect(),
    );
    move_pins(&mut made, rng);
    let day = |offset: u64| Utc::now().date_naive() - Days::new(5) + Days::new(offset);
    match rng.u8(..10) {
        0 => made["when"]["query"] = json!({"match": "empty"}),
        1 => made["when"]["query"] = json!({"match": "notEmpty"}),
        2 => made["when"] = json!({}),
        3 => made["enabled"] = false.into(),
        4 | 5 => {
            // Days away from now, so that midnight cannot pass between the preview and the search.
            let (start, end) = [(0, 2), (2, 9), (9, 12)][rng.usize(..3)];
            made["when"]["window"] =
                json!({"start": day(start), "end": day(end), "zone": "Australia/Sydney"});
        }
        _ => {}
    }
    made
}

fn move_pins(rule: &mut Value, rng: &mut Rng) {
    let mut positions = [1, 2, 3, 4, 5, 7, 9, 12, 21, 33];
    rng.shuffle(&mut positions);
    rule["actions"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .zip(positions)
        .for_each(|(pin, position)| pin["position"] = position.into());
}

fn random_search(shop: &Shop, rng: &mut Rng) -> Value {
    let limit = [3, 8, 20][rng.usize(..3)];
    let page = [0, 0, 1, 2][rng.usize(..4)];
    let mut search = json!({"q": rng.choice(shop.searches), "limit": limit, "offset": limit * page});
    if rng.u8(..3) == 0 {
        search["filter"] = json!(rng.choice(shop.filters));
    }
    if rng.u8(..5) == 0 {
        search["sort"] = json!(["price:asc"]);
    }
    search
}

pub fn preview(cli: &Cli, search: &Value) -> Result<Value> {
    let (offset, limit) = (search["offset"].to_string(), search["limit"].to_string());
    let mut arguments = vec!["--offset", &offset, "--limit", &limit];
    arguments.extend(search["filter"].as_str().into_iter().flat_map(|filter| ["--filter", filter]));
    arguments.extend(search["sort"][0].as_str().into_iter().flat_map(|sort| ["--sort", sort]));
    cli.preview(search["q"].as_str().unwrap(), &arguments)
}

/// The preview checks its reading of the live rules against the server, so a misread search would raise a caveat.
async fn odd_searches_fire_the_rules_foreseen(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    server
        .send(
            "PATCH",
            "/indexes/shop/settings",
            json!({"nonSeparatorTokens": ["#"], "separatorTokens": ["§"], "dictionary": ["J. R."]}),
        )
        .await?;
    for (n, phrase) in ["red", "the", "red shoes", "café", "j", "c#", "for red"].into_iter().enumerate() {
        server.pin_by_hand(&format!("r{n}"), n as u64, phrase, &format!("p{n}"), n as u32).await?;
    }
    let (desk, mut rng) = (Desk::on(&server).await?, Rng::with_seed(4));
    let parts = [
        "red",
        "Red",
        "shoes",
        "the",
        "The",
        "for",
        "café",
        "cafe\u{301}",
        "c#",
        "J. R.",
        "\"",
        "\"",
        "-",
        " -",
        ". ",
        ",",
        "§",
        " ",
        " ",
        " ",
        " ",
    ];
    let mut fired = 0;
    for _ in 0..250 {
        let query: String = (0..rng.usize(1..9)).map(|_| parts[rng.usize(..parts.len())]).collect();
        let comparison = desk.search(&query).await?;
        ensure!(comparison.caveats.is_empty(), "{query:?}: {:?}", comparison.caveats);
        fired += usize::from(comparison.live.hits.iter().any(|hit| hit.pinned_by.is_some()));
    }
    ensure!(fired > 40, "only {fired} searches fired a rule");
    Ok(())
}
