//! No edit is lost, and none saves over a version that its screen did not show.

use anyhow::{Context, Result};
use endcap_api::{Change, ConnectionId, Draft, Remedy, Seen, Visit, calls};
use endcap_rules::edit::{Edit, StorefrontEdit};
use endcap_rules::model::{Ad, CardFields, Entry, Rule, Via, WordRule};
use endcap_testkit::line::{Fate, Line};
use endcap_testkit::register;
use endcap_testkit::server::{Binary, Server, hit_ids};
use endcap_testkit::suite::Suite;
use serde_json::json;

use crate::support::{Desk, pin, rule};

pub fn register(suite: &mut Suite) {
    register!(suite; saved_keystrokes_are_one_step_and_come_back_as_one_rule; live:
        a_rule_is_merged_with_a_change_that_was_not_shown,
        the_same_part_changed_unseen_is_a_clash,
        ads_words_and_profiles_are_not_saved_over_unseen,
        an_edit_is_on_disk_while_the_server_hangs,
        only_the_ticked_changes_are_published,
    );
}

fn seen_rule(rule: &Rule) -> Seen {
    Seen { rules: vec![rule.clone()], ..Seen::default() }
}

fn renamed(rule: &Rule, name: &str) -> Edit {
    Edit::Save(Box::new(Rule { name: name.into(), ..rule.clone() }))
}

/// Two desks that both show one published rule.
async fn colleagues(server: &Server) -> Result<(Desk, Desk, Rule)> {
    let (mine, theirs) = (Desk::on(server).await?, Desk::on(server).await?);
    theirs
        .set_rules(json!([rule("r", server.binary.containment(), &["shoes"], json!([pin("p7", 1)]))]))
        .await?;
    theirs.publish().await?;
    let shown = mine.draft().await?.rules.remove(0).rule;
    Ok((mine, theirs, shown))
}

/// The colleague publishes an edit, and my preview's refresh takes it in while my screen keeps what it had.
async fn publish_behind_my_screen(mine: &Desk, theirs: &Desk, edit: Edit) -> Result<()> {
    theirs.edit(edit).await?;
    theirs.publish().await?;
    mine.call(calls::Reread {}).await?;
    Ok(())
}

async fn a_rule_is_merged_with_a_change_that_was_not_shown(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let (mine, theirs, shown) = colleagues(&server).await?;
    let mut with_their_pin = shown.clone();
    with_their_pin.pin("p9".into(), 2);
    publish_behind_my_screen(&mine, &theirs, Edit::Save(Box::new(with_their_pin.clone()))).await?;

    mine.save(renamed(&shown, "Mine"), seen_rule(&shown)).await?;
    let draft = mine.draft().await?;
    assert_eq!(draft.rules[0].rule, Rule { name: "Mine".into(), ..with_their_pin });
    assert!(draft.alerts.is_empty());
    Ok(())
}

async fn the_same_part_changed_unseen_is_a_clash(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let (mine, theirs, mut shown) = colleagues(&server).await?;
    let delete = Edit::Delete(vec![shown.id.clone()]);
    for round in 0..3 {
        let (their_edit, my_edit) = match round {
            0 => (renamed(&shown, "Theirs"), renamed(&shown, "Mine")),
            1 => (renamed(&shown, "Theirs again"), delete.clone()),
            _ => (delete.clone(), renamed(&shown, "Mine")),
        };
        publish_behind_my_screen(&mine, &theirs, their_edit).await?;
        mine.save(my_edit, seen_rule(&shown)).await?;
        let clashes = mine.call(calls::GetPlan {}).await?.clashes;
        assert_eq!(clashes.len(), 1, "round {round}");
        assert_eq!((clashes[0].mine.is_some(), clashes[0].theirs.is_some()), (round != 1, round != 2));

        let Draft { mut rules, changes, .. } =
            mine.call(calls::ApplyRemedy { remedy: Remedy::TakeTheirs(shown.id.clone()) }).await?;
        assert_eq!(changes, 0);
        shown = rules.pop().map_or(shown, |view| view.rule);
    }
    Ok(())
}

async fn ads_words_and_profiles_are_not_saved_over_unseen(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let (mine, theirs, _) = colleagues(&server).await?;
    theirs.edit(Edit::SetVia(Via::Gateway)).await?;
    theirs.edit_storefront(StorefrontEdit::SetCards(Box::default())).await?;
    let ad = Ad::new("ad".into(), "shop".into(), "p1".into(), 10);
    publish_behind_my_screen(&mine, &theirs, Edit::SaveAd(ad.clone().into())).await?;

    publish_behind_my_screen(&mine, &theirs, Edit::SaveAd(Ad { max_bid: 50, ..ad.clone() }.into())).await?;
    let paused = Ad { enabled: false, ..ad.clone() };
    mine.save(Edit::SaveAd(paused.clone().into()), Seen { ads: vec![ad], ..Seen::default() }).await?;
    assert_eq!(mine.draft().await?.ads[0].ad, Ad { max_bid: 50, ..paused });

    let set_cards =
        |cards| Edit::Storefront { index: "shop".into(), edit: StorefrontEdit::SetCards(Box::new(cards)) };
    let storefront = mine.catalogue().await?.storefront.profile;
    publish_behind_my_screen(
        &mine,
        &theirs,
        set_cards(CardFields { currency: "€".into(), ..CardFields::default() }),
    )
    .await?;
    mine.save(
        set_cards(CardFields { title: "name".into(), ..CardFields::default() }),
        Seen { storefront, ..Seen::default() },
    )
    .await?;
    let cards = mine.catalogue().await?.cards;
    assert_eq!((cards.title.as_str(), cards.currency.as_str()), ("name", "€"));

    let lengths =
        |one_typo| WordRule { index: "shop".into(), entry: Entry::TypoLengths { one_typo, two_typos: 9 } };
    let set_lengths = |one_typo| Edit::Words { remove: Vec::new(), add: vec![lengths(one_typo)] };
    publish_behind_my_screen(&mine, &theirs, set_lengths(3)).await?;
    let id = mine.save(set_lengths(7), Seen { typo_lengths: Some(Vec::new()), ..Seen::default() }).await?;
    let (last, outcome) =
        mine.call(calls::GetDraftChanges { since: 0 }).await?.outcomes.pop().context("no outcome")?;
    assert!(last == id && outcome.refusal.is_some_and(|why| why.contains("colleague")));
    assert_eq!(mine.draft().await?.words[0].word, lengths(3));
    Ok(())
}

async fn an_edit_is_on_disk_while_the_server_hangs(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let (.., shown) = colleagues(&server).await?;
    let line = Line::to(&server.url).await?;
    let desk = Desk::at(&line.url).await?;
    line.judge_by(|_, _| Fate::Hold);
    let editing = async {
        line.holds_one().await?;
        desk.save(renamed(&shown, "Typed in the dark"), seen_rule(&shown)).await
    };
    tokio::select! {
        saved = editing => saved?,
        _ = desk.call(calls::Reread {}) => anyhow::bail!("the edit waited for the server"),
    };

    let desk = desk.restart()?;
    line.mend();
    assert_eq!(desk.open(ConnectionId(1)).await?.rules[0].rule.name, "Typed in the dark");
    Ok(())
}

async fn saved_keystrokes_are_one_step_and_come_back_as_one_rule() -> Result<()> {
    let desk = Desk::on_sample().await?;
    let mut draft = desk.draft().await?;
    let first = draft.rules[0].rule.clone();
    let mut shown = first.clone();
    for name in ["N", "Ne", "New"] {
        desk.call(calls::SaveEdit {
            edit: renamed(&shown, name),
            burst: Some("name".into()),
            seen: seen_rule(&shown),
        })
        .await?;
        shown.name = name.into();
    }
    let changes = desk.call(calls::GetDraftChanges { since: draft.serial }).await?;
    assert_eq!(
        json!(changes).to_string().matches("\"is_published\"").count(),
        1,
        "only the renamed rule is sent"
    );
    changes.apply_to(&mut draft);
    let whole = desk.draft().await?;
    assert_eq!(
        (draft.rules, draft.cards, &whole.rules[0].rule),
        (whole.rules.clone(), whole.cards.clone(), &shown)
    );

    desk.call(calls::StepHistory { backwards: true }).await?;
    let undone = desk.draft().await?;
    assert_eq!((&undone.rules[0].rule, undone.can_undo), (&first, false));
    // An edit that was applied is not applied again at the next start.
    assert_eq!(desk.restart()?.open(ConnectionId::SAMPLE).await?.rules[0].rule, first);
    Ok(())
}

async fn only_the_ticked_changes_are_published(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let desk = Desk::on(&server).await?;
    let kind = binary.containment();
    desk.set_rules(json!([
        rule("campaign", kind, &["mug"], json!([pin("p3", 1)])),
        rule("half-made", kind, &["boots"], json!([])),
        rule("urgent", kind, &["shoes"], json!([pin("p20", 1)])),
    ]))
    .await?;
    let word = WordRule { index: "shop".into(), entry: Entry::StopWord { word: "winter".into() } };
    desk.edit(Edit::Words { remove: Vec::new(), add: vec![word.clone()] }).await?;
    assert!(desk.call(calls::GetPlan {}).await?.blockers().next().is_some());

    let held_back =
        vec![Change::Rule("campaign".into()), Change::Rule("half-made".into()), Change::Word(word)];
    let plan = desk.call(calls::GetPartialPlan { held_back: held_back.clone() }).await?;
    assert_eq!((plan.steps.len(), plan.listed.len(), plan.blockers().count()), (1, 4, 0));
    let impact = desk.call(calls::GetPartialImpact { held_back: held_back.clone() }).await?;
    assert_eq!(impact.changed.iter().map(|search| search.query.as_str()).collect::<Vec<_>>(), ["shoes"]);

    let visit = Visit { query: "mug".into(), ..Visit::default() };
    assert!(desk.visit(visit.clone()).await?.differs());
    assert!(!desk.call(calls::PreviewPart { held_back: held_back.clone(), visit }).await?.differs());

    let draft = desk
        .call(calls::PublishPart { held_back, fingerprint: plan.fingerprint, signature: Default::default() })
        .await?;
    assert_eq!(draft.rules.iter().map(|view| view.is_published).collect::<Vec<_>>(), [false, false, true]);
    assert_eq!((draft.changes, draft.alerts.len(), server.rules().await?.len()), (3, 0, 1));
    assert_eq!(hit_ids(&server.search("shop", json!({"q": "shoes"})).await?, "id")[0], "p20");
    assert!(!server.get("/indexes/shop/settings/stop-words").await?.to_string().contains("winter"));
    Ok(())
}
