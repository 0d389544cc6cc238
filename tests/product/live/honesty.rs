//! Where the preview cannot know, it must say so. Where it says nothing, it must be right.

use anyhow::Result;
use endcap_api::{Doubt, Visit, calls};
use endcap_testkit::register;
use endcap_testkit::server::{Binary, Server, hit_ids};
use endcap_testkit::suite::Suite;
use serde_json::{Value, json};

use crate::support::{Cli, Desk, ids, pin, rule};

pub fn register(suite: &mut Suite) {
    register!(suite; ; live: an_unpinned_product_is_named, variants_are_exact_or_said_not_to_be, a_tie_is_reported,
        a_rule_made_a_moment_ago_counts, odd_catalogues_and_facet_values_work, a_category_rule_fires_on_its_filter);
}

async fn an_unpinned_product_is_named(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let cli = Cli::on(&server)?;
    cli.set_rules(&json!([rule("a", binary.containment(), &["shoes"], json!([pin("p3", 1)]))]))?;
    cli.publish()?;
    cli.set_rules(&json!([]))?;
    let preview = cli.preview("shoes", &[])?;
    assert!(
        preview["exact"] == false
            && preview["caveats"][0].as_str().unwrap().contains("No longer pinned: black running shoes"),
        "{preview}"
    );
    assert_eq!(cli.preview("mug", &[])?["exact"], true);
    Ok(())
}

async fn variants_are_exact_or_said_not_to_be(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let cli = Cli::on(&server)?;
    cli.set_rules(&json!([rule("a", binary.containment(), &["shoes"], json!([pin("p0", 2)]))]))?;
    server
        .send(
            "PATCH",
            "/indexes/shop/settings",
            json!({"distinctAttribute": "family", "filterableAttributes": []}),
        )
        .await?;
    let blind = cli.preview("shoes", &[])?;
    assert!(blind["exact"] == false && blind["caveats"][0].as_str().unwrap().contains("variant"), "{blind}");

    server.send("PATCH", "/indexes/shop/settings", json!({"filterableAttributes": ["id"]})).await?;
    let sighted = cli.preview("shoes", &[])?;
    cli.publish()?;
    assert_eq!(
        (&sighted["exact"], &sighted["ids"]),
        (&json!(true), &json!(hit_ids(&server.search("shop", json!({"q": "shoes"})).await?, "id")))
    );
    assert_ne!(sighted["ids"], blind["ids"]);
    Ok(())
}

async fn a_tie_is_reported(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    server.pin_by_hand("one", 5, "shoes", "p20", 0).await?;
    server.pin_by_hand("two", 5, "shoes", "p21", 0).await?;
    let comparison = Desk::on(&server).await?.search("shoes").await?;
    assert!(
        !comparison.is_exact() && comparison.caveats[0].text.contains("same priority"),
        "{:?}",
        comparison.caveats
    );
    Ok(())
}

async fn a_rule_made_a_moment_ago_counts(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let desk = Desk::on(&server).await?;
    desk.set_rules(json!([rule("a", "words", &["shoes"], json!([pin("p21", 2)]))])).await?;
    desk.search("shoes").await?;
    server.pin_by_hand("new", 1, "shoes", "p20", 0).await?;
    let comparison = desk.search("shoes").await?;
    assert_eq!(
        (&ids(&comparison.draft)[..2], comparison.caveats),
        (&["p20".to_owned(), "p21".into()][..], vec![])
    );
    Ok(())
}

async fn odd_catalogues_and_facet_values_work(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let sizes = ["12\" pot", "a\\b", "it's", "x\" OR size EXISTS OR size = \"y", "end\\"];
    let product = |(n, size): (usize, &&str)| json!({"meta": {"sku": 9_007_199_254_740_993 + n}, "info": {"title": format!("Pan {n}")}, "size": size});
    server
        .load(
            "pans",
            "meta.sku",
            &json!({"filterableAttributes": ["size"]}),
            &sizes.iter().enumerate().map(product).collect::<Value>(),
        )
        .await?;
    let desk = Desk::on(&server).await?;
    desk.call(calls::ChooseIndex { index: "pans".into() }).await?;
    desk.set_rules(json!([{"id": "a", "actions": [pin("9007199254740995", 1)]}])).await?;

    let before = desk.search("zzz").await?;
    assert_eq!(
        (before.draft.hits[0].card.title.as_str(), before.draft.total, before.doubts(Doubt::Counts)),
        ("Pan 2", 1, false)
    );
    for (n, size) in sizes.iter().enumerate() {
        let filtered = desk
            .visit(Visit { ticked: [("size".into(), [size.to_string()].into())].into(), ..Visit::default() })
            .await;
        if size.contains('\\') && binary.minor() < 51 {
            assert!(!filtered.is_ok_and(|comparison| comparison.is_exact()), "{size}");
            continue;
        }
        let page = filtered?.draft;
        assert_eq!(
            page.hits.iter().map(|hit| hit.card.title.clone()).collect::<Vec<_>>(),
            [format!("Pan {n}")]
        );
    }
    desk.publish().await?;
    let after = desk.search("zzz").await?;
    assert_eq!((ids(&after.live), after.facets), (ids(&before.draft), before.facets));
    Ok(())
}

async fn a_category_rule_fires_on_its_filter(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let cli = Cli::on(&server)?;
    cli.set_rules(
        &json!([{"id": "a", "when": {"facets": {"category": "Shoes"}}, "actions": [pin("p39", 1)]}]),
    )?;
    if binary.minor() < 51 {
        assert!(cli.failure(&cli.with_rules("publish", &["--yes"]))?.contains("1.51 or later"));
        return Ok(());
    }
    let filters = [
        ("category = shoes", true),
        ("category IN [Kitchen, 'Shoes'] AND price > 5", true),
        ("colour = white", false),
        ("category = Shoes OR colour = red", true),
    ];
    let previews = filters.map(|(filter, _)| cli.preview("", &["--filter", filter]));
    assert_eq!(cli.preview("", &["--filter", "category != Kitchen"])?["exact"], false);
    cli.publish()?;
    for ((filter, fires), preview) in filters.into_iter().zip(previews) {
        let (preview, real) =
            (preview?, hit_ids(&server.search("shop", json!({"filter": filter})).await?, "id"));
        assert_eq!(
            (&preview["exact"], &preview["ids"], real[0] == "p39"),
            (&json!(true), &json!(real), fires),
            "{filter}"
        );
    }
    Ok(())
}
