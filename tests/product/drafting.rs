use anyhow::Result;
use endcap_api::{ConnectionId, Draft, ErrorCode, Status, calls};
use endcap_rules::edit::{Edit, Gesture};
use endcap_rules::model::Rule;
use endcap_testkit::register;
use endcap_testkit::suite::Suite;

use crate::support::{Desk, ids, scene};

pub fn register(suite: &mut Suite) {
    register!(suite; the_sample_shop_opens_published_and_sound, every_edit_is_saved_and_can_be_undone, typing_is_one_step_to_undo,
        undoing_after_a_publish_is_a_new_change, a_plan_that_was_not_read_is_not_published, an_adopted_rule_keeps_its_effect,
        a_second_window_is_turned_away);
}

fn rules(draft: &Draft) -> Vec<Rule> {
    draft.rules.iter().map(|view| view.rule.clone()).collect()
}

fn arranging(query: &str, gesture: Gesture) -> Edit {
    Edit::Arrange { index: "products".into(), scene: scene(query), rule: None, gesture }
}

async fn the_sample_shop_opens_published_and_sound() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let draft = desk.draft().await?;
    assert_eq!(
        draft.rules.iter().flat_map(|view| &view.findings).collect::<Vec<_>>(),
        Vec::<&endcap_rules::review::Finding>::new()
    );
    assert_eq!((draft.changes, draft.outside.len(), draft.rules[1].status), (0, 1, Status::Scheduled));
    let everything = desk.search("").await?.live;
    assert!(
        everything.total >= 500
            && everything.hits.iter().all(|hit| hit.card.picture.is_some() && hit.card.price.is_some())
    );
    Ok(())
}

async fn every_edit_is_saved_and_can_be_undone() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let mut states = vec![rules(&desk.draft().await?)];
    for edit in [
        Edit::Create { index: "products".into(), scene: None },
        arranging("hats", Gesture::Pin { products: vec!["1001".into(), "1002".into()], position: 2 }),
        arranging("hats", Gesture::Hide("1003".into())),
        Edit::Unpin { rule: "hats".into(), product: "1001".into() },
        Edit::AddPhrase { rule: "hats".into(), phrase: "caps".into() },
        Edit::Duplicate("hats".into()),
        Edit::Move { rule: "hats".into(), before: None },
        Edit::SetEnabled { rules: vec!["hats".into(), "returns".into()], enabled: false },
        Edit::Tag { rules: vec!["hats".into()], tag: "spring".into(), present: true },
        Edit::Delete(vec!["winter-boots".into()]),
    ] {
        states.push(rules(&desk.edit(edit).await?));
    }
    states.push(rules(&desk.call(calls::Adopt { uid: desk.draft().await?.outside.remove(0).uid }).await?));
    states.push(rules(&desk.call(calls::ApplyRemedy { remedy: endcap_api::Remedy::Discard }).await?));
    assert!(states.windows(2).all(|pair| pair[0] != pair[1]) && states.first() == states.last());

    for state in states.iter().rev().skip(1) {
        assert_eq!(&rules(&desk.call(calls::Undo {}).await?), state);
    }
    for state in &states[1..states.len() - 1] {
        assert_eq!(&rules(&desk.call(calls::Redo {}).await?), state);
    }
    let reopened = desk.restart()?.open(ConnectionId::SAMPLE).await?;
    assert_eq!((&rules(&reopened), reopened.outside.len()), (&states[states.len() - 2], 0));
    Ok(())
}

async fn typing_is_one_step_to_undo() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let before = rules(&desk.draft().await?);
    for name in ["S", "Sn", "Snow"] {
        let edit = Edit::Save(Box::new(Rule { name: name.into(), ..before[0].clone() }));
        desk.call(calls::EditDraft { edit, burst: Some("name".into()) }).await?;
    }
    assert_eq!(rules(&desk.call(calls::Undo {}).await?), before);
    Ok(())
}

async fn undoing_after_a_publish_is_a_new_change() -> Result<()> {
    let desk = Desk::on_sample().await?;
    desk.edit(arranging("hats", Gesture::Pin { products: vec!["1001".into()], position: 1 })).await?;
    desk.publish().await?;
    desk.call(calls::Undo {}).await?;
    assert_eq!(
        (desk.steps().await?, ids(&desk.search("hats").await?.live)[0].as_str()),
        (vec!["Remove “hats”".to_owned()], "1001")
    );
    Ok(())
}

async fn a_plan_that_was_not_read_is_not_published() -> Result<()> {
    let desk = Desk::on_sample().await?;
    desk.edit(Edit::Delete(vec!["returns".into()])).await?;
    let fingerprint = desk.call(calls::GetPlan {}).await?.fingerprint;
    desk.edit(Edit::Move { rule: "winter-boots".into(), before: None }).await?;
    assert_eq!(
        desk.call(calls::Publish { fingerprint, signature: Default::default() }).await.unwrap_err().code,
        ErrorCode::PlanOutdated
    );
    assert_eq!(desk.steps().await?, ["Remove “Returns help”", "Reorder the rules"]);

    desk.edit(Edit::Create { index: "products".into(), scene: None }).await?;
    assert!(desk.publish().await.unwrap_err().to_string().contains("is not ready"));
    assert!(desk.search("returns").await?.live.shown.redirect.is_some());
    Ok(())
}

async fn an_adopted_rule_keeps_its_effect() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let before = desk.search("mug").await?;
    assert_eq!(before.draft.hits[0].pinned_by.as_ref().map(|source| &source.rule), Some(&None));
    desk.call(calls::Adopt { uid: desk.draft().await?.outside.remove(0).uid }).await?;
    assert_eq!(desk.steps().await?, ["Adopt “Enamel mug first”"]);
    assert_eq!(
        (desk.publish().await?.outside.len(), ids(&desk.search("mug").await?.live)),
        (0, ids(&before.live))
    );
    Ok(())
}

async fn a_second_window_is_turned_away() -> Result<()> {
    let desk = Desk::new()?;
    assert!(
        Desk::start(desk.folder.clone(), desk.keychain.clone())
            .is_err_and(|error| error.to_string().contains("already open"))
    );
    Ok(())
}
