//! Situations that went wrong for users of similar products, on the sample shop.

use std::collections::HashSet;

use anyhow::Result;
use endcap_api::{Comparison, Look, Visit, calls};
use endcap_rules::edit::Edit;
use endcap_rules::model::Via;
use endcap_rules::review::{Code, Note};
use endcap_testkit::register;
use endcap_testkit::suite::Suite;
use serde_json::{Value, json};

use crate::support::{Desk, ids, pin, rule};

pub fn register(suite: &mut Suite) {
    register!(suite; pins_run_over_onto_the_next_page, a_pinned_result_moves_and_is_counted_once, a_filter_takes_a_pin_away_and_says_so,
        a_deleted_product_is_flagged_and_the_rest_stay, a_pin_stays_on_top_of_a_sort_and_says_so, a_near_miss_is_explained_and_mended, the_nearest_miss_comes_first, a_fallback_is_named_only_where_it_acts, the_review_tells_what_a_sentence_and_the_known_searches_miss, products_of_one_title_are_told_apart,
       
        a_redirect_needs_the_whole_search, another_date_shows_that_dates_rules, an_outranked_pin_names_the_rule_that_won,
        hides_boosts_and_category_pages_preview_as_they_publish, pasted_ids_keep_their_order,
        the_review_names_the_indexes_that_it_did_not_try);
}

fn notes(comparison: &Comparison) -> Vec<&Note> {
    comparison.why.iter().flat_map(|why| &why.notes).collect()
}

async fn with_pins(desk: &Desk, phrase: &str, products: &[String]) -> Result<()> {
    let pins: Value = products.iter().zip(1..).map(|(id, position)| pin(id, position)).collect();
    desk.set_rules(json!([rule("a", "words", &[phrase], pins)])).await.map(drop)
}

async fn pins_run_over_onto_the_next_page() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let natural = desk.search("gloves").await?.live;
    let pinned = &ids(&natural)[8..];
    with_pins(&desk, "gloves", pinned).await?;
    desk.call(calls::SetLook { look: Look { page_size: 8, ..Look::default() } }).await?;
    let mut all = Vec::new();
    for page in 0.. {
        let comparison = desk.visit(Visit { query: "gloves".into(), page, ..Visit::default() }).await?;
        all.extend(ids(&comparison.draft));
        if !comparison.has_next_page {
            break;
        }
    }
    assert_eq!(
        (&all[..12], all.len(), all.iter().collect::<HashSet<_>>().len()),
        (pinned, natural.total, natural.total)
    );
    Ok(())
}

async fn a_pinned_result_moves_and_is_counted_once() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let [a, b, c, d] = <[String; 4]>::try_from(ids(&desk.search("alder tent").await?.live)).unwrap();
    with_pins(&desk, "tent", std::slice::from_ref(&c)).await?;
    let draft = desk.search("alder tent").await?.draft;
    assert_eq!((ids(&draft), draft.total, draft.hits[0].counterpart), (vec![c, a, b, d], 4, Some(3)));
    Ok(())
}

async fn a_filter_takes_a_pin_away_and_says_so() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let in_colour = |colour: &str| Visit {
        query: "shoes".into(),
        ticked: [("colour".into(), [colour.into()].into())].into(),
        ..Visit::default()
    };
    let (red, navy) = (desk.visit(in_colour("Red")).await?.live, desk.visit(in_colour("Navy")).await?.live);
    with_pins(&desk, "shoes", &[ids(&red).remove(0), ids(&navy).remove(0)]).await?;
    let comparison = desk.visit(in_colour("Navy")).await?;
    assert_eq!(ids(&comparison.draft)[..2], [ids(&navy).remove(1), ids(&navy).remove(0)]);
    assert_eq!(comparison.facets["colour"], [("Navy".into(), navy.total as u64)].into());
    assert_eq!(
        notes(&comparison)[0].text,
        format!("{} is not shown, because it does not match the selected filters.", red.hits[0].card.title)
    );
    Ok(())
}

async fn a_deleted_product_is_flagged_and_the_rest_stay() -> Result<()> {
    let desk = Desk::on_sample().await?;
    with_pins(&desk, "hats", &["deleted".into(), "1001".into()]).await?;
    assert_eq!(desk.draft().await?.rules[0].findings[0].code, Code::ProductMissing);
    let comparison = desk.search("hats").await?;
    assert_eq!(ids(&comparison.draft)[1], "1001");
    let mended = desk.edit(notes(&comparison)[0].fix.clone().unwrap().edit).await?;
    assert_eq!(mended.rules[0].rule.pins().count(), 1);
    Ok(())
}

async fn a_pin_stays_on_top_of_a_sort_and_says_so() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let sorted = |sort: &str| Visit { query: "hats".into(), sort: Some(sort.into()), ..Visit::default() };
    let dearest = ids(&desk.visit(sorted("price:desc")).await?.live).remove(0);
    with_pins(&desk, "hats", std::slice::from_ref(&dearest)).await?;
    let comparison = desk.visit(sorted("price:asc")).await?;
    assert_eq!(ids(&comparison.draft)[..2], [dearest, ids(&comparison.live).remove(0)]);
    assert!(comparison.is_exact() && comparison.caveats[0].text.contains("keep their positions"));
    Ok(())
}

async fn a_near_miss_is_explained_and_mended() -> Result<()> {
    let desk = Desk::on_sample().await?;
    for (query, reason) in [("rucksack", "Synonyms"), ("backpacks", "plurals"), ("backpackk", "typos")] {
        with_pins(&desk, "backpack", &["1001".into()]).await?;
        let comparison = desk.search(query).await?;
        let note = notes(&comparison)[0];
        assert!(
            note.text.starts_with(&format!("“{query}” is not “backpack”")) && note.text.contains(reason),
            "{note:?}"
        );
        desk.edit(note.fix.clone().unwrap().edit).await?;
        assert_eq!(ids(&desk.search(query).await?.draft)[0], "1001");
    }
    assert_eq!(desk.search("lantern").await?.why, []);
    let visit = Visit { query: "lantern".into(), ..Visit::default() };
    assert_eq!(
        notes(&desk.call(calls::Preview { visit, focus: Some("a".into()) }).await?)[0]
            .fix
            .as_ref()
            .unwrap()
            .label,
        "Add “lantern” to the rule"
    );
    Ok(())
}

async fn the_nearest_miss_comes_first() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let on = |phrase| rule(phrase, "words", &[phrase], json!([pin("1001", 1)]));
    desk.set_rules(json!([on("shorts"), on("polo shirt")])).await?;
    let why = desk.search("polo shirts").await?.why;
    assert_eq!(why.iter().map(|why| why.label.as_str()).collect::<Vec<_>>(), ["polo shirt", "shorts"]);
    Ok(())
}

async fn a_fallback_is_named_only_where_it_acts() -> Result<()> {
    let desk = Desk::on_sample().await?;
    desk.edit(Edit::SetVia(Via::Gateway)).await?;
    let cheap = json!({"type": "rewrite", "filters": [{"field": "price", "op": "<", "value": 1}]});
    desk.set_rules(json!([
        {"id": "net", "actions": [{"type": "fallback", "query": "hats"}]},
        rule("pinned", "words", &["qqqq"], json!([pin("1001", 1)])),
        rule("cheap", "words", &["cheap"], json!([cheap, pin("1001", 1)])),
    ]))
    .await?;
    let fired = |comparison: &Comparison| -> Vec<_> {
        comparison.why.iter().filter(|why| why.fired).map(|why| why.label.clone()).collect()
    };
    assert_eq!(fired(&desk.search("zzzz").await?), ["net"]);
    assert_eq!(fired(&desk.search("boots").await?), [""; 0]);
    let pinned = desk.search("qqqq").await?;
    assert_eq!((fired(&pinned), pinned.draft.total), (vec!["qqqq".to_owned()], 1));
    assert!(pinned.caveats.iter().any(|caveat| caveat.text.ends_with("so no fallback applies.")));
    assert!(notes(&desk.search("cheap").await?)[0].text.ends_with("the filters, which a rule adds to."));
    Ok(())
}

async fn the_review_tells_what_a_sentence_and_the_known_searches_miss() -> Result<()> {
    let desk = Desk::on_sample().await?;
    desk.edit(Edit::SetVia(Via::Gateway)).await?;
    let with = async |kind| {
        desk.set_rules(json!([rule("a", kind, &["boots", "Qqqq"], json!([pin("1001", 1)]))])).await
    };
    with("words").await?;
    assert_eq!(desk.call(calls::GetImpact {}).await?.untried_phrases, ["qqqq"]);
    desk.publish().await?;
    with("contains").await?;
    let notes = desk.call(calls::GetPlan {}).await?.steps.remove(0).notes;
    assert!(notes[0].starts_with("“Contains” now means something else. The letters anywhere"), "{notes:?}");
    Ok(())
}

async fn products_of_one_title_are_told_apart() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let look = Look { title: "category".into(), brand: "brand".into(), ..Look::default() };
    desk.call(calls::SetLook { look }).await?;
    with_pins(&desk, "boots", &["1001".into(), "1002".into()]).await?;
    let sentence = desk.draft().await?.rules.remove(0).sentence;
    assert!(sentence.ends_with("show Footwear (Alder) first and Footwear (Brookmere) second."), "{sentence}");
    Ok(())
}

async fn a_redirect_needs_the_whole_search() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let to = |url: &str| json!([{"type": "redirect", "url": url}]);
    desk.set_rules(json!([
        rule("a", "exact", &["Tires"], to("/tires")),
        rule("b", "words", &["cart"], to("/cart"))
    ]))
    .await?;
    for (query, expected) in [
        ("tires", Some("/tires")),
        ("TIRES", Some("/tires")),
        (" Tires ", Some("/tires")),
        ("cartridge", None),
        ("golf cart", None),
    ] {
        assert_eq!(desk.search(query).await?.draft.shown.redirect.as_deref(), expected, "{query}");
    }
    Ok(())
}

async fn another_date_shows_that_dates_rules() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let mut day = rule("a", "words", &["hats"], json!([pin("1001", 1)]));
    day["when"]["window"] = json!({"start": "2077-01-26", "end": "2077-01-27", "zone": "Australia/Sydney"});
    desk.set_rules(json!([day])).await?;
    for (at, fires) in
        [("25T12:59:59", false), ("25T13:00:00", true), ("26T12:59:59", true), ("26T13:00:00", false)]
    {
        let visit =
            Visit { query: "hats".into(), at: Some(format!("2077-01-{at}Z").parse()?), ..Visit::default() };
        assert_eq!(ids(&desk.visit(visit).await?.draft)[0] == "1001", fires, "{at}");
    }
    assert!(notes(&desk.search("hats").await?)[0].text.starts_with("It starts on"));
    Ok(())
}

async fn an_outranked_pin_names_the_rule_that_won() -> Result<()> {
    let desk = Desk::on_sample().await?;
    desk.set_rules(json!([
        rule("a", "words", &["hats"], json!([pin("1001", 5)])),
        rule("b", "words", &["wool"], json!([pin("1001", 1)]))
    ]))
    .await?;
    let comparison = desk.search("wool hats").await?;
    assert_eq!(notes(&comparison)[0].text, "Alder Trail Boot is placed by “hats”, which comes first.");
    desk.edit(notes(&comparison)[0].fix.clone().unwrap().edit).await?;
    assert_eq!(ids(&desk.search("wool hats").await?.draft)[0], "1001");
    Ok(())
}

async fn hides_boosts_and_category_pages_preview_as_they_publish() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let page = |category: &str| Visit {
        ticked: [("category".into(), [category.into()].into())].into(),
        ..Visit::default()
    };
    let first = ids(&desk.visit(page("Kitchen")).await?.live).remove(0);
    let actions = json!([{"type": "hide", "ids": [first]}, {"type": "boost", "field": "brand", "value": "Cairn", "weight": 5}, {"type": "banner", "title": "Cook"}]);
    desk.set_rules(json!([{"id": "a", "when": {"facets": {"category": "Kitchen"}}, "actions": actions}]))
        .await?;
    let before = desk.visit(page("Kitchen")).await?;
    assert!(
        before.draft.hits[..4].iter().all(|hit| hit.card.title.starts_with("Cairn"))
            && !ids(&before.draft).contains(&first)
    );
    assert_eq!((before.draft.total + 1, before.draft.shown.banners.len()), (before.live.total, 1));
    assert_eq!(desk.visit(page("Camping")).await?.draft.shown.banners, []);
    desk.publish().await?;
    let after = desk.visit(page("Kitchen")).await?.live;
    assert_eq!(
        (ids(&after), after.total, after.shown),
        (ids(&before.draft), before.draft.total, before.draft.shown)
    );
    Ok(())
}

async fn pasted_ids_keep_their_order() -> Result<()> {
    let pasted = Desk::on_sample()
        .await?
        .call(calls::PasteProducts { text: "SKU\r\n1003\r\n\"1001\"\t01002\r\n\r\n1003".into() })
        .await?;
    assert_eq!(pasted.found.iter().map(|card| card.id.as_str()).collect::<Vec<_>>(), ["1003", "1001"]);
    assert_eq!(pasted.unknown, ["SKU", "01002"]);
    Ok(())
}

async fn the_review_names_the_indexes_that_it_did_not_try() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let here = rule("hats", "words", &["hat"], json!([pin("1001", 1)]));
    desk.set_rules(json!([here])).await?;
    assert_eq!(desk.call(calls::GetImpact {}).await?.other_indexes, []);
    assert!(desk.steps().await?.contains(&"Add “hat”".into()));

    let mut elsewhere = rule("caps", "words", &["cap"], json!([pin("7", 1)]));
    elsewhere["index"] = "outlet".into();
    desk.set_rules(json!([here, elsewhere])).await?;
    assert_eq!(desk.call(calls::GetImpact {}).await?.other_indexes, ["outlet".into()]);
    assert_eq!(desk.steps().await?[..2], ["Add “hat” in “products”", "Add “cap” in “outlet”"]);
    Ok(())
}
