//! Publishing to a server that is busy, over a line that stalls or fails.

use std::process::Stdio;

use anyhow::{Result, ensure};
use endcap_api::{ErrorCode, Job, calls};
use endcap_testkit::line::{Fate, Line};
use endcap_testkit::queue::BusyQueue;
use endcap_testkit::server::{Binary, Server};
use endcap_testkit::suite::Suite;
use endcap_testkit::{Process, eventually, register};
use serde_json::{Value, json};

use crate::support::{Cli, Desk, pin, rule};

pub fn register(suite: &mut Suite) {
    register!(suite; ; live:
        a_publish_counts_though_its_last_reading_fails,
        a_stalled_publisher_cannot_overwrite_later_versions,
        a_killed_publisher_on_a_busy_server_is_waited_out,
        a_publish_that_waits_can_be_cancelled,
    );
}

fn pinning(binary: &Binary, product: &str) -> Value {
    json!([rule("r", binary.containment(), &["shoes"], json!([pin(product, 1)]))])
}

fn cli_pinning(url: &str, binary: &Binary, product: &str) -> Result<Cli> {
    let cli = Cli::at(url)?;
    cli.set_rules(&pinning(binary, product)).map(|()| cli)
}

fn publish_as(cli: &Cli, name: &str) -> Result<Value> {
    tokio::task::block_in_place(|| cli.json(&cli.with_rules("publish", &["--yes", "--by", name])))
}

fn start_publishing(cli: &Cli, name: &str) -> Result<Process> {
    let arguments = cli.with_rules("publish", &["--yes", "--by", name]);
    Ok(Process(cli.command(&arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?))
}

/// Newest first.
fn publishers(server: &Server) -> Result<Vec<Value>> {
    let history = Cli::on(server)?.json(&["history", "--url", &server.url, "--json"])?;
    Ok(history["revisions"].as_array().into_iter().flatten().map(|revision| revision["by"].clone()).collect())
}

/// Only the write that makes a publish a version has the head's `revision` field.
fn is_last_write(path: &str, body: &str) -> bool {
    path.ends_with("/documents") && body.contains("\"revision\":")
}

async fn queued_tasks_reach(server: &Server, count: u64) -> Result<()> {
    eventually(async || {
        ensure!(server.get("/tasks?statuses=enqueued").await?["total"].as_u64() >= Some(count));
        Ok(())
    })
    .await
}

async fn a_publish_counts_though_its_last_reading_fails(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let line = Line::to(&server.url).await?;
    let mut is_recorded = false;
    line.judge_by(move |path, body| {
        let fails = is_recorded && !path.starts_with("/tasks");
        is_recorded |= is_last_write(path, body);
        if fails { Fate::Fail } else { Fate::Pass }
    });
    assert_eq!(publish_as(&cli_pinning(&line.url, &binary, "p7")?, "Buying")?["published"], true);
    assert_eq!(publishers(&server)?, ["Buying"]);
    Ok(())
}

async fn a_stalled_publisher_cannot_overwrite_later_versions(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let line = Line::to(&server.url).await?;
    let mut has_stalled = false;
    line.judge_by(move |path, body| {
        has_stalled |= is_last_write(path, body);
        if has_stalled { Fate::Hold } else { Fate::Pass }
    });
    let sleeper = cli_pinning(&line.url, &binary, "p7")?;
    let mut stalled = start_publishing(&sleeper, "Stalled")?;
    line.holds_one().await?;
    publish_as(&cli_pinning(&server.url, &binary, "p8")?, "Second")?;
    let third = cli_pinning(&server.url, &binary, "p9")?;
    publish_as(&third, "Third")?;

    line.mend();
    let ending = tokio::task::block_in_place(|| stalled.0.wait())?;
    server.settle().await?;
    assert_eq!(publishers(&server)?, ["Third", "Second"]);
    assert!(!ending.success());
    assert_eq!(third.json(&third.with_rules("publish", &[]))?["steps"], json!([]));
    publish_as(&cli_pinning(&server.url, &binary, "p10")?, "Fourth")?;
    assert_eq!(publishers(&server)?, ["Fourth", "Third", "Second"]);
    Ok(())
}

async fn a_killed_publisher_on_a_busy_server_is_waited_out(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    publish_as(&cli_pinning(&server.url, &binary, "p7")?, "First")?;
    let busy = BusyQueue::on(&server).await?;
    let (doomed, next) = (cli_pinning(&server.url, &binary, "p8")?, cli_pinning(&server.url, &binary, "p9")?);
    let killed = start_publishing(&doomed, "Killed")?;
    queued_tasks_reach(&server, 1).await?;
    drop(killed);

    // The killed one's claim is still queued, so the next cannot see it before it has written its own.
    let queued = server.get("/tasks?statuses=enqueued").await?["total"].as_u64().unwrap_or_default();
    let mut publishing = start_publishing(&next, "Next")?;
    queued_tasks_reach(&server, queued + 1).await?;
    drop(busy);
    assert!(tokio::task::block_in_place(|| publishing.0.wait())?.success());
    assert_eq!(publishers(&server)?, ["Next", "First"]);
    Ok(())
}

async fn a_publish_that_waits_can_be_cancelled(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let desk = Desk::on(&server).await?;
    desk.set_rules(pinning(&binary, "p7")).await?;
    desk.publish().await?;
    let before = server.rules().await?;
    desk.set_rules(pinning(&binary, "p8")).await?;

    let busy = BusyQueue::on(&server).await?;
    let fingerprint = desk.call(calls::GetPlan {}).await?.fingerprint;
    let cancelling = async {
        queued_tasks_reach(&server, 1).await?;
        assert_eq!(
            (desk.call(calls::GetQueueLength {}).await?, desk.console.unfinished_job()),
            (1, Some(Job::Publish))
        );
        anyhow::Ok(desk.call(calls::Cancel { job: Job::Publish }).await?)
    };
    let (published, cancelled) =
        tokio::join!(desk.call(calls::Publish { fingerprint, signature: Default::default() }), cancelling);
    cancelled?;
    let error = published.unwrap_err();
    assert_eq!(
        (error.code, error.message.as_str()),
        (ErrorCode::Cancelled, "Cancelled. Nothing was published.")
    );
    assert_eq!(desk.console.unfinished_job(), None);

    drop(busy);
    server.settle().await?;
    let draft = desk.draft().await?;
    assert_eq!((draft.changes, draft.alerts.len(), server.rules().await?), (1, 0, before));
    assert_eq!(desk.publish().await?.changes, 0);
    Ok(())
}
