//! Rules from spreadsheets and from other products.

use std::path::PathBuf;

use anyhow::Result;
use endcap_api::Fidelity::{Approximate, Exact, Skipped};
use endcap_api::{ExportFormat, ImportEffect, ImportMode, ImportReport, Remedy, calls};
use endcap_rules::edit::Edit;
use endcap_rules::model::Match;
use endcap_testkit::register;
use endcap_testkit::suite::Suite;

use crate::support::{Cli, Desk};

pub fn register(suite: &mut Suite) {
    register!(suite; the_same_sheet_twice_gives_its_rules_once, the_template_and_an_export_come_back, a_question_comes_before_any_change,
        another_meaning_of_contains_is_told);
    match std::env::var_os("ENDCAP_PUBLIC_RULES") {
        Some(folder) => {
            suite.test("moving_in::public_files", async move || public_files(folder.into()).await)
        }
        None => suite.skip("moving_in::public_files", "ENDCAP_PUBLIC_RULES names no folder"),
    }
}

async fn the_same_sheet_twice_gives_its_rules_once() -> Result<()> {
    let desk = Desk::on_sample().await?;
    desk.set_rules(serde_json::json!([])).await?;
    let sheet =
        (1..=50).fold("Search term,SKU\n".to_owned(), |sheet, n| format!("{sheet}word{n},{}\n", 1000 + n));
    desk.import(&sheet, ImportMode::Merge).await?;
    let (report, draft) = desk.import(&sheet, ImportMode::Merge).await?;
    assert!(draft.rules.len() == 50 && report.entries.iter().all(|entry| entry.effect == ImportEffect::Same));

    let (report, _) =
        desk.import("Search term,SKU\nword1,1001\nword2,1001\nhats,gone\n", ImportMode::Merge).await?;
    let before = "When the search contains “word2”, show Brookmere Trail Boot first.".into();
    let effects: Vec<_> = report.entries.iter().map(|entry| entry.effect.clone()).collect();
    assert_eq!(
        (effects, report.absent),
        (vec![ImportEffect::Same, ImportEffect::Replaces(before), ImportEffect::New], 48)
    );
    assert!(report.entries[2].findings[0].message.contains("is not in the catalogue “products”"));
    Ok(())
}

async fn the_template_and_an_export_come_back() -> Result<()> {
    let desk = Desk::on_sample().await?;
    desk.call(calls::Export { format: ExportFormat::Spreadsheet, only: None }).await?;
    let (report, draft) = desk.import(std::fs::read(desk.chosen())?, ImportMode::Replace).await?;
    assert_eq!((report.entries.len(), draft.changes), (5, 0));
    desk.call(calls::SaveTemplate {}).await?;
    let (_, draft) = desk.import(std::fs::read(desk.chosen())?, ImportMode::Replace).await?;
    assert_eq!(draft.rules[0].rule.pins().next().map(|pin| pin.id.as_str()), Some("007"));
    Ok(())
}

async fn a_question_comes_before_any_change() -> Result<()> {
    const SHEET: &str = "Phrases,Pins,First day\nhats,1001,03/04/2077\n";
    let (desk, cli) = (Desk::on_sample().await?, Cli::at("")?);
    assert!(desk.import(SHEET, ImportMode::Replace).await.is_err());
    let report = desk.call(calls::AnswerImport { answer: "month-first".into() }).await?;
    assert!(report.entries[0].sentence.contains("4 March 2077"));

    cli.write("a.csv", SHEET)?;
    assert!(
        cli.failure(&["convert", "a.csv", "--index", "shop"])?
            .contains("--answer with day-first or month-first")
    );
    assert!(
        cli.json(&["convert", "a.csv", "--index", "shop", "--answer", "day-first"])?
            .to_string()
            .contains("2077-04-03")
    );
    Ok(())
}

async fn another_meaning_of_contains_is_told() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let mut rule = desk.draft().await?.rules.remove(0).rule;
    rule.when.query.iter_mut().for_each(|query| query.kind = Match::Contains);
    assert_eq!(desk.edit(Edit::Save(Box::new(rule))).await?.alerts[0].remedies, [Remedy::UseServersMatching]);
    let draft = desk.call(calls::ApplyRemedy { remedy: Remedy::UseServersMatching }).await?;
    assert_eq!((draft.alerts.len(), draft.changes), (0, 0));
    Ok(())
}

async fn public_files(folder: PathBuf) -> Result<()> {
    let desk = Desk::on_sample().await?;
    let import =
        async |name| anyhow::Ok(desk.import(std::fs::read(folder.join(name))?, ImportMode::Replace).await?);
    let tally = |report: &ImportReport| {
        [Exact, Approximate, Skipped]
            .map(|kind| report.entries.iter().filter(|entry| entry.fidelity == kind).count())
    };

    // Nine home-made banners, two of them for two category pages each, and pins that need a context.
    let (report, draft) = import("algolia-rules/products_configuration.json").await?;
    assert_eq!(tally(&report), [0, 11, 1]);
    assert!(draft.rules.iter().all(|view| view.rule.banners().count() == 1));
    assert!(
        report
            .entries
            .iter()
            .any(|entry| entry.fidelity == Skipped && entry.notes[0].contains("home-spring-summer-2021"))
    );

    // All but one change the query, or filter it.
    let (report, draft) = import("querqy-rules/rules-test.txt").await?;
    assert_eq!((report.entries.len(), tally(&report)[2]), (17, 16));
    assert_eq!(draft.rules[0].sentence, "When the search contains “a”, bury products whose color is “x”.");
    Ok(())
}
