//! History, other people's changes and other products' files.

use anyhow::{Context, Result};
use endcap_testkit::register;
use endcap_testkit::server::{Binary, Server};
use endcap_testkit::suite::Suite;

use crate::tour::Tour;
use crate::window::Window;

pub fn register(suite: &mut Suite) {
    register!(suite; a_sheet_is_published_and_rolled_back; live: a_clash_and_a_drift_are_settled);
}

async fn a_sheet_is_published_and_rolled_back() -> Result<()> {
    let mut tour = Tour::of(Window::on_sample().await?).await?;
    let file = tour.window.desktop.path("rules.csv");
    std::fs::write(&file, "Search term;SKU;Last day;Owner\nhats;1001;03/04/2077;Buying\n")?;
    tour.window.click("Rules").await?;
    tour.window.click("Import").await?;
    tour.window.pick_file("Import rules", &file).await?;
    tour.window.click("day-first").await?;
    tour.window.see("3 April 2077").await?;
    tour.stop("import-sheet").await?;
    tour.window.click("Add to my rules").await?;
    tour.window.see("Imported 1 rule").await?;
    tour.window.click("Review and publish").await?;
    tour.window.type_in("Your name", "Buying team").await?;
    tour.window.type_in("Note", "Boots on the hats page").await?;
    tour.window.click("Publish 1 change").await?;

    tour.window.click("History").await?;
    tour.window.see_in(".versions", "Buying team").await?;
    tour.window.see_in(".versions .steps", "“hats”").await?;
    tour.stop("history").await?;
    tour.window.click("Version 1").await?;
    tour.window.click("Go back to this version").await?;
    tour.window.see_in("dialog", "Remove").await?;
    tour.window.click("Publish 1 change").await?;
    tour.window.see_in(".versions li:first-child", "Back to version 1").await?;
    for (version, compared) in
        [("Version 3", "version 2"), ("Version 2", "version 1"), ("Version 1", "no rules")]
    {
        tour.window.click(version).await?;
        tour.window.see_in(".versions h2", version).await?;
        tour.window.see_in(".versions option:checked", compared).await?;
    }
    tour.end().await
}

async fn a_clash_and_a_drift_are_settled(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let pinning = async |nth: usize| {
        let window = Window::on_server(&server, true).await?;
        window.search("shoes").await?;
        let title = window.titles(".draft").await?.remove(nth);
        window.put_first(&title).await?;
        window.see("in a new rule").await?;
        anyhow::Ok((window, title))
    };
    let ((mine, title), (theirs, their_title)) = (pinning(1).await?, pinning(2).await?);
    theirs.publish().await?;
    theirs.close().await?;

    let mut tour = Tour::of(mine).await?;
    tour.window.click("Review and publish").await?;
    tour.window.see_in(".clash > :last-child", &their_title).await?;
    tour.stop("clash").await?;
    tour.window.click("Keep mine").await?;
    tour.window.click("Publish 1 change").await?;
    tour.window.see_first(".live", &[&title]).await?;

    let rules = server.rules().await?;
    server.pin_by_hand(rules[0]["uid"].as_str().context("no uid")?, 1, "shoes", "p20", 0).await?;
    tour.window.run("dispatchEvent(new Event('focus'))", []).await?;
    tour.window.control("See the difference").await?;
    tour.stop("drift").await?;
    tour.window.click("See the difference").await?;
    tour.window.click("Keep it as it is").await?;
    tour.window.see_in("dialog .steps", "Before:").await?;
    tour.window.click("Publish 1 change").await?;
    tour.window.see("All published").await?;
    tour.window.see_first(".live", &["red café mug"]).await?;
    tour.end().await
}
