//! What a user can do in the window, and see there.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use endcap_testkit::eventually;
use endcap_testkit::server::{MASTER_KEY, Server};
use fantoccini::actions::{
    InputSource, KeyAction, KeyActions, MOUSE_BUTTON_LEFT, MouseActions, PointerAction,
};
use fantoccini::elements::{Element, ElementRef};
use fantoccini::key::Key;
use fantoccini::{Client, ClientBuilder};
use hyper_util::client::legacy::connect::HttpConnector;
use serde_json::{Value, json};

use crate::chromium::Host;
use crate::desktop::{Desktop, program};

pub struct Window {
    pub client: Client,
    pub desktop: Desktop,
}

impl Window {
    pub async fn open(desktop: Desktop, arguments: &[&str]) -> Result<Self> {
        let capabilities = match desktop.chromium {
            Some(_) => Host::capabilities(&desktop.path("profile")),
            None => json!({"webkitgtk:browserOptions": {"binary": program(), "args": arguments}}),
        };
        let mut builder = ClientBuilder::new(HttpConnector::new());
        builder.capabilities(serde_json::from_value(capabilities)?);
        let client = eventually(async || {
            Ok(builder.connect(&format!("http://127.0.0.1:{}", desktop.driver_port)).await?)
        })
        .await?;
        if let Some(host) = &desktop.chromium {
            host.restart_console(&desktop.path("endcap"), arguments.contains(&"--sample")).await?;
            client.goto(&host.url).await?;
        }
        let window = Self { client, desktop };
        window.control("css:main").await?;
        window
            .run("window.faults = []; console.error = (...parts) => faults.push(parts.join(' '));", [])
            .await?;
        Ok(window)
    }

    pub async fn on_sample() -> Result<Self> {
        let window = Self::open(Desktop::start(true)?, &["--sample"]).await?;
        window.see("With your draft").await?;
        window.control("css:.bar .publish").await?;
        Ok(window)
    }

    pub async fn on_server(server: &Server, has_keychain: bool) -> Result<Self> {
        Self::at(&server.url, has_keychain).await
    }

    pub async fn at(address: &str, has_keychain: bool) -> Result<Self> {
        let window = Self::open(Desktop::start(has_keychain)?, &[]).await?;
        window.type_in("Server address", address).await?;
        window.type_in("API key", &format!("{MASTER_KEY}\n")).await.map(|()| window)
    }

    /// Kills the program, as a crash would, and starts it again.
    pub async fn crash_and_reopen(self) -> Result<Self> {
        if self.desktop.chromium.is_none() {
            let process =
                self.desktop.xdotool(&["search", "--onlyvisible", "--name", "^Endcap$", "getwindowpid"])?;
            ensure!(
                std::process::Command::new("sh")
                    .args(["-c", &format!("kill -KILL {process}")])
                    .status()?
                    .success()
            );
        }
        let _ = self.client.close().await;
        Self::open(self.desktop, &[]).await
    }

    /// Fails if the screens panicked along the way.
    pub async fn close(self) -> Result<Desktop> {
        let faults = self.run("return faults", []).await?;
        ensure!(faults == json!([]), "the page reported {faults}");
        self.client.close().await?;
        Ok(self.desktop)
    }

    pub async fn run<const N: usize>(&self, script: &str, arguments: [Value; N]) -> Result<Value> {
        Ok(self.client.execute(script, arguments.into()).await?)
    }

    pub async fn control(&self, name: &str) -> Result<Element> {
        eventually(async || self.find(name).await).await
    }

    async fn find(&self, name: &str) -> Result<Element> {
        let found = self.run(include_str!("find.js"), [name.into()]).await?;
        match found.as_object().and_then(|reference| reference.values().next()?.as_str()) {
            Some(id) => Ok(Element::from_element_id(self.client.clone(), ElementRef::from(id.to_owned()))),
            None => bail!("no control “{name}” in:\n{}", self.text("body").await?),
        }
    }

    pub async fn click(&self, name: &str) -> Result<()> {
        eventually(async || {
            // The reply to an edit can move the editor's controls between aiming and clicking.
            ensure!(self.texts(".editor[aria-busy=true]").await?.is_empty(), "the rule is still being saved");
            Ok(self.find(name).await?.click().await?)
        })
        .await
    }

    /// Replaces what the field holds. "\n" is Enter.
    pub async fn type_in(&self, name: &str, text: &str) -> Result<()> {
        self.run("arguments[0].focus(); arguments[0].select()", [json!(self.control(name).await?)]).await?;
        self.press(&[], &format!("{}{}", Key::Backspace, text.replace('\n', &Key::Enter))).await
    }

    pub async fn press(&self, held: &[Key], keys: &str) -> Result<()> {
        let (down, up) = (|value| KeyAction::Down { value }, |value| KeyAction::Up { value });
        let held = || held.iter().map(|key| char::from(*key));
        let strokes =
            held().map(down).chain(keys.chars().flat_map(|key| [down(key), up(key)])).chain(held().map(up));
        Ok(self
            .client
            .perform_actions(strokes.fold(KeyActions::new("keyboard".into()), KeyActions::then))
            .await?)
    }

    /// A list's popup is native, and closed to WebDriver.
    pub async fn choose(&self, name: &str, option: &str) -> Result<()> {
        let script = "const [list, text] = arguments;
                      list.value = [...list.options].find((option) => option.text.startsWith(text)).value;
                      list.dispatchEvent(new Event('change', {bubbles: true}))";
        eventually(async || self.run(script, [json!(self.find(name).await?), option.into()]).await.map(drop))
            .await
    }

    pub async fn hover(&self, name: &str) -> Result<()> {
        self.pointer(vec![self.towards(name, 0.0).await?]).await
    }

    /// A card's buttons appear under the pointer.
    pub async fn put_first(&self, title: &str) -> Result<()> {
        let card = format!("css:.draft .card:has(> [title^={}])", json!(format!("{title} (")));
        self.run("arguments[0].scrollIntoView({block: 'nearest'})", [json!(self.control(&card).await?)])
            .await?;
        self.hover(&card).await?;
        self.click(&format!("Put first: {title}")).await
    }

    pub async fn drag(&self, from: &str, to: &str) -> Result<()> {
        let (grab, pull, carry) =
            (self.towards(from, 0.0).await?, self.towards(from, 8.0).await?, self.towards(to, 0.0).await?);
        self.pointer(vec![
            grab,
            PointerAction::Down { button: MOUSE_BUTTON_LEFT },
            pull,
            carry,
            PointerAction::Up { button: MOUSE_BUTTON_LEFT },
        ])
        .await
    }

    async fn towards(&self, name: &str, y: f64) -> Result<PointerAction> {
        Ok(PointerAction::MoveToElement { element: self.control(name).await?, duration: None, x: 0.0, y })
    }

    async fn pointer(&self, steps: Vec<PointerAction>) -> Result<()> {
        Ok(self
            .client
            .perform_actions(steps.into_iter().fold(MouseActions::new("mouse".into()), MouseActions::then))
            .await?)
    }

    pub async fn texts(&self, selector: &str) -> Result<Vec<String>> {
        let script =
            "return [...document.querySelectorAll(arguments[0])].map((element) => element.innerText)";
        Ok(serde_json::from_value(self.run(script, [selector.into()]).await?)?)
    }

    pub async fn text(&self, selector: &str) -> Result<String> {
        Ok(self.texts(selector).await?.join("\n"))
    }

    pub async fn see(&self, words: &str) -> Result<()> {
        self.see_in("body", words).await
    }

    pub async fn see_in(&self, selector: &str, words: &str) -> Result<()> {
        if selector.contains(".live") {
            self.compare().await?;
        }
        eventually(async || {
            let text = self.text(selector).await?;
            ensure!(text.contains(words), "no “{words}” in {selector}:\n{text}");
            Ok(())
        })
        .await
    }

    /// Returns once the preview is of this search.
    pub async fn search(&self, query: &str) -> Result<()> {
        self.type_in("Search as a shopper would", query).await?;
        self.control(&format!("css:.pages[aria-busy=false][data-query={}]", json!(query))).await.map(drop)
    }

    /// Puts the live page beside the draft, if it is not there.
    pub async fn compare(&self) -> Result<()> {
        self.control("css:.side.draft").await?;
        if self.texts(".side.live").await?.is_empty() {
            self.click("Compare with live").await?;
        }
        self.control("css:.side.live").await.map(drop)
    }

    /// The products of `.live` or `.draft`.
    pub async fn titles(&self, side: &str) -> Result<Vec<String>> {
        if side == ".live" {
            self.compare().await?;
        }
        self.control("css:.pages[aria-busy=false]").await?;
        self.texts(&format!(".side{side} .card .title")).await
    }

    pub async fn see_first(&self, side: &str, expected: &[&str]) -> Result<()> {
        eventually(async || {
            let titles = self.titles(side).await?;
            ensure!(
                titles.iter().take(expected.len()).eq(expected),
                "{side} begins {titles:?}, not {expected:?}"
            );
            Ok(())
        })
        .await
    }

    /// Answers the system's own file dialog.
    pub async fn pick_file(&self, title: &str, path: &Path) -> Result<()> {
        if let Some(host) = &self.desktop.chromium {
            return Ok(host.files.send(path.into())?);
        }
        let dialog = || self.desktop.xdotool(&["search", "--onlyvisible", "--name", &format!("^{title}$")]);
        let id = eventually(async || dialog()).await.context("no file dialog")?;
        eventually(async || {
            // Keys that arrive before it is ready are lost, so it is answered until it goes.
            if dialog().is_ok() {
                self.desktop.xdotool(&[
                    "windowfocus",
                    "--sync",
                    &id,
                    "sleep",
                    "0.4",
                    "key",
                    "ctrl+l",
                    "ctrl+a",
                    "type",
                    &path.to_string_lossy(),
                ])?;
                self.desktop.xdotool(&["sleep", "0.4", "key", "Return", "sleep", "0.6"])?;
            }
            ensure!(dialog().is_err(), "the file dialog stays open");
            Ok(())
        })
        .await
    }

    /// Imports them, and leaves the list of rules open.
    pub async fn replace_rules(&self, rules: Vec<Value>) -> Result<()> {
        let file = self.desktop.path("rules.json");
        std::fs::write(&file, json!({"format": "endcap-rules", "version": 1, "rules": rules}).to_string())?;
        self.click("Rules").await?;
        self.click("Import").await?;
        self.pick_file("Import rules", &file).await?;
        self.click("Replace all my rules").await?;
        self.see("Imported").await
    }

    pub async fn publish(&self) -> Result<()> {
        self.click("Review and publish").await?;
        self.click("Publish ").await?;
        self.see("The server has confirmed it").await
    }
}
