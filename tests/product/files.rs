use anyhow::Result;
use endcap_api::{ConnectionId, ExportFormat, Fidelity, ImportEffect, ImportMode, calls};
use endcap_testkit::suite::Suite;
use endcap_testkit::{recordings, register};
use serde_json::json;

use crate::support::{Desk, pin};

pub fn register(suite: &mut Suite) {
    register!(suite; export_import_export_gives_the_same_file, an_empty_search_rule_survives_restart_export_and_import,
        selected_rules_are_exported_alone, an_import_says_what_it_changed_or_skipped);
}

async fn export(desk: &Desk, format: ExportFormat) -> Result<Vec<u8>> {
    desk.call(calls::Export { format, only: None }).await?;
    Ok(std::fs::read(desk.chosen())?)
}

async fn export_import_export_gives_the_same_file() -> Result<()> {
    let desk = Desk::on_sample().await?;
    for format in [ExportFormat::Endcap, ExportFormat::Meilisearch] {
        let first = export(&desk, format).await?;
        let (_, replaced) = desk.import(&first, ImportMode::Replace).await?;
        let (report, merged) = desk.import(&first, ImportMode::Merge).await?;
        assert!(
            report
                .entries
                .iter()
                .all(|entry| entry.fidelity == Fidelity::Exact && entry.effect == ImportEffect::Same)
        );
        assert_eq!(merged.rules, replaced.rules);
        if format == ExportFormat::Endcap {
            assert_eq!((export(&desk, format).await?, merged.changes), (first, 0));
        }
    }
    Ok(())
}

async fn an_empty_search_rule_survives_restart_export_and_import() -> Result<()> {
    let desk = Desk::on_sample().await?;
    desk.set_rules(json!([{"id": "a", "when": {"query": {"match": "empty"}}, "actions": [pin("1500", 1)]}]))
        .await?;
    let desk = desk.restart()?;
    desk.open(ConnectionId::SAMPLE).await?;
    for format in [ExportFormat::Endcap, ExportFormat::Meilisearch] {
        desk.import(export(&desk, format).await?, ImportMode::Replace).await?;
        for (query, fires) in [("", true), ("  ", true), ("a", false)] {
            assert_eq!(desk.search(query).await?.draft.hits[0].pinned_by.is_some(), fires, "{query:?}");
        }
    }
    Ok(())
}

async fn selected_rules_are_exported_alone() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let only = Some(vec!["winter-boots".into()]);
    let exported = desk.call(calls::Export { format: ExportFormat::Meilisearch, only }).await?.unwrap();
    assert_eq!((exported.rules, exported.losses.len()), (1, 1));
    let (_, draft) = desk.import(std::fs::read(desk.chosen())?, ImportMode::Replace).await?;
    assert_eq!(
        draft.rules.iter().map(|view| view.rule.phrases()).collect::<Vec<_>>(),
        [["boots", "snow shoes"]]
    );
    Ok(())
}

async fn an_import_says_what_it_changed_or_skipped() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let substring = recordings::exchange("1.49.0", "read")["reply"].take();
    let file = json!([substring, {"uid": "future", "conditions": {"user": {}}, "actions": []}]);
    let (report, draft) = desk.import(file.to_string(), ImportMode::Replace).await?;
    assert_eq!(
        report.entries.iter().map(|entry| entry.fidelity).collect::<Vec<_>>(),
        [Fidelity::Approximate, Fidelity::Skipped]
    );
    assert!(
        report.entries[0].notes[0].contains("Whole words")
            && report.entries[1].notes[0].contains("unknown field `user`")
    );
    assert_eq!(draft.rules.len(), 1);
    Ok(())
}
