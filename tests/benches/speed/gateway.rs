//! The gateway beside nginx, both before an nginx that gives one fixed reply.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use endcap_testkit::bench::{peak_memory, percentile, rules, word};
use endcap_testkit::{eventually, free_port, on_path};
use serde_json::{Value, json};

use crate::support::{Cli, Gateway};

const ROUNDS: usize = 5;

/// It is asked to stop, since killing it would leave its workers running.
struct Nginx(std::process::Child, String);

impl Nginx {
    async fn start(folder: &Path, workers: &str, upstream: &str, location: &str) -> Result<Self> {
        let (port, here) = (free_port(), folder.display());
        let paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|kind| format!("{kind}_temp_path {here};"))
            .concat();
        let server = format!(
            "server {{ listen 127.0.0.1:{port} reuseport; keepalive_requests 100000000; location / {{ {location} }} }}"
        );
        let file = folder.join(format!("{port}.conf"));
        std::fs::write(
            &file,
            format!(
                "daemon off; worker_processes {workers}; pid {here}/{port}.pid; events {{}} http {{ access_log off; {paths} {upstream} {server} }}"
            ),
        )?;
        let nginx = Self(
            Command::new("nginx").args(["-e", "stderr", "-c"]).arg(file).spawn()?,
            format!("http://127.0.0.1:{port}"),
        );
        eventually(async || Ok(std::net::TcpStream::connect(("127.0.0.1", port))?)).await.map(|_| nginx)
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        let _ = Command::new("sh")
            .args(["-c", &format!("kill {}", self.0.id())])
            .status()
            .and_then(|_| self.0.wait());
    }
}

/// The time for each search at that throughput, and the 99th percentile of latency.
fn wrk(url: &str, script: &Path, connections: usize) -> Result<(Duration, Duration)> {
    let output = Command::new("wrk")
        .args(["-t1", "-d4s", &format!("-c{connections}"), "-s"])
        .arg(script)
        .arg(url)
        .stderr(Stdio::inherit())
        .output()?;
    let report = String::from_utf8(output.stdout)?;
    let [requests, micros, p99, errors]: [u64; 4] =
        serde_json::from_str(report.lines().last().context("no report")?)?;
    ensure!(errors == 0, "{report}");
    Ok((Duration::from_nanos(micros * 1000 / requests), Duration::from_micros(p99)))
}

pub async fn run() -> Result<()> {
    if let Some(tool) = ["nginx", "wrk"].into_iter().find(|tool| on_path(tool).is_none()) {
        println!("gateway: SKIPPED, as {tool} is not on the path");
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let hit = |n: usize| json!({"id": n, "name": format!("{} trail boot", word(n)), "brand": word(n % 7), "price": 99.5, "image": format!("https://shop.example/pictures/{n}.jpg")});
    let reply = json!({"hits": (0..20).map(hit).collect::<Value>(), "query": "boots", "processingTimeMs": 1, "limit": 20, "offset": 0, "estimatedTotalHits": 57});
    let upstream = Nginx::start(
        folder.path(),
        "1",
        "",
        &format!("default_type application/json; return 200 '{reply}';"),
    )
    .await?;
    let pool = format!(
        "upstream fixed {{ server {}; keepalive 128; keepalive_requests 100000000; }}",
        upstream.1.trim_start_matches("http://")
    );
    let proxy = Nginx::start(
        folder.path(),
        "auto",
        &pool,
        "proxy_pass http://fixed; proxy_http_version 1.1; proxy_set_header Connection '';",
    )
    .await?;
    let cli = Cli::at(&upstream.1)?;
    cli.set_rules(&rules(10_000, "words", |n| n.to_string()).into())?;
    let gateway = Gateway::on_file(&cli, None, &[]).await?;

    let (script, searches) = (
        folder.path().join("wrk.lua"),
        (0..1000).map(|n| format!("'red {} shoes'", word(2_000_000 + n))).collect::<Vec<_>>(),
    );
    std::fs::write(&script, format!("searches = {{{}}}\n{}", searches.join(","), include_str!("wrk.lua")))?;
    let urls = [&upstream.1, &proxy.1, &gateway.url];
    let (mut saturated, mut light) = ([(); 3].map(|()| Vec::new()), [(); 3].map(|()| Vec::new()));
    for _ in 0..ROUNDS {
        for (n, url) in urls.into_iter().enumerate() {
            saturated[n].push(if n == 0 { Duration::MAX } else { wrk(url, &script, 64)?.0 });
            light[n].push(wrk(url, &script, 1)?.1);
        }
    }
    let ([_, nginx, own], [bare, nginx_p99, own_p99]) = (
        saturated.map(|times| 1.0 / percentile(&times, 50).as_secs_f64()),
        light.map(|times| percentile(&times, 50)),
    );
    println!("gateway: {own:.0} searches a second, nginx {nginx:.0}, which is {:.2}x", own / nginx);
    println!(
        "gateway: p99 on one connection is {own_p99:.2?}, nginx {nginx_p99:.2?}, the upstream alone {bare:.2?}; peak memory {}",
        peak_memory(gateway.process_id())
    );
    ensure!(
        gateway.metric("rule_requests_total").await? == 0
            && gateway.metric("analytics_dropped_total").await? == 0
    );
    Ok(())
}
