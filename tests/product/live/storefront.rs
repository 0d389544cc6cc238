//! The snippet, run with the official npm client and a search key, must show what the preview showed.

use anyhow::Result;
use endcap_testkit::server::{Binary, Server, hit_ids};
use endcap_testkit::suite::Suite;
use endcap_testkit::{node, register};
use serde_json::{Value, json};

use crate::support::{Cli, pin, rule};

pub fn register(suite: &mut Suite) {
    register!(suite; ; live: the_snippet_shows_what_the_preview_showed);
}

async fn run_snippet(server: &Server, key: &str, visits: Value) -> Result<Vec<Value>> {
    Ok(serde_json::from_value(node("storefront.js", &[&server.url, key, &visits.to_string()]).await?)?)
}

async fn the_snippet_shows_what_the_preview_showed(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let (cli, kind, key) = (Cli::on(&server)?, binary.containment(), server.key(&["search"]).await?);
    let banner = |title: &str| json!({"type": "banner", "title": title, "link": "/sale", "button": "Go", "placement": "inline", "tone": "warning"});
    let mut rules = vec![
        rule("shoes", kind, &["shoes"], json!([banner("<b>One</b>"), pin("p20", 1), banner("Two")])),
        rule("red", kind, &["red"], json!([banner("Red")])),
        json!({"id": "home", "when": {"query": {"match": "empty"}}, "actions": [banner("Welcome")]}),
        json!({"id": "elsewhere", "index": "blog", "actions": [banner("Blog")]}),
        rule(
            "tires",
            "exact",
            &["Tires", "the café", "for the"],
            json!([{"type": "redirect", "url": "/go?x=1#top", "carryQuery": true}]),
        ),
        rule("cart", kind, &["cart", "tires"], json!([{"type": "redirect", "url": "/cart"}])),
    ];
    let has_categories = binary.minor() >= 51;
    rules.extend(has_categories.then(
        || json!({"id": "kitchen", "when": {"facets": {"category": "Kitchen"}}, "actions": [banner("Cook")]}),
    ));
    cli.set_rules(&json!(rules))?;

    let cases = [
        ("red shoes", json!(["<b>One</b>", "Red", "Two"]), Value::Null),
        ("", json!(["Welcome"]), Value::Null),
        ("mug", json!([]), Value::Null),
        (" TIRES ", json!([]), json!("/go?x=1&q=TIRES#top")),
        ("The  Café", json!([]), json!("/go?x=1&q=The++Caf%C3%A9#top")),
        // From 1.50 a search of nothing but stop words counts as empty.
        (
            "for the ",
            if kind == "words" { json!(["Welcome"]) } else { json!([]) },
            json!("/go?x=1&q=for+the#top"),
        ),
        ("cart", json!([]), json!("/cart")),
        ("cartridge", json!([]), Value::Null),
    ];
    let visits: Value = cases.iter().map(|case| json!([{"indexUid": "shop", "q": case.0}])).collect();
    let unpublished = run_snippet(&server, &key, visits.clone()).await?;
    assert!(unpublished[0]["banners"] == json!([]) && !hit_ids(&unpublished[0]["products"], "id").is_empty());

    let previews = cases.iter().map(|case| cli.preview(case.0, &[])).collect::<Result<Vec<_>>>()?;
    cli.publish()?;
    let field = |answer: &Value, name: &str| {
        answer["banners"].as_array().unwrap().iter().map(|banner| banner[name].clone()).collect::<Value>()
    };
    for (((query, titles, redirect), preview), real) in
        cases.iter().zip(&previews).zip(run_snippet(&server, &key, visits).await?)
    {
        assert_eq!(
            (&field(&real, "title"), &real["redirect"], &preview["redirect"]),
            (titles, redirect, redirect),
            "{query:?}"
        );
        for name in ["title", "text", "image", "link", "button", "placement", "tone"] {
            assert_eq!(field(preview, name), field(&real, name));
        }
        assert_eq!(preview["ids"], json!(hit_ids(&real["products"], "id")));
        assert_eq!(cli.preview(query, &[])?["caveats"], json!([]));
    }
    if has_categories {
        let visit = json!([[{"indexUid": "shop", "q": "mug", "filter": "category = Kitchen"}, {"category": ["kitchen"]}]]);
        assert_eq!(field(&run_snippet(&server, &key, visit).await?[0], "title"), json!(["Cook"]));
        assert_eq!(
            field(&cli.preview("mug", &["--filter", "category = Kitchen"])?, "title"),
            json!(["Cook"])
        );
    }
    Ok(())
}
