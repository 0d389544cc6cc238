//! Previewing, the impact report and publishing, on a real server.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use endcap_api::calls;
use endcap_testkit::bench::{is_wanted, percentile, phrase, rules, word};
use endcap_testkit::server::{Binary, MASTER_KEY, Server};
use serde_json::{Value, json};

use crate::support::{Desk, pin, rule};

const PRODUCTS: usize = 20_000;
/// Writing a rule and waiting can take a second, so only this many are timed and the time is scaled.
const ONE_BY_ONE: usize = 25;
const FACETS: [&str; 2] = ["brand", "colour"];

/// A word that products have and no generated rule has. The lower the number, the more products have it.
fn term(n: usize) -> String {
    word(3_000_000 + n)
}

async fn shop(binary: &Binary) -> Result<Server> {
    let (server, mut rng) = (Server::start(binary).await?, fastrand::Rng::with_seed(8));
    server.send("PATCH", "/experimental-features", json!({"dynamicSearchRules": true})).await?;
    let mut text = |words: usize| {
        (0..words).map(|_| term(3000f64.powf(rng.f64()) as usize)).collect::<Vec<_>>().join(" ")
    };
    let product = |n: usize| json!({"id": n, "name": text(4), "description": text(20), "brand": word(n % 40), "colour": word(n % 11), "price": n % 300});
    server
        .load(
            "shop",
            "id",
            &json!({"filterableAttributes": ["id", FACETS[0], FACETS[1]]}),
            &(0..PRODUCTS).map(product).collect(),
        )
        .await
        .map(|()| server)
}

async fn timed<T>(work: impl Future<Output = Result<T>>) -> Result<(Duration, T)> {
    let began = Instant::now();
    work.await.map(|outcome| (began.elapsed(), outcome))
}

pub async fn run() -> Result<()> {
    if !["preview", "impact", "publish"].into_iter().any(is_wanted) {
        return Ok(());
    }
    let Some(binary) =
        Binary::all().into_iter().filter(|binary| binary.minor() >= 50).max_by_key(Binary::minor)
    else {
        println!(
            "preview, impact, publish: SKIPPED, as MEILISEARCH_BINS names no Meilisearch of 1.50 or later"
        );
        return Ok(());
    };
    println!("Meilisearch {}, {PRODUCTS} generated products", binary.version);
    let server = shop(&binary).await?;
    if is_wanted("preview") {
        preview(&server).await?;
    }
    if is_wanted("impact") {
        impact(&server).await?;
    }
    if is_wanted("publish") {
        publish(&server).await?;
    }
    Ok(())
}

/// Rules on words that find products: the `count` from number 200 on.
fn firing(count: usize) -> impl Iterator<Item = Value> {
    (0..count).map(|n| {
        rule(
            &format!("firing-{n}"),
            "words",
            &[&term(200 + n)],
            json!([pin(&n.to_string(), 1), pin(&(n + 500).to_string(), 3)]),
        )
    })
}

async fn preview(server: &Server) -> Result<()> {
    let desk = Desk::on(server).await?;
    desk.set_rules(firing(50).chain(rules(9950, "words", |n| n.to_string())).collect()).await?;
    for (case, first, fires) in [("no rule fires", 250, false), ("a rule fires", 200, true)] {
        let (mut bare, mut previews, mut marked) = (Vec::new(), Vec::new(), Vec::new());
        for n in 0..1000 {
            let query = format!("{} {}", term(first + n % 50), term(1 + n % 17));
            let search = timed(server.search("shop", json!({"q": query, "facets": FACETS})));
            // Whichever goes second finds the server's caches warm, so they take turns.
            let (searched, previewed) = if n % 2 == 0 {
                (search.await?, timed(desk.search(&query)).await?)
            } else {
                let previewed = timed(desk.search(&query)).await?;
                (search.await?, previewed)
            };
            ensure!(
                previewed.1.differs() == fires && previewed.1.is_exact() && previewed.1.live.hits.len() == 20
            );
            bare.push(searched.0);
            previews.push(previewed.0);
            let details = json!({"q": query, "facets": FACETS, "showRankingScoreDetails": true});
            marked.push(timed(server.search("shop", details)).await?.0);
        }
        let [bare, own, marked] = [&bare, &previews, &marked].map(|times| percentile(times, 50));
        println!(
            "preview, {case}: {own:.2?} beside {bare:.2?}, which is {:.2}x; a search that marks its pins takes {marked:.2?}",
            own.div_duration_f64(bare)
        );
    }
    Ok(())
}

async fn impact(server: &Server) -> Result<()> {
    let (desk, searches) = (Desk::on(server).await?, (1..=1000).map(term).collect::<Vec<_>>());
    desk.call(calls::SetSearchList { text: searches.join("\n") }).await?;
    desk.set_rules(firing(10).collect()).await?;
    let (mut reports, mut rounds) = (Vec::new(), Vec::new());
    for _ in 0..5 {
        let (took, impact) = timed(async { Ok(desk.call(calls::GetImpact {}).await?) }).await?;
        ensure!((impact.searches, impact.changed.len()) == (1000, 10));
        reports.push(took);
        let began = Instant::now();
        for search in &searches {
            server.search("shop", json!({"q": search})).await?;
        }
        rounds.push(began.elapsed());
    }
    let [own, one_by_one] = [&reports, &rounds].map(|times| percentile(times, 50));
    println!(
        "impact: {own:.1?} beside {one_by_one:.1?}, which is {:.1}x faster",
        one_by_one.div_duration_f64(own)
    );
    Ok(())
}

async fn publish(server: &Server) -> Result<()> {
    let began = Instant::now();
    for n in 0..ONE_BY_ONE {
        let pin = |id: usize, position| json!({"selector": {"indexUid": "shop", "id": id.to_string()}, "action": {"type": "pin", "position": position}});
        let body = json!({"precedence": n, "active": true, "conditions": {"query": {"words": phrase(n)}}, "actions": [pin(n, 0), pin(n + 1, 2)]});
        let task = server.send_as(MASTER_KEY, "PATCH", &format!("/dynamic-search-rules/r{n}"), body).await?["taskUid"].as_u64().context("no task")?;
        while matches!(
            server.get(&format!("/tasks/{task}")).await?["status"].as_str(),
            Some("enqueued" | "processing")
        ) {
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
    }
    let one_by_one = began.elapsed() * (1000 / ONE_BY_ONE) as u32;
    ensure!(server.rules().await?.len() == ONE_BY_ONE);
    server.send("DELETE", "/dynamic-search-rules", Value::Null).await?;

    let desk = Desk::on(server).await?;
    desk.set_rules(rules(1000, "words", |n| n.to_string()).into()).await?;
    let fingerprint = desk.call(calls::GetPlan {}).await?.fingerprint;
    let (own, _) =
        timed(async { Ok(desk.call(calls::Publish { fingerprint, signature: Default::default() }).await?) })
            .await?;
    ensure!(server.rules().await?.len() == 1000);
    println!(
        "publish: {own:.2?} beside {one_by_one:.0?} (scaled from {ONE_BY_ONE}), which is {:.1}x faster",
        one_by_one.div_duration_f64(own)
    );
    let mut after_pauses = Vec::new();
    for _ in 0..5 {
        tokio::time::sleep(Duration::from_millis(2100)).await;
        after_pauses.push(timed(desk.search(&term(200))).await?.0);
    }
    println!(
        "publish: a preview that first reads those rules again takes {:.0?}",
        percentile(&after_pauses, 50)
    );
    Ok(())
}
