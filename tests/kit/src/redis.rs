//! A real Redis on loopback, which keeps nothing when it stops.

use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use crate::{Process, eventually, free_port};

pub struct Redis {
    port: u16,
    process: Option<Process>,
}

impl Redis {
    pub async fn start() -> Result<Self> {
        let mut redis = Self { port: free_port(), process: None };
        redis.revive().await.map(|()| redis)
    }

    pub fn url(&self) -> String {
        format!("redis://127.0.0.1:{}", self.port)
    }

    pub fn kill(&mut self) {
        self.process = None;
    }

    pub async fn revive(&mut self) -> Result<()> {
        let child = Command::new("redis-server")
            .args(["--bind", "127.0.0.1", "--save", "", "--port", &self.port.to_string()])
            .stdout(Stdio::null())
            .spawn();
        self.process = Some(Process(child.context("running redis-server, which scripts/test installs")?));
        eventually(async || Ok(std::net::TcpStream::connect(("127.0.0.1", self.port)).map(drop)?)).await
    }
}
