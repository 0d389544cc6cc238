use std::process::{ExitStatus, Stdio};

use anyhow::{Context, Result, ensure};
use endcap_testkit::{Process, eventually};
use reqwest::header::HeaderMap;
use serde_json::Value;
use tempfile::NamedTempFile;

use super::Cli;

/// The real `endcap-cli gateway`, on a port of its own choosing.
pub struct Gateway {
    pub url: String,
    process: Process,
    http: reqwest::Client,
    log: NamedTempFile,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    /// Text that is not JSON is a string.
    pub body: Value,
}

impl Gateway {
    pub async fn start(cli: &Cli, redis: Option<String>, more: &[&str]) -> Result<Self> {
        let log = NamedTempFile::new_in(&cli.folder)?;
        let mut command =
            cli.command(&[&["gateway", "--url", &cli.url, "--listen", "0", "--every", "1"], more].concat());
        let process = Process(
            command
                .env("REDIS_URL", redis.unwrap_or_default())
                .stdout(Stdio::null())
                .stderr(log.reopen()?)
                .spawn()?,
        );
        let url = eventually(async || {
            let said = std::fs::read_to_string(&log)?;
            let line = said
                .split_inclusive('\n')
                .find_map(|line| line.strip_prefix("Listening on ")?.strip_suffix('\n'));
            Ok(line.with_context(|| said.clone())?.to_owned())
        })
        .await?;
        Ok(Self { url, process, http: reqwest::Client::builder().no_proxy().build()?, log })
    }

    /// Serves the command line's rule file.
    pub async fn on_file(cli: &Cli, redis: Option<String>, more: &[&str]) -> Result<Self> {
        Self::start(cli, redis, &[&["--rules", "rules.json", "--index", &cli.index], more].concat()).await
    }

    pub async fn send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: impl Into<reqwest::Body>,
    ) -> Result<Answer> {
        let request = self.http.request(method.parse()?, format!("{}{path}", self.url)).body(body);
        let response = headers
            .iter()
            .fold(request, |request, (name, value)| request.header(*name, *value))
            .send()
            .await?;
        let (status, headers, text) =
            (response.status().as_u16(), response.headers().clone(), response.text().await?);
        Ok(Answer { status, headers, body: serde_json::from_str(&text).unwrap_or(text.into()) })
    }

    pub async fn post(&self, key: &str, path: &str, body: &Value) -> Result<Answer> {
        self.send(
            "POST",
            path,
            &[("authorization", &format!("Bearer {key}")), ("content-type", "application/json")],
            body.to_string(),
        )
        .await
    }

    pub async fn get(&self, key: &str, path: &str) -> Result<Answer> {
        self.send("GET", path, &[("authorization", &format!("Bearer {key}"))], "").await
    }

    /// The body of a request that must succeed.
    pub async fn ask(&self, key: &str, path: &str, body: &Value) -> Result<Value> {
        let answer = self.post(key, path, body).await?;
        ensure!(answer.status < 300, "{path} {body}: {answer:?}");
        Ok(answer.body)
    }

    pub async fn search(&self, key: &str, body: &Value) -> Result<Value> {
        self.ask(key, "/indexes/shop/search", body).await
    }

    pub async fn metric(&self, name: &str) -> Result<u64> {
        let text = self.get("", "/metrics").await?.body;
        let line = text
            .as_str()
            .unwrap_or_default()
            .lines()
            .find_map(|line| line.strip_prefix(&format!("endcap_{name} ")));
        Ok(line.with_context(|| format!("no {name} in {text}"))?.parse()?)
    }

    /// Returns once a field of `/health` has that value.
    pub async fn reports(&self, field: &str, value: impl Into<Value>) -> Result<()> {
        let value = value.into();
        eventually(async || {
            let health = self.get("", "/health").await?.body;
            ensure!(health[field] == value, "{health}");
            Ok(())
        })
        .await
    }

    pub fn log(&self) -> Result<String> {
        Ok(std::fs::read_to_string(&self.log)?)
    }

    pub fn process_id(&self) -> u32 {
        self.process.0.id()
    }

    pub fn terminate(&self) -> Result<()> {
        ensure!(
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -TERM {}", self.process_id())])
                .status()?
                .success()
        );
        Ok(())
    }

    pub fn ending(mut self) -> Result<ExitStatus> {
        Ok(tokio::task::block_in_place(|| self.process.0.wait())?)
    }

    /// Ends it as a service manager would.
    pub fn stop(self) -> Result<()> {
        self.terminate()?;
        ensure!(self.ending()?.success());
        Ok(())
    }
}
