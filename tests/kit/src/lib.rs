//! What Endcap's tests share: recordings, a server that replays them, and real servers.

pub mod bench;
pub mod cutter;
pub mod embedder;
pub mod faulty;
pub mod line;
pub mod queue;
pub mod recordings;
pub mod redis;
pub mod replay;
pub mod server;
pub mod shops;
pub mod suite;

use std::net::{TcpListener, UdpSocket};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

const PATIENCE: Duration = Duration::from_secs(45);

/// A path within the checkout.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

pub fn on_path(program: &str) -> Option<PathBuf> {
    std::env::split_paths(&std::env::var_os("PATH")?)
        .map(|folder| folder.join(program))
        .find(|path| path.exists())
}

/// Runs a script of `tests/js`, and returns the JSON that it prints.
pub async fn node(script: &str, arguments: &[&str]) -> Result<serde_json::Value> {
    let mut command = std::process::Command::new("node");
    command.arg(in_repository("tests/js").join(script)).args(arguments);
    let output = tokio::task::spawn_blocking(move || command.output())
        .await?
        .context("running node, which scripts/test installs")?;
    anyhow::ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// A free loopback port that no other test gets, even while its server is stopped.
pub fn free_port() -> u16 {
    let claim = |port: &u16| {
        // The UDP port of the same number is held until the program ends, which tells all others that this one is taken.
        let token = UdpSocket::bind(("127.0.0.1", *port));
        token
            .and_then(|token| TcpListener::bind(("127.0.0.1", *port)).map(|_| std::mem::forget(token)))
            .is_ok()
    };
    // Below those that the system gives to connections, and to servers that ask for any port.
    (20_000..32_000).find(claim).expect("a free port")
}

/// A child process that ends with the test.
pub struct Process(pub std::process::Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Tries until it works, and reports the last failure.
pub async fn eventually<T>(attempt: impl AsyncFn() -> Result<T>) -> Result<T> {
    let began = Instant::now();
    loop {
        match attempt().await {
            Err(_) if began.elapsed() < PATIENCE => tokio::time::sleep(Duration::from_millis(60)).await,
            outcome => return outcome,
        }
    }
}
