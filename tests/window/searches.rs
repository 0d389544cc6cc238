//! From the charts to a fix.

use anyhow::{Result, ensure};
use chrono::{Datelike, Months, Utc};
use endcap_testkit::server::{Binary, Server, hit_ids};
use endcap_testkit::suite::Suite;
use endcap_testkit::{eventually, register};
use serde_json::json;

use crate::window::Window;

pub fn register(suite: &mut Suite) {
    register!(suite; a_search_without_results_is_fixed_and_published, a_file_is_imported_charted_and_saved; live: a_heard_search_is_fixed_and_published);
}

pub async fn a_search_without_results_is_fixed_and_published() -> Result<()> {
    let window = Window::on_sample().await?;
    window.click("Searches").await?;
    window.see("Generated sample figures").await?;
    window.click("No results").await?;
    window.click("Pin products for wellies").await?;
    window.type_in("Find a product", "alder snow boot").await?;
    window.click("Alder Snow Boot").await?;
    window.click("Done").await?;
    window.see_first(".draft", &["Alder Snow Boot"]).await?;

    window.click("Searches").await?;
    window.see_in(".cover .pill", "wellies").await?;
    window.click("Redirect gift card").await?;
    window.type_in("Send shoppers to", "/gifts").await?;
    window.see_in(".draft .redirect", "/gifts").await?;
    window.publish().await?;
    window.see_in(".live .redirect", "/gifts").await?;
    window.search("welli").await?;
    window.click("css:.suggestions button").await?;
    window.see_first(".live", &["Alder Snow Boot"]).await?;
    window.close().await.map(drop)
}

async fn a_file_is_imported_charted_and_saved() -> Result<()> {
    const MARKUP: &str = "=<b>bold</b>&";
    let window = Window::on_sample().await?;
    let (file, last_month) = (window.desktop.path("report.csv"), Utc::now() - Months::new(1));
    let day = if last_month.month() == 1 { 2 } else { 1 };
    std::fs::write(
        &file,
        format!(
            "When;Words;Rank;Amount\n{day}/{};{MARKUP};1;99 999\nTotal;;;99 999\n",
            last_month.format("%m/%Y")
        ),
    )?;
    window.click("Searches").await?;
    window.click("Sources").await?;
    window.click("Choose a file").await?;
    window.pick_file("Import searches", &file).await?;
    window.choose("Rank", "Products found").await?;
    window.choose("Which day is", &format!("{day} {}", last_month.format("%B"))).await?;
    window.click("Import").await?;
    window.see("Imported 99,999 searches").await?;
    window.see("1 × total row").await?;
    window.click("Close").await?;

    window.click("Top searches").await?;
    window.click("Last 30 days").await?;
    window.click("90 days").await?;
    window.see_in(".chart", MARKUP).await?;
    window.click("Last 90 days").await?;
    window.hover("css:.spot").await?;
    window.see_in(".spot:hover .tip", "99,999").await?;
    assert_eq!(window.texts("main b").await?.len(), 0);
    for (format, expected) in [
        ("CSV", format!("\"'{MARKUP}\",99999").into_bytes()),
        ("SVG", b"=&lt;b&gt;bold".into()),
        ("PNG", b"\x89PNG".into()),
    ] {
        let saved = window.desktop.path(format!("top.{format}"));
        window.click(&format!("Save Top searches as {format}")).await?;
        window.pick_file("Save as", &saved).await?;
        window.see(&format!("top.{format}")).await?;
        assert!(std::fs::read(saved)?.windows(expected.len()).any(|bytes| bytes == expected), "{format}");
    }

    window.click("Sources").await?;
    window.click("Remove report.csv").await?;
    window.click("Top searches").await?;
    eventually(async || {
        ensure!(window.texts("tbody .link").await?.first().is_some_and(|top| top == "boots"));
        Ok(())
    })
    .await?;
    window.close().await.map(drop)
}

async fn a_heard_search_is_fixed_and_published(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let window = Window::on_server(&server, true).await?;
    window.click("Searches").await?;
    window.see("there are no figures yet").await?;
    window.click("Start listening").await?;
    window.click("Switch the log stream on").await?;
    window.see("Listening since").await?;
    server.search("shop", json!({"q": "tumbler"})).await?;
    window.click("No results").await?;
    window.click("Pin products for tumbler").await?;
    window.type_in("Find a product", "red café mug").await?;
    window.click("red café mug").await?;
    window.click("Done").await?;
    window.publish().await?;
    assert_eq!(hit_ids(&server.search("shop", json!({"q": "tumbler"})).await?, "id"), ["p20"]);
    window.close().await.map(drop)
}
