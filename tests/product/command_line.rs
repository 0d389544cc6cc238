use anyhow::Result;
use endcap_testkit::server::{Binary, Server};
use endcap_testkit::suite::Suite;
use endcap_testkit::{free_port, recordings, register};
use serde_json::{Value, json};

use crate::support::{Cli, pin, rule, rule_file};

pub fn register(suite: &mut Suite) {
    register!(suite; convert_reads_both_recorded_dialects, convert_reads_any_encoding, a_windows_file_is_read_whatever_the_computers_zone, a_bad_file_is_refused_by_cause, an_absent_server_is_one_clear_message;
        live: a_refusal_says_what_is_wrong_with_the_key, without_yes_nothing_is_written, export_gives_back_what_was_published,
        a_rule_is_never_published_with_another_meaning, check_reports_findings_and_nothing_for_a_sound_rule);
}

fn offline() -> Result<Cli> {
    Cli::at(&format!("http://127.0.0.1:{}", free_port()))
}

async fn a_windows_file_is_read_whatever_the_computers_zone() -> Result<()> {
    let cli = offline()?;
    std::fs::create_dir(cli.folder.path().join("Mes règles"))?;
    cli.write(
        "Mes règles/été 2027.csv",
        "Search term;SKU;Last day;Time zone\r\nhats;007;2027-03-28;Europe/Paris\r\n",
    )?;
    for zone in ["Pacific/Auckland", "America/Los_Angeles"] {
        let output = cli
            .command(&["convert", "Mes règles/été 2027.csv", "--index", "shop"])
            .env("TZ", zone)
            .output()?;
        assert!(!output.stdout.contains(&b'\r'), "{output:?}");
        let converted = &serde_json::from_slice::<Value>(&output.stdout)?["rules"][0];
        assert_eq!(converted["when"]["window"], json!({"end": "2027-03-29T00:00", "zone": "Europe/Paris"}));
        assert_eq!(converted["actions"], json!([pin("007", 1)]));
    }
    Ok(())
}

async fn convert_reads_both_recorded_dialects() -> Result<()> {
    let cli = offline()?;
    for (version, kind) in [("1.49.0", "contains"), ("1.51.0", "words")] {
        let listing = recordings::exchange(version, "list")["reply"].clone();
        let one = &listing["results"][0];
        let expected = rule_file(json!([{"id": "boots", "name": "Boots", "index": "shop", "enabled": true,
            "when": {"query": {"match": kind, "any": ["shoes"]}}, "actions": [pin("p7", 1)]}]));
        for container in [&listing, &listing["results"], one, &json!({"boots": one})] {
            cli.write("in.json", container.to_string())?;
            assert_eq!(cli.json(&["convert", "in.json"])?, expected);
        }
    }
    Ok(())
}

async fn convert_reads_any_encoding() -> Result<()> {
    let cli = offline()?;
    let text = rule_file(json!([rule("a", "words", &["café"], json!([pin("007", 1)]))])).to_string();
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{text}");
    for bytes in
        [marked.clone().into_bytes(), utf16(&marked), utf16(&text), text.chars().map(|c| c as u8).collect()]
    {
        cli.write("in.json", bytes)?;
        let converted = &cli.json(&["convert", "in.json", "--index", "shop"])?["rules"][0];
        assert_eq!(
            (&converted["when"]["query"]["any"][0], &converted["actions"][0]["id"]),
            (&json!("café"), &json!("007"))
        );
    }
    Ok(())
}

async fn a_bad_file_is_refused_by_cause() -> Result<()> {
    let cli = offline()?;
    let backwards = json!([{"id": "a", "when": {"window": {"start": "2027-02-01", "end": "2027-01-01"}}, "actions": [pin("1", 1)]}]);
    for (contents, cause) in [
        (String::new(), "is empty"),
        ("{\n\"format\": }".into(), "line 2"),
        ("[".repeat(10_000), "not valid JSON"),
        (json!({"products": [1]}).to_string(), "holds no rules of Endcap"),
        (json!({"format": "endcap-rules", "version": 9}).to_string(), "newer Endcap"),
        (rule_file(backwards).to_string(), "Rule “a”, at when.window.end"),
        (rule_file(json!([{"id": "a", "actions": [pin("1", 0)]}])).to_string(), "actions[0].position"),
    ] {
        cli.write("in.json", contents)?;
        let message = cli.failure(&["convert", "in.json", "--index", "shop"])?;
        assert!(message.contains(cause) && message.lines().count() == 1, "{cause}: {message}");
    }
    assert!(cli.failure(&["convert", "absent.json"])?.contains("absent.json could not be read"));
    Ok(())
}

async fn an_absent_server_is_one_clear_message() -> Result<()> {
    let cli = offline()?;
    cli.set_rules(&json!([]))?;
    assert!(
        cli.failure(&cli.with_rules("preview", &[]))?.starts_with("error: The server could not be reached")
    );
    Ok(())
}

async fn a_refusal_says_what_is_wrong_with_the_key(binary: Binary) -> Result<()> {
    let server = Server::start(&binary).await?;
    let mut cli = Cli::on(&server)?;
    cli.set_rules(&json!([]))?;
    assert!(cli.failure(&cli.with_rules("publish", &[]))?.contains("switched off"));
    assert_eq!(cli.json(&cli.with_rules("publish", &["--yes", "--switch-rules-on"]))?["steps"], json!([]));
    assert!(cli.failure(&cli.with_rules("preview", &[]))?.contains("no index “shop”"));
    for (key, cause) in [
        (String::new(), "needs an API key"),
        ("wrong".into(), "does not accept"),
        (server.key(&["search"]).await?, "search-only"),
    ] {
        cli.key = key;
        assert!(cli.failure(&cli.with_rules("publish", &[]))?.contains(cause), "{cause}");
    }
    Ok(())
}

async fn without_yes_nothing_is_written(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let (cli, tasks) = (Cli::on(&server)?, server.get("/tasks").await?);
    cli.set_rules(&json!([rule(
        "a",
        binary.containment(),
        &["shoes"],
        json!([pin("p20", 1), {"type": "banner", "title": "Sale"}])
    )]))?;
    let plan = cli.json(&cli.with_rules("publish", &[]))?;
    assert_eq!(
        plan["steps"][0]["text"],
        "When the search contains “shoes”, show red café mug first and the banner “Sale”."
    );
    assert_eq!(cli.preview("shoes", &[])?["ids"][0], "p20");
    assert_eq!(
        (&plan["published"], server.rules().await?.len(), server.get("/tasks").await?),
        (&json!(false), 0, tasks)
    );
    Ok(())
}

async fn export_gives_back_what_was_published(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let cli = Cli::on(&server)?;
    let mut paused = rule("b", "exact", &["returns"], json!([{"type": "redirect", "url": "/returns"}]));
    paused["enabled"] = false.into();
    cli.set_rules(&json!([
        rule("a", binary.containment(), &["shoes", "boots"], json!([pin("p20", 1)])),
        paused
    ]))?;
    cli.publish()?;
    assert_eq!(
        cli.json(&["export", "--url", &cli.url])?,
        cli.json(&["convert", "rules.json", "--index", "shop"])?
    );

    // The server takes its own format as exported.
    let native = cli.json(&["export", "--url", &cli.url, "--format", "meilisearch"])?;
    for mut body in native.as_array().unwrap().clone() {
        let uid = body.as_object_mut().unwrap().remove("uid").unwrap();
        server.send("PATCH", &format!("/dynamic-search-rules/{}", uid.as_str().unwrap()), body).await?;
    }
    assert_eq!((native.as_array().unwrap().len(), &cli.publish()?["steps"]), (2, &json!([])));
    cli.write("native.json", native.to_string())?;
    assert_eq!(
        cli.json(&["convert", "native.json"])?["rules"][0]["when"]["query"]["any"],
        json!(["shoes", "boots"])
    );
    Ok(())
}

async fn a_rule_is_never_published_with_another_meaning(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let cli = Cli::on(&server)?;
    for kind in ["contains", "words", "exact", "startsWith", "regex"]
        .into_iter()
        .filter(|kind| *kind != binary.containment())
    {
        cli.set_rules(&json!([rule("a", kind, &["shoes"], json!([pin("p20", 1)]))]))?;
        assert!(
            cli.failure(&cli.with_rules("publish", &["--yes"]))?.contains("Rule “a”, at when.query.match")
        );
        assert_eq!(cli.preview("shoes", &[])?["exact"], false);
    }
    assert_eq!(server.rules().await?, Vec::<Value>::new());
    Ok(())
}

async fn check_reports_findings_and_nothing_for_a_sound_rule(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let (cli, kind) = (Cli::on(&server)?, binary.containment());
    let sound = rule("sound", kind, &["shoes"], json!([pin("p1", 1)]));
    cli.set_rules(&json!([sound]))?;
    assert_eq!(cli.json(&cli.with_rules("check", &[]))?, json!({"findings": []}));

    let dead =
        rule("dead", kind, &[if kind == "words" { "the north" } else { "café" }], json!([pin("p1", 1)]));
    cli.set_rules(&json!([
        sound,
        dead,
        rule("rival", kind, &["red shoes"], json!([pin("p2", 1), pin("gone", 2), pin("p0", 3)]))
    ]))?;
    let findings = cli.json(&cli.with_rules("check", &[]))?["findings"].take();
    let found: Value = findings
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| json!([finding["code"], finding["rules"]]))
        .collect();
    let expected = [
        json!(["never_fires", ["dead"]]),
        json!(["product_missing", ["rival"]]),
        json!(["out_of_stock", ["rival"]]),
        json!(["position_conflict", ["rival", "sound"]]),
    ];
    assert_eq!(found, json!(expected));
    Ok(())
}
