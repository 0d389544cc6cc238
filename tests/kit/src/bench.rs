//! What the benchmarks share.

use std::time::Duration;

use serde_json::{Value, json};

/// `cargo bench` passes `--bench`, and then any names that were asked for.
pub fn is_wanted(name: &str) -> bool {
    let (flags, names): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with('-'));
    flags.iter().any(|flag| flag == "--bench")
        && (names.is_empty() || names.iter().any(|wanted| wanted == name))
}

pub fn percentile(times: &[Duration], percent: usize) -> Duration {
    let mut sorted = times.to_vec();
    sorted.sort();
    sorted[(sorted.len() * percent / 100).min(sorted.len() - 1)]
}

/// A made-up word of four syllables. Each number below six million has its own.
pub fn word(n: usize) -> String {
    let syllable = |n: usize| [b"bdfgklmprt"[n % 10], b"aeiou"[n / 10 % 5]].map(char::from);
    let scattered = n * 7919 % 6_250_000;
    [1, 50, 2500, 125_000].into_iter().flat_map(|unit| syllable(scattered / unit)).collect()
}

/// Every third has two words.
pub fn phrase(n: usize) -> String {
    if n.is_multiple_of(3) { format!("{} {}", word(n), word(n + 1_000_000)) } else { word(n) }
}

/// Rules without an index. Each has one phrase, and pins two of the products.
pub fn rules(count: usize, kind: &str, product: impl Fn(usize) -> String) -> Vec<Value> {
    let pin = |n, position| json!({"type": "pin", "id": product(n), "position": position});
    (0..count).map(|n| json!({"id": format!("r{n}"), "when": {"query": {"match": kind, "any": [phrase(n)]}}, "actions": [pin(n, 1), pin(n + 1, 3)]})).collect()
}

/// The peak of a process's resident memory, where the system tells it.
pub fn peak_memory(process: u32) -> String {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let kilobytes = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<u64>().ok());
    kilobytes.map_or("unknown".into(), |kilobytes| format!("{} MB", kilobytes / 1024))
}
