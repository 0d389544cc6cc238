//! Merchandising on the results themselves.

use anyhow::{Error, Result};
use chrono::{Days, Utc};
use endcap_testkit::eventually;
use endcap_testkit::register;
use endcap_testkit::suite::Suite;
use fantoccini::key::Key;
use serde_json::json;

use crate::window::Window;

pub fn register(suite: &mut Suite) {
    register!(suite; putting_a_product_first_takes_four_actions, dragging_and_undoing, the_keyboard_alone_will_do, time_travel, the_publish_review,
        old_warnings_are_folded_away_and_a_rule_can_change_its_index,
        menu_shortcuts_work_and_the_size_is_remembered, a_long_filter_takes_typing_at_once, new_results_and_screens_open_at_their_top,
        a_busy_window_leaves_the_cursor_in_the_chosen_field);
}

fn card(n: usize) -> String {
    format!("css:.draft .card:nth-child({n})")
}

pub async fn putting_a_product_first_takes_four_actions() -> Result<()> {
    let window = Window::on_sample().await?;
    window.search("hats").await?;
    let fifth = window.titles(".draft").await?.remove(4);
    window.put_first(&fifth).await?;
    window.click("Review and publish").await?;
    window.click("Publish 1 change").await?;
    window.see_first(".live", &[&fifth]).await?;
    window.close().await.map(drop)
}

pub async fn dragging_and_undoing() -> Result<()> {
    let window = Window::on_sample().await?;
    window.search("hats").await?;
    let hats = window.titles(".draft").await?;
    let [a, b, c, f] = [0, 1, 2, 5].map(|n| hats[n].as_str());
    window.drag(&card(6), &card(2)).await?;
    window.see_first(".draft", &[a, f, b, c]).await?;
    window.see_in(".draft .pinned", "was 6").await?;
    window.drag(&card(2), &card(3)).await?;
    window.see_first(".draft", &[a, b, f, c]).await?;
    window.compare().await?;
    window.drag(&card(1), "css:.live .card:nth-child(4)").await?;

    window.click("Add products").await?;
    window.control("css:.finder input:focus").await?;
    window.press(&[], "Cairn Camp Lantern").await?;
    window.see_in(".found:first-child", "Cairn Camp Lantern").await?;
    window.drag("css:.found .product-row", &card(1)).await?;
    window.see_first(".draft", &["Cairn Camp Lantern", a, f, b]).await?;
    window.see_in(".draft .pinned", "New here").await?;
    window.see_in(".found:first-child", "Pinned").await?;
    window.see_in(".live", "Goes to 21").await?;

    window.click("Paste a column").await?;
    window.type_in("Product ids", "1001\nnope\n1002").await?;
    window.see("Not in the catalogue: “nope”").await?;
    window.click("Add 2 products").await?;
    window
        .see_first(".draft", &["Cairn Camp Lantern", "Alder Trail Boot", "Brookmere Trail Boot", f])
        .await?;

    for state in [["Cairn Camp Lantern", a, f], [a, b, f], [a, f, b], [a, b, c]] {
        window.click("Undo").await?;
        window.see_first(".draft", &state).await?;
    }
    window.see("All published").await?;
    window.see("Undid a change to “hats”").await?;
    window.click("Redo").await?;
    window.see_first(".draft", &[a, f, b]).await?;

    window.click("Rules").await?;
    window.drag("css:.own .rule:nth-child(3) .handle", "css:.own .rule:first-child").await?;
    window.see_in(".own .rule:first-child", "Camping weekend").await?;
    window.close().await.map(drop)
}

pub async fn the_keyboard_alone_will_do() -> Result<()> {
    let window = Window::on_sample().await?;
    let tab_to = async |selector: &str| {
        eventually(async || {
            window.press(&[], &Key::Tab).await?;
            anyhow::ensure!(
                window.texts(&format!("{selector}:focus")).await?.len() == 1,
                "Tab does not reach {selector}"
            );
            Ok(())
        })
        .await
    };
    window.search("hats").await?;
    let hats = window.titles(".draft").await?;
    let [a, b, c] = [0, 1, 2].map(|n| hats[n].as_str());
    tab_to(".draft .card").await?;
    window.press(&[], &Key::Right.repeat(2)).await?;
    for (held, key, order) in [
        (&[Key::Shift][..], &*Key::Left, [a, c, b]),
        (&[Key::Shift], &Key::Left, [c, a, b]),
        (&[], "p", [a, b, c]),
    ] {
        window.press(held, key).await?;
        window.see_first(".draft", &order).await?;
        window.see_in(".card:focus", c).await?;
    }
    window.press(&[], &Key::Enter).await?;
    window.control("css:button:focus").await?;
    window.press(&[], &format!("{}{}", Key::Down, Key::Enter)).await?;
    window.see_first(".draft", &[c, a, b]).await?;

    window.run("document.querySelector('.bar button').focus()", []).await?;
    tab_to(".bar .publish").await?;
    window.press(&[], &Key::Enter).await?;
    window.control("Publish 1 change").await?;
    tab_to("dialog .primary").await?;
    window.press(&[], &Key::Enter).await?;
    window.see_first(".live", &[c, a, b]).await?;
    window.close().await.map(drop)
}

async fn time_travel() -> Result<()> {
    let window = Window::on_sample().await?;
    window.search("tent").await?;
    window.see_in(".reason", "It starts on").await?;
    let live = window.titles(".live").await?;

    window.click("Now").await?;
    let during = Utc::now() + Days::new(12);
    window.type_in("Preview the draft on", &during.format("%d/%m/%Y\n").to_string()).await?;
    window.see_first(".draft", &["Dunlin Family Tent"]).await?;
    window.see_in(".draft .inline", "A free lantern").await?;
    assert_eq!(window.titles(".live").await?, live);

    window.search("hats").await?;
    let hat = window.titles(".draft").await?.remove(3);
    window.put_first(&hat).await?;
    window.see("in a new rule, “hats”. It runs from").await?;
    window.see_first(".draft", &[&hat]).await?;
    window.click("Undo").await?;
    window.search("tent").await?;
    window.click("css:.controls > :first-child .popover > button").await?;

    // Paris has no 02:30 on that day.
    window.type_in("Preview the draft on", "28/03/2077\n").await?;
    window.type_in("Time of day", "2:30 am\n").await?;
    window.see("Sun 28 Mar 2077, 03:00").await?;
    window.see_in(".reason", "It stopped on").await?;
    window.click("Back to now").await?;
    window.see("Same as live").await?;

    window.click("Calendar").await?;
    window.see("“Winter boots” and “Camping weekend” both run").await?;
    window.click("Preview then").await?;
    window.see_first(".draft", &["Dunlin Family Tent"]).await?;
    window.close().await.map(drop)
}

pub async fn the_publish_review() -> Result<()> {
    let window = Window::on_sample().await?;
    window.search("wool").await?;
    window.put_first(&window.titles(".draft").await?[0]).await?;
    window.see("in a new rule").await?;
    window.search("hats").await?;
    window.put_first(&window.titles(".draft").await?[4]).await?;
    window.see("Pinned").await?;
    window.click("Rules").await?;
    window.click("New rule").await?;
    window.click("Done").await?;
    window.see_in(".bar .publish", "2").await?;
    window.click("Calendar").await?;
    window.click("New campaign").await?;
    window.see_in(".sentence", "from").await?;
    window.type_in("First day", "10/01/2077\n").await?;
    window.see_in(".sentence", "16 January 2077").await?;

    window.click("Review and publish").await?;
    window.see("Mend or pause these first").await?;
    assert_eq!(window.texts("dialog .primary:disabled").await?.len(), 1);
    window.click("Pause the rule").await?;
    window.control("Publish 3 changes").await?;
    window.click("Not yet").await?;
    window.click("Undo").await?;
    window.click("Review and publish").await?;
    window.click("Open the rule").await?;
    window.click("More for this rule").await?;
    window.click("Delete").await?;

    window.click("Review and publish").await?;
    window.see_in("dialog", "When the search contains “hats”").await?;
    let publish_button = async || window.control("Publish 2").await?.rectangle().await.map_err(Error::from);
    let at_first = publish_button().await?;
    window.click("Use other searches").await?;
    assert_eq!(publish_button().await?, at_first, "it moved as the dialog filled");
    let list = window.desktop.path("list.csv");
    std::fs::write(&list, "Search term;Searches\nhats;1 200\nlantern;400\nTotal;1 600\n")?;
    window.click("From a file").await?;
    window.pick_file("Choose a list of searches", &list).await?;
    window.see("1 of 2 searches changes, 75% of their traffic").await?;
    window.click("Use other searches").await?;
    window.type_in("Searches", "wool hats,60\nhats,15\nlantern,25").await?;
    window.click("Use these").await?;
    window.see("2 of 3 searches change, 75% of their traffic").await?;
    window.see_in("dialog", "both want position 1 on “wool hats”").await?;
    window.click("Publish 2 changes").await?;
    window.see("All published").await?;
    window.close().await.map(drop)
}

async fn old_warnings_are_folded_away_and_a_rule_can_change_its_index() -> Result<()> {
    let window = Window::on_sample().await?;
    let rule = |id: &str, index: &str, product: &str| {
        json!({"id": id, "index": index, "when": {"query": {"match": "words", "any": [id]}},
               "actions": [{"type": "pin", "id": product, "position": 1}]})
    };
    window.replace_rules(vec![rule("gloves", "products", "gone"), rule("hats", "staging", "1001")]).await?;
    window.click("Review and publish").await?;
    window.see_in("dialog section", "product gone is not in the catalogue").await?;
    window.click("Publish ").await?;
    window.see("All published").await?;

    window.click("More for hats").await?;
    window.click("Move to “products”").await?;
    window.see("is now for the index “products”").await?;
    window.click("Review and publish").await?;
    window.see_in("dialog", "Alder Trail Boot first").await?;
    assert!(!window.text("dialog section").await?.contains("product gone"));
    window.see_in("dialog", "1 warning about rules that you have not changed").await?;
    window.click("css:dialog .body > details > summary").await?;
    window.see_in("dialog details[open]", "product gone is not in the catalogue").await?;
    window.close().await.map(drop)
}

async fn menu_shortcuts_work_and_the_size_is_remembered() -> Result<()> {
    let window = Window::on_sample().await?;
    let native = |words: &[&str]| {
        window.desktop.xdotool(&[&["search", "--onlyvisible", "--name", "^Endcap$"], words].concat())
    };
    let shortcut =
        |keys| native(&["windowfocus", "--sync"]).and_then(|_| window.desktop.xdotool(&["key", keys]));
    window.put_first(&window.titles(".draft").await?[2]).await?;
    window.see("Review and publish").await?;
    shortcut("ctrl+z")?;
    window.see("All published").await?;
    shortcut("ctrl+shift+z")?;
    window.see("Review and publish").await?;
    shortcut("ctrl+3")?;
    window.see("When each dated rule really runs").await?;

    native(&["windowsize", "--sync", "1200", "760"])?;
    eventually(async || {
        anyhow::ensure!(window.run("return innerWidth", []).await? == 1200);
        Ok(())
    })
    .await?;
    shortcut("ctrl+q")?;
    eventually(async || {
        anyhow::ensure!(native(&[]).is_err());
        Ok(())
    })
    .await?;
    let _ = window.client.close().await;
    let window = Window::open(window.desktop, &[]).await?;
    eventually(async || {
        anyhow::ensure!(window.run("return innerWidth", []).await? == 1200);
        Ok(())
    })
    .await?;
    window.close().await.map(drop)
}

async fn a_long_filter_takes_typing_at_once() -> Result<()> {
    let window = Window::on_sample().await?;
    window.titles(".draft").await?;
    window.click("Colour").await?;
    window.control("css:.panel input:focus").await?;
    window.press(&[], "zz").await?;
    window.see("No value begins like that").await?;
    window.close().await.map(drop)
}

async fn new_results_and_screens_open_at_their_top() -> Result<()> {
    let window = Window::on_sample().await?;
    let scroll = "const box = document.querySelector(arguments[0]); box.scrollTop += arguments[1]; return box.scrollTop";
    let scrolled = async |selector: &str, by: u32| window.run(scroll, [selector.into(), by.into()]).await;
    window.search("boots").await?;
    assert_eq!(scrolled(".pages", 100).await?, 100);
    window.search("hats").await?;
    assert_eq!(scrolled(".pages", 0).await?, 0);

    // Every screen is then long enough to stay scrolled.
    let lengthen = "document.styleSheets[0].insertRule('.page::after { content: \"\"; display: block; height: 2000px }')";
    window.run(lengthen, []).await?;
    for screen in ["Searches", "Rules", "Calendar", "Words", "History", "Setup"] {
        window.click(screen).await?;
        window.see_in("main h1", screen).await?;
        assert_eq!(scrolled(".page", 100).await?, 100, "{screen}");
    }
    window.close().await.map(drop)
}

async fn a_busy_window_leaves_the_cursor_in_the_chosen_field() -> Result<()> {
    let window = Window::on_sample().await?;
    // Timers wait, as they do behind a slow frame.
    let hold = "const [real, held] = [setTimeout, []];
                window.setTimeout = (work, wait) => wait ? real(work, wait) : held.push(work);
                window.release = () => held.splice(0).map((work) => work()).length";
    window.run(hold, []).await?;
    for (chosen, typed_into) in [(None, "Add a word or phrase"), (Some("Rule name"), "Rule name")] {
        window.click("Rules").await?;
        window.click("New rule").await?;
        window.control("Rule name").await?;
        if let Some(field) = chosen {
            window.click(field).await?;
        }
        assert_ne!(window.run("return release()", []).await?, 0);
        window.press(&[], "spring").await?;
        let text = window.control(typed_into).await?.prop("value").await?;
        assert_eq!(text.as_deref(), Some("spring"), "{typed_into}");
        window.click("Done").await?;
    }
    window.close().await.map(drop)
}
