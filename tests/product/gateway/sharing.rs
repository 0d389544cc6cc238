//! The cache, the rate limits and charging, in one instance and shared through a real Redis.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use chrono::{DateTime, SubsecRound, TimeDelta, Utc};
use endcap_testkit::faulty::Faulty;
use endcap_testkit::redis::Redis;
use endcap_testkit::register;
use endcap_testkit::server::{MASTER_KEY, hit_ids, tenant_token};
use endcap_testkit::suite::Suite;
use serde_json::{Value, json};

use super::bench;
use crate::support::{Gateway, pin};

pub fn register(suite: &mut Suite) {
    register!(suite;
        the_cache_is_by_credential_and_can_be_cleared,
        a_cached_reply_outlives_neither_a_window_nor_a_token,
        a_burst_is_allowed_and_then_the_rate_holds,
        a_code_is_charged_once_across_instances_and_restarts_of_redis,
    );
}

/// With Redis, two instances. Without, one that stands for both.
struct Fleet {
    upstream: Faulty,
    redis: Option<Redis>,
    all: Vec<Gateway>,
}

/// A gateway that has waited too long for Redis goes on alone, as it should. A failure after that shows
/// only that the machine stalled, so the check starts again.
async fn on_a_fleet(
    has_redis: bool,
    ads: Value,
    more: &[&str],
    check: impl AsyncFn(&mut Fleet) -> Result<()>,
) -> Result<()> {
    for _ in 0..3 {
        let (upstream, cli) = bench(ads.clone()).await?;
        let redis = if has_redis { Some(Redis::start().await?) } else { None };
        let mut fleet = Fleet { upstream, redis, all: Vec::new() };
        for _ in 0..=usize::from(has_redis) {
            fleet.all.push(Gateway::on_file(&cli, fleet.redis.as_ref().map(Redis::url), more).await?);
        }
        let Err(failure) = check(&mut fleet).await else { return Ok(()) };
        let logs = fleet.all.iter().map(Gateway::log).collect::<Result<String>>()?;
        ensure!(
            logs.lines().any(|line| line.starts_with("Using Redis") && line.ends_with("in time")),
            "{more:?}: {failure:#}\n{logs}"
        );
        eprintln!("Redis answered too late, so this is checked again: {failure:#}");
    }
    bail!("Redis answered too late three times")
}

async fn the_cache_is_by_credential_and_can_be_cleared() -> Result<()> {
    let check = async |Fleet { upstream, all, .. }: &mut Fleet| {
        let (one, other) = (&all[0], &all[all.len() - 1]);
        let is_asked = async |gateway: &Gateway, key: &str, q: &str| {
            let before = upstream.heard().len();
            gateway.search(key, &json!({"q": q})).await.map(|_| upstream.heard().len() > before)
        };
        ensure!(is_asked(one, "k", "a").await? && !is_asked(other, "k", "a").await?);
        ensure!(is_asked(other, "another key", "a").await? && is_asked(other, "k", "b").await?);

        let clear = async |key: &str| {
            one.send("DELETE", "/cache", &[("authorization", &format!("Bearer {key}"))], "").await
        };
        ensure!(clear("k").await?.status == 403 && !is_asked(other, "k", "a").await?);
        ensure!(clear(MASTER_KEY).await?.status == 204 && is_asked(other, "k", "a").await?);

        let mut kept = 0;
        for n in (0..300).chain((0..300).rev()) {
            kept += usize::from(!is_asked(one, "k", &n.to_string()).await?);
        }
        ensure!((1..100).contains(&kept), "{kept} of 300 replies fitted in 5000 bytes");
        Ok(())
    };
    for has_redis in [false, true] {
        on_a_fleet(has_redis, json!([]), &["--cache-seconds", "600", "--cache-bytes", "5000"], check).await?;
    }
    let (upstream, cli) = bench(json!([])).await?;
    let (uncached, body) = (Gateway::on_file(&cli, None, &[]).await?, json!({}));
    uncached.search("", &body).await?;
    uncached.search("", &body).await?;
    assert_eq!(upstream.heard().len(), 2);
    Ok(())
}

async fn a_cached_reply_outlives_neither_a_window_nor_a_token() -> Result<()> {
    /// Sleeping goes by another clock than the date does.
    const GRACE: TimeDelta = TimeDelta::milliseconds(100);
    let until = async |time: DateTime<Utc>| {
        tokio::time::sleep((time - Utc::now()).to_std().unwrap_or(Duration::ZERO)).await
    };
    // Each step must be over before its deadline. A machine that is too slow for that gets later ones.
    for lead in [2, 8, 32].map(TimeDelta::seconds) {
        let ((upstream, cli), body) = (bench(json!([])).await?, json!({}));
        let expiry = Utc::now().round_subsecs(0) + lead;
        let edge = expiry + lead;
        cli.set_rules(&json!([{"id": "r", "when": {"window": {"start": edge.format("%FT%T").to_string()}}, "actions": [pin("c", 1)]}]))?;
        let gateway = Gateway::on_file(&cli, None, &["--cache-seconds", "600"]).await?;
        let token = tenant_token("uid", "key", json!({"searchRules": ["*"], "exp": expiry.timestamp()}));
        for key in ["k", &token, "k", &token] {
            gateway.search(key, &body).await?;
        }
        if Utc::now() >= expiry {
            continue;
        }
        assert_eq!(upstream.heard().len(), 2);

        until(expiry + GRACE).await;
        gateway.search(&token, &body).await?;
        if Utc::now() >= edge {
            continue;
        }
        assert_eq!(upstream.heard().len(), 3, "an expired token was answered from the cache");

        until(edge + GRACE).await;
        assert_eq!(hit_ids(&gateway.search("k", &body).await?, "id").concat(), "cab");
        return Ok(());
    }
    bail!("the gateway took more than half a minute to start and answer")
}

async fn a_burst_is_allowed_and_then_the_rate_holds() -> Result<()> {
    // Whether another key, and then another forwarded address, is still let in.
    for (limit, spared) in [
        (&["--rate-per-key", "1"][..], [true, false]),
        (&["--rate-per-address", "1", "--trusted-proxy", "127.0.0.1"], [false, true]),
        (&["--rate-per-address", "1"], [false, false]),
        (&["--rate-global", "1"], [false, false]),
    ] {
        let check = async |Fleet { all, .. }: &mut Fleet| {
            let ask = async |n: usize, key, address| {
                all[n % all.len()]
                    .send(
                        "GET",
                        "/indexes/shop/search",
                        &[("authorization", key), ("x-forwarded-for", address)],
                        "",
                    )
                    .await
            };
            let (began, mut admitted) = (Utc::now(), 0);
            let refusal = loop {
                match ask(admitted, "Bearer a", "203.0.113.1").await? {
                    answer if answer.status == 200 && admitted < 100 => admitted += 1,
                    answer => break answer,
                }
            };
            ensure!(
                (30..=31 + (Utc::now() - began).num_seconds() as usize).contains(&admitted),
                "{admitted} were let in"
            );
            ensure!(refusal.status == 429 && refusal.headers["retry-after"] == "1", "{refusal:?}");
            // Three in a row, since one may come just as the rate allows another.
            let mut outcomes = Vec::new();
            for (key, address) in [("Bearer b", "203.0.113.1"), ("Bearer a", "203.0.113.2")] {
                let three =
                    tokio::try_join!(ask(0, key, address), ask(1, key, address), ask(2, key, address))?;
                outcomes.push([three.0, three.1, three.2].iter().all(|answer| answer.status == 200));
            }
            ensure!(outcomes == spared, "spared: {outcomes:?}");
            ensure!(all[0].get("", "/health").await?.status == 200);
            Ok(())
        };
        for has_redis in [false, true] {
            on_a_fleet(has_redis, json!([]), limit, check).await?;
        }
    }
    Ok(())
}

async fn a_code_is_charged_once_across_instances_and_restarts_of_redis() -> Result<()> {
    let ads = json!([{"id": "top", "productId": "c", "maxBid": 50, "budget": 70}, {"id": "next", "productId": "b", "maxBid": 30}]);
    on_a_fleet(true, ads, &["--cache-seconds", "600"], charges_once).await
}

async fn charges_once(Fleet { redis, all, .. }: &mut Fleet) -> Result<()> {
    let (redis, all) = (redis.as_mut().context("no Redis")?, &*all);
    let first =
        async |n: usize| anyhow::Ok(all[n].search("", &json!({})).await?["hits"][0]["_endcap"].take());
    let click = async |n: usize, mark: &Value| {
        let answer = all[n]
            .post(
                "",
                "/events",
                &json!({"eventType": "click", "indexUid": "shop", "trackingCode": mark["trackingCode"]}),
            )
            .await?;
        anyhow::Ok((answer.status, answer.body["counted"] == true))
    };
    let shown = first(0).await?;
    let replays = futures_util::future::try_join_all((0..20).map(|n| click(n % 2, &shown))).await?;
    let counted = replays.iter().filter(|(_, is_counted)| *is_counted).count();
    ensure!(shown["ad"] == "top" && counted == 1, "{shown} was counted {counted} times");

    let unused = first(1).await?;
    redis.kill();
    ensure!(click(1, &unused).await? == (503, false));
    all[0].reports("redisIsUp", false).await?;
    ensure!(first(0).await?.is_null(), "an ad ran without Redis");
    redis.revive().await?;
    for gateway in all {
        gateway.reports("redisIsUp", true).await?;
    }
    ensure!(
        !click(0, &shown).await?.1 && !click(1, &shown).await?.1,
        "a replay was counted after Redis had lost it"
    );

    // At 30 a click, three use up the budget, and the third pays what is left.
    let mut clicks = 0;
    while let Some(mark) = Some(first(0).await?).filter(|mark| mark["ad"] == "top" && clicks < 9) {
        clicks += usize::from(click(0, &mark).await?.1);
    }
    ensure!((2..=3).contains(&clicks) && first(0).await?["ad"] == "next", "{clicks} more clicks");
    Ok(())
}
