use chrono::{DateTime, TimeDelta, Utc};
use endcap_testkit::recordings;

use super::{counted, refusal};
use crate::Ear;

pub const UBI: &str = r#"{"user_query": "Boots", "client_id": "a", "timestamp": "2027-01-14T10:00:00", "query_response_hit_ids": []}
{"user_query": "boots", "client_id": "b", "timestamp": "2027-01-14T10:00:00Z"}
{"action_name": "click", "user_query": "boots", "timestamp": "2027-01-14T10:00:01Z"}
{"user_query": "cut of
"#;

pub const HUMAN: &str = "\x1b[2m2027-01-14T10:00:00.1Z\x1b[0m \x1b[34mDEBUG\x1b[0m HTTP request{method=POST host=\"shop.example\" route=/indexes/shop/search \
    query_parameters= user_agent=Mozilla/5.0 (X11; Linux)}: meilisearch::routes::indexes::search: Search post request_uid=1 returns=SearchResult { \
    processing_time_ms: 2, hits: \"[0 hits returned]\", query: \"cafe\\u{301}\\n\\\\\", hits_info: OffsetLimit { limit: 20, offset: 0, estimated_total_hits: 0 } } progress={}\n";

#[test]
fn the_recorded_logs_give_the_searches_that_were_sent() {
    let (old, remarks) = counted(recordings::text("1.49.0", "search-log"));
    let imitation = old.iter().find(|row| row.contains("total_hits")).unwrap().as_str();
    assert_eq!(imitation, "x\", estimated_total_hits: 9 1/1");
    let plain = |all: &[String]| all.iter().filter(|row| *row != imitation).cloned().collect::<Vec<_>>();
    assert_eq!(plain(&old), ["café \"mug\" 1/0", "rain jacket 1/0", "shoes 1/0", "socks 1/0", "zzzz 1/1"]);
    assert!(
        remarks.contains("1 × search with nothing typed")
            && remarks.contains("1 × request whose search the server did not log"),
        "{remarks}"
    );

    let (new, remarks) = counted(recordings::text("1.51.0", "search-log"));
    assert_eq!(
        plain(&new),
        ["café \"mug\" 1/0", "mug 1/0", "qqqq 1/1", "rain jacket 1/0", "shoes 1/0", "socks 1/0", "zzzz 1/1"]
    );
    assert_eq!(remarks, "Skipped 1 × search with nothing typed.");
}

#[test]
fn endcaps_own_searches_and_later_pages_are_left_out() {
    let own = recordings::text("1.51.0", "search-log").replace("Python-urllib/3.11", "Endcap/0.1.0");
    assert_eq!(counted(own).0, Vec::<String>::new());
    assert_eq!(counted(HUMAN.to_owned() + &HUMAN.replace("offset: 0", "offset: 20")).0, ["café \\ 1/1"]);
}

#[test]
fn a_log_without_searches_says_what_level_has_them() {
    let log = recordings::text("1.51.0", "search-log");
    assert!(
        refusal(log.lines().filter(|line| line.contains("\"INFO\"")).collect::<Vec<_>>().join("\n"))
            .contains("DEBUG")
    );
}

#[test]
fn ubi_counts_queries_and_not_events() {
    let (all, remarks) = counted(UBI);
    assert_eq!(all, ["boots 2/1"]);
    assert!(remarks.contains("cannot be read (line 4)") && remarks.contains("1 × click"), "{remarks}");
}

#[test]
fn a_part_ends_with_its_half_hour() {
    let start: DateTime<Utc> = "2027-01-14T10:29:00Z".parse().unwrap();
    let mut ear = Ear::new(start, || fastrand::u64(..).to_string());
    ear.hear(HUMAN, start);
    let parts = ear.parts(start + TimeDelta::seconds(70), false);
    assert_eq!(
        parts.iter().map(|part| ((part.to - part.from).num_seconds(), part.totals.len())).collect::<Vec<_>>(),
        [(60, 1), (10, 0)]
    );
}
