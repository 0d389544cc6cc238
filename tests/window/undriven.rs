//! The window as users start it. WebDriver changes how WebKit behaves, and can hide a fault.

use std::process::Command;

use anyhow::{Result, ensure};
use endcap_testkit::suite::Suite;
use endcap_testkit::{eventually, register};

use crate::desktop::Desktop;

pub fn register(suite: &mut Suite) {
    register!(suite; the_wheel_scrolls_and_a_crashed_page_comes_back);
}

fn percent_changed(before: &[u8], after: &[u8]) -> usize {
    before.iter().zip(after).filter(|(a, b)| a != b).count() * 100 / before.len()
}

async fn the_wheel_scrolls_and_a_crashed_page_comes_back() -> Result<()> {
    let mut desktop = Desktop::start(false)?;
    let program = desktop.launch(&["--sample"])?.to_string();
    let after_turning = |button, notches| {
        desktop.xdotool(&["mousemove", "600", "500", "click", "--repeat", notches, button, "sleep", "1"])?;
        desktop.pixels()
    };
    let results = eventually(async || {
        let (top, below, back) =
            (after_turning("4", "6")?, after_turning("5", "3")?, after_turning("4", "6")?);
        // Loading changes the screen too, but does not change it back.
        let percents = (percent_changed(&top, &below), percent_changed(&top, &back));
        ensure!(
            matches!(percents, (5.., 0)),
            "down, then up, changed this share of the screen: {percents:?}"
        );
        Ok(top)
    })
    .await?;

    let signal_page =
        |signal| Command::new("pkill").args([signal, "-P", &program, "WebKitWebProces"]).status();
    ensure!(signal_page("-KILL")?.success(), "the page has no process");
    eventually(async || {
        ensure!(percent_changed(&results, &desktop.pixels()?) >= 5, "the dead page is still shown");
        ensure!(signal_page("-0")?.success(), "the page has no new process");
        Ok(())
    })
    .await
}
