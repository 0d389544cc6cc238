//! The window as users start it. WebDriver changes how WebKit behaves, and can hide a fault.

use anyhow::{Result, ensure};
use endcap_testkit::suite::Suite;
use endcap_testkit::{eventually, register};

use crate::desktop::Desktop;

pub fn register(suite: &mut Suite) {
    register!(suite; the_wheel_scrolls_the_results);
}

async fn the_wheel_scrolls_the_results() -> Result<()> {
    let mut desktop = Desktop::start(false)?;
    desktop.launch(&["--sample"])?;
    let after_turning = |button, notches| {
        desktop.xdotool(&["mousemove", "600", "500", "click", "--repeat", notches, button, "sleep", "1"])?;
        desktop.pixels()
    };
    let changed = |a: &[u8], b: &[u8]| a.iter().zip(b).filter(|(a, b)| a != b).count() * 100 / a.len();
    eventually(async || {
        let (top, below, back) =
            (after_turning("4", "6")?, after_turning("5", "3")?, after_turning("4", "6")?);
        // Loading changes the screen too, but does not change it back.
        let percents = (changed(&top, &below), changed(&top, &back));
        ensure!(
            matches!(percents, (5.., 0)),
            "down, then up, changed this share of the screen: {percents:?}"
        );
        Ok(())
    })
    .await
}
