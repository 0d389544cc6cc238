//! Imports 1 and 10 million searches as the window does, and times the screens' data.

use std::io::{BufWriter, Write};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use chrono::{TimeDelta, Utc};
use endcap_api::{Job, Period, Scope, calls};
use endcap_testkit::bench::{peak_memory, percentile};

use crate::support::Desk;

const DAYS: i64 = 90;
/// Searches follow Zipf's law over this many different texts.
const VOCABULARY: f64 = 1e6;
const RUNS: usize = 11;

pub async fn run() -> Result<()> {
    for millions in [1, 10] {
        let desk = Desk::on_sample().await?;
        desk.call(calls::RemoveSource { source: desk.call(calls::GetSources {}).await?.list[0].id }).await?;
        write_searches(&desk, millions * 1_000_000)?;
        let mapping = desk.call(calls::ChooseSearchFile {}).await?.context("no file")?.mapping;

        let (began, mut shares) = (Instant::now(), Vec::new());
        let watch = async {
            loop {
                tokio::time::sleep(Duration::from_millis(250)).await;
                shares.extend(desk.call(calls::GetProgress { job: Job::ImportSearches }).await);
            }
        };
        let source = tokio::select! { source = desk.call(calls::ImportSearchFile { mapping }) => source?, () = watch => unreachable!() };
        shares.dedup();
        let megabytes = std::fs::metadata(desk.chosen())?.len() >> 20;
        println!(
            "{} searches ({megabytes} MB): {:.1?}, {} steps of progress, peak memory {}",
            source.searches,
            began.elapsed(),
            shares.len(),
            peak_memory(std::process::id())
        );

        for days in [7, 30, 90] {
            let scope = Scope { period: Period::ending(Utc::now().date_naive(), days), all_indexes: false };
            let report = median(async || Ok(desk.call(calls::GetReport { scope }).await.map(drop)?)).await?;
            let trend = median(async || {
                Ok(desk.call(calls::GetTrend { scope, query: "search 1.".into() }).await.map(drop)?)
            })
            .await?;
            println!(
                "  last {days} days: overview and all three lists {report:.1?}, one search's trend {trend:.1?}"
            );
        }
        println!(
            "  sources {:.1?}",
            median(async || Ok(desk.call(calls::GetSources {}).await.map(drop)?)).await?
        );
    }
    Ok(())
}

/// One row for each search, in order of time. One text in ten finds nothing.
fn write_searches(desk: &Desk, count: i64) -> Result<()> {
    let (mut file, mut rng) =
        (BufWriter::new(std::fs::File::create(desk.chosen())?), fastrand::Rng::with_seed(1));
    let start = Utc::now() - TimeDelta::days(DAYS);
    writeln!(file, "timestamp,visitor id,query,results,response time ms")?;
    for n in 0..count {
        let (at, rank) = (
            start + TimeDelta::milliseconds(n * DAYS * 86_400_000 / count),
            VOCABULARY.powf(rng.f64()) as u32,
        );
        writeln!(
            file,
            "{},v{},Search {rank}.,{},{}",
            at.format("%FT%TZ"),
            rng.u32(..2_000_000),
            rank % 10,
            rng.u8(1..20)
        )?;
    }
    Ok(file.flush()?)
}

async fn median(work: impl AsyncFn() -> Result<()>) -> Result<Duration> {
    let mut times = Vec::new();
    for _ in 0..RUNS {
        let began = Instant::now();
        work().await?;
        times.push(began.elapsed());
    }
    Ok(percentile(&times, 50))
}
