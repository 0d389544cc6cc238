//! Every screen in both themes at the smallest size: checked with axe-core, and saved to `ENDCAP_SCREENSHOTS` if that is set.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use endcap_testkit::eventually;
use endcap_testkit::suite::Suite;
use endcap_testkit::{in_repository, register};
use fantoccini::key::Key;
use serde_json::json;

use crate::desktop::{AXE, Desktop};
use crate::window::Window;

pub fn register(suite: &mut Suite) {
    register!(suite; every_screen_is_accessible_and_fits);
}

const AUDIT: &str = "const done = arguments[0];
    axe.run(document, {resultTypes: ['violations']}).then(({violations}) => done(violations
        .filter((found) => ['serious', 'critical'].includes(found.impact))
        .map((found) => `${found.id}: ${found.nodes.slice(0, 3).map((node) => node.html.slice(0, 160) + node.failureSummary)}`)))";
const PAINTED: &str = "requestAnimationFrame(() => requestAnimationFrame(() => arguments[0]()))";
const SPILLS: &str = "return [...document.querySelectorAll('body, .bar, .page, aside, .pages, dialog .body')]
    .filter((area) => area.scrollWidth > area.clientWidth + 1).map((area) => `${area.className} is too wide`)";

/// Audits and photographs the window at each stop, in both themes.
pub struct Tour {
    pub window: Window,
    problems: Vec<String>,
}

impl Tour {
    pub async fn of(window: Window) -> Result<Self> {
        window.desktop.xdotool(&[
            "search",
            "--onlyvisible",
            "--name",
            "^Endcap$",
            "windowsize",
            "1100",
            "700",
        ])?;
        window.run(&std::fs::read_to_string(in_repository(AXE))?, []).await?;
        Ok(Self { window, problems: Vec::new() })
    }

    pub async fn end(self) -> Result<()> {
        ensure!(self.problems.is_empty(), "{}", self.problems.join("\n"));
        self.window.close().await.map(drop)
    }

    pub async fn stop(&mut self, name: &str) -> Result<()> {
        eventually(async || {
            // What is behind a dialog may wait for as long as a publish does.
            let busy = ":is(dialog[open], body:not(:has(dialog[open]))) :is([aria-busy=true], .loading)";
            ensure!(self.window.texts(busy).await?.is_empty(), "{name} is still loading");
            Ok(())
        })
        .await?;
        for theme in ["dark", "light"] {
            self.window.run("document.documentElement.dataset.theme = arguments[0]", [theme.into()]).await?;
            let found = [
                self.window.client.execute_async(AUDIT, Vec::new()).await?,
                self.window.run(SPILLS, []).await?,
            ];
            self.problems.extend(
                found
                    .iter()
                    .filter(|found| **found != json!([]))
                    .map(|found| format!("{name}, {theme}: {found}")),
            );
            if let Some(folder) = std::env::var_os("ENDCAP_SCREENSHOTS").map(PathBuf::from) {
                self.window.client.execute_async(PAINTED, Vec::new()).await?;
                std::fs::write(
                    folder.join(format!("{name}-{theme}.png")),
                    self.window.client.screenshot().await?,
                )?;
            }
        }
        Ok(())
    }
}

async fn every_screen_is_accessible_and_fits() -> Result<()> {
    let mut tour = Tour::of(Window::open(Desktop::start(true)?, &[]).await?).await?;
    tour.window.type_in("Server address", "my shop\n").await?;
    tour.window.see("not a web address").await?;
    tour.stop("home").await?;
    tour.window.click("Open the sample shop").await?;
    results(&mut tour).await?;
    editor(&mut tour).await?;
    lists(&mut tour).await?;
    searches(&mut tour).await?;
    tour.end().await
}

async fn results(tour: &mut Tour) -> Result<()> {
    tour.window.search("boots").await?;
    tour.window.drag("css:.draft .card:nth-child(6)", "css:.draft .card:nth-child(3)").await?;
    tour.window.see("Exact preview").await?;
    tour.window.click("Dismiss").await?;
    tour.window.hover("css:h2").await?;
    tour.stop("results").await?;
    tour.window.click("Compare with live").await?;
    tour.stop("comparison").await?;
    tour.window.click("Draft only").await?;
    tour.window.hover("css:.draft .card:nth-child(2)").await?;
    tour.window.click("css:.draft .card:nth-child(2) [aria-haspopup]").await?;
    tour.stop("card-menu").await?;
    tour.window.press(&[], &Key::Escape).await?;
    tour.window.search("tents").await?;
    tour.window.click("Now").await?;
    tour.stop("time-travel").await?;
    tour.window.search("returns").await?;
    tour.window.click("Add products").await?;
    tour.window.click("Paste a column").await?;
    tour.stop("add-products").await?;
    tour.window.click("Why these results?").await?;
    tour.window.search("boot").await?;
    tour.window.click("Brand").await?;
    tour.stop("near-miss").await
}

async fn editor(tour: &mut Tour) -> Result<()> {
    tour.window.search("boots").await?;
    tour.window.click("Winter boots").await?;
    tour.stop("editor").await?;
    tour.window.click("Only on a category page").await?;
    tour.window.choose("Value", "Footwear").await?;
    tour.window.see_in(".sentence", "“Footwear” selected").await?;
    tour.window.click("Choose the time of day").await?;
    tour.window.click("Ends: pick").await?;
    tour.stop("editor-dates").await?;
    tour.window.click("Boost").await?;
    tour.window.choose("Which products", "All products with").await?;
    tour.window.choose("Place", "Sidebar").await?;
    tour.window.see("Choose both a field and its value").await?;
    tour.stop("editor-actions").await?;
    tour.window.click("Pin products").await?;
    tour.stop("picker").await?;
    tour.window.click("Done").await
}

async fn lists(tour: &mut Tour) -> Result<()> {
    tour.window.click("Rules").await?;
    tour.window.click("Select Shop window").await?;
    tour.stop("rules").await?;
    let file = tour.window.desktop.path("rules.json");
    tour.window.click("Export").await?;
    tour.stop("export").await?;
    tour.window.click("Save as").await?;
    tour.window.pick_file("Export rules", &file).await?;
    tour.window.click("Close").await?;
    tour.window.click("Import").await?;
    tour.window.pick_file("Import rules", &file).await?;
    tour.window.see("5 unchanged, 1 with a warning").await?;
    tour.stop("import").await?;
    tour.window.click("Cancel").await?;

    tour.window.click("Review and publish").await?;
    tour.window.see("Mend or pause").await?;
    tour.stop("review-blocked").await?;
    tour.window.click("Not yet").await?;
    for _ in 0..5 {
        tour.window.click("Undo").await?;
    }
    tour.window.click("Review and publish").await?;
    tour.window.see("of their traffic").await?;
    tour.window.click("css:.impact summary").await?;
    tour.stop("review").await?;
    tour.window.click("Not yet").await?;
    for screen in ["Calendar", "Setup"] {
        tour.window.click(screen).await?;
        tour.stop(&screen.to_lowercase()).await?;
    }
    Ok(())
}

async fn searches(tour: &mut Tour) -> Result<()> {
    tour.window.click("Searches").await?;
    tour.window.hover("css:.spot:nth-child(12)").await?;
    tour.stop("searches").await?;
    for (tab, name) in [("Top searches", "top-searches"), ("Rising", "rising"), ("No results", "no-results")]
    {
        tour.window.click(tab).await?;
        tour.stop(name).await?;
    }
    tour.window.click("Trend of gift card").await?;
    tour.stop("trend").await?;
    tour.window.click("Close").await?;
    tour.window.click("Sources").await?;
    tour.stop("sources").await?;
    let file = tour.window.desktop.path("searches.csv");
    std::fs::write(
        &file,
        "Date;Search term;Searches;Revenue\n03/04/2027;boots;1 200;5\n04/04/2027;kayak;31;0\n",
    )?;
    tour.window.click("Choose a file").await?;
    tour.window.pick_file("Import searches", &file).await?;
    tour.window.see("Which day is").await?;
    tour.stop("import-searches").await
}
