//! The gateway's rules, ads, words, and a shopper's context.

use anyhow::{Result, ensure};
use chrono::Utc;
use endcap_testkit::embedder::picture_of;
use endcap_testkit::register;
use endcap_testkit::server::{Binary, Server};
use endcap_testkit::suite::Suite;
use fantoccini::key::Key;
use serde_json::json;

use crate::tour::Tour;
use crate::window::Window;

pub fn register(suite: &mut Suite) {
    register!(suite; the_gateways_rules_and_an_ad_are_built_and_published, a_search_without_results_gets_a_synonym; live: each_kind_of_search_is_previewed);
}

async fn the_gateways_rules_and_an_ad_are_built_and_published() -> Result<()> {
    let mut tour = Tour::of(Window::on_sample().await?).await?;
    ensure!(!tour.window.text(".bar nav").await?.contains("Ads"));
    tour.window.click("Setup").await?;
    tour.window.click("Through the gateway").await?;
    tour.window.see("The switch is in your draft").await?;
    tour.window.run("document.querySelector('[aria-label=Delivery]').scrollIntoView()", []).await?;
    tour.stop("delivery").await?;

    tour.window.click("Ads").await?;
    tour.stop("ads-empty").await?;
    tour.window.click("New ad").await?;
    tour.window.type_in("Find a product", "gannet summit boot").await?;
    tour.window.see_in(".finder[aria-busy=false] .card:first-child", "Gannet Summit Boot").await?;
    tour.window.click("css:.finder .card").await?;
    tour.window.type_in("Highest bid", "0.355").await?;
    tour.window.type_in("Budget", "250").await?;
    tour.window.click("Save to draft").await?;
    tour.window.see("Enter an amount such as 0.35").await?;
    tour.stop("ad").await?;
    tour.window.type_in("Highest bid", "0,35").await?;
    tour.window.click("Save to draft").await?;
    tour.window.see("for up to €0.35 per click, until €250.00 is spent").await?;
    tour.stop("ads").await?;

    tour.window.click("Results").await?;
    tour.window.search("boots").await?;
    tour.window
        .see_first(".draft", &["Alder Snow Boot", "Brookmere Trail Boot", "Gannet Summit Boot"])
        .await?;
    tour.window.click("Winter boots").await?;
    tour.window.click("Options for Alder Snow Boot").await?;
    tour.window.type_in("Label for shoppers", "Staff pick").await?;
    tour.window.see_in(".draft .badges", "Staff pick").await?;
    tour.window.click("Bury").await?;
    tour.window.choose("Which products", "All products with").await?;
    tour.window.choose("Field", "Price").await?;
    tour.window.choose("Test", "is more than").await?;
    tour.window.type_in("Value", "lots\n").await?;
    tour.window.see("Compare with a number").await?;
    tour.window.type_in("Value", "170\n").await?;
    tour.window.see_in(".sentence", "bury products whose price is more than 170").await?;
    tour.stop("gateway-editor").await?;
    tour.window.click("Done").await?;

    tour.window.search("cheap").await?;
    tour.window.click("New rule for this search").await?;
    tour.window.click("Change the search").await?;
    tour.window.choose("What to search for", "Replace only").await?;
    tour.window.choose("Order", "Price, lowest").await?;
    tour.window.click("If nothing is found").await?;
    tour.window.choose("What to do instead", "Show a category").await?;
    tour.window.choose("Value", "Kitchen").await?;
    tour.window.search("cheap tent").await?;
    tour.window.see("A rule changes this search to “tent”").await?;
    tour.window.search("cheap kayak").await?;
    tour.window.see("the fallback of “cheap” applies").await?;
    tour.stop("gateway-fallback").await?;
    let draft = tour.window.titles(".draft").await?;
    ensure!(draft.len() == 20 && tour.window.titles(".live").await?.is_empty());

    tour.window.click("Review and publish").await?;
    tour.window.see("point the storefront at the gateway first").await?;
    tour.stop("gateway-review").await?;
    tour.window.click("Publish 4 changes").await?;
    tour.window.see_first(".live", &draft.iter().map(String::as_str).collect::<Vec<_>>()).await?;
    tour.end().await
}

async fn a_search_without_results_gets_a_synonym() -> Result<()> {
    let mut tour = Tour::of(Window::on_sample().await?).await?;
    tour.window.click("Searches").await?;
    tour.window.click("No results").await?;
    tour.window.click("Add a synonym for wellies").await?;
    tour.window.click("Save to draft").await?;
    tour.window.see("Enter what it should find").await?;
    tour.window.type_in("Also find", "Snow boots").await?;
    tour.window.see_in(".estimate[aria-busy=false]", "“snow boots” finds 8 products today").await?;
    tour.stop("synonym").await?;
    tour.window.click("Save to draft").await?;

    tour.window.click("Words").await?;
    tour.window.type_in("Add stop words", "the, for\n").await?;
    tour.window.click("Remove “for”").await?;
    tour.window.click("Remove: A search for “flask”").await?;
    tour.window.type_in("Letters before one typo", "12\n").await?;
    tour.window.see("Two typos need a word at least as long").await?;
    tour.window.click("Dismiss").await?;
    tour.stop("words-refusal").await?;
    tour.window.type_in("Letters before one typo", "4\n").await?;
    tour.window.see_in(".count", "4").await?;
    tour.window.run("document.querySelector('.page').scrollTop = 0", []).await?;
    tour.stop("words").await?;

    tour.window.click("Results").await?;
    tour.window.search("wellies").await?;
    tour.window.see("An estimate of your new synonym").await?;
    tour.stop("estimate").await?;
    tour.window.click("Review and publish").await?;
    tour.window.see_in(".notice", "Meilisearch will reindex").await?;
    tour.window.see("searches may change").await?;
    tour.stop("words-review").await?;
    tour.window.click("Publish 4 changes").await?;
    tour.window.see("Same as live").await?;
    ensure!(tour.window.titles(".live").await?.len() == 7);
    tour.end().await
}

async fn each_kind_of_search_is_previewed(binary: Binary) -> Result<()> {
    let (server, now) = (Server::with_every_mode(&binary).await?, Utc::now());
    // Totals as a gateway writes them.
    let activity = json!({"hits": 200, "clicks": 30, "conversions": 4});
    let part = json!({"id": "a", "from": now, "to": now, "traffic": {"shop": {"all": activity, "rules": {"gone": activity}}},
                      "totals": {"shop": {"shoes": {"searches": 200, "judged": 200, "zero": 0, "timed": 0, "micros": 0}}}});
    server
        .load(
            "endcap_analytics",
            "id",
            &json!({}),
            &json!([{"id": "a", "format": 1, "until": now.timestamp_millis(), "data": part.to_string()}]),
        )
        .await?;

    let mut tour = Tour::of(Window::on_server(&server, true).await?).await?;
    tour.window.choose("Index", "blog").await?;
    tour.window.see("Caring for shoes").await?;
    tour.window.click("Shopper").await?;
    tour.window.click("Meaning").await?;
    tour.window.see("a developer must give this index an embedder").await?;
    tour.stop("mode-lacking").await?;

    tour.window.choose("Index", "shop").await?;
    tour.window.see_first(".live", &["red running shoes"]).await?;
    tour.window.search("shoes").await?;
    tour.window.click("Place").await?;
    tour.window.type_in("Where the shopper is", "98, 2\n").await?;
    tour.window.see("the latitude, is between").await?;
    tour.window.type_in("Where the shopper is", "48.3, 2\n").await?;
    tour.window.type_in("Within km", "15\n").await?;
    tour.window.see_in(".live .badges", " km").await?;
    tour.stop("place").await?;
    tour.window.click("Price").await?;
    tour.window.type_in("From", "40\n").await?;
    tour.window.type_in("To", "10\n").await?;
    tour.window.see("must not be more than").await?;
    tour.window.click("Presets").await?;
    tour.window.type_in("Save this shopper as", "Near the store\n").await?;
    tour.window.see_in(".presets", "Near the store").await?;
    let nearby = tour.window.titles(".live").await?;
    tour.window.click("Reset").await?;

    tour.window.click("Meaning").await?;
    tour.window.run("document.querySelector('[type=range]').focus()", []).await?;
    tour.window.press(&[], &Key::End).await?;
    tour.window.see("search by meaning, so this is the server's own page").await?;
    tour.stop("meaning").await?;
    let file = tour.window.desktop.path("mug.png");
    std::fs::write(&file, picture_of("blue mug"))?;
    tour.window.click("Picture").await?;
    tour.window.click("Choose a picture").await?;
    tour.window.pick_file("Search by picture", &file).await?;
    tour.window.see_in(".live .card:first-child", "blue").await?;
    tour.window.see("search by picture, so this is the server's own page").await?;
    tour.window.click("Reset").await?;
    tour.window.click("Other indexes").await?;
    tour.window.click("blog").await?;
    tour.window.type_in("Weight of blog", "2\n").await?;
    tour.window.see_in(".live .card:first-child", "In blog").await?;
    tour.stop("federated").await?;
    tour.window.click("Presets").await?;
    tour.window.click("Near the store").await?;
    tour.window.see_first(".live", &nearby.iter().map(String::as_str).collect::<Vec<_>>()).await?;

    tour.window.click("Add products").await?;
    tour.window.click("Similar to red running shoes").await?;
    tour.window.see("Back to the search").await?;
    tour.stop("similar").await?;
    tour.window.click("Searches").await?;
    tour.window.see_in(".tiles", "15%").await?;
    tour.stop("click-rate").await?;
    tour.window.click("By rule").await?;
    tour.window.see_in(".table", "gone (deleted)").await?;
    tour.stop("by-rule").await?;
    tour.end().await
}
