//! The built screens in Chromium, which is the engine of Windows' WebView2, against the real console.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use anyhow::Result;
use axum::http::{StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use endcap_console::{ApiKey, Console, Dialogs, FileKind, Keychain};
use serde_json::{Value, json};

tokio::task_local! {
    /// Set while a test runs in Chromium, and not in the built window.
    pub static IN_CHROMIUM: ();
}

/// What Tauri would be: it serves the screens and holds the console.
pub struct Host {
    pub url: String,
    /// Answers the next file dialog.
    pub files: mpsc::Sender<PathBuf>,
    console: Arc<Mutex<Option<Arc<Console>>>>,
    system: Arc<System>,
}

struct System {
    keys: Mutex<HashMap<String, ApiKey>>,
    files: Mutex<mpsc::Receiver<PathBuf>>,
}

impl Host {
    pub fn start() -> Result<Self> {
        let console = Arc::new(Mutex::new(None::<Arc<Console>>));
        let current = console.clone();
        let serve = async move |request: String| {
            let console =
                current.lock().unwrap().clone().expect("a page is loaded only after the console has started");
            let reply = console.serve(serde_json::from_str(&request).unwrap()).await;
            reply.map_err(|error| (StatusCode::BAD_REQUEST, json!(error).to_string()))
        };
        let router = axum::Router::new().route("/serve", post(serve)).fallback(screen_file);
        let listener = std::net::TcpListener::bind("127.0.0.1:0")?;
        listener.set_nonblocking(true)?;
        let url = format!("http://{}/index.html", listener.local_addr()?);
        tokio::spawn(axum::serve(tokio::net::TcpListener::from_std(listener)?, router).into_future());
        let (files, chosen) = mpsc::channel();
        Ok(Self {
            url,
            files,
            console,
            system: Arc::new(System { keys: Mutex::default(), files: Mutex::new(chosen) }),
        })
    }

    /// Drops the console, as a crash would, and starts another on the same folder.
    pub async fn restart_console(&self, folder: &Path, open_sample: bool) -> Result<()> {
        self.console.lock().unwrap().take();
        // A request that is still under way keeps the folder locked.
        let start = async || Ok(Console::new(folder, self.system.clone(), self.system.clone(), open_sample)?);
        let console = endcap_testkit::eventually(start).await?;
        *self.console.lock().unwrap() = Some(Arc::new(console));
        Ok(())
    }

    pub fn capabilities(profile: &Path) -> Value {
        let profile = format!("--user-data-dir={}", profile.display());
        let arguments = [
            &profile,
            "--headless",
            "--no-sandbox",
            "--window-size=1360,1000",
            "--disable-background-networking",
            "--disable-component-update",
        ];
        json!({"goog:chromeOptions": {"args": arguments}})
    }
}

/// With the window's own content security policy.
async fn screen_file(uri: Uri) -> Response {
    let name = uri.path().rsplit('/').next().unwrap_or_default();
    let Ok(mut bytes) = std::fs::read(Path::new(env!("ENDCAP_SCREENS")).join(name)) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    if name == "start.js" {
        bytes.splice(0..0, include_str!("chromium.js").bytes());
    }
    let kind = match name.rsplit('.').next() {
        Some("js") => "text/javascript",
        Some("css") => "text/css",
        Some("wasm") => "application/wasm",
        Some("svg") => "image/svg+xml",
        _ => "text/html",
    };
    let config: Value = serde_json::from_str(include_str!("../../tauri.conf.json")).unwrap();
    let policy = config["app"]["security"]["csp"].as_str().unwrap();
    ([(header::CONTENT_TYPE, kind), (header::CONTENT_SECURITY_POLICY, policy)], bytes).into_response()
}

impl Keychain for System {
    fn get(&self, handle: &str) -> endcap_api::Result<Option<ApiKey>> {
        Ok(self.keys.lock().unwrap().get(handle).cloned())
    }

    fn set(&self, handle: &str, key: &ApiKey) -> endcap_api::Result<()> {
        self.keys.lock().unwrap().insert(handle.into(), key.clone());
        Ok(())
    }

    fn remove(&self, handle: &str) -> endcap_api::Result<()> {
        self.keys.lock().unwrap().remove(handle);
        Ok(())
    }
}

impl Dialogs for System {
    fn open(&self, _: &str, _: FileKind) -> Option<PathBuf> {
        self.files.lock().unwrap().recv_timeout(Duration::from_secs(30)).ok()
    }

    fn save(&self, title: &str, kind: FileKind, _: &str) -> Option<PathBuf> {
        self.open(title, kind)
    }
}
