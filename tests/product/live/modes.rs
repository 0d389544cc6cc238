//! Each kind of search that a shopper can make: a preview that calls itself exact must come true, with either delivery.

use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use endcap_api::{Card, Comparison, Look, Meaning, Near, Range, Visit, calls};
use endcap_rules::edit::{Edit, Gesture};
use endcap_rules::model::Via;
use endcap_testkit::embedder::picture_of;
use endcap_testkit::register;
use endcap_testkit::server::{Binary, MASTER_KEY, Server};
use endcap_testkit::suite::Suite;
use serde_json::{Value, json};

use crate::support::{Cli, Desk, Gateway, ids, pin, rule, scene};

pub fn register(suite: &mut Suite) {
    register!(suite; ; live: previews_come_true_in_every_mode, moving_a_pin_asks_the_server_nothing, long_lists_and_similar_products_are_searched,
        a_previewed_card_has_every_chosen_field);
}

/// Each as the window has it, and as a storefront would send it.
async fn modes(desk: &Desk) -> Result<Vec<(&'static str, Visit, Value)>> {
    let shoes = Visit { query: "shoes".into(), ..Visit::default() };
    let one = |more: Value| {
        let mut query = json!({"indexUid": "shop", "q": "shoes"});
        query.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        json!({"queries": [query]})
    };
    let meaning = |ratio| {
        let visit = Visit { meaning: Some(Meaning { embedder: "meaning".into(), ratio }), ..shoes.clone() };
        (visit, one(json!({"hybrid": {"embedder": "meaning", "semanticRatio": ratio}})))
    };
    let (hybrid, semantic, bytes) = (meaning(0.6), meaning(1.0), picture_of("a blue mug"));
    std::fs::write(desk.chosen(), &bytes)?;
    let picture = Some(desk.call(calls::ChoosePhoto {}).await?.context("cancelled")?);
    let media = json!({"image": {"mime": "image/png", "data": BASE64_STANDARD.encode(bytes)}});
    let near = Near { latitude: 48.3, longitude: 2.0, within_km: Some(30.0), nearest_first: true };
    let queries = json!([{"indexUid": "shop", "q": "shoes"}, {"indexUid": "blog", "q": "shoes", "federationOptions": {"weight": 1.5}}]);
    Ok(vec![
        (
            "range",
            Visit {
                ranges: [("price".into(), Range { least: Some(20.0), most: Some(150.5) })].into(),
                ..shoes.clone()
            },
            one(json!({"filter": "price 20 TO 150.5"})),
        ),
        (
            "place",
            Visit { near: Some(near), ..shoes.clone() },
            one(json!({"filter": "_geoRadius(48.3, 2, 30000)", "sort": ["_geoPoint(48.3, 2):asc"]})),
        ),
        ("hybrid", hybrid.0, hybrid.1),
        ("semantic", semantic.0, semantic.1),
        (
            "picture",
            Visit { picture, ..shoes.clone() },
            one(json!({"q": null, "media": media, "hybrid": {"embedder": "meaning", "semanticRatio": 1}})),
        ),
        (
            "federated",
            Visit { weights: [("blog".into(), 1.5)].into(), ..shoes.clone() },
            json!({"federation": {}, "queries": queries}),
        ),
    ])
}

fn hits(reply: &Value) -> &Vec<Value> {
    reply.get("hits").unwrap_or(&reply["results"][0]["hits"]).as_array().unwrap()
}

fn names(reply: &Value) -> Vec<String> {
    hits(reply)
        .iter()
        .map(|hit| {
            hit["id"].as_str().map_or_else(|| format!("blog/{}", hit["slug"].as_str().unwrap()), Into::into)
        })
        .collect()
}

async fn previews_come_true_in_every_mode(binary: Binary) -> Result<()> {
    let server = Server::with_every_mode(&binary).await?;
    let desk = Desk::on(&server).await?;
    desk.call(calls::ChooseIndex { index: "shop".into() }).await?;
    let modes = modes(&desk).await?;
    let previews = async || {
        let mut all = Vec::<Comparison>::new();
        for (_, visit, _) in &modes {
            all.push(desk.visit(visit.clone()).await?);
        }
        anyhow::Ok(all)
    };
    let on_empty = json!({"id": "empty", "when": {"query": {"match": "empty"}}, "actions": [pin("p5", 3)]});
    let shoes = rule("shoes", binary.containment(), &["shoes"], json!([pin("p30", 2), pin("p3", 4)]));
    desk.set_rules(json!([shoes, on_empty])).await?;
    let before = previews().await?;
    desk.publish().await?;
    for (((mode, _, body), before), after) in modes.iter().zip(before).zip(previews().await?) {
        let real = server.send("POST", "/multi-search", body.clone()).await?;
        assert_eq!(
            (ids(&after.live), ids(&after.draft), after.is_exact()),
            (names(&real), names(&real), true),
            "{mode}: {:?}",
            after.caveats
        );
        ensure!(ids(&before.live) != names(&real), "{mode}: no rule changed the page");
        // An estimate, too, should be right in so simple a case.
        assert_eq!(
            (ids(&before.draft), before.is_exact()),
            (names(&real), ["range", "place"].contains(mode)),
            "{mode}: {:?}",
            before.caveats
        );
        for (placed, hit) in after.live.hits.iter().zip(hits(&real)).filter(|_| *mode == "place") {
            ensure!(
                placed
                    .metres
                    .zip(hit["_geoDistance"].as_u64())
                    .is_some_and(|(own, theirs)| own.abs_diff(theirs) <= 1),
                "{placed:?} {hit}"
            );
        }
    }

    desk.edit(Edit::SetVia(Via::Gateway)).await?;
    desk.publish().await?;
    let scales = json!({"id": "all", "actions": [{"type": "bury", "field": "colour", "value": "blue"}, {"type": "hide", "ids": ["p2"]}]});
    desk.set_rules(json!([shoes, on_empty, scales])).await?;
    let before = previews().await?;
    desk.publish().await?;
    let gateway = Gateway::start(&Cli::on(&server)?, None, &[]).await?;
    for ((mode, _, body), before) in modes.iter().zip(before) {
        let real = gateway.ask(MASTER_KEY, "/multi-search", body).await?;
        assert_eq!(
            (ids(&before.draft), before.is_exact()),
            (names(&real), true),
            "{mode}: {:?}",
            before.caveats
        );
        ensure!(
            !names(&real).contains(&"p2".into())
                && hits(&real).iter().any(|hit| hit["_endcap"]["pinned"] == true),
            "{mode}: {real}"
        );
    }
    assert_eq!(gateway.metric("rule_failures_total").await?, 0);
    Ok(())
}

async fn long_lists_and_similar_products_are_searched(binary: Binary) -> Result<()> {
    let server = Server::with_every_mode(&binary).await?;
    server.send("PATCH", "/indexes/shop/settings", json!({"faceting": {"maxValuesPerFacet": 1}})).await?;
    let desk = Desk::on(&server).await?;
    let catalogue =
        desk.call(calls::ChooseIndex { index: "shop".into() }).await?.catalogue.context("no index")?;
    ensure!(
        catalogue.filters_by_place
            && catalogue.sorts_by_place
            && catalogue.embedders[0].takes_pictures
            && catalogue.numbers == ["price"],
        "{catalogue:?}"
    );
    let values = desk
        .call(calls::SearchFacet { visit: Visit::default(), field: "brand".into(), text: "cai".into() })
        .await?;
    let cairn = server.search("shop", json!({"filter": "brand = Cairn"})).await?;
    assert_eq!(json!(values), json!({"Cairn": cairn["estimatedTotalHits"]}));
    ensure!(!desk.search("").await?.facets["brand"].contains_key("Cairn"));
    let similar = desk.call(calls::FindSimilar { product: "p0".into() }).await?;
    ensure!(
        similar.cards[0].id.as_str() != "p0"
            && similar.cards[0].title.starts_with("red")
            && similar.cards[0].title.ends_with("shoes"),
        "{similar:?}"
    );

    desk.call(calls::ChooseIndex { index: "blog".into() }).await?;
    let refusal = desk.call(calls::FindSimilar { product: "s1".into() }).await.unwrap_err();
    ensure!(refusal.message.contains("A developer can"), "{refusal}");
    Ok(())
}

async fn moving_a_pin_asks_the_server_nothing(binary: Binary) -> Result<()> {
    for via in [Via::Direct, Via::Gateway] {
        let mut server = Server::with_shop(&binary).await?;
        let desk = Desk::on(&server).await?;
        desk.edit(Edit::SetVia(via)).await?;
        desk.set_rules(json!([rule(
            "shoes",
            binary.containment(),
            &["shoes"],
            json!([pin("p30", 1), pin("p3", 4)])
        )]))
        .await?;
        let mut shown = desk.search("shoes").await?;
        server.kill();
        for (id, position) in [("p30", 6), ("p3", 2), ("p30", 2), ("p30", 3), ("p3", 9)] {
            let scene = scene("shoes");
            desk.edit(Edit::Arrange {
                index: "shop".into(),
                scene,
                rule: None,
                gesture: Gesture::Pin { products: vec![id.into()], position },
            })
            .await?;
            // What the window paints at once must be what the console then says.
            shown.move_on_page(&id.into(), position as usize);
            let worked_out = desk.search("shoes").await?;
            assert_eq!(
                (ids(&shown.draft), ids(&worked_out.draft)[position as usize - 1].as_str()),
                (ids(&worked_out.draft), id)
            );
            shown = worked_out;
        }
        ensure!(desk.search("shoes").await.is_err(), "a refresh did not ask the server");
    }
    Ok(())
}

async fn a_previewed_card_has_every_chosen_field(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let product =
        json!({"id": "1", "a": "Hat", "b": "Alder", "c": "Red", "d": "data:image/png,", "e": 5, "f": false});
    server.load("products", "id", &json!({}), &json!([product])).await?;
    let desk = Desk::on(&server).await?;
    let [title, brand, variant, picture, price, stock] = ["a", "b", "c", "d", "e", "f"].map(String::from);
    desk.call(calls::SetLook {
        look: Look { title, brand, variant, picture, price, stock, ..Look::default() },
    })
    .await?;
    let [brand, variant, picture, price] =
        ["Alder", "Red", "data:image/png,", "5.00"].map(|text| Some(text.into()));
    let whole = Card {
        id: "1".into(),
        title: "Hat".into(),
        brand,
        variant,
        picture,
        price,
        sold_out: true,
        ..Card::default()
    };
    assert_eq!(desk.search("hat").await?.draft.hits[0].card, whole);
    Ok(())
}
