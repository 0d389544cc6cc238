//! `endcap-cli analytics`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Subcommand};
use endcap_api::{Result, Role, Totals};
use endcap_console::headless::{Collecting, RETENTION_DAYS, SearchReport};
use serde::Serialize;

use crate::arguments::Connection;
use crate::commands::on_server;
use crate::{output, stop_signal};

#[derive(Subcommand)]
pub enum Command {
    /// Count the searches in a Meilisearch log, a table or a UBI file
    Report(Report),
    /// Listen to the server's log until stopped, and keep the totals on the server for every desktop
    Collect(Collect),
}

#[derive(Args)]
pub struct Report {
    file: PathBuf,
    /// List only this many in each list [default: all with --json, else 20]
    #[arg(long, value_name = "N")]
    top: Option<usize>,
    /// The header of the column with the search text, if the guess is wrong
    #[arg(long, value_name = "HEADER")]
    query_column: Option<String>,
    /// The header of the column with the number of searches
    #[arg(long, value_name = "HEADER")]
    count_column: Option<String>,
    /// The header of the column with the number of results
    #[arg(long, value_name = "HEADER")]
    results_column: Option<String>,
    /// Run searches that have no result count against this server
    #[arg(long, requires = "index")]
    url: Option<String>,
    /// The index to run them against
    #[arg(long)]
    index: Option<String>,
    /// Print JSON and nothing else
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub struct Collect {
    #[command(flatten)]
    connection: Connection,
    /// Seconds between writes
    #[arg(long, default_value_t = 60, value_parser = clap::value_parser!(u64).range(1..=3600))]
    every: u64,
    /// Delete older totals from the server
    #[arg(long, default_value_t = RETENTION_DAYS, value_parser = clap::value_parser!(u32).range(1..=3650))]
    retention_days: u32,
    /// First switch on the server's experimental log stream
    #[arg(long)]
    switch_log_on: bool,
}

/// Scripts read this, so no field may be renamed or dropped.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Printed<'a> {
    searches: u64,
    popular: Vec<Entry<'a>>,
    zero_results: Vec<Entry<'a>>,
    /// Searches of which it is not known whether they found anything.
    unknown_results: u64,
    notes: &'a [String],
}

#[derive(Serialize)]
struct Entry<'a> {
    query: &'a str,
    count: u64,
    /// It was found by running the search now, not recorded in the file.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    checked: bool,
}

pub async fn run(command: Command) -> Result<()> {
    match command {
        Command::Report(arguments) => report(arguments).await,
        Command::Collect(Collect { connection, every, retention_days, switch_log_on }) => {
            on_server(&connection, async |server| {
                if switch_log_on {
                    server.switch_log_on().await?;
                }
                let options = Collecting { every: Duration::from_secs(every), retention_days };
                server.collect(options, stop_signal(), |news| eprintln!("{news}")).await
            })
            .await
        }
    }
}

async fn report(arguments: Report) -> Result<()> {
    let named = [
        (Role::Query, &arguments.query_column),
        (Role::Count, &arguments.count_column),
        (Role::Results, &arguments.results_column),
    ];
    let columns: Vec<_> =
        named.into_iter().filter_map(|(role, header)| Some((role, header.as_deref()?))).collect();
    let (mut report, mut checked) = (SearchReport::read(&arguments.file, &columns)?, Vec::new());
    if let Some((url, index)) = arguments.url.zip(arguments.index) {
        let judge = async |server: &endcap_console::headless::Server| {
            server.judge(&index.into(), &mut report).await.map(|empty| checked = empty)
        };
        on_server(&Connection { url, delivery: None }, judge).await?;
    }

    let list = |count: fn(&Totals) -> u64, checked: &[String]| {
        let counted = report.searches.iter().filter(|(_, totals)| count(totals) > 0);
        let mut list: Vec<_> = counted
            .map(|(query, totals)| Entry { query, count: count(totals), checked: checked.contains(query) })
            .collect();
        list.sort_by_key(|entry| (std::cmp::Reverse(entry.count), entry.query));
        list.truncate(arguments.top.unwrap_or(if arguments.json { usize::MAX } else { 20 }));
        list
    };
    let mut all = Totals::default();
    report.searches.iter().for_each(|(_, totals)| all += *totals);
    let (popular, zero_results) = (list(|totals| totals.searches, &[]), list(|totals| totals.zero, &checked));
    let printed = Printed {
        searches: all.searches,
        popular,
        zero_results,
        unknown_results: all.searches - all.judged,
        notes: &report.remarks,
    };
    report.remarks.iter().for_each(|remark| eprintln!("{remark}"));
    if printed.unknown_results > 0 {
        eprintln!(
            "{} searches have no result count. With --url and --index, the most frequent are run to find those without results.",
            printed.unknown_results
        );
    }
    output(&if arguments.json {
        serde_json::to_string(&printed).unwrap_or_default() + "\n"
    } else {
        in_words(&printed)
    })
}

fn in_words(printed: &Printed) -> String {
    let line = |entry: &Entry| {
        format!(
            "{:>10}  {}{}\n",
            entry.count,
            entry.query,
            if entry.checked { "  (checked against the index)" } else { "" }
        )
    };
    let list = |entries: &[Entry]| entries.iter().map(line).collect::<String>();
    format!(
        "{} searches\n\nPopular\n{}\nWithout results\n{}",
        printed.searches,
        list(&printed.popular),
        list(&printed.zero_results)
    )
}
