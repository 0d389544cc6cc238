//! The rules crate against what real servers answered. These live here because the recordings are in dialect.

use chrono::{DateTime, Utc};
use endcap_rules::engine::filter::Filter;
use endcap_rules::engine::{Abilities, Language, Matcher, Paging, Query, Queue, Search, Slot, Uid};
use endcap_rules::model::ProductId;
use endcap_testkit::recordings::{self, VERSIONS};
use serde_json::{Value, from_value, json};

use crate::{Version, read_rule};

fn abilities(version: &str) -> Abilities {
    Version::parse(version).unwrap().abilities(false)
}

fn query(text: &Value) -> Query {
    let language: Language = from_value(recordings::shop()["settings"].clone()).unwrap();
    Query::new(text.as_str(), &language)
}

fn fires(version: &str, conditions: &Value, query: &Query, now: Option<DateTime<Utc>>) -> bool {
    let matcher =
        Matcher::new([read_rule(Uid("r".into()), &json!({"conditions": conditions}))], abilities(version));
    let firing = matcher.firing(Search { query, filter: &Filter::parse(None), now });
    assert!(firing.doubtful.is_empty());
    !firing.rules.is_empty()
}

#[test]
fn every_recorded_matching_case_is_reproduced() {
    for version in VERSIONS {
        let mut pairs = 0;
        for line in recordings::lines(version, "matching") {
            for (list, expected) in [("fires", true), ("misses", false)] {
                for text in line[list].as_array().unwrap() {
                    assert_eq!(
                        fires(version, &line["conditions"], &query(text), None),
                        expected,
                        "{version}: {} on {text}",
                        line["conditions"]
                    );
                    pairs += 1;
                }
            }
        }
        assert_eq!(pairs, 1056);
    }
}

#[test]
fn every_recorded_window_case_is_reproduced() {
    for version in VERSIONS {
        let lines = recordings::lines(version, "windows");
        assert!(!lines.is_empty());
        for line in lines {
            let (start, end) = (&line["start"], &line["end"]);
            let conditions = match version {
                "1.49.0" => json!([{"scope": "time", "start": start, "end": end}]),
                _ => json!({"time": {"start": start, "end": end}}),
            };
            let now = from_value(line["now"].clone()).unwrap();
            assert_eq!(
                fires(version, &conditions, &query(&Value::Null), Some(now)),
                line["fires"],
                "{version}: {line}"
            );
        }
    }
}

#[test]
fn every_recorded_placement_case_is_reproduced() {
    for version in VERSIONS {
        let mut cases = 0;
        for line in recordings::lines(version, "placement") {
            let rules = line["rules"]
                .as_object()
                .unwrap()
                .iter()
                .map(|(uid, body)| read_rule(Uid(uid.clone()), body));
            let matcher = Matcher::new(rules, abilities(version));
            for case in line["cases"].as_array().unwrap() {
                check_placement(&matcher, case);
                cases += 1;
            }
        }
        assert_eq!(cases, 500);
    }
}

fn check_placement(matcher: &Matcher, case: &Value) {
    let ids = |field: &str| from_value::<Vec<ProductId>>(case[field].clone()).unwrap();
    let number = |field: &str| case["search"][field].as_u64().map(|n| n as usize);
    let limit = number("limit").or(number("hitsPerPage")).unwrap();
    let offset = number("offset").or(number("page").map(|page| (page - 1) * limit)).unwrap();

    let (natural, passing) = (ids("organic"), ids("passFilter"));
    let (query, filter) = (query(&case["search"]["q"]), Filter::parse(case["search"]["filter"].as_str()));
    let firing = matcher.firing(Search { query: &query, filter: &filter, now: None });
    let queue = Queue::new(&firing.rules, &"shop".into(), matcher.abilities(), |id| passing.contains(id));
    let page = queue.page(&natural, Paging { offset, limit, ceiling: 1000 });

    assert_eq!(page.iter().map(|slot| slot.id().clone()).collect::<Vec<_>>(), ids("hits"), "{case}");
    let pinned = page.iter().filter(|slot| matches!(slot, Slot::Pinned(_)));
    assert_eq!(pinned.map(|slot| slot.id().clone()).collect::<Vec<_>>(), ids("pinned"), "{case}");
    assert_eq!(
        natural.len() + queue.pins.iter().filter(|pin| !natural.contains(pin.id)).count(),
        case["total"],
        "{case}"
    );
}
