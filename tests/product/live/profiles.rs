//! The storefront profile: how it is learnt, what it changes, and how a team shares it.

use anyhow::{Context, Result, ensure};
use endcap_api::{Listening, Remedy, Visit, Watched, calls};
use endcap_rules::edit::{Edit, StorefrontEdit};
use endcap_rules::model::{CardFields, Storefront, Via};
use endcap_testkit::server::{Binary, MASTER_KEY, Server, hit_ids};
use endcap_testkit::shops::{Listing, Plugin};
use endcap_testkit::suite::Suite;
use endcap_testkit::{eventually, register};
use serde_json::{Value, json};

use crate::support::{Cli, Desk, Gateway, ids, pin, rule};

pub fn register(suite: &mut Suite) {
    register!(suite; ; live:
        a_preview_is_of_a_plain_search_until_there_is_a_profile,
        a_product_that_the_storefront_never_shows_is_marked,
        magentos_cards_and_filters_read_well,
        a_refused_profile_names_its_field,
        a_pasted_request_makes_a_profile_and_loses_its_key,
        watching_the_log_makes_a_profile,
        watching_a_gateway_makes_a_profile,
        the_gateway_takes_a_standing_sort_for_the_default_order,
        a_team_shares_one_profile,
    );
}

fn boots_rule(binary: &Binary, actions: Value) -> Value {
    json!([rule("boots", binary.containment(), &["boots"], actions)])
}

fn codes(report: &Value) -> Vec<&str> {
    report["findings"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(|finding| finding["code"].as_str())
        .collect()
}

fn magento_profile() -> Value {
    json!({
        "index": "catalog_product_*",
        "search": {"hitsPerPage": 12},
        "category": {"field": "category_ids", "search": {"sort": ["position_category_{category}:asc"]}},
    })
}

async fn a_preview_is_of_a_plain_search_until_there_is_a_profile(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let desk = Desk::on(&server).await?;
    assert!(!desk.catalogue().await?.storefront.asks_first, "a tidy shop gets no extra step");
    assert!(desk.search("shoes").await?.is_plain_search);
    desk.edit_storefront(StorefrontEdit::ConfirmPlain).await?;
    assert!(!desk.search("shoes").await?.is_plain_search);
    desk.call(calls::Undo {}).await?;
    assert!(desk.search("shoes").await?.is_plain_search);
    Ok(())
}

async fn a_product_that_the_storefront_never_shows_is_marked(binary: Binary) -> Result<()> {
    let server = Plugin::PrestaShop.start(&binary).await?;
    let desk = Desk::on(&server).await?;
    desk.accept_recognised().await?;
    let found = desk.call(calls::FindProducts { query: "fell boots".into(), limit: 3 }).await?;
    let marked: Vec<_> =
        found.cards.iter().filter(|card| card.hidden_by_storefront).map(|card| &card.title).collect();
    assert_eq!(marked, ["Fell Winter Boots"]);

    let draft = desk.set_rules(boots_rule(&binary, json!([pin("3", 1), pin("7", 2)]))).await?;
    let findings: Vec<_> = draft.rules[0].findings.iter().map(|finding| json!(finding.code)).collect();
    assert_eq!(findings, ["hidden_by_storefront"]);
    let page = ids(&desk.search("boots").await?.draft);
    assert!(!page.contains(&"3".into()) && page[1] == "7", "{page:?}");
    Ok(())
}

async fn magentos_cards_and_filters_read_well(binary: Binary) -> Result<()> {
    let server = Plugin::Magento.start(&binary).await?;
    let categories = json!([{"id": 12, "name": "Boots"}, {"id": 21, "name": "Jackets"}]);
    server.load("catalog_category_1", "id", &json!({}), &categories).await?;
    let desk = Desk::on(&server).await?;
    desk.accept_recognised().await?;
    let catalogue = desk.catalogue().await?;
    let filters: Vec<_> = catalogue
        .facets
        .iter()
        .chain(&catalogue.numbers)
        .map(|field| catalogue.labels.field(field))
        .collect();
    assert_eq!(
        filters,
        ["Category", "Color", "Manufacturer", "In stock", "Stock qty", "Visibility", "Price"]
    );
    assert_eq!(catalogue.labels.value("category_ids", "12"), "Boots");

    assert!(catalogue.storefront.needs_picture_address);
    let example = "https://shop.example/media/catalog/product/cache/0f831c1845fc143d00d6d1ebc49f446a/m/o/moor-rain-jacket.jpg";
    let picture_base = desk
        .call(calls::FindPictureBase { field: catalogue.cards.picture.clone(), example: example.into() })
        .await?;
    let extras = vec!["position_category_12".into()];
    let cards = CardFields { picture_base, currency: "£".into(), extras, ..catalogue.cards };
    desk.edit_storefront(StorefrontEdit::SetCards(Box::new(cards))).await?;
    let card = desk.search("fell walking boots").await?.draft.hits.remove(0).card;
    let picture = card.picture.context("no picture")?;
    assert!(
        picture.starts_with("https://shop.example/media/catalog/product/")
            && picture.ends_with("/f/e/fell-walking-boots.jpg")
    );
    assert_eq!(
        (card.price.as_deref(), card.variant.as_deref(), card.sold_out),
        (Some("£24.90"), Some("Brown"), false)
    );
    assert_eq!(card.details[0].value, "0");
    Ok(())
}

async fn a_refused_profile_names_its_field(binary: Binary) -> Result<()> {
    let server = Plugin::PrestaShop.start(&binary).await?;
    let cli = Cli { index: Plugin::PrestaShop.index().into(), ..Cli::on(&server)? };
    for (search, field) in [
        (json!({"filter": "reference = 1", "limit": 5}), "search.filter"),
        (json!({"filter": "visibility = both", "sort": ["reference:asc"]}), "search.sort"),
        (json!({"matchingStrategy": "some"}), "search.matchingStrategy"),
    ] {
        cli.set_file(json!({"storefronts": [{"index": cli.index, "search": search}]}))?;
        let message = cli.failure(&cli.with_rules("preview", &["--query", "boots"]))?;
        ensure!(message.contains(field), "{message}");
        let check: Value = serde_json::from_slice(&cli.run(&cli.with_rules("check", &[]))?.stdout)?;
        assert_eq!(codes(&check), ["invalid_value"]);
    }
    Ok(())
}

async fn a_pasted_request_makes_a_profile_and_loses_its_key(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let desk = Desk::on(&server).await?;
    let body =
        json!({"q": "mug", "filter": "in_stock = true", "sort": ["price:asc"], "hitsPerPage": 6, "page": 2});
    let text = format!(
        "curl '{}/indexes/shop/search' -H 'Authorization: Bearer shop-secret' --data-raw '{body}'",
        server.url
    );
    let proposal = desk.call(calls::ReadPastedRequest { text }).await?;
    assert!(!json!(proposal).to_string().contains("shop-secret"));
    desk.edit_storefront(StorefrontEdit::Accept(Box::new(proposal.profile))).await?;
    let own = json!({"q": "shoes", "filter": "in_stock = true", "sort": ["price:asc"], "hitsPerPage": 6});
    assert_eq!(ids(&desk.search("shoes").await?.draft), hit_ids(&server.search("shop", own).await?, "id"));

    let refused =
        desk.call(calls::ReadPastedRequest { text: r#"{"q": "a", "filter": "nothing = 1"}"#.into() }).await;
    assert_eq!(refused.err().and_then(|error| error.field).as_deref(), Some("search.filter"));
    Ok(())
}

/// Her own search and category page, from a Magento whose theme shows nine products that are in stock.
fn her_requests() -> [Value; 2] {
    [Listing::Search(Watched::WORD), Listing::Category("21")].map(|listing| {
        let mut request = Plugin::Magento.request(listing, 0);
        let mut filters = vec![json!("stock.is_in_stock = true")];
        filters.extend(request["filter"].as_array().cloned().unwrap_or_default());
        request["filter"] = filters.into();
        request["hitsPerPage"] = 9.into();
        request
    })
}

async fn watched_profile(desk: &Desk, send: impl AsyncFn(Value) -> Result<Value>) -> Result<Storefront> {
    let profile = eventually(async || {
        for request in her_requests() {
            send(request).await?;
        }
        let watched = desk.call(calls::GetWatched {}).await?;
        ensure!(watched.saw_search && watched.saw_category, "{watched:?}");
        Ok(watched.proposal.context("no proposal")?.profile)
    })
    .await?;
    desk.call(calls::StopWatching {}).await?;
    assert_eq!(profile.products_per_page(None), 9);
    assert!(profile.body(None).filter().is_some_and(|filter| filter.contains("is_in_stock")), "{profile:?}");
    assert_eq!(profile.body(Some("12")).sort(), ["position_category_12:asc"]);
    Ok(profile)
}

async fn watching_the_log_makes_a_profile(binary: Binary) -> Result<()> {
    let server = Plugin::Magento.start(&binary).await?;
    let desk = Desk::on(&server).await?;
    desk.call(calls::WatchStorefront { switch_log_on: false }).await?;
    eventually(async || {
        ensure!(desk.call(calls::GetWatched {}).await?.log == Listening::NeedsFeature);
        Ok(())
    })
    .await?;
    desk.call(calls::WatchStorefront { switch_log_on: true }).await?;
    let profile =
        watched_profile(&desk, async |request| server.search(Plugin::Magento.index(), request).await).await?;

    desk.edit_storefront(StorefrontEdit::Accept(Box::new(profile))).await?;
    let ticked = [("category_ids".into(), ["21".into()].into())].into();
    let [_, category_page] = her_requests();
    let reply = server.search(Plugin::Magento.index(), category_page).await?;
    assert_eq!(ids(&desk.visit(Visit { ticked, ..Visit::default() }).await?.draft), hit_ids(&reply, "id"));
    Ok(())
}

async fn watching_a_gateway_makes_a_profile(binary: Binary) -> Result<()> {
    let server = Plugin::Magento.start(&binary).await?;
    let desk = Desk::on(&server).await?;
    desk.edit(Edit::SetVia(Via::Gateway)).await?;
    desk.set_rules(boots_rule(&binary, json!([pin("101", 1)]))).await?;
    desk.publish().await?;
    let cli = Cli::on(&server)?;
    let gateway = Gateway::start(&cli, None, &[]).await?;
    desk.call(calls::WatchStorefront { switch_log_on: false }).await?;
    let send = async |request| gateway.ask(MASTER_KEY, "/indexes/catalog_product_1/search", &request).await;
    watched_profile(&desk, send).await.map(drop)
}

async fn the_gateway_takes_a_standing_sort_for_the_default_order(binary: Binary) -> Result<()> {
    let server = Plugin::Magento.start(&binary).await?;
    let cli = Cli { index: Plugin::Magento.index().into(), delivery: Some("gateway"), ..Cli::on(&server)? };
    let actions = json!([
        {"type": "pin", "id": "103", "position": 1, "yieldsToSort": true},
        {"type": "rewrite", "sort": "price_0:desc"},
    ]);
    let rules = json!([{"id": "boots", "when": {"facets": {"category_ids": "12"}}, "actions": actions}]);
    cli.set_file(json!({"rules": rules, "storefronts": [magento_profile()]}))?;
    let preview = cli.json(&cli.with_rules("preview", &["--category", "12"]))?;
    cli.publish()?;
    let gateway = Gateway::start(&cli, None, &[]).await?;
    let path = "/indexes/catalog_product_1/search";

    let mut request = Plugin::Magento.request(Listing::Category("12"), 0);
    let reply = gateway.ask(MASTER_KEY, path, &request).await?;
    assert_eq!(preview["ids"], json!(hit_ids(&reply, "id")));
    let hits = reply["hits"].as_array().context("no hits")?;
    assert_eq!(hits[0]["id"], 103);
    assert!(hits[1..].iter().rev().map(|hit| hit["price_0"].as_f64()).is_sorted());

    // A sort that the shopper chooses is still hers.
    request["sort"] = json!(["name:asc"]);
    let unruled = server.search(Plugin::Magento.index(), request.clone()).await?;
    assert_eq!(hit_ids(&gateway.ask(MASTER_KEY, path, &request).await?, "id"), hit_ids(&unruled, "id"));

    // A boost cannot act under a standing sort, and the check says so.
    let boost = json!([{"type": "boost", "ids": ["103"], "weight": 2.0}]);
    let rules = json!([{"id": "boots", "when": {"facets": {"category_ids": "12"}}, "actions": boost}]);
    cli.set_file(json!({"rules": rules, "storefronts": [magento_profile()]}))?;
    let check: Value = serde_json::from_slice(&cli.run(&cli.with_rules("check", &[]))?.stdout)?;
    assert!(codes(&check).contains(&"overridden_by_sort"), "{check}");
    Ok(())
}

async fn a_team_shares_one_profile(binary: Binary) -> Result<()> {
    let server = Plugin::PrestaShop.start(&binary).await?;
    let (first, second) = (Desk::on(&server).await?, Desk::on(&server).await?);
    first.accept_recognised().await?;
    first.publish().await?;
    let status = second.catalogue().await?.storefront;
    assert!(status.knows_request && !status.asks_first);

    // Changes to different parts merge, and changes to one part clash.
    first.edit_storefront(StorefrontEdit::SetColumns(5)).await?;
    second.edit_storefront(StorefrontEdit::SetPageSize(24)).await?;
    first.publish().await?;
    second.publish().await?;
    let profile = first.catalogue().await?.storefront.profile.context("no profile")?;
    assert_eq!((profile.columns, profile.products_per_page(None)), (Some(5), 24));
    first.edit_storefront(StorefrontEdit::SetColumns(2)).await?;
    second.edit_storefront(StorefrontEdit::SetColumns(6)).await?;
    first.publish().await?;
    let clash = second.call(calls::GetPlan {}).await?.clashes.pop().context("no clash")?;
    let remedy = Remedy::TakeTheirStorefront(clash.storefront.context("not over a profile")?);
    assert_eq!(second.call(calls::ApplyRemedy { remedy }).await?.changes, 0);

    // A script that knows nothing of profiles publishes its rules and leaves the profile alone.
    let cli = Cli { index: Plugin::PrestaShop.index().into(), ..Cli::on(&server)? };
    cli.set_rules(&boots_rule(&binary, json!([pin("7", 1)])))?;
    cli.publish()?;
    assert_eq!(second.catalogue().await?.storefront.columns(), 2);
    Ok(())
}
