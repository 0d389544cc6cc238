//! How quickly the real window answers, on the sample shop. Run it with `scripts/bench window`.

#![allow(dead_code, reason = "the tests use the rest of these modules")]

#[path = "../window/chromium.rs"]
mod chromium;
#[path = "../window/desktop.rs"]
mod desktop;
#[path = "../window/window.rs"]
mod window;

use std::time::{Duration, Instant};

use anyhow::Result;
use desktop::Desktop;
use endcap_testkit::bench::{is_wanted, percentile, rules};
use window::Window;

/// Runs a function of `window.js`, which returns times in milliseconds.
async fn times(window: &Window, function: &str) -> Result<Vec<Duration>> {
    let script = format!(
        "{}\n{function}().then(arguments[0], (error) => arguments[0](String(error)))",
        include_str!("window.js")
    );
    let millis: Vec<f64> = serde_json::from_value(window.client.execute_async(&script, Vec::new()).await?)?;
    Ok(millis.into_iter().map(|millis| Duration::from_secs_f64(millis / 1000.0)).collect())
}

async fn report(window: &Window, what: &str, function: &str) -> Result<()> {
    let all = times(window, function).await?;
    let [median, p95, most] = [50, 95, 100].map(|percent| percentile(&all, percent));
    println!("window, {what}: median {median:.0?}, p95 {p95:.0?}, longest {most:.0?} of {}", all.len());
    Ok(())
}

/// From asking the driver to start the program, to painted results.
async fn starts(mut window: Window, what: &str) -> Result<Window> {
    let mut all = Vec::new();
    for _ in 0..5 {
        let (desktop, began) = (window.close().await?, Instant::now());
        window = Window::open(desktop, &["--sample"]).await?;
        times(&window, "usable").await?;
        all.push(began.elapsed());
    }
    println!("window, start {what}: median {:.2?} of {}", percentile(&all, 50), all.len());
    Ok(window)
}

#[tokio::main]
async fn main() -> Result<()> {
    if !is_wanted("window") {
        return Ok(());
    } else if let Some(tool) = desktop::missing_tool() {
        println!("window: SKIPPED, as {tool} is not installed");
        return Ok(());
    }
    let window =
        starts(Window::open(Desktop::start(true)?, &["--sample"]).await?, "with the sample's rules").await?;
    report(&window, "keystroke to painted cards", "typing").await?;
    report(&window, "moving a pin", "moving").await?;
    report(&window, "painting the same page again", "repainting").await?;
    report(&window, "keystroke, before the cards are laid out and painted", "typingUnpainted").await?;
    report(&window, "a preview's request and reply alone", "asking").await?;
    report(&window, "moving a pin, before layout and painting", "movingUnpainted").await?;

    for (count, what) in [(10, "10 rules"), (10_000, "10,000 rules")] {
        window.replace_rules(rules(count, "words", |n| (1001 + n % 560).to_string())).await?;
        window.see_in(".bulk", what).await?;
        report(&window, &format!("saving a keystroke of a rule's name, {what}"), "naming").await?;
    }
    let window = starts(window, "with 10,000 rules").await?;
    report(&window, "keystroke to painted cards, 10,000 rules", "typing").await?;
    report(&window, "opening the list of 10,000 rules", "opening").await?;
    report(&window, "a frame of scrolling it", "scrolling").await?;
    report(&window, "a keystroke of filtering it", "filtering").await?;
    report(&window, "pausing one of them, until it is checked and painted", "pausing").await?;
    window.close().await.map(drop)
}
