//! What can be shown on Linux of the window on Windows and macOS.

#[path = "../../src-tauri/frontend_dist.rs"]
mod frontend_dist;

use anyhow::Result;
use endcap_testkit::suite::Suite;
use endcap_testkit::{on_path, register};
use fantoccini::key::Key;
use serde_json::json;
use tauri_utils::config::FrontendDist;

use crate::chromium::IN_CHROMIUM;
use crate::window::Window;
use crate::{by_hand, long_list, lost_work, main_job, searches};

pub fn register(suite: &mut Suite) {
    register!(suite; a_windows_path_is_embedded_as_a_folder, a_build_without_screens_fails);
    if !cfg!(target_os = "linux") || on_path("chromedriver").is_none() {
        return suite.skip("chromium", "it needs Linux with chromedriver, which scripts/test installs");
    }
    macro_rules! in_chromium {
        ($($test:path),*; live: $($live:path),*) => {
            $(suite.test(concat!("chromium::", stringify!($test)), async || IN_CHROMIUM.scope((), $test()).await);)*
            $(suite.live(concat!("chromium::", stringify!($live)), async |binary| IN_CHROMIUM.scope((), $live(binary)).await);)*
        };
    }
    in_chromium!(
        shortcuts_work_with_no_menu_bar,
        main_job::on_the_sample_shop,
        by_hand::putting_a_product_first_takes_four_actions,
        by_hand::dragging_and_undoing,
        by_hand::the_keyboard_alone_will_do,
        by_hand::the_publish_review,
        long_list::scrolling_reaches_every_rule_and_keeps_few_in_the_page,
        searches::a_search_without_results_is_fixed_and_published;
        live: main_job::on_a_real_server, lost_work::a_rename_keeps_a_colleagues_pin
    );
}

async fn a_windows_path_is_embedded_as_a_folder() -> Result<()> {
    let is_folder =
        |path: &str| matches!(serde_json::from_value(json!(path)), Ok(FrontendDist::Directory(_)));
    assert!(!is_folder(r"D:\a\endcap\dist"), "Tauri no longer takes a drive for a URL's scheme");
    for (path, given) in [
        (r"D:\a\endcap\dist", r"\\?\D:\a\endcap\dist"),
        (r"c:/Program Files/x\dist", r"\\?\c:\Program Files\x\dist"),
        (r"\\server\share\dist", r"\\server\share\dist"),
        ("/tmp/cargo-install/dist", "/tmp/cargo-install/dist"),
    ] {
        assert_eq!(frontend_dist::as_folder(path).as_deref(), Ok(given));
        assert!(is_folder(given));
    }
    Ok(())
}

async fn a_build_without_screens_fails() -> Result<()> {
    let folder = tempfile::tempdir()?;
    assert!(frontend_dist::config_for(folder.path()).unwrap_err().contains("no index.html"));
    std::fs::write(folder.path().join("index.html"), "")?;
    assert!(frontend_dist::config_for(folder.path()).is_ok());
    Ok(())
}

async fn shortcuts_work_with_no_menu_bar() -> Result<()> {
    let window = Window::on_sample().await?;
    window.put_first(&window.titles(".draft").await?[2]).await?;
    window.see("Review and publish").await?;
    window.press(&[Key::Control], "z").await?;
    window.see("All published").await?;
    window.press(&[Key::Control], "y").await?;
    window.see("Review and publish").await?;
    window.press(&[Key::Control], "2").await?;
    window.see("Where two rules disagree").await?;
    window.press(&[Key::Control], "f").await?;
    window.control("css:input.lead:focus").await?;
    window.control("css:button[title='Undo (Ctrl+Z)']").await?;

    // The browser must not reload the page.
    let script = "return !dispatchEvent(new KeyboardEvent('keydown', {key: 'r', code: 'KeyR', ctrlKey: true, cancelable: true}))";
    assert_eq!(window.run(script, []).await?, true);
    window.close().await.map(drop)
}
