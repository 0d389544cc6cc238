//! Synonyms, stop words and typo tolerance on real servers.

use anyhow::{Result, ensure};
use endcap_api::{Doubt, Remedy, Standing, calls};
use endcap_rules::edit::Edit;
use endcap_rules::model::WordRule;
use endcap_testkit::register;
use endcap_testkit::server::{Binary, Server, hit_ids};
use endcap_testkit::suite::Suite;
use serde_json::{Value, json};

use crate::support::{Cli, Desk, ids};

pub fn register(suite: &mut Suite) {
    register!(suite; ; live: words_are_published_beside_those_of_others);
}

fn words(mut entries: Value) -> Vec<WordRule> {
    entries.as_array_mut().unwrap().iter_mut().for_each(|entry| entry["index"] = "shop".into());
    serde_json::from_value(entries).unwrap()
}

async fn words_are_published_beside_those_of_others(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let set = async |patch| server.send("PATCH", "/indexes/shop/settings", patch).await;
    set(json!({"synonyms": {"cup": ["beaker"]}, "typoTolerance": {"disableOnWords": ["alder"], "disableOnNumbers": true}})).await?;
    let (desk, start) = (Desk::on(&server).await?, server.get("/indexes/shop/settings").await?);
    let found = async |q| anyhow::Ok(hit_ids(&server.search("shop", json!({"q": q})).await?, "id"));
    let warns_of_reindexing =
        async || anyhow::Ok(desk.call(calls::GetPlan {}).await?.warnings.concat().contains("reindex"));

    let synonyms = words(
        json!([{"type": "oneWaySynonym", "from": "cup", "to": ["mug"]}, {"type": "synonyms", "words": ["sneakers", "running shoes"]}]),
    );
    desk.edit(Edit::Words { remove: Vec::new(), add: synonyms.clone() }).await?;
    let estimate = desk.search("cup").await?;
    assert_eq!(
        (ids(&estimate.live).len(), ids(&estimate.draft), estimate.is_exact()),
        (0, found("mug").await?, false)
    );
    ensure!(
        estimate.caveats[0].text.contains("estimate")
            && desk.search("boots").await?.is_exact()
            && !warns_of_reindexing().await?
    );
    // Made between the draft and its publish.
    set(json!({"synonyms": {"cup": ["beaker"], "flask": ["bottle"]}})).await?;
    desk.publish().await?;
    assert_eq!((found("cup").await?, desk.search("cup").await?.is_exact()), (found("mug").await?, true));
    ensure!(
        !found("cup").await?.is_empty()
            && !found("sneakers").await?.is_empty()
            && !found("runnimg").await?.is_empty()
    );

    let others = words(
        json!([{"type": "stopWord", "word": "Für"}, {"type": "exactWord", "word": "Runnimg"}, {"type": "exactWord", "word": "café"},
                              {"type": "exactField", "field": "brand"}, {"type": "typoLengths", "oneTypo": 4, "twoTypos": 8}]),
    );
    desk.edit(Edit::Words { remove: Vec::new(), add: others }).await?;
    ensure!(warns_of_reindexing().await? && desk.search("boots").await?.doubts(Doubt::Order));
    assert_eq!((desk.publish().await?.changes, found("runnimg").await?.len()), (0, 0));
    let typos = json!({"enabled": true, "minWordSizeForTypos": {"oneTypo": 4, "twoTypos": 8}, "disableOnWords": ["alder", "cafe", "runnimg"], "disableOnAttributes": ["brand"], "disableOnNumbers": true});
    assert_eq!(server.get("/indexes/shop/settings/typo-tolerance").await?, typos);

    set(json!({"synonyms": {"cup": ["beaker", "mug"], "flask": ["bottle"]}})).await?;
    let draft = desk.draft().await?;
    let with = |standing| {
        draft
            .words
            .iter()
            .filter(|word| word.standing == standing)
            .map(|word| word.word.clone())
            .collect::<Vec<_>>()
    };
    assert_eq!((with(Standing::Drifted), with(Standing::Outside).len()), (vec![synonyms[1].clone()], 5));
    ensure!(
        draft.alerts[0].text.contains("1 word setting")
            && desk.steps().await? == ["Restore a synonym in “shop”"]
    );
    let flask = words(json!([{"type": "oneWaySynonym", "from": "flask", "to": ["bottle"]}])).remove(0);
    desk.call(calls::ApplyRemedy { remedy: Remedy::AdoptWord { word: flask, keeps: false } }).await?;
    desk.publish().await?;
    ensure!(!found("sneakers").await?.is_empty() && found("flask").await?.is_empty());

    let cli = Cli::on(&server)?;
    cli.json(&["rollback", "--url", &cli.url, "--to", "0", "--yes", "--json"])?;
    assert_eq!(server.get("/indexes/shop/settings").await?, start);
    Ok(())
}
