use std::collections::HashMap;

use serde_json::{Value, json};

use super::*;
use crate::engine::{Abilities, Condition, Language};
use crate::testing::{at, native, on, pins, rule};

fn target(minor: u32) -> Target {
    let mut target = Target::new(Abilities::of_meilisearch(minor, false));
    target
        .languages
        .insert("shop".into(), Language { stop_words: ["the".into()].into(), ..Language::default() });
    target
}

fn findings(minor: u32, rules: Vec<Rule>, outside: &[NativeRule], known: &[String]) -> Vec<Finding> {
    let (set, target) = (RuleSet::of(rules), target(minor));
    let delivery = Delivery::new(&set, &target, &HashMap::new());
    let matcher = Matcher::new(delivery.natives.iter().chain(outside).cloned(), target.abilities);
    let setting = Setting { now: at("2027-01-01T12:00:00Z"), zone: Tz::UTC, page_size: 20, names: &|_| None };
    let outline = Outline::new(&set);
    let review = Review::new(&set, &outline, &target, &delivery, &matcher, setting);
    let stock = |id: &crate::model::ProductId| match id.as_str() {
        "gone" => Stock::Missing,
        "sold" => Stock::SoldOut,
        _ => Stock::Available,
    };
    [
        delivery.faults.clone(),
        catalogue_findings(&review, &"shop".into(), stock, 1000, |_| true),
        clashes(&review, &"shop".into(), known, |id, _, value| id.as_str().starts_with(value)),
    ]
    .concat()
}

fn codes(minor: u32, rules: Vec<Rule>) -> Vec<Code> {
    findings(minor, rules, &[], &[]).iter().map(|finding| finding.code).collect()
}

fn words(id: &str, phrase: &str, pinned: &[(&str, u32)]) -> Rule {
    rule(id, on("words", &[phrase]), pins(pinned))
}

fn during(mut rule: Rule, start: &str, end: &str) -> Rule {
    rule.when.window = Some(crate::testing::window(start, end, "UTC"));
    rule
}

#[test]
fn sound_rules_raise_nothing() {
    let rules = vec![
        rule(
            "a",
            on("words", &["boots", "snow boots", "café", "t-shirt", "men's"]),
            pins(&[("1", 1), ("2", 30)]),
        ),
        words("b", "sandals", &[("3", 1)]),
        rule("c", json!({"query": {"match": "empty"}}), pins(&[("4", 1)])),
        rule("d", on("exact", &["the returns"]), json!([{"type": "redirect", "url": "/returns"}])),
        during(words("e", "hats", &[("5", 1)]), "2027-02-01", "2027-03-01"),
        during(words("f", "hats", &[("6", 1)]), "2027-03-01", "2027-04-01"),
    ];
    assert_eq!(findings(51, rules, &[], &[]), []);
}

#[test]
fn phrases_that_the_server_misreads_are_refused_with_a_working_fix() {
    let many = |n| (0..n).map(|n| format!("w{n} ")).collect::<String>();
    for (minor, phrase, code, better) in [
        (49, "café", Code::NeverFires, Some("caf")),
        (51, "the north", Code::NeverFires, Some("north")),
        (51, "bora bora", Code::NeverFires, Some("bora")),
        (51, &many(11), Code::NeverFires, Some(many(10).trim())),
        (51, &many(31), Code::FiresOnEverything, Some(many(10).trim())),
        (51, "?!", Code::FiresOnEverything, None),
    ] {
        let kind = if minor == 49 { "contains" } else { "words" };
        let found = faults(&rule("a", on(kind, &[phrase]), pins(&[("1", 1)])), &target(minor));
        assert_eq!((found[0].code, found[0].field.as_deref()), (code, Some("when.query.any[0]")), "{phrase}");
        let crate::edit::Edit::Save(fixed) = &found[0].fix.as_ref().unwrap().edit else {
            panic!("{found:?}")
        };
        assert_eq!(fixed.phrases().first().map(String::as_str), better);
    }
    assert_eq!(codes(51, vec![words("a", "c++", &[("1", 1)])]), [Code::PunctuationIgnored]);
}

#[test]
fn a_flaw_names_its_field() {
    let field = |when: Value, actions: Value| flaws(&rule("a", when, actions)).remove(0).field.unwrap();
    let backwards = json!({"window": {"start": "2027-02-01", "end": "2027-01-01"}});
    assert_eq!(field(backwards, pins(&[("1", 1)])), "when.window.end");
    assert_eq!(field(on("words", &[]), pins(&[("1", 1)])), "when.query.any");
    assert_eq!(field(json!({}), pins(&[("1", 0)])), "actions[0].position");
    assert_eq!(field(json!({}), pins(&[("1", 2), ("2", 2)])), "actions[1].position");
    assert_eq!(field(json!({}), json!([{"type": "redirect", "url": "/x"}])), "actions[0].url");
    for link in [
        "javascript:alert(1)",
        "//other.example",
        "/\\other.example",
        "/\t/other.example",
        "https:x",
        "shop.example",
    ] {
        assert_eq!(
            field(json!({}), json!([{"type": "banner", "title": "Sale", "link": link}])),
            "actions[0].link"
        );
    }
}

#[test]
fn what_a_server_lacks_is_named_by_version() {
    let message = |minor, when, actions| faults(&rule("a", when, actions), &target(minor)).remove(0).message;
    assert!(message(50, json!({"facets": {"brand": "Alder"}}), pins(&[("1", 1)])).contains("1.51"));
    assert!(message(53, json!({}), json!([{"type": "hide", "ids": ["1"]}])).contains("1.54"));
    assert!(message(54, on("exact", &["x"]), pins(&[("1", 1)])).contains("gateway"));
}

#[test]
fn two_rules_clash_on_ones_own_phrase_or_on_a_known_search() {
    assert_eq!(
        codes(51, vec![words("a", "boots", &[("1", 1)]), words("b", "red boots", &[("2", 1)])]),
        [Code::PositionConflict]
    );
    let apart = vec![words("a", "boots", &[("1", 1)]), words("b", "red", &[("2", 1)])];
    assert_eq!(codes(51, apart.clone()), []);
    assert_eq!(findings(51, apart, &[], &["red boots".into()])[0].rules, ["b".into(), "a".into()]);
}

#[test]
fn an_outside_rule_counts() {
    let outside = [native(5, vec![Condition::Words("boots".into())], &[("9", 0)])];
    assert!(
        findings(51, vec![words("a", "boots", &[("1", 1)])], &outside, &[])[0]
            .message
            .contains("“r5” (made outside Endcap)")
    );
}

#[test]
fn two_redirects_clash_whatever_their_capitals() {
    let redirect = |id, phrase| rule(id, on("exact", &[phrase]), json!([{"type": "redirect", "url": "/x"}]));
    assert_eq!(
        codes(49, vec![redirect("a", "Returns"), redirect("b", "returns "), redirect("c", "my returns")]),
        [Code::RedirectConflict]
    );
}

#[test]
fn a_rule_is_shadowed_only_if_it_never_gets_its_turn() {
    let (broad, narrow) = (words("a", "boots", &[("1", 1)]), words("b", "red boots", &[("1", 3)]));
    assert_eq!(codes(51, vec![broad.clone(), narrow.clone()]), [Code::Shadowed]);
    assert_eq!(codes(51, vec![narrow.clone(), broad.clone()]), []);
    assert_eq!(codes(51, vec![during(broad, "2026-12-01", "2027-02-01"), narrow]), []);
}

#[test]
fn a_pin_that_only_some_versions_lose_is_flagged_only_there() {
    let rules = vec![words("a", "boots", &[("1", 51)]), words("b", "boots", &[("2", 1)])];
    assert_eq!(codes(51, rules.clone()), [Code::PinLost]);
    assert_eq!(codes(54, rules), []);
}

#[test]
fn products_dates_and_limits_are_flagged() {
    assert_eq!(
        codes(51, vec![words("a", "x", &[("gone", 1), ("sold", 2), ("1", 3)])]),
        [Code::ProductMissing, Code::OutOfStock]
    );
    assert_eq!(
        codes(51, vec![during(words("a", "x", &[("1", 1)]), "2026-01-01", "2026-02-01")]),
        [Code::Expired]
    );
    assert_eq!(codes(51, vec![words("a", "x", &[("1", 1001)])]), [Code::ServerLimit]);
    let ids: Vec<_> = (0..101).map(|n| n.to_string()).collect();
    assert_eq!(
        codes(51, vec![words("a", "x", &ids.iter().map(String::as_str).zip(1..).collect::<Vec<_>>())]),
        [Code::ServerLimit]
    );
}

#[test]
fn a_category_page_clashes_only_with_pins_that_it_shows() {
    let page = json!({"query": {"match": "empty"}, "facets": {"kind": "shoe"}});
    let with_window = |product| {
        let window = rule("window", json!({"query": {"match": "empty"}}), pins(&[(product, 1)]));
        findings(51, vec![rule("shoes", page.clone(), pins(&[("shoe1", 1)])), window], &[], &[])
    };
    assert_eq!(with_window("hat1"), []);
    assert!(with_window("shoe2")[0].message.contains("on the empty search with “shoe” selected"));
}

#[test]
fn a_clash_names_its_plainest_search_and_its_dates() {
    let campaign = during(words("camp", "tent", &[("2", 1)]), "2027-02-01", "2027-02-08");
    let found =
        findings(51, vec![words("quick", "tent", &[("1", 1)]), campaign], &[], &["family tent".into()]);
    assert!(found[0].message.contains("on “tent”, from 1 "), "{found:?}");
    assert_eq!(found[0].fix.as_ref().map(|fix| fix.label.starts_with("Put ")), Some(true));
}

#[test]
fn an_address_without_its_scheme_is_mended_in_one_click() {
    let mut set = RuleSet::of(vec![rule(
        "a",
        on("exact", &["sale"]),
        json!([{"type": "redirect", "url": "www.shop.example/sale"}]),
    )]);
    faults(&set.rules[0], &target(51)).remove(0).fix.unwrap().edit.apply(&mut set, &target(51));
    assert_eq!(set.rules[0].redirect().unwrap().url, "https://www.shop.example/sale");
}
