//! A desktop of one test's own: a screen, a message bus, a keychain and the WebDriver.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use endcap_testkit::{Process, free_port, in_repository, on_path};
use tempfile::TempDir;

use crate::chromium::{Host, IN_CHROMIUM};

pub const AXE: &str = "tests/js/node_modules/axe-core/axe.min.js";

/// The window under test. `ENDCAP_TEST_WINDOW` names another than the one just built, such as an installed one.
pub fn program() -> String {
    std::env::var("ENDCAP_TEST_WINDOW").unwrap_or(env!("CARGO_BIN_EXE_endcap").into())
}

pub fn missing_tool() -> Option<&'static str> {
    let absent = ["Xvfb", "dbus-daemon", "gnome-keyring-daemon", "WebKitWebDriver", "xdotool", "pkill"]
        .into_iter()
        .find(|tool| on_path(tool).is_none());
    absent.or_else(|| (!in_repository(AXE).exists()).then_some("axe-core"))
}

pub struct Desktop {
    pub driver_port: u16,
    /// Set where the screens run in Chromium, which needs no screen, bus or keychain.
    pub chromium: Option<Host>,
    environment: Vec<(&'static str, String)>,
    /// The newest first, which is the order in which they must end.
    processes: Vec<Process>,
    folder: TempDir,
}

impl Desktop {
    pub fn start(has_keychain: bool) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let home = folder.path().display().to_string();
        let folders = ["HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_RUNTIME_DIR"]
            .map(|name| (name, home.clone()));
        let fixed = [
            ("TAURI_WEBVIEW_AUTOMATION", "true"),
            ("TZ", "Europe/Paris"),
            ("LANGUAGE", "en_GB"),
            ("GDK_BACKEND", "x11"),
            ("NO_AT_BRIDGE", "1"),
        ];
        let environment = folders
            .into_iter()
            .chain(fixed.map(|(name, value)| (name, value.into())))
            .chain([("ENDCAP_HOME", format!("{home}/endcap"))]);
        let mut desktop = Self {
            driver_port: free_port(),
            chromium: None,
            environment: environment.collect(),
            processes: Vec::new(),
            folder,
        };

        if IN_CHROMIUM.try_with(|()| ()).is_ok() {
            desktop.chromium = Some(Host::start()?);
            desktop.spawn(&["chromedriver", &format!("--port={}", desktop.driver_port)])?;
            return Ok(desktop);
        }
        let display = desktop.announcing(&[
            "Xvfb",
            "-displayfd",
            "1",
            "-screen",
            "0",
            "1500x1000x24",
            "-noreset",
            "-fbdir",
            ".",
        ])?;
        desktop.environment.push(("DISPLAY", format!(":{display}")));
        // With no service folders the bus starts nothing by itself, so a desktop without a keychain stays without.
        let policy = r#"<policy context="default"><allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy>"#;
        let configuration = desktop.path("bus.conf");
        std::fs::write(
            &configuration,
            format!("<busconfig><type>session</type><listen>unix:dir={home}</listen>{policy}</busconfig>"),
        )?;
        let bus = desktop.announcing(&[
            "dbus-daemon",
            "--nofork",
            "--print-address",
            &format!("--config-file={}", configuration.display()),
        ])?;
        desktop.environment.push(("DBUS_SESSION_BUS_ADDRESS", bus));
        if has_keychain {
            let keychain = desktop.spawn(&[
                "gnome-keyring-daemon",
                "--foreground",
                "--unlock",
                "--components=secrets",
            ])?;
            keychain.stdin.take().context("no input")?.write_all(b"test")?;
        }
        desktop.spawn(&["WebKitWebDriver", &format!("--port={}", desktop.driver_port)])?;
        Ok(desktop)
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Starts the program as a user does, with no WebDriver, and returns its process id.
    pub fn launch(&mut self, arguments: &[&str]) -> Result<u32> {
        self.environment.retain(|(name, _)| *name != "TAURI_WEBVIEW_AUTOMATION");
        self.spawn(&[&[program().as_str()], arguments].concat()).map(|child| child.id())
    }

    pub fn pixels(&self) -> Result<Vec<u8>> {
        Ok(std::fs::read(self.path("Xvfb_screen0"))?)
    }

    /// Works the pointer and keyboard from outside the page, as native dialogs and menus need.
    pub fn xdotool(&self, arguments: &[&str]) -> Result<String> {
        let output = self.command(&[&["xdotool"], arguments].concat()).output()?;
        ensure!(output.status.success(), "xdotool {arguments:?} failed");
        Ok(String::from_utf8(output.stdout)?.trim().into())
    }

    fn command(&self, words: &[&str]) -> Command {
        let mut command = Command::new(words[0]);
        command
            .args(&words[1..])
            .envs(self.environment.clone())
            .current_dir(self.folder.path())
            .stderr(Stdio::null());
        command
    }

    fn spawn(&mut self, words: &[&str]) -> Result<&mut std::process::Child> {
        let child = self
            .command(words)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .context(words[0].to_owned())?;
        self.processes.insert(0, Process(child));
        Ok(&mut self.processes[0].0)
    }

    /// Starts a program and returns the first line that it prints.
    fn announcing(&mut self, words: &[&str]) -> Result<String> {
        let mut line = String::new();
        BufReader::new(self.spawn(words)?.stdout.as_mut().context("no output")?).read_line(&mut line)?;
        ensure!(!line.is_empty(), "{} did not start", words[0]);
        Ok(line.trim().into())
    }
}

impl Drop for Desktop {
    /// A browser outlives its driver if its test has failed. Its profile in this desktop's folder tells it from others.
    fn drop(&mut self) {
        if self.chromium.is_some() {
            let _ = Command::new("pkill").arg("-f").arg(self.path("profile")).status();
        }
    }
}
