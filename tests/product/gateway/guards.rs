use std::collections::BTreeSet;
use std::net::TcpStream;

use anyhow::{Result, ensure};
use endcap_testkit::server::{MASTER_KEY, hit_ids};
use endcap_testkit::suite::Suite;
use endcap_testkit::{eventually, register};
use serde_json::{Value, json};

use super::bench;
use crate::support::{Gateway, pin, rule};

const SEARCH: &str = "/indexes/shop/search";

pub fn register(suite: &mut Suite) {
    register!(suite;
        only_search_routes_reach_the_server_and_only_with_the_callers_key,
        what_is_too_large_is_refused_before_the_server_is_asked,
        unknown_fields_pass_through_both_ways,
        an_error_and_its_retry_after_pass_through,
        a_silent_server_is_a_timeout,
        when_rules_cannot_be_applied_the_plain_results_come,
        sigterm_lets_a_search_finish,
        a_bad_setup_is_refused_with_its_cause,
    );
}

async fn only_search_routes_reach_the_server_and_only_with_the_callers_key() -> Result<()> {
    let (upstream, cli) = bench(json!([])).await?;
    let gateway = Gateway::on_file(&cli, None, &[]).await?;
    ensure!(gateway.url.starts_with("http://127.0.0.1:"));
    for (method, path, status) in [
        ("GET", "/keys", 404),
        ("POST", "/indexes/shop/documents/fetch", 404),
        ("POST", "/indexes/shop/settings/search", 404),
        ("POST", "/indexes/sh%6fp/search", 400),
        ("POST", "/indexes/..%2Fkeys%3F/search", 400),
        ("DELETE", SEARCH, 405),
        ("GET", "/multi-search", 405),
        ("DELETE", "/cache", 401),
    ] {
        let answer = gateway.send(method, path, &[], "").await?;
        let fields: Vec<_> = answer.body.as_object().unwrap().keys().collect();
        assert_eq!(
            (answer.status, json!(fields)),
            (status, json!(["message", "code", "type", "link"])),
            "{method} {path}"
        );
    }
    let from_afar = gateway.send("GET", "/metrics", &[("x-forwarded-for", "203.0.113.9")], "").await?;
    let preflight = gateway
        .send(
            "OPTIONS",
            SEARCH,
            &[("origin", "https://shop.example"), ("access-control-request-headers", "authorization")],
            "",
        )
        .await?;
    assert_eq!((from_afar.status, preflight.status, upstream.heard().len()), (401, 204, 0));
    assert_eq!(
        [
            &preflight.headers["access-control-allow-origin"],
            &preflight.headers["access-control-allow-headers"]
        ],
        ["*", "authorization"]
    );

    gateway.search("shopper", &json!({"q": "pinned"})).await?;
    gateway.send("GET", &format!("{SEARCH}?q=pinned"), &[], "").await?;
    let keys: BTreeSet<_> = upstream.heard().into_iter().map(|heard| heard.authorization).collect();
    assert_eq!(keys, ["".into(), "Bearer shopper".into()].into());
    Ok(())
}

async fn what_is_too_large_is_refused_before_the_server_is_asked() -> Result<()> {
    let (upstream, cli) = bench(json!([])).await?;
    let gateway = Gateway::on_file(&cli, None, &[]).await?;
    let queries = |count, q: &str| json!({"queries": vec![json!({"indexUid": "shop", "q": q}); count]});
    let long = "é".repeat(1001);
    for (path, body, status, code) in [
        (SEARCH, json!({"filter": "x".repeat(8 << 20)}), 413, "payload_too_large"),
        (SEARCH, json!({"q": long}), 400, "invalid_search_q"),
        ("/indexes/shop/facet-search", json!({"q": long}), 400, "invalid_search_q"),
        ("/multi-search", queries(2, &long), 400, "invalid_search_q"),
        ("/multi-search", queries(101, ""), 400, "bad_request"),
        ("/auction", json!({"indexUid": "shop", "limit": 21}), 400, "bad_request"),
        ("/auction", json!({"auctions": [{"indexUid": "shop", "tag": []}]}), 400, "bad_request"),
        ("/events", json!({"eventType": "wink", "indexUid": "shop"}), 400, "bad_request"),
        ("/events", json!({"eventType": "click", "indexUid": "../keys"}), 400, "invalid_index_uid"),
    ] {
        let answer = gateway.post("", path, &body).await?;
        assert_eq!((answer.status, &answer.body["code"]), (status, &json!(code)), "{path}");
    }
    assert_eq!(upstream.heard().len(), 0);

    gateway.ask("", "/multi-search", &queries(100, &"é".repeat(1000))).await?;
    for odd in [
        "{",
        "[]",
        "null",
        r#"{"q": 7}"#,
        r#"{"q": "pinned", "offset": 18446744073709551615}"#,
        &"[".repeat(100_000),
    ] {
        let answer =
            gateway.send("POST", SEARCH, &[("content-type", "application/json")], odd.to_owned()).await?;
        assert_eq!((answer.status, upstream.heard().pop().unwrap().body.as_str()), (200, odd));
    }
    Ok(())
}

async fn unknown_fields_pass_through_both_ways() -> Result<()> {
    let (upstream, cli) = bench(json!([])).await?;
    let gateway = Gateway::on_file(&cli, None, &[]).await?;
    let queries = json!([{"indexUid": "shop", "q": "pinned", "novelty": 1}, {"indexUid": "shop", "q": "other", "novelty": 2}]);
    let body = json!({"queries": queries, "outerNovelty": 3});
    let reply = gateway.ask("", "/multi-search", &body).await?;
    let [touched, plain] = [0, 1].map(|n| &reply["results"][n]);
    assert_eq!(
        (hit_ids(touched, "id").concat(), hit_ids(plain, "id").concat()),
        ("cab".into(), "abc".into())
    );
    assert_eq!(
        (&touched["fromTheFuture"], &reply["alsoNew"], plain.get("_endcap")),
        (&json!([1]), &json!(true), None)
    );

    let mut sent = BTreeSet::new();
    for heard in upstream.heard() {
        let body: Value = serde_json::from_str(&heard.body)?;
        sent.extend(body["queries"].as_array().into_iter().flatten().map(|query| {
            (query["q"].as_str().map(str::to_owned), query["novelty"].as_u64(), body["outerNovelty"].as_u64())
        }));
    }
    // The pin is looked up without the shopper's words.
    let expected = [(None, 1), (Some("pinned"), 1), (Some("other"), 2)];
    assert_eq!(sent, expected.map(|(q, novelty)| (q.map(str::to_owned), Some(novelty), Some(3))).into());
    Ok(())
}

async fn an_error_and_its_retry_after_pass_through() -> Result<()> {
    let (upstream, cli) = bench(json!([])).await?;
    let gateway = Gateway::on_file(&cli, None, &[]).await?;
    let overload = json!({"code": "too_many_search_requests"});
    upstream.set(|behaviour| (behaviour.status, behaviour.result) = (503, overload.clone()));
    for q in ["pinned", "other"] {
        let answer = gateway.post("", SEARCH, &json!({"q": q})).await?;
        assert_eq!(
            (answer.status, &answer.body, answer.headers["retry-after"].to_str()?),
            (503, &overload, "10")
        );
    }
    assert_eq!(upstream.heard().len(), 2);
    Ok(())
}

async fn a_silent_server_is_a_timeout() -> Result<()> {
    let (upstream, cli) = bench(json!([])).await?;
    let gateway = Gateway::on_file(&cli, None, &["--timeout", "1"]).await?;
    upstream.set(|behaviour| behaviour.holds_replies = true);
    assert_eq!(gateway.post("", SEARCH, &json!({"q": "pinned"})).await?.body["code"], "meilisearch_timeout");
    Ok(())
}

async fn when_rules_cannot_be_applied_the_plain_results_come() -> Result<()> {
    let (upstream, cli) = bench(json!([])).await?;
    let gateway = Gateway::on_file(&cli, None, &["--cache-seconds", "600"]).await?;
    let order =
        async || anyhow::Ok(hit_ids(&gateway.search("", &json!({"q": "pinned"})).await?, "id").concat());
    upstream.set(|behaviour| behaviour.breaks_multi_search = true);
    assert_eq!((order().await?, gateway.metric("rule_failures_total").await?), ("abc".into(), 1));
    upstream.set(|behaviour| behaviour.breaks_multi_search = false);
    assert_eq!(order().await?, "cab");
    Ok(())
}

async fn sigterm_lets_a_search_finish() -> Result<()> {
    let (upstream, cli) = bench(json!([])).await?;
    let (gateway, body) = (Gateway::on_file(&cli, None, &["--timeout", "60"]).await?, json!({"q": "slow"}));
    upstream.set(|behaviour| behaviour.holds_replies = true);
    let stop = async {
        eventually(
            async || if upstream.heard().is_empty() { anyhow::bail!("not yet asked") } else { Ok(()) },
        )
        .await?;
        gateway.terminate()?;
        eventually(async || {
            ensure!(
                TcpStream::connect(gateway.url.trim_start_matches("http://")).is_err(),
                "it still listens"
            );
            Ok(())
        })
        .await?;
        upstream.set(|behaviour| behaviour.holds_replies = false);
        Ok(())
    };
    let (reply, ()) = tokio::try_join!(gateway.search("", &body), stop)?;
    assert_eq!(reply["estimatedTotalHits"], 3);
    ensure!(gateway.ending()?.success());
    Ok(())
}

async fn a_bad_setup_is_refused_with_its_cause() -> Result<()> {
    let (upstream, cli) = bench(json!([])).await?;
    let start = ["gateway", "--url", &cli.url, "--rules", "rules.json", "--index", "shop"];
    let taken =
        cli.failure(&[&start[..], &["--listen", upstream.url.trim_start_matches("http://")]].concat())?;
    let redis = cli.command(&start).env("REDIS_URL", format!("nonsense:{MASTER_KEY}")).output()?;
    let redis = String::from_utf8(redis.stderr)?;
    ensure!(
        taken.contains("cannot listen") && redis.contains("REDIS_URL") && !redis.contains(MASTER_KEY),
        "{taken}{redis}"
    );
    for (file, cause) in [
        (json!({"rules": [rule("r", "regex", &[r"(\w{99}){99}"], json!([pin("c", 1)]))]}), "too large"),
        (
            json!({"rules": (0..201).map(|n| rule(&n.to_string(), "regex", &["a"], json!([pin("c", 1)]))).collect::<Vec<_>>()}),
            "200 patterns",
        ),
        (json!({"ads": [{"id": "a", "productId": "c", "maxBid": 0.5}]}), "ads[0].maxBid"),
        (json!({"ads": [{"id": "a", "productId": "c", "maxBid": 0}]}), "ads[0].maxBid"),
    ] {
        cli.set_file(file)?;
        let refusal = cli.failure(&start)?;
        ensure!(refusal.contains(cause), "{refusal}");
    }
    Ok(())
}
