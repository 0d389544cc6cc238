use anyhow::Result;
use endcap_api::{ConnectionForm, Consent, Readiness, Topic, Verdict, calls};
use endcap_testkit::replay::Replay;
use endcap_testkit::server::{Binary, MASTER_KEY, Server};
use endcap_testkit::suite::Suite;
use endcap_testkit::{free_port, recordings, register};
use serde_json::json;

use crate::support::{Desk, pin, rule};

pub fn register(suite: &mut Suite) {
    register!(suite; a_wrong_address_is_told_apart, an_old_server_is_named, plain_http_stops_before_anything_is_sent;
        live: each_kind_of_key_is_told_apart_without_a_write, the_documented_permissions_are_enough, the_key_is_only_in_the_keychain,
        without_a_keychain_the_key_lasts_until_closing);
}

/// The check that stopped it.
fn stop(readiness: &Readiness) -> (Topic, &str) {
    let last = readiness.checks.last().unwrap();
    assert!(last.verdict == Verdict::Blocked && readiness.connection.is_none(), "{readiness:?}");
    (last.topic, &last.text)
}

async fn a_wrong_address_is_told_apart() -> Result<()> {
    let desk = Desk::new()?;
    let website =
        Replay::playing(vec![json!({"method": "GET", "path": "/health", "status": 200, "reply": "<html>"})])
            .await;
    for (address, cause) in [
        ("my shop", "not a web address"),
        (&format!("127.0.0.1:{}", free_port()), "could not be reached: connection refused."),
        (&website.url, "not as Meilisearch does"),
    ] {
        let readiness = desk.connect(address, "secret", &[]).await?;
        assert!(matches!(stop(&readiness), (Topic::Address, text) if text.contains(cause)), "{readiness:?}");
    }
    assert_eq!(website.finish()[0].authorization, None);
    assert_eq!(desk.call(calls::GetHome {}).await?.connections, []);
    Ok(())
}

async fn an_old_server_is_named() -> Result<()> {
    let mut version = recordings::exchange("1.49.0", "version");
    version["reply"]["pkgVersion"] = "1.40.0".into();
    let old = Replay::playing(vec![recordings::exchange("1.49.0", "health"), version]).await;
    let readiness = Desk::new()?.connect(&old.url, "secret", &[]).await?;
    assert!(
        matches!(stop(&readiness), (Topic::Version, text) if text.contains("1.40.0") && text.contains("1.41"))
    );
    Ok(())
}

async fn plain_http_stops_before_anything_is_sent() -> Result<()> {
    let readiness = Desk::new()?.connect("http://shop.invalid", "secret", &[]).await?;
    assert_eq!(
        (stop(&readiness).0, readiness.checks.len(), readiness.checks[0].offer),
        (Topic::Encryption, 1, Some(Consent::PlainHttp))
    );
    Ok(())
}

const TO_PREVIEW: [&str; 7] = [
    "search",
    "version",
    "indexes.get",
    "settings.get",
    "documents.get",
    "dynamicSearchRules.get",
    "experimental.get",
];
const TO_PUBLISH: [&str; 7] = [
    "dynamicSearchRules.update",
    "dynamicSearchRules.delete",
    "tasks.get",
    "indexes.create",
    "settings.update",
    "documents.add",
    "documents.delete",
];

async fn each_kind_of_key_is_told_apart_without_a_write(binary: Binary) -> Result<()> {
    let (server, desk) = (Server::start(&binary).await?, Desk::new()?);
    for (key, cause) in [
        (String::new(), "needs an API key"),
        ("wrong".into(), "does not accept"),
        (server.key(&["search"]).await?, "search-only"),
        (server.key(&TO_PREVIEW[..5]).await?, "also has: dynamicSearchRules.get"),
        (MASTER_KEY.into(), "switched off"),
    ] {
        let readiness = desk.connect(&server.url, &key, &[]).await?;
        assert!(stop(&readiness).1.contains(cause), "{readiness:?}");
    }
    let reader = server.key(&TO_PREVIEW).await?;
    assert!(
        stop(&desk.connect(&server.url, &reader, &[Consent::SwitchRulesOn]).await?)
            .1
            .contains("experimental.update")
    );
    assert_eq!(server.get("/experimental-features").await?["dynamicSearchRules"], false);
    assert!(desk.connect(&server.url, MASTER_KEY, &[Consent::SwitchRulesOn]).await?.connection.is_some());

    for lacking in TO_PUBLISH {
        let actions: Vec<_> =
            TO_PREVIEW.into_iter().chain(TO_PUBLISH).filter(|action| *action != lacking).collect();
        let readiness = desk.connect(&server.url, &server.key(&actions).await?, &[]).await?;
        let warning = readiness.checks.iter().find(|check| check.verdict == Verdict::Warning).unwrap();
        assert!(
            readiness.connection.is_some() && warning.text.ends_with(&format!("also has: {lacking}.")),
            "{readiness:?}"
        );
    }
    assert_eq!((server.get("/tasks").await?["total"].as_u64(), server.rules().await?.len()), (Some(0), 0));
    Ok(())
}

async fn the_documented_permissions_are_enough(binary: Binary) -> Result<()> {
    let (server, desk) = (Server::with_shop(&binary).await?, Desk::new()?);
    let key = server.key(&[TO_PREVIEW, TO_PUBLISH].concat()).await?;
    desk.open(desk.connect(&server.url, &key, &[]).await?.connection.unwrap()).await?;
    for (rules, natives) in [
        (json!([rule("a", "words", &["mug"], json!([pin("p1", 1), {"type": "banner", "title": "Hi"}]))]), 1),
        (json!([]), 0),
    ] {
        desk.set_rules(rules).await?;
        assert_eq!((desk.publish().await?.changes, server.rules().await?.len()), (0, natives));
    }
    Ok(())
}

async fn the_key_is_only_in_the_keychain(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let desk = Desk::on(&server).await?;
    for file in std::fs::read_dir(desk.folder.path().join("home"))? {
        assert!(!String::from_utf8_lossy(&std::fs::read(file?.path())?).contains(MASTER_KEY));
    }
    let desk = desk.restart()?;
    let saved = desk.call(calls::GetHome {}).await?.connections.remove(0);
    let again = |address: String| calls::Connect {
        form: ConnectionForm { id: Some(saved.id), address, ..Default::default() },
    };
    assert_eq!(desk.call(again(server.url.clone())).await?.connection, Some(saved.id));
    // The same server by another name is another address, which does not get the saved key.
    assert!(
        stop(&desk.call(again(server.url.replace("127.0.0.1", "localhost"))).await?)
            .1
            .contains("needs an API key")
    );

    desk.call(calls::Forget { connection: saved.id }).await?;
    assert!(desk.keychain.0.lock().unwrap().as_ref().unwrap().is_empty());
    Ok(())
}

async fn without_a_keychain_the_key_lasts_until_closing(binary: Binary) -> Result<()> {
    let (server, desk) = (Server::with_shop(&binary).await?, Desk::new()?);
    desk.keychain.0.lock().unwrap().take();
    let readiness = desk.connect(&server.url, MASTER_KEY, &[]).await?;
    assert!(
        readiness
            .checks
            .iter()
            .any(|check| check.verdict == Verdict::Warning && check.text.contains("in memory only"))
    );
    desk.open(readiness.connection.unwrap()).await?;

    let form = ConnectionForm { id: readiness.connection, address: server.url.clone(), ..Default::default() };
    assert!(stop(&desk.restart()?.call(calls::Connect { form }).await?).1.contains("Enter it again"));
    Ok(())
}
