//! A new user's first minutes with each plugin's index.

use anyhow::{Result, ensure};
use axum::http::Uri;
use axum::http::header::CONTENT_TYPE;
use endcap_testkit::server::{Binary, Server};
use endcap_testkit::shops::{Listing, Plugin, Product};
use endcap_testkit::suite::Suite;
use endcap_testkit::{eventually, register};
use serde_json::json;

use crate::tour::Tour;
use crate::window::Window;

pub fn register(suite: &mut Suite) {
    register!(suite; ; live: a_storefront_is_watched_or_pasted_on_setup);
    for plugin in Plugin::ALL {
        let name = format!("real_shops::a_pin_is_published_on_{plugin:?}").to_lowercase();
        suite.live(&name, async move |binary| a_pin_is_published(&binary, plugin).await);
    }
}

async fn a_pin_is_published(binary: &Binary, plugin: Plugin) -> Result<()> {
    let server = plugin.start(binary).await?;
    let name = format!("{plugin:?}").to_lowercase();
    let mut tour = Tour::of(Window::on_server(&server, true).await?).await?;
    if plugin == Plugin::InstantSearch {
        // Its catalogue is the shop's own, so nothing is asked until she wants to know.
        tour.window.click("Exact for a plain search").await?;
        tour.window.click("That is right").await?;
        tour.window.click("Results").await?;
    } else {
        tour.window.see_in("dialog", "Fell Walking Boots").await?;
        if plugin == Plugin::Magento {
            let example = format!("{}/media/catalog/product/f/e/fell-rain-jacket.jpg", picture_site().await?);
            tour.window.type_in("Paste the address of any product picture", &example).await?;
            tour.window
                .control("css:dialog img[src$='/media/catalog/product/f/e/fell-walking-boots.jpg']")
                .await?;
            tour.window.type_in("Which currency", "£").await?;
            tour.window.see_in("dialog", "£24.90").await?;
        }
        tour.stop(&format!("first-look-{name}")).await?;
        tour.window.click("Yes, they look right").await?;
    }
    tour.window.search("boots").await?;
    tour.window.see_in(".side.draft", "Same as live").await?;
    let fifth = tour.window.titles(".draft").await?.remove(4);
    tour.window.put_first(&fifth).await?;
    tour.window.see_in(".side.draft", "Exact preview").await?;
    tour.window.click("Dismiss").await?;
    tour.stop(&format!("results-{name}")).await?;
    let previewed = tour.window.titles(".draft").await?;

    tour.window.click("Review and publish").await?;
    tour.window.see_in("dialog", "storefront").await?;
    let review = tour.window.text("dialog").await?;
    ensure!(!review.contains(['{', '[', '=']), "the review shows code:\n{review}");
    tour.window.click("Publish ").await?;
    tour.window.see("The server has confirmed it").await?;
    assert_eq!(previewed, titles_for_shoppers(&server, plugin).await?);
    tour.end().await
}

/// A site that draws a boot, a jacket or a sock for each picture's address.
async fn picture_site() -> Result<String> {
    let picture = async |uri: Uri| {
        let (outline, colour) = match uri.path().rsplit('-').next() {
            Some("jacket.jpg") => ("M38 18h24l20 12v48H70V44v40H30V44v34H18V30z", "#1f4e8c"),
            Some("socks.jpg") => ("M48 16h22v46L42 84 28 68l20-14z", "#a12b24"),
            _ => ("M28 18h26v36l30 12v16H28z", "#6b4423"),
        };
        let svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100"><path d="{outline}" fill="{colour}"/></svg>"#
        );
        ([(CONTENT_TYPE, "image/svg+xml")], svg)
    };
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    let url = format!("http://{}", listener.local_addr()?);
    tokio::spawn(axum::serve(listener, axum::Router::new().fallback(picture)).into_future());
    Ok(url)
}

async fn titles_for_shoppers(server: &Server, plugin: Plugin) -> Result<Vec<String>> {
    let reply = server.search(plugin.index(), plugin.request(Listing::Search("boots"), 0)).await?;
    let title = |id: &String| {
        Product::all().into_iter().find(|product| plugin.id(product) == *id).map(|product| product.name)
    };
    Ok(plugin.shown(&reply, 0).iter().filter_map(title).collect())
}

async fn a_storefront_is_watched_or_pasted_on_setup(binary: Binary) -> Result<()> {
    let server = Plugin::Magento.start(&binary).await?;
    let mut tour = Tour::of(Window::on_server(&server, true).await?).await?;
    tour.window.click("No, let me correct them").await?;
    tour.window.see("This looks like a Magento index").await?;
    tour.window.choose("Also show", "price_1").await?;
    tour.window.see_in(".examples", "22.41").await?;
    tour.stop("setup-storefront").await?;

    tour.window.click("Paste a request").await?;
    tour.window.type_in("A search that", &json!({"q": "hat", "filter": "weight > 2"}).to_string()).await?;
    tour.window.see_in("dialog [role=alert]", "weight").await?;
    tour.stop("paste-request").await?;
    tour.window.click("Cancel").await?;

    tour.window.click("Watch my storefront").await?;
    tour.window.click("Switch the log on").await?;
    eventually(async || {
        for listing in [Listing::Search("endcap"), Listing::Category("12")] {
            server.search(Plugin::Magento.index(), Plugin::Magento.request(listing, 0)).await?;
        }
        ensure!(tour.window.texts("dialog .pill.good").await?.len() == 2, "both requests are not yet seen");
        Ok(())
    })
    .await?;
    tour.stop("watch-storefront").await?;
    tour.window.click("Use this").await?;
    tour.window.click("Name your categories").await?;
    tour.window.type_in("Category 12", "Boots\n").await?;
    tour.stop("category-names").await?;

    tour.window.click("Results").await?;
    tour.window.click("Category").await?;
    tour.window.click("Boots").await?;
    tour.window.see_first(".draft", &["Fell Walking Boots"]).await?;
    tour.window.see_in(".side.draft", "30 results").await?;
    tour.stop("category").await?;
    tour.end().await
}
