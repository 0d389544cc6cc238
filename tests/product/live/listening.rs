//! Known searches go to a real server, and must be found in the report.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use endcap_api::{Basis, Listening, calls};
use endcap_testkit::server::{Binary, Server};
use endcap_testkit::suite::Suite;
use endcap_testkit::{Process, eventually, recordings, register};
use serde_json::{Value, json};

use crate::searches::report;
use crate::support::{Cli, Desk};

pub fn register(suite: &mut Suite) {
    register!(suite; ; live: the_window_hears_shoppers_and_not_itself, the_collector_shares_its_totals_with_every_desktop, log_files_of_both_forms_are_counted);
}

/// Sends searches, and returns what a report should list: each text with its count and how often it found nothing.
async fn shop_around(server: &Server) -> Result<Vec<(&'static str, u64, u64)>> {
    for q in ["Shoes", "kayak", "shoes", "", "write to jo@mail.example", "SHOES  "] {
        server.search("shop", json!({"q": q})).await?;
    }
    server.search("shop", json!({"q": "shoes", "offset": 20})).await?;
    server.get("/indexes/shop/search?q=kayak").await?;
    let queries = json!([{"indexUid": "shop", "q": "mug"}, {"indexUid": "shop", "q": "mug", "limit": 0}]);
    server.send("POST", "/multi-search", json!({"queries": queries})).await?;
    server
        .send(
            "POST",
            "/multi-search",
            json!({"federation": {}, "queries": [{"indexUid": "shop", "q": "zzzz"}]}),
        )
        .await?;

    let mut expected =
        vec![("shoes", 3, 0), ("kayak", 2, 2), ("mug", 1, 0), ("write to [e-mail]", 1, 0), ("zzzz", 1, 1)];
    expected[3].2 = u64::from(
        server
            .send("POST", "/indexes/shop/search", json!({"q": "write to jo@mail.example", "limit": 0}))
            .await?["estimatedTotalHits"]
            == 0,
    );
    expected
        .retain(|search| !(47..=50).contains(&server.binary.minor()) || !["mug", "zzzz"].contains(&search.0));
    Ok(expected)
}

async fn see_report(desk: &Desk, expected: &[(&str, u64, u64)]) -> Result<()> {
    eventually(async || {
        desk.call(calls::FetchCollected {}).await?;
        let rows = report(desk, 3).await?.popular;
        ensure!(
            rows.iter().map(|row| (row.query.as_str(), row.searches, row.zero)).eq(expected.iter().copied()),
            "{rows:?}"
        );
        Ok(())
    })
    .await
}

/// Without anyone opening the charts first.
async fn see_impact_on(desk: &Desk, expected: &[(&str, u64, u64)]) -> Result<()> {
    // A masked search cannot be tried.
    let traffic: u64 = expected.iter().filter(|search| !search.0.contains('[')).map(|search| search.1).sum();
    eventually(async || {
        let impact = desk.call(calls::GetImpact {}).await?;
        ensure!((impact.basis, impact.traffic) == (Basis::TopSearches, traffic), "{impact:?}");
        Ok(())
    })
    .await
}

async fn see_state(desk: &Desk, is_expected: impl Fn(&Listening) -> bool) -> Result<()> {
    eventually(async || {
        let state = desk.call(calls::GetSources {}).await?.listening;
        ensure!(is_expected(&state), "{state:?}");
        Ok(())
    })
    .await
}

async fn the_window_hears_shoppers_and_not_itself(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let desk = Desk::on(&server).await?;
    assert_eq!(
        desk.call(calls::GetSources {}).await?.blind_spot.is_some(),
        (47..=50).contains(&binary.minor())
    );
    desk.call(calls::SetListening { on: true, switch_feature_on: false }).await?;
    see_state(&desk, |state| *state == Listening::NeedsFeature).await?;
    desk.call(calls::SetListening { on: true, switch_feature_on: true }).await?;
    see_state(&desk, |state| matches!(state, Listening::On { .. })).await?;

    // Someone ends the stream, and it is taken up again.
    let before = Some(desk.call(calls::GetSources {}).await?.listening);
    server.send("DELETE", "/logs/stream", Value::Null).await?;
    see_state(&desk, |state| matches!(state, Listening::On { .. }) && Some(state) != before.as_ref()).await?;

    desk.search("previewed").await?;
    let expected = shop_around(&server).await?;
    see_impact_on(&desk, &expected).await?;
    see_report(&desk, &expected).await?;
    let report = report(&desk, 5).await?;
    assert!(report.totals.mean_millis().is_some() && report.trend.days[0].totals.is_none());
    Ok(())
}

async fn the_collector_shares_its_totals_with_every_desktop(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let mut cli = Cli::on(&server)?;
    let url = server.url.clone();
    let collect = ["analytics", "collect", "--url", &url, "--every", "1"];
    assert!(cli.failure(&collect)?.contains("--switch-log-on"));
    server.send("PATCH", "/experimental-features", json!({"logsRoute": true})).await?;
    let actions = [
        "version",
        "indexes.get",
        "dynamicSearchRules.get",
        "settings.*",
        "documents.*",
        "tasks.get",
        "indexes.create",
        "metrics.get",
    ];
    cli.key = server.key(&actions[..7]).await?;
    assert!(cli.failure(&collect)?.contains("metrics.get"));
    cli.key = server.key(&actions).await?;

    let mut collector = Process(cli.command(&collect).stderr(Stdio::piped()).spawn()?);
    let mut news = BufReader::new(collector.0.stderr.take().context("no output")?).lines();
    ensure!(news.any(|line| line.is_ok_and(|line| line == "Listening.")), "the collector ended");
    let desk = Desk::on(&server).await?;
    desk.call(calls::SetListening { on: true, switch_feature_on: false }).await?;
    see_state(&desk, |state| matches!(state, Listening::Waiting(why) if why.contains("Another listener")))
        .await?;
    desk.call(calls::SetListening { on: false, switch_feature_on: false }).await?;

    let expected = shop_around(&server).await?;
    see_impact_on(&desk, &expected).await?;
    see_report(&desk, &expected).await?;
    Command::new("sh").args(["-c", &format!("kill -TERM {}", collector.0.id())]).status()?;
    assert!(collector.0.wait()?.success());
    see_report(&desk, &expected).await?;
    see_report(&Desk::on(&server).await?, &expected).await?;

    let stolen = server
        .send_as(
            &server.key(&["search"]).await?,
            "POST",
            "/indexes/endcap_analytics/search",
            json!({"attributesToRetrieve": ["*"]}),
        )
        .await?;
    assert!(stolen["hits"][0]["id"].is_string() && !stolen.to_string().contains("kayak"));
    assert!(!server.get("/indexes/endcap_analytics/documents").await?.to_string().contains("mail.example"));
    Ok(())
}

async fn log_files_of_both_forms_are_counted(binary: Binary) -> Result<()> {
    for mode in ["human", "json"] {
        let server =
            Server::start_with(&binary, &["--log-level", "DEBUG", "--experimental-logs-mode", mode]).await?;
        server.load("shop", "id", &json!({}), &recordings::shop()["documents"]).await?;
        let expected = shop_around(&server).await?;
        let printed = Cli::on(&server)?.json(&[
            "analytics",
            "report",
            &server.log_file().to_string_lossy(),
            "--json",
        ])?;
        let popular: Value =
            expected.iter().map(|(query, count, _)| json!({"query": query, "count": count})).collect();
        let zero: Value = expected
            .iter()
            .filter(|search| search.2 > 0)
            .map(|(query, _, zero)| json!({"query": query, "count": zero}))
            .collect();
        assert_eq!((&printed["popular"], &printed["zeroResults"]), (&popular, &zero), "{mode}");
    }
    Ok(())
}
