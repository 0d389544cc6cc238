//! Real Meilisearch servers, started on loopback for one test.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use hmac::{Hmac, Mac};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::Process;

pub const MASTER_KEY: &str = "endcap-test-master-key";
const PATIENCE: Duration = Duration::from_secs(180);

#[derive(Clone)]
pub struct Binary {
    path: PathBuf,
    pub version: String,
}

impl Binary {
    /// Those named in `MEILISEARCH_BINS`, else `meilisearch` on the path, else none.
    pub fn all() -> Vec<Self> {
        match std::env::var_os("MEILISEARCH_BINS").filter(|list| !list.is_empty()) {
            Some(list) => {
                std::env::split_paths(&list).map(|path| Self::at(&path).expect("MEILISEARCH_BINS")).collect()
            }
            None => Self::at(Path::new("meilisearch")).into_iter().collect(),
        }
    }

    fn at(path: &Path) -> Result<Self> {
        let output = Command::new(path)
            .arg("--version")
            .output()
            .with_context(|| format!("running {}", path.display()))?;
        let version =
            String::from_utf8(output.stdout)?.split_whitespace().last().context("no version")?.to_owned();
        // The server runs in a folder of its own, where a relative path would not be found.
        Ok(Self { path: if path.exists() { path.canonicalize()? } else { path.into() }, version })
    }

    pub fn minor(&self) -> u32 {
        self.version.split('.').nth(1).and_then(|minor| minor.parse().ok()).expect("a version like 1.51.0")
    }

    /// What a rule file calls the "contains" that this version has.
    pub fn containment(&self) -> &'static str {
        if self.minor() < 50 { "contains" } else { "words" }
    }
}

pub struct Server {
    pub url: String,
    pub binary: Binary,
    http: reqwest::Client,
    command: Command,
    process: Option<Process>,
    folder: TempDir,
}

impl Server {
    /// An empty server, with rules still switched off.
    pub async fn start(binary: &Binary) -> Result<Self> {
        Self::start_with(binary, &["--log-level", "OFF"]).await
    }

    /// What the server logs with these arguments is in `log_file`.
    pub async fn start_with(binary: &Binary, arguments: &[&str]) -> Result<Self> {
        let (folder, address) = (tempfile::tempdir()?, format!("127.0.0.1:{}", crate::free_port()));
        let mut command = Command::new(&binary.path);
        command
            .args(["--no-analytics", "--master-key", MASTER_KEY, "--http-addr", &address])
            // For the embedder that a test serves.
            .args(["--experimental-allowed-ip-networks", "127.0.0.1/32"])
            .args(arguments)
            .current_dir(folder.path())
            .stdout(Stdio::null())
            .stderr(std::fs::File::create(folder.path().join("log"))?);
        let (url, http) = (format!("http://{address}"), reqwest::Client::builder().no_proxy().build()?);
        let mut server = Self { url, binary: binary.clone(), http, command, process: None, folder };
        server.revive().await.map(|()| server)
    }

    pub fn kill(&mut self) {
        self.process = None;
    }

    /// With the same address and data.
    pub async fn revive(&mut self) -> Result<()> {
        self.process = Some(Process(self.command.spawn()?));
        let began = Instant::now();
        while self.get("/health").await.is_err() {
            ensure!(began.elapsed() < PATIENCE, "Meilisearch {} did not start", self.binary.version);
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        Ok(())
    }

    /// The shop with places along a line and an embedder, and a second index, `blog`.
    pub async fn with_every_mode(binary: &Binary) -> Result<Self> {
        let (server, mut settings) =
            (Self::with_shop(binary).await?, crate::recordings::shop()["settings"].clone());
        for list in ["filterableAttributes", "sortableAttributes"] {
            settings[list].as_array_mut().context("no list")?.push("_geo".into());
        }
        server.send("PATCH", "/indexes/shop/settings", settings).await?;
        let places = (0..40).map(|n| json!({"id": format!("p{n}"), "_geo": {"lat": 48.0 + f64::from(n * 7 % 40) * 0.0171, "lng": 2.01}}));
        server.send("PUT", "/indexes/shop/documents", places.collect()).await?;
        crate::embedder::embed(&server, "shop").await?;
        let posts = json!([{"slug": "s1", "title": "Caring for shoes"}, {"slug": "s2", "title": "Shoes of the year"}]);
        server.load("blog", "slug", &json!({}), &posts).await.map(|()| server)
    }

    /// A server with rules on, and the recorded catalogue as the index `shop`.
    pub async fn with_shop(binary: &Binary) -> Result<Self> {
        let (server, shop) = (Self::start(binary).await?, crate::recordings::shop());
        server.send("PATCH", "/experimental-features", json!({"dynamicSearchRules": true})).await?;
        server.load("shop", "id", &shop["settings"], &shop["documents"]).await?;
        Ok(server)
    }

    pub async fn load(
        &self,
        index: &str,
        primary_key: &str,
        settings: &Value,
        documents: &Value,
    ) -> Result<()> {
        self.send("PATCH", &format!("/indexes/{index}/settings"), settings.clone()).await?;
        self.send("POST", &format!("/indexes/{index}/documents?primaryKey={primary_key}"), documents.clone())
            .await
            .map(drop)
    }

    /// Returns once the task queue is empty.
    pub async fn settle(&self) -> Result<()> {
        crate::eventually(async || {
            anyhow::ensure!(self.get("/tasks?statuses=enqueued,processing").await?["total"] == 0);
            Ok(())
        })
        .await
    }

    pub fn log_file(&self) -> PathBuf {
        self.folder.path().join("log")
    }

    pub async fn get(&self, path: &str) -> Result<Value> {
        self.send_as(MASTER_KEY, "GET", path, Value::Null).await
    }

    /// Waits for the task, if the request makes one.
    pub async fn send(&self, method: &str, path: &str, body: Value) -> Result<Value> {
        let reply = self.send_as(MASTER_KEY, method, path, body).await?;
        let Some(uid) = reply["taskUid"].as_u64() else { return Ok(reply) };
        let began = Instant::now();
        loop {
            let task = self.get(&format!("/tasks/{uid}")).await?;
            match task["status"].as_str() {
                Some("succeeded") => return Ok(task),
                Some("enqueued" | "processing") if began.elapsed() < PATIENCE => {
                    tokio::time::sleep(Duration::from_millis(20)).await
                }
                _ => bail!("{method} {path}: {task}"),
            }
        }
    }

    pub async fn send_as(&self, key: &str, method: &str, path: &str, body: Value) -> Result<Value> {
        let request = self.http.request(method.parse()?, format!("{}{path}", self.url)).bearer_auth(key);
        let response = if body.is_null() { request } else { request.json(&body) }.send().await?;
        let (status, text) = (response.status(), response.text().await?);
        ensure!(status.is_success(), "{method} {path}: {status} {text}");
        Ok(serde_json::from_str(&text).unwrap_or_default())
    }

    /// A new key for all indexes.
    pub async fn key(&self, actions: &[&str]) -> Result<String> {
        let key = self
            .send("POST", "/keys", json!({"actions": actions, "indexes": ["*"], "expiresAt": null}))
            .await?;
        Ok(key["key"].as_str().context("no key")?.to_owned())
    }

    /// The same rules give the same token.
    pub async fn tenant_token(&self, search_rules: Value) -> Result<String> {
        let keys = self.get("/keys").await?;
        let parent = keys["results"]
            .as_array()
            .into_iter()
            .flatten()
            .find(|key| key["actions"] == json!(["search"]))
            .context("no search key")?;
        let text = |name: &str| parent[name].as_str().unwrap_or_default();
        Ok(tenant_token(text("uid"), text("key"), json!({"searchRules": search_rules})))
    }

    /// Searches as a storefront would.
    pub async fn search(&self, index: &str, body: Value) -> Result<Value> {
        self.send("POST", &format!("/indexes/{index}/search"), body).await
    }

    pub async fn rules(&self) -> Result<Vec<Value>> {
        let listing = self.send("POST", "/dynamic-search-rules", json!({"limit": 10_000})).await?;
        Ok(listing["results"].as_array().context("no results")?.clone())
    }

    /// Makes a rule on `shop` by hand, as someone outside Endcap would.
    pub async fn pin_by_hand(&self, uid: &str, rank: u64, phrase: &str, id: &str, slot: u32) -> Result<()> {
        let listed = json!([{"selector": {"indexUid": "shop", "id": id}, "action": {"type": "pin", "position": slot}}]);
        let grouped = json!({"pin": [{"indexUid": "shop", "id": id, "position": slot}]});
        let body = match self.binary.minor() {
            ..50 => {
                json!({"priority": rank, "active": true, "conditions": [{"scope": "query", "contains": phrase}], "actions": listed})
            }
            minor => json!({"precedence": rank, "active": true, "conditions": {"query": {"words": phrase}},
                            "actions": if minor < 54 { listed } else { grouped }}),
        };
        self.send("PATCH", &format!("/dynamic-search-rules/{uid}"), body).await.map(drop)
    }
}

/// The primary keys of a search reply's hits, as text.
pub fn hit_ids(reply: &Value, primary_key: &str) -> Vec<String> {
    let pointer = format!("/{}", primary_key.replace('.', "/"));
    let text = |id: &Value| id.as_str().map_or_else(|| id.to_string(), Into::into);
    reply["hits"].as_array().into_iter().flatten().filter_map(|hit| hit.pointer(&pointer)).map(text).collect()
}

pub fn tenant_token(key_uid: &str, key: &str, mut claims: Value) -> String {
    claims["apiKeyUid"] = key_uid.into();
    let signed = [json!({"alg": "HS256", "typ": "JWT"}), claims]
        .map(|part| BASE64_URL_SAFE_NO_PAD.encode(part.to_string()))
        .join(".");
    let signature = Hmac::<sha2::Sha256>::new_from_slice(key.as_bytes())
        .expect("any length")
        .chain_update(&signed)
        .finalize();
    format!("{signed}.{}", BASE64_URL_SAFE_NO_PAD.encode(signature.into_bytes()))
}
