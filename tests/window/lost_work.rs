//! Work that must survive a colleague, a hung server, and closing the window.

use anyhow::{Result, ensure};
use endcap_testkit::line::{Fate, Line};
use endcap_testkit::queue::BusyQueue;
use endcap_testkit::server::{Binary, MASTER_KEY, Server, hit_ids};
use endcap_testkit::suite::Suite;
use endcap_testkit::{eventually, register};
use serde_json::json;

use crate::tour::Tour;
use crate::window::Window;

pub fn register(suite: &mut Suite) {
    register!(suite; an_unticked_change_stays_in_the_draft; live:
        a_rename_keeps_a_colleagues_pin,
        quitting_while_the_server_hangs_keeps_the_edit,
        a_waiting_publish_says_so_and_guards_the_window,
    );
}

/// Pins the `nth` result for "shoes" first, and returns its title.
async fn pin_shoes(window: &Window, nth: usize) -> Result<String> {
    window.search("shoes").await?;
    let title = window.titles(".draft").await?.remove(nth);
    window.put_first(&title).await?;
    window.see("Pinned ").await.map(|()| title)
}

fn press_quit(window: &Window) -> Result<()> {
    window.desktop.xdotool(&["search", "--onlyvisible", "--name", "^Endcap$", "windowfocus", "--sync"])?;
    window.desktop.xdotool(&["key", "ctrl+q"]).map(drop)
}

async fn window_named(window: &Window, name: &str, is_open: bool) -> Result<()> {
    eventually(async || {
        let found = window.desktop.xdotool(&["search", "--onlyvisible", "--name", name]).is_ok();
        ensure!(found == is_open, "{name} is open: {found}");
        Ok(())
    })
    .await
}

pub async fn a_rename_keeps_a_colleagues_pin(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let mine = Window::on_server(&server, true).await?;
    pin_shoes(&mine, 1).await?;
    mine.publish().await?;
    mine.click("css:.reason .link").await?;

    let theirs = Window::on_server(&server, true).await?;
    let their_pin = pin_shoes(&theirs, 5).await?;
    theirs.publish().await?;
    theirs.close().await?;
    let shoppers_get = hit_ids(&server.search("shop", json!({"q": "shoes"})).await?, "id");

    // A search reads the server again, as the preview's own refresh does.
    eventually(async || {
        mine.search("shoes").await?;
        ensure!(mine.titles(".draft").await?.first() == Some(&their_pin));
        Ok(())
    })
    .await?;
    mine.type_in("Rule name", "Renamed").await?;
    mine.click("Done").await?;
    mine.click("Review and publish").await?;
    mine.click("Publish 1 change").await?;
    mine.see("All published").await?;
    assert_eq!(hit_ids(&server.search("shop", json!({"q": "shoes"})).await?, "id"), shoppers_get);
    mine.close().await.map(drop)
}

async fn quitting_while_the_server_hangs_keeps_the_edit(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let line = Line::to(&server.url).await?;
    let window = Window::at(&line.url, true).await?;
    pin_shoes(&window, 1).await?;
    window.click("css:.reason .link").await?;
    window.control("css:.pages[aria-busy=false]").await?;

    line.judge_by(|_, _| Fate::Hold);
    // Coming back to the window reads the server again.
    window.run("dispatchEvent(new Event('focus'))", []).await?;
    line.holds_one().await?;
    window.type_in("Rule name", "Typed in the dark").await?;
    press_quit(&window)?;
    window_named(&window, "^Endcap$", false).await?;

    line.mend();
    let _ = window.client.close().await;
    let window = Window::open(window.desktop, &[]).await?;
    window.click("127.0.0.1").await?;
    window.click("Rules").await?;
    window.see_in(".own", "Typed in the dark").await?;
    let desktop = window.close().await?;

    let log =
        std::fs::read_to_string(endcap_log::newest_file(&desktop.path("endcap/logs")).unwrap_or_default())?;
    ensure!(log.contains("Endcap has started") && !log.contains(MASTER_KEY), "{log}");
    Ok(())
}

async fn a_waiting_publish_says_so_and_guards_the_window(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let mut tour = Tour::of(Window::on_server(&server, true).await?).await?;
    pin_shoes(&tour.window, 1).await?;
    let busy = BusyQueue::on(&server).await?;
    tour.window.click("Review and publish").await?;
    tour.window.control("css:.impact summary").await?;
    tour.window.click("Publish 1 change").await?;
    tour.window.see("Meilisearch is busy with 1 other task").await?;
    tour.stop("publish-waiting").await?;

    press_quit(&tour.window)?;
    window_named(&tour.window, "^Quit Endcap", true).await?;
    eventually(async || {
        let dismiss = [
            "search",
            "--onlyvisible",
            "--name",
            "^Quit Endcap",
            "windowfocus",
            "--sync",
            "key",
            "--window",
            "0",
            "Escape",
        ];
        ensure!(tour.window.desktop.xdotool(&dismiss).is_err(), "the question stays open");
        Ok(())
    })
    .await?;

    tour.window.click("Cancel the publish").await?;
    tour.window.see("Cancelled. Nothing was published.").await?;
    drop(busy);
    server.settle().await?;
    assert!(server.rules().await?.is_empty());
    tour.window.click("Publish 1 change").await?;
    tour.window.see("The server has confirmed it").await?;
    tour.end().await
}

async fn an_unticked_change_stays_in_the_draft() -> Result<()> {
    let mut tour = Tour::of(Window::on_sample().await?).await?;
    for (search, nth) in [("socks", 2), ("backpack", 1)] {
        tour.window.search(search).await?;
        tour.window.put_first(&tour.window.titles(".draft").await?[nth]).await?;
        tour.window.see(&format!("in a new rule, “{search}”")).await?;
    }
    tour.window.click("Review and publish").await?;
    tour.window.see_in(".impact", "backpack").await?;
    tour.window.click("Include: Add “backpack”").await?;
    eventually(async || {
        let impact = tour.window.text(".impact").await?;
        ensure!(impact.contains("socks") && !impact.contains("backpack"), "{impact}");
        Ok(())
    })
    .await?;
    tour.stop("review-ticks").await?;
    tour.window.click("Publish 1 of 2 changes").await?;
    tour.window.see("The rest stays in your draft").await?;
    tour.window.see_in(".reason", "Unpublished").await?;
    tour.window.search("socks").await?;
    tour.window.see_in(".reason", "Live").await?;
    tour.end().await
}
