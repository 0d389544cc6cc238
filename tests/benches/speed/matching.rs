//! Finding the rules that fire on one search.

use std::hint::black_box;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use chrono::Utc;
use endcap_rules::gateway::{Book, Sought};
use endcap_rules::model::{IndexName, RuleSet};
use endcap_testkit::bench::{percentile, phrase, rules, word};
use endcap_testkit::in_repository;
use serde_json::{Value, json};

use crate::support::rule_file;

const SEARCHES: usize = 2000;
const ROUNDS: usize = 51;

/// Three or four words. One in five fires a rule, drawn from the whole set.
fn searches(rules: usize) -> Vec<String> {
    let middle = |n: usize| if n.is_multiple_of(5) { phrase(n * 37 % rules) } else { word(2_000_000 + n) };
    (0..SEARCHES).map(|n| format!("red {} shoes", middle(n))).collect()
}

/// For one search: the median of the rounds' means. The sizes take turns, so that they share whatever else the machine does.
fn measure(kind: &str) -> Result<Vec<Duration>> {
    let (index, now) = (IndexName::from("shop"), Utc::now());
    let mut cases = Vec::new();
    for count in [100, 10_000, 100_000] {
        let set = RuleSet::from_json(rule_file(rules(count, kind, |n| n.to_string()).into()), Some(&index))?;
        cases.push((Book::new(&set), searches(count), Vec::new()));
    }
    for _ in 0..ROUNDS {
        for (book, searches, times) in &mut cases {
            let (began, plan) = (Instant::now(), |text: &String| {
                book.plan(&Sought { index: &index, text, filter: "", is_sorted: false }, now)
            });
            let fired = searches.iter().filter(|text| !black_box(plan(text)).is_empty()).count();
            times.push(began.elapsed() / SEARCHES as u32);
            ensure!(fired == SEARCHES / 5, "{fired} searches fired a rule");
        }
    }
    Ok(cases.iter().map(|(.., times)| percentile(times, 50)).collect())
}

pub fn run() -> Result<()> {
    for kind in ["words", "contains"] {
        let times = measure(kind)?;
        println!(
            "matching, {kind}: {times:.2?} with 100, 10,000 and 100,000 rules; the last is {:.2}x the first",
            times[2].div_duration_f64(times[0])
        );
        let Some(python) = std::env::var_os("ENDCAP_BENCH_PYTHON") else {
            println!("matching beside django-icv-search: SKIPPED, as ENDCAP_BENCH_PYTHON is not set");
            continue;
        };
        let work = tempfile::NamedTempFile::new()?;
        std::fs::write(&work, json!({"phrases": (0..10_000).map(phrase).collect::<Value>(), "searches": searches(10_000)[..25]}).to_string())?;
        let output = Command::new(python)
            .arg(in_repository("tests/benches/speed/peer.py"))
            .arg(work.path())
            .output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let peer = Duration::from_secs_f64(String::from_utf8(output.stdout)?.trim().parse()?);
        println!(
            "matching, {kind}, 10,000 rules: django-icv-search takes {peer:.1?}, which is {:.0}x as long",
            peer.div_duration_f64(times[1])
        );
    }
    Ok(())
}
