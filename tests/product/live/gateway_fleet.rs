//! Running gateways: switching to them, counting with several, and living through crashes.

use std::cell::Cell;
use std::time::Duration;

use anyhow::{Result, ensure};
use chrono::Utc;
use endcap_api::{Activity, Consent, Doubt, Period, Scope, Topic, calls};
use endcap_rules::edit::Edit;
use endcap_rules::model::Via;
use endcap_testkit::redis::Redis;
use endcap_testkit::server::{Binary, MASTER_KEY, Server, hit_ids};
use endcap_testkit::suite::Suite;
use endcap_testkit::{eventually, register};
use serde_json::{Value, json};

use crate::support::{Cli, Desk, Gateway, ids, pin, rule};

pub fn register(suite: &mut Suite) {
    register!(suite; ; live:
        a_shop_switches_to_the_gateway_and_back,
        two_instances_count_together,
        it_outlives_meilisearch_and_redis_under_load,
    );
}

async fn a_shop_switches_to_the_gateway_and_back(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let filterable = json!(["colour", {"attributePatterns": ["pri*"], "features": {"facetSearch": false, "filter": {"equality": true, "comparison": true}}}]);
    server.send("PUT", "/indexes/shop/settings/filterable-attributes", filterable.clone()).await?;
    let (desk, key, kind, search) = (
        Desk::on(&server).await?,
        server.key(&["search"]).await?,
        binary.containment(),
        json!({"q": "shoes"}),
    );
    let shoes = |id| {
        json!([rule("shoes", kind, &["shoes"], json!([pin(id, 1), {"type": "banner", "title": "Sale"}]))])
    };
    desk.set_rules(shoes("p30")).await?;
    desk.publish().await?;
    let gateway = Gateway::start(&Cli::on(&server)?, None, &["--cache-seconds", "600"]).await?;
    let direct = hit_ids(&server.search("shop", search.clone()).await?, "id");
    let through = gateway.search(&key, &search).await?;
    assert_eq!(
        (hit_ids(&through, "id"), &through["_endcap"]["banners"][0]["title"]),
        (direct.clone(), &json!("Sale"))
    );

    desk.edit(Edit::SetVia(Via::Gateway)).await?;
    let preview = desk.search("shoes").await?;
    assert_eq!(
        (ids(&preview.draft), preview.is_exact(), desk.steps().await?),
        (direct.clone(), true, vec!["Change the delivery".into()])
    );
    desk.set_rules(shoes("p31")).await?;
    ensure!(desk.search("shoes").await?.doubts(Doubt::Order), "the server's old pin went unmentioned");
    desk.publish().await?;
    let published = std::time::Instant::now();
    eventually(async || {
        if gateway.search(&key, &search).await?["hits"][0]["id"] == "p31" {
            Ok(())
        } else {
            anyhow::bail!("old rules")
        }
    })
    .await?;
    eprintln!("{}: the gateway served the publish after {:.1?}", binary.version, published.elapsed());
    assert_eq!((server.rules().await?.len(), desk.search("shoes").await?.differs()), (0, false));

    let offers = async |consents| {
        let checks = Desk::new()?.connect(&server.url, MASTER_KEY, consents).await?.checks;
        anyhow::Ok(
            checks
                .iter()
                .filter(|check| check.topic == Topic::Gateway)
                .map(|check| check.offer)
                .collect::<Vec<_>>(),
        )
    };
    assert_eq!(
        (offers(&[]).await?, offers(&[Consent::MakeKeysFilterable]).await?),
        (vec![Some(Consent::MakeKeysFilterable)], vec![])
    );
    assert_eq!(
        server.get("/indexes/shop/settings/filterable-attributes").await?,
        json!(["id", filterable[0], filterable[1]])
    );

    desk.call(calls::ApplyRemedy { remedy: endcap_api::Remedy::GoBackTo(1) }).await?;
    let preview = desk.search("shoes").await?;
    assert_eq!(
        (ids(&preview.live)[0].as_str(), ids(&preview.draft), preview.is_exact()),
        ("p31", direct.clone(), true)
    );
    desk.publish().await?;
    assert_eq!(hit_ids(&server.search("shop", search.clone()).await?, "id"), direct);

    eventually(async || {
        if hit_ids(&gateway.search(&key, &search).await?, "id") == direct {
            Ok(())
        } else {
            anyhow::bail!("old rules")
        }
    })
    .await?;
    server
        .send(
            "PUT",
            "/indexes/endcap_state/documents",
            json!([{"id": "0", "revision": "next", "data": "damaged"}]),
        )
        .await?;
    gateway.reports("rulesAreCurrent", false).await?;
    assert_eq!(
        gateway.search(&key, &json!({"q": "blue shoes"})).await?["_endcap"]["appliedRules"],
        json!(["shoes"])
    );
    Ok(())
}

async fn two_instances_count_together(binary: Binary) -> Result<()> {
    let (server, redis) = (Server::with_shop(&binary).await?, Redis::start().await?);
    let (cli, key) = (Cli::on(&server)?, server.key(&["search"]).await?);
    let ads = json!([{"id": "mug", "productId": "p6", "maxBid": 9, "budget": 3, "convertsOn": "impression", "tags": ["home"]}]);
    cli.set_file(json!({"ads": ads, "rules": [rule("rescue", "exact", &["kayak"], json!([pin("p1", 1)])), rule("mug", "words", &["mug"], json!([pin("p2", 1)]))]}))?;
    cli.publish_via("gateway")?;
    // The least that the manual names.
    let least = [
        "indexes.get",
        "settings.get",
        "documents.get",
        "documents.add",
        "documents.delete",
        "indexes.create",
        "settings.update",
        "tasks.get",
    ];
    let cli = Cli { key: server.key(&least).await?, ..cli };
    let options = ["--cache-seconds", "600", "--suggest-from", "6"];
    let both = [
        Gateway::start(&cli, Some(redis.url()), &options).await?,
        Gateway::start(&cli, Some(redis.url()), &options).await?,
    ];
    let as_visitor = async |n: usize, body: Value| {
        let headers = [
            ("authorization", &*format!("Bearer {key}")),
            ("content-type", "application/json"),
            ("x-ms-user-id", &*n.to_string()),
        ];
        anyhow::Ok(both[n % 2].send("POST", "/indexes/shop/search", &headers, body.to_string()).await?.body)
    };
    let mut uids = Vec::new();
    for (n, q) in ["mug"; 7].into_iter().chain(["kayak"; 6]).chain(["Boots"; 2]).enumerate() {
        uids.push(as_visitor(n, json!({"q": q})).await?["_endcap"]["queryUid"].take());
    }
    for body in
        [json!({"q": "m"}), json!({"q": "mu"}), json!({"q": "mug"}), json!({"q": "mug", "offset": 20})]
    {
        as_visitor(99, body).await?;
    }
    for (n, kind) in ["click", "click", "click", "conversion"].into_iter().enumerate() {
        let event = json!({"eventType": kind, "eventName": "Clicked", "indexUid": "shop", "userId": "7", "queryUid": uids[n], "objectId": "p2", "position": 0});
        assert_eq!(both[(n + 1) % 2].post(&key, "/events", &event).await?.status, 201);
    }
    let auctions = json!({"auctions": [{"indexUid": "shop", "tags": ["home"]}, {"indexUid": "shop", "tags": ["away"]}, {"indexUid": "shop", "productIds": ["p1"]}]});
    let slots = both[0].ask(&key, "/auction", &auctions).await?;
    assert_eq!([0, 1, 2].map(|n| hit_ids(&slots["results"][n], "id").concat()), ["p6", "", ""]);
    for n in 0..8 {
        both[n % 2].ask(&key, "/auction", &json!({"indexUid": "shop"})).await?;
    }
    // Neither instance alone has seen "mug" six times, and "kayak" finds nothing by itself.
    for path in ["/indexes/shop/suggestions", "/indexes/shop/suggestions?q=MU"] {
        eventually(async || {
            let reply = both[0].get(&key, path).await?.body;
            ensure!(reply == json!({"suggestions": ["mug"]}), "{reply}");
            Ok(())
        })
        .await?;
    }
    as_visitor(100, json!({"q": "boots"})).await?;
    both.into_iter().try_for_each(Gateway::stop)?;

    let desk = Desk::on(&server).await?;
    desk.call(calls::FetchCollected {}).await?;
    let period = Period::ending(Utc::now().date_naive() + chrono::Days::new(1), 3);
    let report = desk.call(calls::GetReport { scope: Scope { period, all_indexes: false } }).await?;
    let rows: Vec<_> =
        report.popular.iter().map(|row| (row.query.as_str(), row.searches, row.zero)).collect();
    assert_eq!(
        (rows, report.gateway),
        (
            vec![("mug", 8, 0), ("kayak", 6, 6), ("boots", 3, 0)],
            Activity { hits: 17, clicks: 3, conversions: 1 }
        )
    );
    let rules: Vec<_> =
        report.rules.iter().map(|row| (row.rule.as_str(), row.activity.hits, row.activity.clicks)).collect();
    assert_eq!(rules, [("mug", 8, 3), ("rescue", 6, 0)]);
    assert_eq!(desk.call(calls::GetAdFigures {}).await?[&"mug".into()].spend, 3);
    for index in ["endcap_analytics", "endcap_spend"] {
        let public = server.send_as(&key, "POST", &format!("/indexes/{index}/search"), json!({})).await?;
        ensure!(public["hits"][0].as_object().is_some_and(|hit| hit.len() == 1), "{public}");
    }
    // A new instance, with no Redis, still knows that the budget is spent.
    assert_eq!(
        Gateway::start(&cli, None, &[]).await?.ask(&key, "/auction", &json!({"indexUid": "shop"})).await?["hits"],
        json!([])
    );
    Ok(())
}

async fn it_outlives_meilisearch_and_redis_under_load(binary: Binary) -> Result<()> {
    let (mut server, mut redis) = (Server::with_shop(&binary).await?, Redis::start().await?);
    let (cli, key) = (Cli::on(&server)?, server.key(&["search"]).await?);
    cli.set_rules(&json!([{"id": "r", "actions": [pin("p30", 1)]}]))?;
    cli.publish_via("gateway")?;
    let gateway =
        Gateway::start(&cli, Some(redis.url()), &["--cache-seconds", "60", "--rate-global", "100000"])
            .await?;
    let (good, bad, serial) = (Cell::new(0), Cell::new(0), Cell::new(0));
    let shopper = async || loop {
        let answer = gateway
            .post(
                &key,
                "/indexes/shop/search",
                &json!({"q": format!("shoes {}", serial.replace(serial.get() + 1))}),
            )
            .await?;
        match answer.status {
            200 if answer.body["hits"][0]["id"] == "p30" => good.set(good.get() + 1),
            // Meilisearch came back between the failed try with rules and the plain one.
            200 if bad.get() > 0 && answer.body["_endcap"].is_null() => {}
            502 if answer.body["code"] == "meilisearch_unreachable" => bad.set(bad.get() + 1),
            _ => anyhow::bail!("{answer:?}"),
        }
        tokio::time::sleep(Duration::from_millis(5)).await;
    };
    let rises = async |count: &Cell<usize>| {
        let from = count.get();
        eventually(
            async || if count.get() > from + 20 { Ok(()) } else { anyhow::bail!("it stays at {from}") },
        )
        .await
    };
    let crashes = async {
        rises(&good).await?;
        redis.kill();
        gateway.reports("redisIsUp", false).await?;
        rises(&good).await?;
        redis.revive().await?;
        gateway.reports("redisIsUp", true).await?;
        assert_eq!(bad.get(), 0);
        server.kill();
        rises(&bad).await?;
        gateway.reports("rulesAreCurrent", false).await?;
        server.revive().await?;
        rises(&good).await?;
        gateway.reports("rulesAreCurrent", true).await
    };
    tokio::select! {
        outcome = crashes => outcome,
        outcome = futures_util::future::try_join_all((0..4).map(|_| shopper())) => outcome.map(|_: Vec<()>| ()),
    }
}
