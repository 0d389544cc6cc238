use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::testing::{at, on, pins, rule};

fn plan<'a>(book: &'a Book, text: &str) -> Plan<'a> {
    book.plan(
        &Sought { index: &"shop".into(), text, filter: "", is_sorted: false },
        at("2027-01-01T00:00:00Z"),
    )
}

fn book(when: Value, actions: Value) -> Book {
    Book::new(&RuleSet::of(vec![rule("r", when, actions)]))
}

#[test]
fn each_kind_of_match_fires_on_its_own_searches() {
    let searches = ["Café", " CAFE  ", "cafes", "le café", "bora cafe", "-cafe", "sku12", ""];
    for (kind, phrase, expected) in [
        ("exact", "café", "xx......"),
        ("startsWith", "Café", "xxx....."),
        ("contains", "café", "xxxxxx.."),
        ("words", "café", "xx.xx..."),
        ("words", "bora bora", "....x..."),
        ("regex", r"^(SKU\d+|café)$", "xx....x."),
    ] {
        let book = book(on(kind, &[phrase]), pins(&[("a", 1)]));
        let fired: String =
            searches.iter().map(|text| if plan(&book, text).is_empty() { '.' } else { 'x' }).collect();
        assert_eq!(fired, expected, "{kind} {phrase}");
    }
}

#[test]
fn a_redirect_waits_for_the_whole_phrase() {
    let book = book(on("contains", &["Cart"]), json!([{"type": "redirect", "url": "/cart"}]));
    assert_eq!(plan(&book, " CART ").shown.redirect.as_deref(), Some("/cart"));
    assert!(["car", "cartr", "golf cart"].iter().all(|text| plan(&book, text).is_empty()));
}

#[test]
fn a_rewrite_can_keep_the_other_words() {
    for (kind, new, typed, expected) in [
        ("words", "", "Very cheap \"Red boots\"", "\"Red boots\""),
        ("words", "budget", "red cheap-boots", "red budget boots"),
        ("contains", "low", "cheapest boots", "lowest boots"),
    ] {
        let book = book(
            on(kind, &["cheap", "very cheap"]),
            json!([{"type": "rewrite", "query": new, "keepOtherWords": true}]),
        );
        assert_eq!(plan(&book, typed).query.as_deref(), Some(expected));
    }
}

#[test]
fn a_window_is_kept_to_the_second() {
    let book = book(
        json!({"window": {"start": "2027-01-04T11:00", "end": "2027-01-04T13:00", "zone": "Europe/Paris"}}),
        pins(&[("a", 1)]),
    );
    let fires = |time: &str| {
        !book.firing(&"shop".into(), "", "", Some(at(&format!("2027-01-04T{time}Z")))).is_empty()
    };
    assert_eq!(["09:59:59", "10:00:00", "11:59:59", "12:00:00"].map(fires), [false, true, true, false]);
    assert_eq!(book.next_edge(at("2027-01-04T10:00:00Z")), Some(at("2027-01-04T12:00:00Z")));
}

#[test]
fn a_pattern_that_is_broken_or_huge_is_a_fault() {
    for (pattern, cause) in
        [("(boots", "unclosed group"), (r"(\w{100}){100}", "too large"), (&"a".repeat(201), "at most 200")]
    {
        let book = book(on("regex", &[pattern]), pins(&[("a", 1)]));
        assert!(
            book.rule_count() == 0 && book.delivery.faults[0].message.contains(cause),
            "{:?}",
            book.delivery.faults
        );
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn the_highest_bids_win_and_pay_the_next_one(bids in prop::collection::vec(("[a-f]", 0..30u64), 0..10), slots in 0..5usize) {
        let ad = |(n, (product, bid)): (usize, (String, u64))| Ad::new(n.to_string().into(), "shop".into(), product.into(), bid);
        let ads: Vec<_> = bids.into_iter().enumerate().map(ad).collect();
        let wins = auction(ads.iter().collect(), slots);
        let products: BTreeSet<_> = ads.iter().filter(|ad| ad.max_bid > 0).map(|ad| &ad.product_id).collect();
        prop_assert_eq!(wins.len(), slots.min(products.len()));
        for (n, win) in wins.iter().enumerate() {
            let rivals = ads.iter().filter(|ad| wins[..=n].iter().all(|won| won.ad.product_id != ad.product_id));
            prop_assert_eq!(win.price, rivals.map(|ad| ad.max_bid).max().unwrap_or(0).max(1));
            prop_assert!(win.price <= win.ad.max_bid);
        }
    }
}

#[test]
fn a_standing_sort_is_the_default_order_and_not_the_shoppers_choice() {
    let actions = json!([{"type": "pin", "id": "a", "position": 1, "yieldsToSort": true},
                         {"type": "rewrite", "sort": "sales:desc", "replaceFilters": true}]);
    let profile =
        crate::testing::storefront(json!({"search": {"filter": "visible = true", "sort": ["rank:asc"]}}));
    let book = Book::new(&RuleSet {
        storefronts: vec![profile],
        ..RuleSet::of(vec![rule("r", json!({}), actions)])
    });
    let plan_under = |sort: &str| {
        let search = SearchContext {
            filter: Some("visible = true AND size = 9".into()),
            sort: vec![sort.into()],
            ..SearchContext::new("shop".into(), "boots")
        };
        book.plan_search(&search, at("2027-01-01T00:00:00Z"))
    };
    let standing = plan_under("rank:asc");
    assert_eq!((standing.pins.len(), standing.sort), (1, Some("sales:desc")));
    assert_eq!(standing.standing_filter.as_deref(), Some("visible = true"));
    let chosen = plan_under("price:asc");
    assert_eq!((chosen.pins.len(), chosen.sort), (0, None));
}
