//! What a release has stored must open in every later one.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use endcap_api::{Activity, ConnectionId, Draft, ImportMode, Period, Scope, calls};
use endcap_rules::model::Via;
use endcap_testkit::server::{Binary, Server};
use endcap_testkit::suite::Suite;
use endcap_testkit::{in_repository, register};
use serde_json::{Value, json};

use crate::support::{Cli, Desk};

pub fn register(suite: &mut Suite) {
    register!(suite; format_1_still_opens, format_1_with_the_gateway_still_opens, format_3_still_opens_with_its_journal; live: format_1_on_a_server_still_opens, format_3_on_a_server_still_opens);
}

const ONE_CLICK: Activity = Activity { hits: 1, clicks: 1, conversions: 0 };

fn fixture(name: &str) -> PathBuf {
    in_repository("tests/fixtures/format-1").join(name)
}

/// The sample shop in such a database holds Endcap's server-side indexes too.
async fn open(folder: &str) -> Result<(Desk, Draft)> {
    let copy = tempfile::tempdir()?;
    std::fs::create_dir(copy.path().join("home"))?;
    for name in ["endcap.sqlite", "searches-0.sqlite"] {
        std::fs::copy(fixture(folder).join(name), copy.path().join("home").join(name))?;
    }
    let desk = Desk::start(copy.into(), Desk::new()?.keychain)?;
    desk.open(ConnectionId::SAMPLE).await.map(|draft| (desk, draft))
}

async fn gateway_figures(desk: &Desk) -> Result<Activity> {
    let scope = Scope { period: Period::ending("2026-12-21".parse()?, 3), all_indexes: false };
    Ok(desk.call(calls::GetReport { scope }).await?.gateway)
}

async fn format_1_still_opens() -> Result<()> {
    let (desk, draft) = open("").await?;
    assert_eq!(desk.steps().await?, ["Remove “Shop window”"]);
    assert_eq!(desk.call(calls::GetHistory {}).await?.len(), 2);
    assert_eq!(desk.call(calls::Compare { from: 1, to: 2 }).await?[0].subject, "“Returns help”");
    assert!(desk.call(calls::GetSources {}).await?.list.iter().any(|source| source.searches == 31));
    assert_eq!(
        desk.import(std::fs::read(fixture("rules.json"))?, ImportMode::Replace).await?.1.rules,
        draft.rules
    );
    Ok(())
}

async fn format_1_with_the_gateway_still_opens() -> Result<()> {
    let (desk, draft) = open("gateway").await?;
    assert_eq!((draft.published_via, draft.ad_slots, draft.ads[0].ad.max_bid), (Via::Gateway, 3, 35));
    // The preset has moved from this computer into the draft's storefront profile.
    assert_eq!(desk.steps().await?, ["Change the ads", "Add the storefront of “products”"]);
    let preset = &desk.call(calls::GetPresets {}).await?["Cheap boots"];
    assert_eq!(
        (preset.ranges["price"].most, preset.near.and_then(|near| near.within_km)),
        (Some(100.0), Some(15.0))
    );
    assert_eq!(gateway_figures(&desk).await?, ONE_CLICK);
    Ok(())
}

async fn format_1_on_a_server_still_opens(binary: Binary) -> Result<()> {
    let server = Server::start(&binary).await?;
    server.load("products", "id", &json!({}), &json!([{"id": "1002", "name": "Trail boots"}])).await?;
    let indexes: BTreeMap<String, Value> = serde_json::from_slice(&std::fs::read(fixture("server.json"))?)?;
    for (index, documents) in &indexes {
        server.load(index, "id", &json!({"filterableAttributes": ["open"]}), documents).await?;
    }
    let desk = Desk::on(&server).await?;
    let draft = desk.draft().await?;
    assert_eq!((draft.via, draft.rules.len(), draft.ads.len(), draft.words.len()), (Via::Gateway, 8, 2, 6));
    let figures = desk.call(calls::GetAdFigures {}).await?[&"trail".into()];
    assert_eq!((figures.activity, figures.spend), (ONE_CLICK, 1));
    desk.call(calls::SetRetention { days: 3650 }).await?;
    desk.call(calls::FetchCollected {}).await?;
    assert_eq!(gateway_figures(&desk).await?, ONE_CLICK);
    Ok(())
}

async fn format_3_still_opens_with_its_journal() -> Result<()> {
    let copy = tempfile::tempdir()?;
    std::fs::create_dir(copy.path().join("home"))?;
    std::fs::copy(
        in_repository("tests/fixtures/format-3/endcap.sqlite"),
        copy.path().join("home/endcap.sqlite"),
    )?;
    let draft = Desk::start(copy.into(), Desk::new()?.keychain)?.open(ConnectionId::SAMPLE).await?;
    let unpublished: Vec<_> =
        draft.rules.iter().filter(|view| !view.is_published).map(|view| &view.rule.name).collect();
    assert_eq!(unpublished, ["Shop window!"]);
    Ok(())
}

async fn format_3_on_a_server_still_opens(binary: Binary) -> Result<()> {
    let read = |name: &str| -> Result<Value> {
        Ok(serde_json::from_slice(&std::fs::read(in_repository("tests/fixtures/format-3").join(name))?)?)
    };
    let server = Server::with_shop(&binary).await?;
    server
        .load(
            "endcap_state",
            "id",
            &json!({"filterableAttributes": ["open"]}),
            &read("server.json")?["endcap_state"],
        )
        .await?;
    assert_eq!(Cli::on(&server)?.json(&["export", "--url", &server.url])?, read("every-field.json")?);
    Ok(())
}
