//! The gateway before real servers: its routes, tenants, and the example storefront.

use anyhow::{Context, Result, ensure};
use endcap_api::calls;
use endcap_rules::edit::Edit;
use endcap_rules::model::Via;
use endcap_testkit::embedder::embed;
use endcap_testkit::server::{Binary, Server, hit_ids};
use endcap_testkit::suite::Suite;
use endcap_testkit::{eventually, node, on_path, register};
use serde_json::{Value, json};

use crate::support::{Cli, Desk, Gateway, pin, rule};

pub fn register(suite: &mut Suite) {
    register!(suite; ; live:
        the_official_client_cannot_tell_it_from_the_server,
        every_route_keeps_to_the_rules,
        a_tenant_never_sees_anothers_product,
        a_pin_that_the_gateway_cannot_fetch_says_so,
        instantsearch_shows_banners_and_follows_redirects,
    );
}

fn ids(reply: &Value) -> String {
    hit_ids(reply, "id").join(" ")
}

async fn the_official_client_cannot_tell_it_from_the_server(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    embed(&server, "shop").await?;
    let (cli, key) = (Cli::on(&server)?, server.key(&["search"]).await?);
    let quiet = rule("quiet", "regex", &["^never$"], json!([pin("p1", 1)]));
    // A fallback that is not needed sends each search through the pipeline, which must leave no trace.
    let idle = json!({"id": "idle", "actions": [{"type": "fallback", "query": "mug"}]});
    for rules in [json!([quiet]), json!([quiet, idle])] {
        cli.set_rules(&rules)?;
        let gateway = Gateway::on_file(&cli, None, &[]).await?;
        let answers = node("client.js", &[&server.url, &gateway.url, &key]).await?;
        for (name, both) in answers.as_object().context("no answers")? {
            assert_eq!(both[0], both[1], "{name}");
            let must_fail = ["badFilter", "unknownParameter", "noIndex", "wrongKey"].contains(&name.as_str());
            assert_eq!(both[0]["error"]["code"].is_string(), must_fail, "{name}: {both}");
        }
    }
    Ok(())
}

async fn a_pin_that_the_gateway_cannot_fetch_says_so(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let hats: Value = (0..1500).map(|n| json!({"id": n, "name": "hat"})).collect();
    server.load("products", "id", &json!({}), &hats).await?;
    let desk = Desk::on(&server).await?;
    desk.edit(Edit::SetVia(Via::Gateway)).await?;
    desk.set_rules(json!([rule("far", "words", &["hat"], json!([pin("1499", 1)]))])).await?;
    let missed = desk.search("hat").await?;
    assert!(missed.why[0].notes[0].text.contains("cannot yet fetch a product by its id"), "{:?}", missed.why);

    desk.call(calls::MakeKeyFilterable { index: "products".into() }).await?;
    desk.draft().await?;
    assert_eq!(desk.search("hat").await?.draft.hits[0].card.id.as_str(), "1499");
    Ok(())
}

async fn every_route_keeps_to_the_rules(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    embed(&server, "shop").await?;
    let posts =
        json!([{"slug": "s1", "name": "caring for shoes"}, {"slug": "s2", "name": "shoes of the year"}]);
    server.load("blog", "slug", &json!({}), &posts).await?;
    let (cli, key) = (Cli::on(&server)?, server.key(&["search"]).await?);
    let label =
        json!({"type": "pin", "id": "p30", "position": 2, "label": "Staff pick", "yieldsToSort": true});
    let cheap = json!({"type": "rewrite", "query": "", "keepOtherWords": true, "filters": [{"field": "price", "op": "<", "value": 50}], "sort": "price:asc"});
    cli.set_rules(&json!([
        rule("shoes", "words", &["shoes"], json!([label, {"type": "banner", "title": "Sale"}])),
        rule("cheap", "startsWith", &["cheap"], json!([cheap])),
        {"id": "always", "actions": [{"type": "hide", "ids": ["p0"]}]},
        rule("lost", "regex", &["^z+$"], json!([{"type": "fallback", "query": "qqqq"}, {"type": "fallback", "field": "category", "value": "Kitchen", "sort": "price:desc"}])),
        rule("away", "exact", &["xyzzy"], json!([{"type": "fallback", "url": "/help"}])),
    ]))?;
    let gateway = Gateway::on_file(&cli, None, &[]).await?;

    let asked = json!({"q": "shoes", "limit": 3, "attributesToRetrieve": ["name"], "attributesToHighlight": ["name"], "facets": ["brand"]});
    let by_post = gateway.search(&key, &asked).await?;
    let by_get = gateway.get(&key, "/indexes/shop/search?q=shoes&limit=3&attributesToRetrieve=name&attributesToHighlight=name&facets=brand").await?.body;
    let fields = |hit: &Value| hit.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ");
    assert_eq!([0, 1].map(|n| fields(&by_post["hits"][n])), ["name _formatted", "name _formatted _endcap"]);
    assert_eq!(
        (fields(&by_post["hits"][0]["_formatted"]), &by_get["hits"]),
        ("name".into(), &by_post["hits"])
    );
    assert_eq!(
        by_post["hits"][1]["_endcap"],
        json!({"pinned": true, "rule": "shoes", "label": "Staff pick"})
    );
    assert_eq!(
        (&by_post["_endcap"]["appliedRules"], &by_post["_endcap"]["banners"][0]["title"]),
        (&json!(["shoes", "always"]), &json!("Sale"))
    );
    ensure!(
        !ids(&gateway.search(&key, &json!({"q": "shoes", "sort": ["price:asc"]})).await?).contains("p30")
    );

    let facet =
        gateway.ask(&key, "/indexes/shop/facet-search", &json!({"facetName": "brand", "q": "shoes"})).await?;
    let counts = facet["facetHits"]
        .as_array()
        .unwrap()
        .iter()
        .map(|hit| (hit["value"].as_str().unwrap().to_owned(), hit["count"].clone()));
    assert_eq!(Value::Object(counts.collect()), by_post["facetDistribution"]["brand"]);
    let like = json!({"id": "p1", "embedder": "meaning", "limit": 40});
    let similar = hit_ids(&gateway.ask(&key, "/indexes/shop/similar", &like).await?, "id");
    ensure!(similar.len() == 38 && !similar.contains(&"p0".into()), "{similar:?}");

    let rewritten = gateway.search(&key, &json!({"q": "Cheap mug"})).await?;
    assert_eq!(
        ids(&rewritten),
        ids(&server
            .search("shop", json!({"q": "mug", "filter": "price < 50", "sort": ["price:asc"]}))
            .await?)
    );
    assert_eq!(
        (&rewritten["query"], &rewritten["_endcap"]["rewrittenQuery"]),
        (&json!("Cheap mug"), &json!("mug"))
    );
    let instead = gateway.search(&key, &json!({"q": "zzzz"})).await?;
    assert_eq!(
        ids(&instead),
        ids(&server.search("shop", json!({"filter": "category = Kitchen", "sort": ["price:desc"]})).await?)
    );
    ensure!(
        instead["_endcap"]["fallback"] == true && !ids(&instead).is_empty() && !ids(&rewritten).is_empty()
    );
    assert_eq!(gateway.search(&key, &json!({"q": "xyzzy"})).await?["_endcap"]["redirect"], "/help");

    let federated = |paging: Value| json!({"federation": paging, "queries": [{"indexUid": "blog", "q": "shoes"}, {"indexUid": "shop", "q": "shoes"}]});
    let whole = gateway
        .ask(&key, "/multi-search", &federated(json!({"limit": 99, "facetsByIndex": {"shop": ["brand"]}})))
        .await?;
    assert_eq!(
        (&whole["hits"][1]["id"], &whole["hits"][1]["_federation"]["queriesPosition"]),
        (&json!("p30"), &json!(1))
    );
    assert_eq!(whole["facetsByIndex"]["shop"]["distribution"], by_post["facetDistribution"]);
    let mut paged = Vec::new();
    for offset in (0..40).step_by(4) {
        paged.extend(gateway.ask(&key, "/multi-search", &federated(json!({"offset": offset, "limit": 4}))).await?["hits"].as_array().unwrap().clone());
    }
    assert_eq!(
        (json!(paged), json!(paged.len() - 2)),
        (whole["hits"].clone(), by_post["estimatedTotalHits"].clone())
    );
    assert_eq!(gateway.metric("rule_failures_total").await?, 0);
    Ok(())
}

async fn a_tenant_never_sees_anothers_product(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let cli = Cli::on(&server)?;
    // Products p0, p1 and p2 are of three brands, and each brand is a tenant.
    let ad = |id: &str| json!({"id": id, "productId": id, "maxBid": 9});
    cli.set_file(json!({"ads": [ad("p3"), ad("p4"), ad("p5")], "adSlots": 3, "rules": [
        rule("pins", "words", &["mug"], json!([pin("p0", 1), pin("p1", 2), pin("p2", 3)])),
        rule("chosen", "exact", &["zzzz"], json!([{"type": "fallback", "ids": ["p0", "p1", "p2"]}])),
        rule("popular", "exact", &["yyyy"], json!([{"type": "fallback", "field": "category", "value": "Shoes"}])),
        rule("other", "exact", &["xxxx"], json!([{"type": "fallback", "query": "shoes"}])),
        rule("unfiltered", "exact", &["all"], json!([{"type": "rewrite", "query": "", "replaceFilters": true}])),
    ]}))?;
    for filterable in [json!(["id", "brand", "category"]), json!(["brand", "category"])] {
        server.send("PUT", "/indexes/shop/settings/filterable-attributes", filterable).await?;
        let gateway = Gateway::on_file(&cli, None, &["--cache-seconds", "600"]).await?;
        for brand in ["Alder", "Brook", "Alder", "Cairn", "Brook"] {
            let token = server.tenant_token(json!({"shop": {"filter": format!("brand = {brand}")}})).await?;
            let mut replies = vec![gateway.ask(&token, "/auction", &json!({"indexUid": "shop"})).await?];
            for q in ["mug", "zzzz", "yyyy", "xxxx", "all", "shoes"] {
                replies.push(gateway.search(&token, &json!({"q": q, "facets": ["brand"]})).await?);
                replies.push(
                    gateway
                        .ask(
                            &token,
                            "/multi-search",
                            &json!({"federation": {}, "queries": [{"indexUid": "shop", "q": q}]}),
                        )
                        .await?,
                );
            }
            for reply in &replies {
                let (hits, counted) =
                    (reply["hits"].as_array().unwrap(), reply["facetDistribution"]["brand"].as_object());
                ensure!(!hits.is_empty() && hits.iter().all(|hit| hit["brand"] == brand), "{brand}: {reply}");
                ensure!(counted.into_iter().flatten().all(|(value, _)| value == brand), "{brand}: {reply}");
            }
            ensure!(
                replies[1]["hits"].as_array().unwrap().iter().any(|hit| hit["_endcap"]["pinned"] == true)
            );
            assert_eq!(gateway.get(&token, "/indexes/shop/suggestions").await?.status, 403);
        }
        ensure!(gateway.metric("cache_hits_total").await? > 0);
        let (search, event) =
            (json!({"q": "mug", "facets": ["brand"]}), json!({"eventType": "click", "indexUid": "shop"}));
        for (path, body) in [
            ("/indexes/shop/search", &search),
            ("/events", &event),
            ("/auction", &json!({"indexUid": "shop"})),
        ] {
            assert_eq!(gateway.post("wrong", path, body).await?.body["code"], "invalid_api_key");
        }
    }
    Ok(())
}

async fn instantsearch_shows_banners_and_follows_redirects(binary: Binary) -> Result<()> {
    let chromium = on_path("chromium").context("no chromium, which scripts/test installs")?;
    let server = Server::with_shop(&binary).await?;
    let (cli, key) = (Cli::on(&server)?, server.key(&["search"]).await?);
    let actions = json!([{"type": "pin", "id": "p0", "position": 1, "label": "Staff pick"}, {"type": "banner", "title": "<b>Sale</b>", "link": "/sale"}]);
    cli.set_file(json!({"ads": [{"id": "ad", "productId": "p39", "maxBid": 20}], "rules": [
        rule("shoes", "words", &["shoes"], actions),
        rule("cart", "contains", &["cart"], json!([{"type": "redirect", "url": "/cart"}])),
    ]}))?;
    cli.publish_via("gateway")?;
    let gateway = Gateway::start(&cli, None, &[]).await?;
    let seen = node("shopper.js", &[&chromium.to_string_lossy(), &gateway.url, &key]).await?;

    let names = async |page: usize| {
        let reply = gateway.search(&key, &json!({"q": "shoes", "page": page, "hitsPerPage": 8})).await?;
        anyhow::Ok(reply["hits"].as_array().unwrap().iter().map(|hit| hit["name"].clone()).collect::<Value>())
    };
    assert_eq!([&seen["shoes"]["names"], &seen["secondPage"]["names"]], [&names(1).await?, &names(2).await?]);
    assert_eq!((&seen["shoes"]["banners"], &seen["event"]), (&json!(["<b>Sale</b>"]), &json!(201)));
    assert_eq!([&seen["shoes"]["labels"][0], &seen["shoes"]["labels"][1]], ["Staff pick", "Sponsored"]);
    ensure!(
        seen["blue"]["names"].as_array().unwrap().iter().all(|name| name.as_str().unwrap().contains("blue")),
        "{seen}"
    );
    assert_eq!(
        ["cartridge", "typedCart", "submittedCart"].map(|step| &seen[step]["path"]),
        ["/index.html", "/index.html", "/cart"]
    );
    let desk = Desk::on(&server).await?;
    eventually(async || {
        let figures = desk.call(calls::GetAdFigures {}).await?;
        ensure!(figures.values().map(|ad| (ad.activity.clicks, ad.spend)).eq([(1, 1)]), "{figures:?}");
        Ok(())
    })
    .await
}
