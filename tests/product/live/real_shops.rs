//! Each plugin's shape: it is recognised, its cards are right, and its previews come true.

use anyhow::{Context, Result, ensure};
use endcap_api::{Comparison, Doubt, Visit, calls};
use endcap_rules::edit::Edit;
use endcap_rules::model::Via;
use endcap_testkit::register;
use endcap_testkit::server::{Binary, MASTER_KEY, Server, hit_ids};
use endcap_testkit::shops::{Listing, Plugin, Product};
use endcap_testkit::suite::Suite;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Cli, Desk, Gateway, ids, pin, rule};

const ROUNDS: usize = 3;
const PAGES_A_ROUND: usize = 10;
const SEARCHES: [&str; 7] = ["boots", "rain boots", "jacket", "socks", "rain", "fell", "bots"];

pub fn register(suite: &mut Suite) {
    register!(suite; ; live: each_plugin_is_recognised_under_any_name_and_its_cards_are_right, the_likely_product_index_opens);
    for plugin in Plugin::ALL {
        for via in [Via::Direct, Via::Gateway] {
            let name = format!("real_shops::previews_come_true_{plugin:?}_{via:?}").to_lowercase();
            suite.live(&name, async move |binary| previews_come_true(&binary, plugin, via).await);
        }
    }
}

async fn each_plugin_is_recognised_under_any_name_and_its_cards_are_right(binary: Binary) -> Result<()> {
    let server = Server::start(&binary).await?;
    let cli = Cli::on(&server)?;
    for (plugin, platform, has_picture, has_price, has_stock) in [
        // Magento's and Sylius's pictures are paths, which are of no use until she gives an address.
        (Plugin::Magento, "magento", false, true, true),
        (Plugin::PrestaShop, "prestashop", false, true, true),
        (Plugin::WooCommerce, "woocommerce", true, true, true),
        (Plugin::Sylius, "sylius", false, true, false),
        (Plugin::Medusa, "medusa", true, false, false),
        (Plugin::Lunar, "laravel", true, false, false),
        (Plugin::InstantSearch, "instant-meilisearch", true, true, false),
    ] {
        let index = format!("renamed{}", plugin as u8);
        plugin.load(&server, &index).await?;
        let report =
            cli.json(&["inspect", "--url", &server.url, "--index", &index, "--limit", "12", "--json"])?;
        assert_eq!(report["platform"], platform);
        let cards = report["products"].as_array().context("no products")?;
        assert_eq!(cards.len(), 12);
        for (card, product) in cards.iter().zip(Product::all()) {
            assert_eq!(
                (&card["id"], &card["title"]),
                (&json!(plugin.id(&product)), &json!(product.name)),
                "{plugin:?}"
            );
            assert_eq!(
                card["picture"].as_str().is_some_and(|url| url.contains(&product.slug)),
                has_picture,
                "{card}"
            );
            assert_eq!(card["price"].as_f64(), has_price.then(|| product.price()), "{plugin:?}");
            assert_eq!(card["inStock"].as_bool(), has_stock.then_some(product.quantity > 0), "{plugin:?}");
        }
    }
    Ok(())
}

async fn the_likely_product_index_opens(binary: Binary) -> Result<()> {
    let server = Plugin::Medusa.start(&binary).await?;
    server.load("categories", "id", &json!({}), &json!([{"id": "pcat_1", "name": "Boots"}])).await?;
    for index in ["products_v2", "products_v2_tmp"] {
        Plugin::Medusa.load(&server, index).await?;
    }
    let catalogue = Desk::on(&server).await?.catalogue().await?;
    assert_eq!(catalogue.index.as_str(), "products_v2");
    assert!(catalogue.storefront.asks_first);
    Ok(())
}

/// Previews random drafts as the window does, publishes them, and sends the storefront's own requests.
async fn previews_come_true(binary: &Binary, plugin: Plugin, via: Via) -> Result<()> {
    let server = plugin.start(binary).await?;
    let desk = Desk::on(&server).await?;
    let cli = Cli { index: plugin.index().into(), ..Cli::on(&server)? };
    desk.accept_recognised().await?;
    desk.edit(Edit::SetVia(via)).await?;
    let mut rng = Rng::with_seed(plugin as u64 + 100 * via as u64);
    let (mut rules, mut exact, mut changed) = (Vec::new(), 0, 0);
    for round in 0..ROUNDS {
        if round == ROUNDS - 1 {
            rules.retain(|_| rng.bool());
        }
        rules.extend((0..3).map(|n| random_rule(&format!("r{round}-{n}"), binary, plugin, via, &mut rng)));
        desk.set_rules(json!(rules)).await?;

        let mut previews = Vec::new();
        for _ in 0..PAGES_A_ROUND {
            let (visit, request) = random_page(plugin, &mut rng);
            previews.push((desk.visit(visit.clone()).await?, visit.page, request));
        }
        desk.publish().await?;
        let gateway = match via {
            Via::Direct => None,
            Via::Gateway => Some(Gateway::start(&cli, None, &[]).await?),
        };
        for (preview, page, request) in previews.into_iter().filter(|(preview, ..)| is_exact(preview)) {
            let reply = match &gateway {
                None => server.search(plugin.index(), request.clone()).await?,
                Some(gateway) => {
                    gateway.ask(MASTER_KEY, &format!("/indexes/{}/search", plugin.index()), &request).await?
                }
            };
            assert_eq!(
                ids(&preview.draft),
                plugin.shown(&reply, page),
                "round {round}: {request} with {}",
                json!(rules)
            );
            exact += 1;
            changed += usize::from(ids(&preview.draft) != ids(&preview.live));
        }
        if round == 0 {
            previews_of_whole_requests_come_true(&desk, &cli, &server, gateway.as_ref(), plugin).await?;
        }
    }
    let all = ROUNDS * PAGES_A_ROUND;
    eprintln!("{} {plugin:?} {via:?}: {exact} of {all} previews were exact and came true", binary.version);
    ensure!(
        exact * 2 >= all && changed >= 3,
        "only {exact} previews were exact, and {changed} changed the page"
    );
    Ok(())
}

/// `preview --request`, with the draft that has just been published as its file.
async fn previews_of_whole_requests_come_true(
    desk: &Desk,
    cli: &Cli,
    server: &Server,
    gateway: Option<&Gateway>,
    plugin: Plugin,
) -> Result<()> {
    desk.call(calls::Export { format: endcap_api::ExportFormat::Endcap, only: None }).await?;
    cli.write("rules.json", std::fs::read(desk.chosen())?)?;
    let request = plugin.request(Listing::Search("rain boots"), 0);
    cli.write("request.json", request.to_string())?;
    let preview = cli.json(&cli.with_rules("preview", &["--request", "request.json"]))?;
    let reply = match gateway {
        None => server.search(plugin.index(), request).await?,
        Some(gateway) => {
            gateway.ask(MASTER_KEY, &format!("/indexes/{}/search", plugin.index()), &request).await?
        }
    };
    assert_eq!(
        (&preview["exact"], &preview["ids"]),
        (&json!(true), &json!(hit_ids(&reply, plugin.primary_key()))),
        "{preview}"
    );
    Ok(())
}

fn is_exact(preview: &Comparison) -> bool {
    assert!(!preview.is_plain_search);
    !(preview.doubts(Doubt::Order) || preview.doubts(Doubt::Content) || preview.doubts(Doubt::LeftOut))
}

/// A page as the window names it, and as the storefront asks for it.
fn random_page(plugin: Plugin, rng: &mut Rng) -> (Visit, Value) {
    let page = usize::from(rng.u8(..4) == 0);
    let mut visit = Visit { page, ..Visit::default() };
    let listing = match plugin.boots_category().filter(|_| rng.u8(..3) == 0) {
        Some((field, category)) => {
            visit.ticked.insert(field.into(), [category.into()].into());
            Listing::Category(category)
        }
        None => {
            let words = SEARCHES[rng.usize(..SEARCHES.len())];
            visit.query = words.into();
            Listing::Search(words)
        }
    };
    (visit, plugin.request(listing, page))
}

fn random_rule(id: &str, binary: &Binary, plugin: Plugin, via: Via, rng: &mut Rng) -> Value {
    let products: Vec<_> =
        rng.choose_multiple(Product::all(), 5).iter().map(|product| plugin.id(product)).collect();
    let positions = rng.choose_multiple([1, 2, 3, 5, 8, 11, 13, 17, 22], 3);
    let mut actions: Vec<_> =
        products.iter().zip(positions).map(|(product, position)| pin(product, position)).collect();
    if via == Via::Gateway {
        actions[0]["yieldsToSort"] = rng.bool().into();
        actions.push(match rng.u8(..3) {
            0 => json!({"type": "hide", "ids": products[3..]}),
            1 => json!({"type": "boost", "ids": products[3..], "weight": 2.0}),
            _ => json!({"type": "bury", "ids": products[3..], "weight": 0.5}),
        });
    }
    let phrases = rng.choose_multiple(["boots", "rain", "jacket", "socks"], 2);
    let mut made = rule(id, binary.containment(), &phrases, actions.into());
    let fires_on_filters = via == Via::Gateway || binary.minor() >= 51;
    match (rng.u8(..4), plugin.boots_category()) {
        (0, _) => made["when"]["query"] = json!({"match": "empty"}),
        (1, Some((field, category))) if fires_on_filters => {
            made["when"] = json!({"facets": {field: category}})
        }
        _ => {}
    }
    made
}
