//! Several people, broken lines and changes behind Endcap's back.

use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use endcap_api::{ImportMode, Remedy, calls};
use endcap_rules::edit::Edit;
use endcap_testkit::cutter::Cutter;
use endcap_testkit::register;
use endcap_testkit::server::{Binary, MASTER_KEY, Server, hit_ids};
use endcap_testkit::suite::Suite;
use serde_json::{Value, json};

use crate::support::{Cli, Desk, pin, rule};

pub fn register(suite: &mut Suite) {
    register!(suite; ; live: a_publish_cut_at_any_write_is_finished_or_undone, a_dead_publisher_is_outwaited, racing_desktops_lose_nothing,
        racing_commands_lose_nothing_silently, a_clash_is_shown_and_settled, history_and_rollback, drift_is_told_and_can_be_kept, rules_are_copied_between_shops);
}

fn pinning(word: &str, product: &str) -> Value {
    rule(word, "words", &[word], json!([pin(product, 1), {"type": "banner", "title": product}]))
}

/// Which of some made-up words find which product, and how many rules and banners the server holds.
async fn held(server: &Server) -> Result<String> {
    let mut all = String::new();
    for word in ["qqa", "qqb", "qqc"] {
        all += &format!("{} ", hit_ids(&server.search("shop", json!({"q": word})).await?, "id").concat());
    }
    Ok(format!(
        "{all}{} {}",
        server.rules().await?.len(),
        server.get("/indexes/endcap_content/documents").await?["total"]
    ))
}

async fn alerts(desk: &Desk) -> Result<String> {
    Ok(desk.draft().await?.alerts.into_iter().map(|alert| alert.text).collect())
}

async fn a_publish_cut_at_any_write_is_finished_or_undone(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let (line, mut desk) = (Cutter::before(&server.url).await?, Desk::new()?);
    let connection = desk.connect(&line.url, MASTER_KEY, &[]).await?.connection.context("not connected")?;
    desk.open(connection).await?;
    let sets = [
        (json!([pinning("qqa", "p1"), pinning("qqb", "p2")]), "p1 p2  2 2"),
        (json!([pinning("qqc", "p4"), pinning("qqa", "p3")]), "p3  p4 2 2"),
    ];
    desk.set_rules(sets[0].0.clone()).await?;
    desk.publish().await?;

    let mut live = 0;
    for write in 1.. {
        for remedy in [Remedy::UndoUnfinished, Remedy::Finish] {
            desk.set_rules(sets[1 - live].0.clone()).await?;
            line.cut_at_write(write);
            if desk.publish().await.is_ok() {
                ensure!(write > 6, "only {write} writes");
                return Ok(());
            }
            line.mend();
            server.settle().await?;
            desk = desk.restart()?;
            let draft = desk.open(connection).await?;
            if draft.alerts.is_empty() {
                // Only the last answer was lost.
                live = 1 - live;
            } else {
                ensure!(
                    draft.alerts[0].text.contains("did not finish")
                        && draft.alerts[0].remedies.contains(&remedy)
                );
                live = if remedy == Remedy::Finish { 1 - live } else { live };
                desk.call(calls::ApplyRemedy { remedy }).await?;
                desk.publish().await?;
            }
            let draft = desk.draft().await?;
            assert_eq!(
                (held(&server).await?.as_str(), draft.changes, draft.alerts.len()),
                (sets[live].1, 0, 0),
                "write {write}"
            );
        }
    }
    Ok(())
}

async fn a_dead_publisher_is_outwaited(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let line = Cutter::before(&server.url).await?;
    let cli = Cli::at(&line.url)?;
    cli.set_rules(&json!([rule(
        "a",
        binary.containment(),
        &["qqa"],
        json!([pin("p1", 1), {"type": "banner", "title": "A"}])
    )]))?;
    line.cut_at_write(5);
    assert!(cli.failure(&cli.with_rules("publish", &["--yes"]))?.contains("did not finish"));
    line.mend();
    assert!(alerts(&Desk::on(&server).await?).await?.contains("is still running or did not finish"));
    cli.publish()?;
    assert_eq!((held(&server).await?.as_str(), &cli.publish()?["published"]), ("p1   1 1", &json!(false)));
    Ok(())
}

async fn racing_desktops_lose_nothing(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let (one, other) = (Desk::on(&server).await?, Desk::on(&server).await?);
    let mut refusals = 0;
    for round in 1..=3 {
        for (desk, word) in [(&one, "qqa"), (&other, "qqb")] {
            desk.draft().await?;
            desk.import(
                crate::support::rule_file(json!([pinning(word, &format!("p{round}"))])).to_string(),
                ImportMode::Merge,
            )
            .await?;
        }
        let (first, second) = tokio::join!(one.publish(), other.publish());
        for (desk, outcome) in [(&one, first), (&other, second)] {
            if let Err(refusal) = outcome {
                ensure!(refusal.to_string().contains("nothing was published"), "{refusal}");
                refusals += 1;
                desk.publish().await?;
            }
        }
        assert_eq!(held(&server).await?, format!("p{round} p{round}  2 2"));
    }
    assert_eq!(one.call(calls::GetHistory {}).await?.len(), 6);
    ensure!(refusals > 0, "they never met");
    Ok(())
}

async fn racing_commands_lose_nothing_silently(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let mut running = Vec::new();
    for name in ["qqa", "qqb"] {
        let cli = Cli::on(&server)?;
        cli.set_rules(&json!([rule(name, binary.containment(), &[name], json!([pin("p1", 1)]))]))?;
        let child = cli
            .command(&cli.with_rules("publish", &["--yes", "--by", name]))
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()?;
        running.push((name, child, cli));
    }
    let mut winners = Vec::new();
    for (name, child, _folder) in running {
        let output = child.wait_with_output()?;
        ensure!(
            output.status.success()
                || String::from_utf8_lossy(&output.stderr).contains("nothing was published"),
            "{output:?}"
        );
        winners.extend(output.status.success().then_some(name));
    }
    let history = Cli::on(&server)?.json(&["history", "--url", &server.url, "--json"])?;
    let mut signed: Vec<_> = history["revisions"]
        .as_array()
        .context("no list")?
        .iter()
        .filter_map(|revision| revision["by"].as_str())
        .collect();
    assert_eq!(
        server.rules().await?.iter().map(|rule| &rule["description"]).collect::<Vec<_>>(),
        [signed[0]]
    );
    signed.sort_unstable();
    assert_eq!(signed, winners);
    Ok(())
}

async fn a_clash_is_shown_and_settled(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let (mine, theirs) = (Desk::on(&server).await?, Desk::on(&server).await?);
    mine.set_rules(json!([pinning("qqa", "p1"), pinning("qqb", "p1")])).await?;
    mine.publish().await?;
    theirs.draft().await?;
    mine.set_rules(json!([pinning("qqa", "p2"), pinning("qqb", "p2")])).await?;
    theirs.set_rules(json!([pinning("qqa", "p3")])).await?;
    theirs.publish().await?;

    let clashes = mine.call(calls::GetPlan {}).await?.clashes;
    assert_eq!(
        clashes.iter().map(|clash| (clash.mine.is_some(), clash.theirs.is_some())).collect::<Vec<_>>(),
        [(true, true), (true, false)]
    );
    assert!(mine.publish().await.is_err() && alerts(&mine).await?.contains("2 rules"));
    mine.call(calls::ApplyRemedy { remedy: Remedy::TakeTheirs("qqa".into()) }).await?;
    mine.call(calls::ApplyRemedy { remedy: Remedy::KeepMine("qqb".into()) }).await?;
    mine.publish().await?;
    assert_eq!(held(&server).await?, "p3 p2  2 2");
    Ok(())
}

async fn history_and_rollback(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let cli = Cli::on(&server)?;
    let run = |command, more: &[&str]| cli.json(&[&[command, "--url", &server.url, "--json"], more].concat());
    assert!(cli.failure(&["rollback", "--url", &server.url])?.contains("no earlier version"));
    for product in ["p1", "p2"] {
        cli.write("rules.json", format!("Phrases,Pins,Banner\nqqa,{product},Hello\n"))?;
        cli.json(&cli.with_rules("publish", &["--yes", "--by", "Pipeline", "--note", product]))?;
    }
    assert_eq!(run("history", &["--compare", "1", "2"])?["steps"][0]["action"], "change");
    assert_eq!(
        (&run("rollback", &[])?["published"], held(&server).await?.as_str()),
        (&json!(false), "p2   1 1")
    );
    run("rollback", &["--yes"])?;
    assert_eq!(held(&server).await?, "p1   1 1");
    let history = run("history", &[])?["revisions"].take();
    assert_eq!(
        [&history[0]["note"], &history[1]["note"], &history[2]["by"]],
        ["Back to version 1", "p2", "Pipeline"]
    );
    assert!(cli.failure(&["rollback", "--url", &server.url, "--to", "9"])?.contains("no version 9"));
    Ok(())
}

async fn drift_is_told_and_can_be_kept(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let desk = Desk::on(&server).await?;
    desk.set_rules(json!([pinning("qqa", "p1")])).await?;
    desk.publish().await?;
    let uid = async || anyhow::Ok(server.rules().await?[0]["uid"].as_str().context("no uid")?.to_owned());

    server.pin_by_hand(&uid().await?, 1, "qqa", "p20", 0).await?;
    assert!(alerts(&desk).await?.contains("outside Endcap: 1 rule"));
    assert!(desk.call(calls::GetPlan {}).await?.steps[0].notes[0].contains("red café mug first"));
    desk.call(calls::ApplyRemedy { remedy: Remedy::KeepServers("qqa".into()) }).await?;
    assert_eq!((desk.publish().await?.alerts.len(), held(&server).await?.as_str()), (0, "p20   1 1"));

    // As after restoring a dump from before Endcap.
    server.send("DELETE", &format!("/dynamic-search-rules/{}", uid().await?), Value::Null).await?;
    server.send("DELETE", "/indexes/endcap_state", Value::Null).await?;
    assert!(alerts(&desk).await?.contains("has lost publishes"));
    assert_eq!((desk.publish().await?.alerts.len(), held(&server).await?.as_str()), (0, "p20   1 1"));

    server.load("next", "id", &json!({}), &json!([{"id": "p1", "title": "Shoes"}])).await?;
    server.send("POST", "/swap-indexes", json!([{"indexes": ["shop", "next"]}])).await?;
    assert!(
        alerts(&desk)
            .await?
            .contains("“shop” has been replaced since the last publish. It lacks 1 pinned product.")
    );
    Ok(())
}

async fn rules_are_copied_between_shops(binary: Binary) -> Result<()> {
    let staging = Server::with_shop(&binary).await?;
    let desk = Desk::on(&staging).await?;
    desk.set_rules(json!([pinning("qqa", "p1")])).await?;
    desk.publish().await?;
    desk.edit(Edit::Delete(vec!["qqa".into()])).await?;
    let connection = desk.call(calls::GetHome {}).await?.connections[0].id;

    desk.open(endcap_api::ConnectionId::SAMPLE).await?;
    let entry = desk.call(calls::CopyFrom { connection }).await?.entries.remove(0);
    assert!(
        entry.notes[0].contains("goes to “products”") && entry.findings[0].message.contains("p1"),
        "{entry:?}"
    );
    desk.call(calls::ApplyImport { mode: ImportMode::Merge }).await?;
    assert_eq!(desk.steps().await?, ["Add “qqa”"]);
    Ok(())
}
