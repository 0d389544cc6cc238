//! Connect, see products, build rules, preview, publish, export and import.

use anyhow::Result;
use endcap_testkit::eventually;
use endcap_testkit::server::{Binary, MASTER_KEY, Server, hit_ids};
use endcap_testkit::suite::Suite;
use endcap_testkit::{recordings, register};
use serde_json::{Value, json};

use crate::desktop::Desktop;
use crate::window::Window;

pub fn register(suite: &mut Suite) {
    register!(suite; on_the_sample_shop; live: on_a_real_server, without_a_keychain);
}

/// What differs between the shops.
struct Script {
    name: &'static str,
    search: &'static str,
    /// A product that `search` does not find.
    product: &'static str,
    outside_rule: &'static str,
    /// A colour that `product` does not have.
    other_colour: &'static str,
}

pub async fn on_the_sample_shop() -> Result<()> {
    let window = Window::open(Desktop::start(true)?, &[]).await?;
    window.click("Open the sample shop").await?;
    window.see_in(".side.live .card", "€").await?;
    let script = Script {
        name: "Open the sample shop",
        search: "gloves",
        product: "Alder Snow Boot",
        outside_rule: "Enamel mug first",
        other_colour: "Rust",
    };
    work(window, &script).await?.close().await.map(drop)
}

pub async fn on_a_real_server(binary: Binary) -> Result<()> {
    let (server, shop) = (Server::with_shop(&binary).await?, recordings::shop());
    server.load("articles", "n", &json!({}), &json!([{"n": 1, "headline": "Caring for boots"}])).await?;
    server.pin_by_hand("by-hand", 1, "socks", "p1", 0).await?;
    server.send("PATCH", "/experimental-features", json!({"dynamicSearchRules": false})).await?;

    let window = Window::open(Desktop::start(true)?, &[]).await?;
    window.type_in("Server address", &server.url).await?;
    window.type_in("Name", "Corner shop").await?;
    window.type_in("API key", &format!("{}\n", server.key(&["search"]).await?)).await?;
    window.see("search-only key").await?;
    window.type_in("API key", &format!("{MASTER_KEY}\n")).await?;
    window.click("Switch search rules on").await?;
    window.see_first(".live", &[shop["documents"][0]["name"].as_str().unwrap()]).await?;
    window.choose("Index", "articles").await?;
    window.see_first(".live", &["Caring for boots"]).await?;
    window.choose("Index", "shop").await?;
    window.see_first(".live", &[shop["documents"][0]["name"].as_str().unwrap()]).await?;

    let script = Script {
        name: "Corner shop",
        search: "shoes",
        product: "red café mug",
        outside_rule: "by-hand",
        other_colour: "blue",
    };
    let window = work(window, &script).await?;
    assert_eq!(hit_ids(&server.search("shop", json!({"q": "shoes"})).await?, "id")[0], "p20");
    let desktop = window.close().await?;
    if desktop.chromium.is_none() {
        let keychain = std::fs::read(desktop.path("keyrings/login.keyring"))?;
        assert!(keychain.len() > 200, "the keychain holds no item");
    }
    Ok(())
}

async fn without_a_keychain(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let window = Window::on_server(&server, false).await?;
    window.see("held in memory only").await?;
    window.click("Open the shop").await?;
    window.see("With your draft").await?;

    drop(server);
    window.type_in("Search as a shopper would", "mug").await?;
    window.see("There is no preview").await?;
    assert_eq!(window.texts(".card").await?, Vec::<String>::new());
    window.click("New rule for this search").await?;
    window.see_in(".editor header", "Saved").await?;

    let window = window.crash_and_reopen().await?;
    window.click("127.0.0.1").await?;
    window.see("Enter it again").await?;
    window.close().await.map(drop)
}

async fn work(window: Window, script: &Script) -> Result<Window> {
    correct_the_guesses(&window).await?;
    build_rules(&window, script).await?;
    // The draft survives, and the key comes back from the keychain.
    let window = window.crash_and_reopen().await?;
    window.click(script.name).await?;
    preview(&window, script).await?;
    manage(&window, script).await?;

    window.click("Review and publish").await?;
    window.see_in("dialog", &format!("show {} first and the banner “<b>Spring</b>”", script.product)).await?;
    window.click("Publish ").await?;
    window.see("The server has confirmed it").await?;
    window.click("Results").await?;
    window.search(script.search).await?;
    window.see_first(".live", &[script.product]).await?;
    window.see_in(".live .banner", "<b>Spring</b>").await?;

    export_and_import(&window).await?;
    Ok(window)
}

async fn correct_the_guesses(window: &Window) -> Result<()> {
    window.click("Setup").await?;
    window.type_in("Currency sign", "£\n").await?;
    window.see_in(".card", "£").await?;
    window.type_in("Products on a page", "8\n").await?;
    window.choose("The shop's time zone", "Europe/Rome").await?;
    window.click("Show it").await?;
    assert!(
        window
            .control("Storefront code")
            .await?
            .prop("value")
            .await?
            .is_some_and(|code| code.contains("searchWithEndcap"))
    );
    Ok(())
}

async fn build_rules(window: &Window, script: &Script) -> Result<()> {
    window.click("Rules").await?;
    window.click("New rule").await?;
    window.type_in("Rule name", "Spring push").await?;
    window.type_in("Add a word or phrase", &format!("{}\nspring\n", script.search)).await?;
    window.click("Only between two dates").await?;
    window.type_in("First day", "01/01/2020\n").await?;
    window.type_in("Last day", "31/02/2077\n").await?;
    window.see("That is not a date").await?;
    window.type_in("Last day", "31/01/2077\n").await?;
    window.click("Pin products").await?;
    window.type_in("Find a product", script.product).await?;
    window.click(script.product).await?;
    window.click("Done").await?;
    window.click("Banner").await?;
    window.type_in("Title", "<b>Spring</b>").await?;
    window.type_in("Link", "javascript:alert(1)").await?;
    window.see("starts with https://").await?;
    window.type_in("Link", "/spring").await?;
    window.see_in(".sentence", "from 1 January 2020 to 31 January 2077").await?;
    window.click("Done").await?;

    window.search("delivery").await?;
    window.click("New rule for this search").await?;
    window.click("Redirect").await?;
    window.type_in("Send shoppers to", "/help").await?;
    window.click("Pass their search on").await?;
    window.see_in(".draft .redirect", "/help?q=delivery").await
}

async fn preview(window: &Window, script: &Script) -> Result<()> {
    window.search(script.search).await?;
    let live = window.titles(".live").await?;
    window.see_first(".draft", &[script.product, &live[0]]).await?;
    window.see_in(".draft header", "Exact").await?;
    assert_eq!(
        (
            live.len(),
            window.texts(".draft .banner strong").await?,
            window.texts(".live .banner").await?.len()
        ),
        (8, vec!["<b>Spring</b>".into()], 0)
    );

    window.click("Next page").await?;
    window.see_first(".draft", &[&live[7]]).await?;
    window.click("Colour").await?;
    window.click(script.other_colour).await?;
    window.see(&format!("{} is not shown, because it does not match", script.product)).await?;
    window.click("Clear filters").await
}

async fn manage(window: &Window, script: &Script) -> Result<()> {
    window.click("Rules").await?;
    window.click(&format!("Adopt {}", script.outside_rule)).await?;
    window.see_in(".own", script.outside_rule).await?;
    for (rule, action, result) in
        [("Spring push", "Duplicate", "Spring push (copy)"), ("Spring push (copy)", "Pause", "Paused")]
    {
        window.click(&format!("More for {rule}")).await?;
        window.click(action).await?;
        window.see_in(".own", result).await?;
    }
    window.click("More for Spring push (copy)").await?;
    window.click("Move to the top").await?;
    window.see_in(".own .rule:first-child", "Spring push (copy)").await?;
    window.type_in("Search rules", "copy").await?;
    window.see_in(".bulk", "1 rule").await?;
    window.click("More for Spring push (copy)").await?;
    window.click("Delete").await?;
    window.click("Show all rules").await
}

async fn export_and_import(window: &Window) -> Result<()> {
    let (own, native) = (window.desktop.path("own.json"), window.desktop.path("native.json"));
    window.click("Rules").await?;
    window.click("Export").await?;
    window.click("Save as").await?;
    window.pick_file("Export rules", &own).await?;
    window.see("Saved as").await?;
    window.click("Close").await?;
    window.click("Select Spring push").await?;
    window.click("Export selected").await?;
    window.click("Meilisearch's format").await?;
    window.click("Save as").await?;
    window.pick_file("Export rules", &native).await?;
    window.see("loses its banner").await?;
    window.click("Close").await?;
    let exported: Value = serde_json::from_slice(&std::fs::read(&own)?)?;
    let spring =
        exported["rules"].as_array().unwrap().iter().find(|rule| rule["name"] == "Spring push").unwrap();
    assert_eq!(
        spring["when"]["window"],
        json!({"start": "2020-01-01T00:00", "end": "2077-02-01T00:00", "zone": "Europe/Rome"})
    );

    for (file, rules) in [(&native, 1), (&own, exported["rules"].as_array().unwrap().len())] {
        window.click("Import").await?;
        window.pick_file("Import rules", file).await?;
        window.click("Replace all my rules").await?;
        eventually(async || {
            anyhow::ensure!(window.texts(".own .rule").await?.len() == rules);
            Ok(())
        })
        .await?;
    }
    window.see("All published").await
}
