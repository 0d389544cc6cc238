use std::process::{Command, Output};

use anyhow::{Result, ensure};
use endcap_testkit::server::{MASTER_KEY, Server};
use serde_json::{Value, json};
use tempfile::TempDir;

/// Names a program to test in place of the one just built, such as the Windows build under Wine.
const OTHER_PROGRAM: &str = "ENDCAP_TEST_CLI";

/// The real `endcap-cli`, in a folder of its own.
pub struct Cli {
    pub folder: TempDir,
    pub url: String,
    pub key: String,
    pub index: String,
    pub delivery: Option<&'static str>,
    /// What `RUST_LOG` is set to.
    pub log_level: &'static str,
}

impl Cli {
    pub fn at(url: &str) -> Result<Self> {
        Ok(Self {
            folder: tempfile::tempdir()?,
            url: url.into(),
            key: MASTER_KEY.into(),
            index: "shop".into(),
            delivery: None,
            log_level: "",
        })
    }

    pub fn on(server: &Server) -> Result<Self> {
        Self::at(&server.url)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        Ok(std::fs::write(self.folder.path().join(name), contents)?)
    }

    /// Sets what the commands below take as their rule file.
    pub fn set_rules(&self, rules: &Value) -> Result<()> {
        self.set_file(json!({"rules": rules}))
    }

    /// The same, with any of the file's lists.
    pub fn set_file(&self, mut lists: Value) -> Result<()> {
        let mut file = super::rule_file(json!([]));
        lists.as_object_mut().into_iter().flatten().for_each(|(name, list)| file[name] = list.take());
        self.write("rules.json", file.to_string())
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let program = std::env::var_os(OTHER_PROGRAM).unwrap_or(env!("CARGO_BIN_EXE_endcap-cli").into());
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(&self.folder)
            .env("MEILI_API_KEY", &self.key)
            .env("RUST_LOG", self.log_level)
            .env("ENDCAP_HOME", self.folder.path());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Result<Output> {
        Ok(self.command(arguments).output()?)
    }

    pub fn json(&self, arguments: &[&str]) -> Result<Value> {
        let output = self.run(arguments)?;
        ensure!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
        Ok(serde_json::from_slice(&output.stdout)?)
    }

    /// The message of a command that must fail cleanly and print nothing else.
    pub fn failure(&self, arguments: &[&str]) -> Result<String> {
        let output = self.run(arguments)?;
        ensure!(output.status.code() == Some(1) && output.stdout.is_empty(), "{arguments:?}: {output:?}");
        Ok(String::from_utf8(output.stderr)?)
    }

    pub fn with_rules<'a>(&'a self, command: &'a str, more: &[&'a str]) -> Vec<&'a str> {
        let delivery: Vec<_> =
            self.delivery.into_iter().flat_map(|delivery| ["--delivery", delivery]).collect();
        [
            &[command, "--url", &self.url, "--index", &self.index, "--rules", "rules.json", "--json"],
            &delivery[..],
            more,
        ]
        .concat()
    }

    pub fn preview(&self, query: &str, more: &[&str]) -> Result<Value> {
        self.json(&self.with_rules("preview", &[&["--query", query], more].concat()))
    }

    pub fn publish_via(&self, delivery: &str) -> Result<Value> {
        self.json(&self.with_rules("publish", &["--yes", "--delivery", delivery]))
    }

    pub fn publish(&self) -> Result<Value> {
        self.json(&self.with_rules("publish", &["--yes"]))
    }
}
