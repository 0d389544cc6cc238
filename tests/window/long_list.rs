//! More rules than the page holds at once.

use anyhow::{Result, ensure};
use endcap_testkit::bench::{phrase, rules};
use endcap_testkit::suite::Suite;
use endcap_testkit::{eventually, register};

use crate::window::Window;

pub fn register(suite: &mut Suite) {
    register!(suite; scrolling_reaches_every_rule_and_keeps_few_in_the_page);
}

/// Scrolls by `step` until the rule at `place` is in sight.
async fn scroll_to(window: &Window, step: i32, place: usize) -> Result<()> {
    let script = "const [step, place] = arguments, list = document.querySelector('.own');
                  list.scrollBy(0, step);
                  const row = list.querySelector(`[data-drop='${place}']`)?.getBoundingClientRect();
                  const edges = list.getBoundingClientRect();
                  return !!row && row.bottom > edges.top && row.top < edges.bottom";
    eventually(async || {
        ensure!(
            window.run(script, [step.into(), place.into()]).await? == true,
            "rule {place} is not in sight"
        );
        Ok(())
    })
    .await?;
    let rows = window.texts(".own .rule").await?.len();
    ensure!(rows <= 75, "{rows} rows are in the page");
    Ok(())
}

pub async fn scrolling_reaches_every_rule_and_keeps_few_in_the_page() -> Result<()> {
    let window = Window::on_sample().await?;
    window.replace_rules(rules(260, "words", |n| (1001 + n).to_string())).await?;
    let height = window.run("return document.querySelector('.own').scrollHeight", []).await?;
    ensure!(height.as_u64() > Some(260 * 50), "the scroll bar stands for only {height} pixels");
    scroll_to(&window, 2000, 259).await?;
    scroll_to(&window, -100_000, 0).await?;
    scroll_to(&window, 100_000, 259).await?;

    // Neither a search nor a list that empties and comes back may leave a blank where the rows were.
    window.type_in("Search rules", &phrase(7)).await?;
    scroll_to(&window, 0, 7).await?;
    window.type_in("Search rules", "").await?;
    scroll_to(&window, 0, 0).await?;
    scroll_to(&window, 2000, 259).await?;
    window.click("Undo").await?;
    window.see_in(".own", "Winter boots").await?;
    window.click("Redo").await?;
    window.see_in(".bulk", "260 rules").await?;
    scroll_to(&window, 0, 0).await?;
    window.close().await.map(drop)
}
