use anyhow::Result;
use chrono::{Days, TimeDelta, Timelike, Utc};
use endcap_api::calls;
use endcap_rules::edit::Edit;
use endcap_testkit::register;
use endcap_testkit::server::{Binary, Server, hit_ids};
use endcap_testkit::suite::Suite;
use serde_json::{Value, json};

use crate::support::{Cli, Desk, pin, rule};

pub fn register(suite: &mut Suite) {
    register!(suite; ; live: only_what_changed_is_written, whole_days_start_and_end_on_the_right_day, outside_changes_are_shown_and_respected,
        adopting_changes_nothing_for_shoppers, a_search_key_cannot_read_the_record, a_colleagues_publish_is_not_undone);
}

async fn first_hit(server: &Server, query: &str) -> Result<Option<String>> {
    Ok(hit_ids(&server.search("shop", json!({"q": query})).await?, "id").into_iter().next())
}

async fn only_what_changed_is_written(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let cli = Cli::on(&server)?;
    let mut rules: Vec<_> = ["a", "b", "c", "d"]
        .map(|id| {
            rule(id, binary.containment(), &[id], json!([pin("p1", 1), {"type": "banner", "title": id}]))
        })
        .into();
    cli.set_rules(&json!(rules))?;
    cli.publish()?;
    let (before, tasks) = (server.rules().await?, server.get("/tasks").await?["total"].as_u64().unwrap());
    assert_eq!(
        (&cli.publish()?["published"], server.get("/tasks").await?["total"].as_u64()),
        (&json!(false), Some(tasks))
    );

    rules.rotate_right(1);
    rules[1]["actions"][1]["title"] = "New title".into();
    cli.set_rules(&json!(rules))?;
    cli.publish()?;
    let rewritten: Vec<_> = server
        .rules()
        .await?
        .into_iter()
        .filter(|rule| !before.contains(rule))
        .map(|rule| rule["description"].clone())
        .collect();
    assert_eq!(rewritten, ["d"]);
    let content = server.get("/tasks?indexUids=endcap_content&limit=1").await?;
    assert_eq!(content["results"][0]["details"]["receivedDocuments"], 1);
    Ok(())
}

async fn whole_days_start_and_end_on_the_right_day(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let cli = Cli::on(&server)?;
    // The test must not straddle the midnight that it is about.
    while (Utc::now() + TimeDelta::minutes(2)).hour() < Utc::now().hour() {
        tokio::time::sleep(std::time::Duration::from_secs(1)).await;
    }
    let day = |n| Utc::now().date_naive() - Days::new(2) + Days::new(n);
    let cases = [
        ("qqyesterday", 1, 2, false),
        ("qqtoday", 2, 3, true),
        ("qqtomorrow", 3, 4, false),
        ("qqlastday", 0, 3, true),
        ("qqfirstday", 2, 5, true),
    ];
    let dated = |&(word, start, end, _): &(&str, u64, u64, bool)| {
        let mut rule = rule(word, binary.containment(), &[word], json!([pin("p1", 1)]));
        rule["when"]["window"] = json!({"start": day(start), "end": day(end), "zone": "UTC"});
        rule
    };
    cli.set_rules(&cases.iter().map(dated).collect::<Value>())?;
    let previews = cases.map(|case| cli.preview(case.0, &[]));
    cli.publish()?;
    for ((word, .., fires), preview) in cases.into_iter().zip(previews) {
        assert_eq!(
            (first_hit(&server, word).await?.is_some(), preview?["ids"] == json!(["p1"])),
            (fires, fires),
            "{word}"
        );
    }

    let mut sydney = dated(&cases[0]);
    sydney["when"]["window"] =
        json!({"start": "2077-01-26", "end": "2077-01-27", "zone": "Australia/Sydney"});
    cli.set_rules(&json!([sydney]))?;
    let notes = cli.publish()?["steps"][0]["notes"].to_string();
    let stored = server.rules().await?[0]["conditions"].to_string();
    match binary.minor() {
        ..50 => assert!(
            stored.contains("2077-01-25T13:00:00Z") && stored.contains("2077-01-26T12:59:59.999Z"),
            "{stored}"
        ),
        _ => assert!(
            notes.contains(
                "starts at 11:00 on 26 January 2077 and ends at 11:00 on 27 January 2077, Sydney time"
            ),
            "{notes}"
        ),
    }
    Ok(())
}

async fn outside_changes_are_shown_and_respected(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let desk = Desk::on(&server).await?;
    desk.set_rules(json!([rule("x", "words", &["shoes"], json!([pin("p20", 1)]))])).await?;
    desk.publish().await?;
    let uid = server.rules().await?[0]["uid"].as_str().unwrap().to_owned();
    server.send("DELETE", &format!("/dynamic-search-rules/{uid}"), Value::Null).await?;
    server.pin_by_hand("endcap-y", 1, "mug", "p1", 0).await?;

    assert_eq!(
        (desk.steps().await?, desk.draft().await?.outside[0].label.as_str()),
        (vec!["Restore “shoes”".to_owned()], "endcap-y")
    );
    desk.publish().await?;
    assert_eq!(first_hit(&server, "shoes").await?.as_deref(), Some("p20"));
    desk.set_rules(json!([])).await?;
    desk.publish().await?;
    assert_eq!(server.rules().await?.iter().map(|rule| &rule["uid"]).collect::<Vec<_>>(), ["endcap-y"]);
    Ok(())
}

async fn adopting_changes_nothing_for_shoppers(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    server.pin_by_hand("first", 1, "shoes", "p20", 0).await?;
    server.pin_by_hand("second", 2, "shoes", "p21", 0).await?;
    let (desk, before) = (Desk::on(&server).await?, server.search("shop", json!({"q": "shoes"})).await?);
    desk.call(calls::Adopt { uid: desk.draft().await?.outside.remove(0).uid }).await?;
    let preview = desk.search("shoes").await?;
    assert!(preview.is_exact() && !preview.differs());
    assert_eq!((desk.publish().await?.outside.len(), server.rules().await?.len()), (1, 2));
    assert_eq!(server.search("shop", json!({"q": "shoes"})).await?["hits"], before["hits"]);
    Ok(())
}

async fn a_search_key_cannot_read_the_record(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let cli = Cli::on(&server)?;
    cli.set_rules(&json!([rule("secret", binary.containment(), &["secret"], json!([pin("p1", 1)]))]))?;
    cli.publish()?;
    let key = server.key(&["search"]).await?;
    let search = async |body| server.send_as(&key, "POST", "/indexes/endcap_state/search", body).await;
    let everything =
        search(json!({"attributesToRetrieve": ["*", "data"], "attributesToHighlight": ["data"]})).await?;
    assert!(everything["hits"][0]["id"].is_string() && !everything.to_string().contains("secret"));
    assert_eq!(search(json!({"q": "secret"})).await?["hits"], json!([]));
    assert!(server.send_as(&key, "GET", "/indexes/endcap_state/documents", Value::Null).await.is_err());
    Ok(())
}

async fn a_colleagues_publish_is_not_undone(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let (mine, theirs) = (Desk::on(&server).await?, Desk::on(&server).await?);
    mine.set_rules(json!([rule("mine", "words", &["shoes"], json!([pin("p20", 1)]))])).await?;
    theirs.set_rules(json!([rule("theirs", "words", &["mug"], json!([pin("p1", 1)]))])).await?;
    theirs.publish().await?;
    assert_eq!((mine.steps().await?, mine.publish().await?.rules.len()), (vec!["Add “shoes”".to_owned()], 2));
    theirs.edit(Edit::Delete(vec!["theirs".into()])).await?;
    assert_eq!(theirs.steps().await?, ["Remove “mug”"]);
    Ok(())
}
