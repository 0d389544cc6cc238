//! Search totals from files, and the impact report.

use anyhow::{Context, Result};
use chrono::{Days, Utc};
use endcap_api::{Attachment, Basis, Period, Report, Role, Scope, SourceKind, calls};
use endcap_rules::edit::Edit;
use endcap_rules::model::{Entry, WordRule};
use endcap_testkit::register;
use endcap_testkit::server::{Binary, Server};
use endcap_testkit::suite::Suite;
use serde_json::json;

use crate::support::{Cli, Desk, pin, rule};

pub fn register(suite: &mut Suite) {
    register!(suite; the_report_command_counts_a_whole_file, the_sample_shop_has_ninety_labelled_days, an_exported_search_stays_text_and_reads_back,
        the_impact_asks_only_about_searches_that_differ, without_known_searches_the_impact_uses_the_rules_phrases;
        live: a_real_shop_starts_empty_and_checks_a_file_against_its_index);
}

pub async fn report(desk: &Desk, days: u64) -> Result<Report> {
    // Through tomorrow, so that it holds today in any time zone.
    let period = Period::ending(Utc::now().date_naive() + Days::new(1), days);
    Ok(desk.call(calls::GetReport { scope: Scope { period, all_indexes: false } }).await?)
}

async fn the_report_command_counts_a_whole_file() -> Result<()> {
    let cli = Cli::at("")?;
    cli.write(
        "in.csv",
        "Report for March\nWords;Seen;Hits\nBoots;1 200;4\nboots ;3;0\njo@mail.example;2;0\nTotal;1205;\n",
    )?;
    let printed = cli.json(&["analytics", "report", "in.csv", "--json"])?;
    let entries = |list: &[(&str, u64)]| {
        list.iter()
            .map(|(query, count)| json!({"query": query, "count": count}))
            .collect::<serde_json::Value>()
    };
    assert_eq!(
        (&printed["searches"], &printed["popular"]),
        (&json!(1205), &entries(&[("boots", 1203), ("[e-mail]", 2)]))
    );
    assert_eq!(printed["zeroResults"], entries(&[("boots", 3), ("[e-mail]", 2)]));
    assert!(printed["notes"].to_string().contains("1 × total row (line 6)"));
    assert_eq!(
        cli.json(&["analytics", "report", "in.csv", "--json", "--count-column", "hits"])?["searches"],
        4
    );
    assert!(
        cli.failure(&["analytics", "report", "in.csv", "--query-column", "term"])?
            .contains("Its columns are: Words, Seen, Hits")
    );

    std::fs::File::create(cli.folder.path().join("huge.csv"))?.set_len(33 << 30)?;
    assert!(cli.failure(&["analytics", "report", "huge.csv"])?.contains("more than the 32 GB"));
    Ok(())
}

async fn the_sample_shop_has_ninety_labelled_days() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let source = desk.call(calls::GetSources {}).await?.list.remove(0);
    assert_eq!((source.kind, source.period.map(Period::length)), (SourceKind::Sample, Some(90)));
    let report = report(&desk, 30).await?;
    assert_eq!(
        (report.popular[0].query.as_str(), report.popular[0].covered_by.as_deref()),
        ("boots", Some("Winter boots"))
    );
    assert_eq!((report.rising[0].query.as_str(), report.publishes.len()), ("snow boots", 1));
    for row in &report.unanswered {
        assert_eq!(desk.search(&row.query).await?.live.total, 0, "{}", row.query);
    }
    let missed =
        report.unanswered.iter().position(|row| row.covered_by.is_none()).context("all are covered")?;
    let entry =
        Entry::OneWaySynonym { from: report.unanswered[missed].query.clone(), to: vec!["tent".into()] };
    desk.edit(Edit::Words { remove: Vec::new(), add: vec![WordRule { index: "products".into(), entry }] })
        .await?;
    assert_eq!(
        self::report(&desk, 30).await?.unanswered[missed].covered_by.as_deref(),
        Some("Synonym: tent")
    );
    desk.call(calls::SetRetention { days: 7 }).await?;
    assert_eq!(desk.call(calls::GetSources {}).await?.list[0].period.map(Period::length), Some(7));
    Ok(())
}

async fn an_exported_search_stays_text_and_reads_back() -> Result<()> {
    let (desk, cli) = (Desk::new()?, Cli::at("")?);
    let searches = ["+1 boots", "-red", "=1+1", "@home", "a;=2"];
    let rows = [vec!["Search".to_owned(), "Searches".into()]]
        .into_iter()
        .chain(searches.map(|search| vec![search.into(), "2".into()]));
    desk.call(calls::Save { name: "top".into(), attachment: Attachment::Csv(rows.collect()) }).await?;
    let text = std::fs::read_to_string(desk.chosen())?;
    assert_eq!(
        text.lines().skip(1).collect::<Vec<_>>(),
        ["\"'+1 boots\",2", "\"'-red\",2", "\"'=1+1\",2", "\"'@home\",2", "\"a;=2\",2"]
    );
    let printed = cli.json(&["analytics", "report", &desk.chosen().to_string_lossy(), "--json"])?;
    assert_eq!(printed["popular"], json!(searches.map(|query| json!({"query": query, "count": 2}))));
    Ok(())
}

async fn the_impact_asks_only_about_searches_that_differ() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let mut later = rule("later", "words", &["socks"], json!([pin("1001", 1)]));
    later["when"]["window"] = json!({"start": "2077-01-01"});
    let rules = json!([
        rule("hats", "words", &["hats"], json!([pin("1001", 1)])),
        rule("deep", "words", &["gloves"], json!([pin("1001", 27)])),
        later
    ]);
    desk.import(crate::support::rule_file(rules).to_string(), endcap_api::ImportMode::Merge).await?;
    assert_eq!(desk.call(calls::GetImpact {}).await?.basis, Basis::TopSearches);

    let filler: String = (0..50).map(|n| format!("hats {n}\t1\n")).collect();
    desk.call(calls::SetSearchList {
        text: format!("Wool Hats\t30\nboots\t10\ngloves\t6\nsocks\t4\n{filler}"),
    })
    .await?;
    let impact = desk.call(calls::GetImpact {}).await?;
    assert_eq!(
        (impact.basis, impact.searches, impact.traffic, impact.asked, impact.changed.len()),
        (Basis::OwnList, 54, 100, 52, 51)
    );
    assert_eq!(
        (impact.changed[0].query.as_str(), impact.changed[0].count, impact.changed_elsewhere),
        ("wool hats", 30, vec!["socks".into(), "gloves".into()])
    );
    Ok(())
}

async fn without_known_searches_the_impact_uses_the_rules_phrases() -> Result<()> {
    let desk = Desk::on_sample().await?;
    desk.call(calls::RemoveSource { source: desk.call(calls::GetSources {}).await?.list[0].id }).await?;
    desk.edit(Edit::Delete(vec!["returns".into(), "shop-window".into()])).await?;
    let impact = desk.call(calls::GetImpact {}).await?;
    assert_eq!(
        (impact.basis, impact.changed.iter().map(|search| search.query.as_str()).collect()),
        (Basis::Phrases, vec!["", "refund", "returns"])
    );
    Ok(())
}

async fn a_real_shop_starts_empty_and_checks_a_file_against_its_index(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let desk = Desk::on(&server).await?;
    assert_eq!(
        (desk.call(calls::GetSources {}).await?.list, report(&desk, 90).await?.totals.searches),
        (vec![], 0)
    );

    std::fs::write(desk.chosen(), "Search term,Sessions,Event count\nshoes,1,9\nkayak,1,4\n")?;
    let mut mapping = desk.call(calls::ChooseSearchFile {}).await?.context("no file")?.mapping;
    assert_eq!(mapping.roles, [Role::Query, Role::Ignored, Role::Count]);
    desk.call(calls::ImportSearchFile { mapping: mapping.clone() }).await?;
    let rows = report(&desk, 7).await?.unanswered;
    assert_eq!(
        rows.iter().map(|row| (row.query.as_str(), row.zero, row.is_checked)).collect::<Vec<_>>(),
        [("kayak", 4, true)]
    );
    mapping.last_day = Some(Utc::now().date_naive() - Days::new(3));
    assert!(
        desk.call(calls::ImportSearchFile { mapping })
            .await
            .unwrap_err()
            .message
            .contains("already imported")
    );

    let printed = Cli::on(&server)?.json(&[
        "analytics",
        "report",
        &desk.chosen().to_string_lossy(),
        "--json",
        "--url",
        &server.url,
        "--index",
        "shop",
    ])?;
    assert_eq!(printed["zeroResults"], json!([{"query": "kayak", "count": 4, "checked": true}]));
    Ok(())
}
