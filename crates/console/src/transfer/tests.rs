use chrono_tz::Tz;
use endcap_api::{Fidelity, Result};
use endcap_files::Input;
use endcap_rules::engine::Abilities;
use endcap_rules::model::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::json;

use super::{Imported, Options, attachment, import, sheet};

fn read_with(bytes: impl AsRef<[u8]>, answer: Option<&str>) -> Result<Imported> {
    import(
        &Input::bytes(bytes.as_ref()),
        &Options { index: Some(&"shop".into()), zone: Tz::UTC, containment: Match::Words, answer },
    )
}

fn read(bytes: impl AsRef<[u8]>) -> Imported {
    read_with(bytes, None).unwrap()
}

/// Each entry as its fidelity, and its sentence or the reason for skipping it.
fn told(imported: &Imported) -> Vec<(Fidelity, String)> {
    let words = |entry: &super::Entry| {
        entry.rule.as_ref().map_or_else(
            || entry.notes[0].clone(),
            |rule| endcap_rules::wording::sentence(rule, Tz::UTC, &|id| Some(id.to_string())),
        )
    };
    imported.entries.iter().map(|entry| (entry.fidelity(), words(entry))).collect()
}

fn expect(imported: &Imported, expected: &[(Fidelity, &str)]) {
    assert_eq!(
        told(imported),
        expected.iter().map(|(fidelity, text)| (*fidelity, text.to_string())).collect::<Vec<_>>()
    );
}

use Fidelity::{Approximate, Exact, Skipped};

fn algolia() -> serde_json::Value {
    json!([
        {"objectID": "a", "conditions": [{"pattern": "boots", "anchoring": "contains"}, {"pattern": "wellies", "anchoring": "contains"},
                                         {"pattern": "", "anchoring": "is", "filters": "(\"type\":\"Men > Boots (new)\")"}, {"context": "home"}],
         "validity": [{"from": 1798761600, "until": 1798847999}],
         "consequence": {"promote": [{"objectIDs": ["007", "8"], "position": 1}, {"objectID": "9", "position": 0}], "filterPromotes": true}},
        {"objectID": "b", "condition": {"pattern": "help", "anchoring": "is"}, "consequence": {"params": {"renderingContent": {"redirect": {"url": "/help"}}}}},
        {"objectID": "c", "conditions": [{"pattern": "tv", "anchoring": "is"}], "consequence": {"hide": [{"objectID": "1"}], "promote": [{"objectID": "2", "position": 0}]}},
        {"objectID": "d", "consequence": {"redirect": {"indexName": "replica"}, "params": {"filters": "a:b"}}},
    ])
}

#[test]
fn algolia_rules_are_read_from_all_three_containers() {
    let lines: String = algolia().as_array().unwrap().iter().map(|rule| format!("{rule}\n")).collect();
    for text in [
        algolia().to_string(),
        lines,
        json!({"settings": {}, "rules": algolia(), "synonyms": []}).to_string(),
    ] {
        expect(
            &read(text),
            &[
                (
                    Skipped,
                    "It was skipped because it needs the context “home”, and Meilisearch has no contexts.",
                ),
                (
                    Exact,
                    "When the search contains “boots” or “wellies”, on 1 January 2027, show 9 first, 007 second and 8 third.",
                ),
                (
                    Exact,
                    "When the search is empty, with type “Men > Boots (new)” selected, on 1 January 2027, show 9 first, 007 second and 8 third.",
                ),
                (Exact, "When the search is exactly “help”, send shoppers to /help."),
                (Approximate, "When the search is exactly “tv”, show 2 first and hide 1."),
                (Skipped, "It was skipped because Endcap can do nothing that it does."),
            ],
        );
    }
}

#[test]
fn what_a_server_cannot_do_is_adapted_and_said() {
    let mut imported = read(algolia().to_string());
    imported.adapt(&Abilities::of_meilisearch(50, false));
    assert_eq!(told(&imported)[2].0, Skipped);
    assert_eq!(told(&imported)[4].1, "When the search contains “tv”, show 2 first.");
    assert!(
        ["obey filters", "1.54", "only the whole search"]
            .iter()
            .all(|part| imported.entries[4].notes.concat().contains(part))
    );
}

fn typesense() -> serde_json::Value {
    json!([
        {"id": "b", "rule": {"query": "*", "match": "exact"}, "includes": [{"id": "1", "position": 2}], "filter_curated_hits": true, "effective_to_ts": -1},
        {"id": "a", "rule": {"query": "red shoes", "match": "contains", "filter_by": "brand:=`A && B`"}, "excludes": [{"id": "2"}], "sort_by": "price:asc"},
        {"id": "c", "rule": {"query": "{brand} tv", "match": "contains"}, "filter_by": "brand:{brand}"},
    ])
}

#[test]
fn typesense_overrides_and_curation_sets_are_read() {
    for json in
        [typesense(), json!({"overrides": typesense()}), json!([{"name": "set", "items": typesense()}])]
    {
        expect(
            &read(json.to_string()),
            &[
                (Approximate, "When the search contains “red shoes”, with brand “A && B” selected, hide 2."),
                (Exact, "When the search is empty, show 1 second."),
                (Skipped, "It was skipped because its search “{brand} tv” captures a field's value."),
            ],
        );
    }
}

fn elastic() -> String {
    json!({"ruleset_id": "x", "rules": [
        {"rule_id": "a", "type": "pinned", "criteria": [{"type": "exact", "metadata": "typed", "values": ["pug", "pugs"]}], "actions": {"ids": ["1", "2"]}},
        {"rule_id": "b", "type": "exclude", "criteria": [{"type": "exact", "metadata": "country", "values": ["us"]}], "actions": {"docs": [{"_index": "i", "_id": "3"}]}},
    ]})
    .to_string()
}

#[test]
fn an_elastic_ruleset_asks_which_value_is_the_search() {
    let asking = read(elastic());
    assert_eq!(
        (asking.entries.len(), asking.question.unwrap().answers),
        (0, vec!["country".to_owned(), "typed".into()])
    );
    expect(
        &read_with(elastic(), Some("typed")).unwrap(),
        &[
            (Exact, "When the search is exactly “pug” or “pugs”, show 1 first and 2 second."),
            (Skipped, "It was skipped because it depends on “country”, which Meilisearch does not know of."),
        ],
    );
}

const QUERQY: &str = "# Help\n\"\\#help\" =>\n  DECORATE: REDIRECT /help\n  @{ _id: \"x\",\n a: 1 }@\n\nlaptop =>\n UP(10): * brand:Acme # ours\n DOWN: bag\n\ntv* =>\n UP: * a:b\nsofa =>\n SYNONYM: couch\n";

#[test]
fn querqy_rules_are_read() {
    expect(
        &read(QUERQY),
        &[
            (Exact, "When the search is exactly “#help”, send shoppers to /help."),
            (Approximate, "When the search contains “laptop”, boost products whose brand is “Acme”."),
            (Skipped, "It was skipped because its input ends in a wildcard."),
            (Skipped, "It was skipped because Endcap can do nothing that it does."),
        ],
    );
    assert!(read_with("a =>\n BOOST: b", None).is_err_and(|error| error.message.contains("Line 2")));
}

const SHEET: &str = "Spring rules\nSearch term;SKU;Position;Start date;End date;Owner\nboots|wellies;007;2;03/04/2027;05/04/2027;Jo\n;8;;;;\n\nhats;9;;;;\n";

#[test]
fn a_hand_made_sheet_asks_about_its_dates_and_keeps_ids_as_text() {
    assert_eq!(read(SHEET).question.map(|question| question.chosen), Some(None));
    let imported = read_with(SHEET, Some("day-first")).unwrap();
    expect(
        &imported,
        &[
            (
                Exact,
                "When the search contains “boots” or “wellies”, from 3 to 5 April 2027, show 8 first and 007 second.",
            ),
            (Exact, "When the search contains “hats”, show 9 first."),
        ],
    );
    assert_eq!(imported.remarks, ["The column “Owner” is not used."]);
}

#[test]
fn an_id_loses_only_decimals_that_cannot_be_part_of_it() {
    for (cell, id) in
        [("728.0", "728"), ("728.00", "728"), ("1.000", "1.000"), ("7.5", "7.5"), ("1e5", "1e5")]
    {
        let set = read(format!("Phrases,Pins,Hide\na,{cell},{cell}\n")).set();
        let hide = Selection { ids: vec![id.into()], ..Selection::default() };
        assert_eq!(set.rules[0].actions, [Action::Pin(Pin::new(id.into(), 1)), Action::Hide(hide)]);
    }
}

#[test]
fn one_name_in_two_indexes_is_two_rules_and_a_blank_index_is_told() {
    let imported = read("Name,Index,Phrases,Pins\nSale,phones,sale,1\nSale,books,sale,2\nHats,,hat,3\n");
    let indexes: Vec<_> = imported.set().rules.iter().map(|rule| rule.index.to_string()).collect();
    assert_eq!(indexes, ["phones", "books", "shop"]);
    assert_eq!(imported.remarks, ["“Index” is blank on line 4, so “shop” is used."]);
}

#[test]
fn a_csv_export_warns_of_ids_that_a_spreadsheet_would_change() {
    let warns = |id: &str| sheet::fragile_ids(&read(format!("Phrases,Pins\na,{id}\n")).set()).is_some();
    assert_eq!(["007", "10163292707229244", "123456789012", "12e3"].map(warns), [true; 4]);
    assert_eq!(["0", "1001", "A-007", "inf"].map(warns), [false; 4]);
}

#[test]
fn a_rule_that_ends_in_9999_can_be_saved() {
    let set = read(r#"[{"uid": "a", "conditions": {"time": {"end": "9999-12-31T23:59:59Z"}}, "actions": {"pin": [{"id": "1", "position": 0}]}}]"#).set();
    assert!(read(set.to_json().to_string()).set().rules[0].when.window.is_some());
}

#[test]
fn an_error_names_the_line_or_the_field() {
    for (file, cause) in [
        ("Phrases,Pins,Positions\na,1,1\nb,2,first\n", "Line 3, “Positions”: “first” is not"),
        ("Phrases,Pins,Last day\na,1,31/02/2027\n", "Line 2, “Last day”"),
        ("Name,Phrases,Pins\nAll,,1\n", "Line 2, “Phrases” is blank"),
        ("Phrases,Pins\na,1.01633E+16\n", "rounded number"),
        ("Phrases,Pins\na,1.0163292707229244e+16\n", "rounded number"),
        ("Phrases,Bury\na,10163292707229244.0\n", "rounded number"),
        ("Phrases;Hide\na;1,234\n", "one id or several"),
        ("Phrases;Pins\na;728,0\n", "one id or several"),
        ("Rule ID,Index,Phrases,Pins\nx,a,hat,1\nx,b,hat,2\n", "Line 3, “Index”: “b” is not the one"),
        ("Phrases,Pins,Positions\r\na,1,1\r\n\r\nb,2,first\r\n", "Line 4, “Positions”"),
        ("Phrases,Pins\na,1,2\n", "Line 2 has more cells"),
        ("a,b\n1,2\n", "no format that Endcap knows"),
        (
            r#"[{"objectID": "a", "consequence": {"promote": [{"objectID": "1", "position": -1}]}}]"#,
            "Rule 1 of the file cannot be read at consequence.promote[0].position",
        ),
    ] {
        let message = read_with(file, None).err().unwrap().message;
        assert!(message.contains(cause), "{message}");
    }
}

fn any_rule() -> impl Strategy<Value = Rule> {
    let text = || "[a-z0=+'\"@é#\\\\]([a-z0 ,;|=\"'\\\\\n]{0,6}[a-z])?";
    let query = prop::option::of((
        prop::sample::select(vec![Match::Words, Match::Contains, Match::Exact]),
        prop::collection::vec(text(), 1..3),
    ));
    let window = prop::option::of((0..3000u64, 1..99_999i64, any::<bool>())).prop_map(|window| {
        window.map(|(day, minutes, whole)| {
            let start = chrono::NaiveDateTime::from(
                chrono::NaiveDate::from_ymd_opt(2027, 1, 1).unwrap() + chrono::Days::new(day),
            );
            Window {
                start: Some(start),
                end: Some(start + chrono::TimeDelta::minutes(minutes * if whole { 1440 } else { 1 })),
                zone: Tz::Asia__Kolkata,
            }
        })
    });
    let pins = prop::collection::vec(
        ("0[0-9]{1,19}", 1..50u32).prop_map(|(id, position)| Action::Pin(Pin::new(id.into(), position))),
        0..3,
    );
    let other = prop_oneof![
        (text(), text()).prop_map(|(title, text)| Action::Banner(Banner {
            title,
            text,
            tone: Tone::Warning,
            ..Banner::default()
        })),
        (text(), any::<bool>())
            .prop_map(|(url, carry_query)| Action::Redirect(Redirect { url, carry_query })),
        text().prop_map(|id| Action::Hide(Selection { ids: vec![id.into()], ..Selection::default() })),
        (text(), text(), 1.0..9.0).prop_map(|(field, value, weight)| Action::Boost(Selection {
            field,
            value,
            weight: Some(weight),
            ..Selection::default()
        })),
    ];
    let parts = (
        text(),
        any::<bool>(),
        prop::collection::vec(text(), 0..2),
        query,
        prop::collection::btree_map(text(), text(), 0..2),
        window,
    );
    (parts, pins, prop::collection::vec(other, 0..4)).prop_map(
        |((name, enabled, tags, query, facets, window), pins, others)| {
            let when = When { query: query.map(|(kind, any)| QueryCondition { kind, any }), facets, window };
            Rule {
                name,
                enabled,
                tags,
                when,
                actions: [pins, others].concat(),
                ..Rule::new("".into(), "shop".into())
            }
        },
    )
}

proptest! {
    #![proptest_config(Config { cases: 120, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_set_comes_back_whole_from_json_csv_and_xlsx(rules in prop::collection::vec(any_rule(), 0..4)) {
        let set = RuleSet::of(rules.into_iter().enumerate().map(|(n, rule)| Rule { id: format!("00{n}").into(), ..rule }).collect());
        let rows = sheet::rows(&set);
        for bytes in [set.to_json().to_string().into_bytes(), attachment::csv(&rows).unwrap(), sheet::workbook(&rows).unwrap()] {
            prop_assert_eq!(&read(bytes).set(), &set);
        }
    }

    #[test]
    fn no_damage_makes_an_importer_panic(damage in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, "[\"\\\\*:(),;=>#@é\n{}0-]{0,2}|99999999999|4294967295|null"), 1..4)) {
        let own = sheet::example(&"shop".into(), Match::Words, Tz::UTC).unwrap().to_json().to_string();
        let native = json!([{"uid": "a", "conditions": {"time": {"end": "9999-12-31T23:59:59Z"}}, "actions": {"pin": [{"id": "1", "position": 4}]}}]).to_string();
        for text in [algolia().to_string(), typesense().to_string(), elastic(), QUERQY.into(), SHEET.into(), own, native] {
            let mut chars: Vec<char> = text.chars().collect();
            for (at, length, scrap) in &damage {
                let at = at.index(chars.len());
                chars.splice(at..(at + length).min(chars.len()), scrap.chars());
            }
            match read_with(String::from_iter(chars), Some("typed")) {
                // Whatever was read can be saved and read again.
                Ok(imported) => prop_assert_eq!(RuleSet::from_json(imported.set().to_json(), None), Ok(imported.set())),
                Err(error) => prop_assert!(!error.message.is_empty()),
            }
        }
    }
}
