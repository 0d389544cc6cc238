//! What the programs log, and what they never do.

use std::sync::Arc;

use anyhow::{Context, Result};
use endcap_api::{ConnectionId, Error, ErrorCode, calls};
use endcap_console::{ApiKey, Console, Keychain};
use endcap_testkit::faulty::Faulty;
use endcap_testkit::server::{Binary, MASTER_KEY, Server};
use endcap_testkit::suite::Suite;
use endcap_testkit::{free_port, register};
use serde_json::{Value, json};

use crate::support::{Always, Cli, Desk, Gateway, pin, rule};

pub fn register(suite: &mut Suite) {
    register!(suite; the_gateway_logs_why_rules_failed_as_json, the_command_line_logs_causes_only_when_asked;
        live: a_locked_keychain_is_called_locked);
}

async fn the_gateway_logs_why_rules_failed_as_json() -> Result<()> {
    let upstream = Faulty::start().await?;
    upstream.set(|behaviour| behaviour.breaks_multi_search = true);
    let cli = Cli { log_level: "trace", ..Cli::at(&upstream.url)? };
    cli.set_rules(&json!([rule("r", "words", &["shoes"], json!([pin("c", 1)]))]))?;
    let gateway = Gateway::on_file(&cli, None, &[]).await?;
    let headers = [
        ("authorization", "Bearer shoppers-key"),
        ("content-type", "application/json"),
        ("x-forwarded-for", "203.0.113.9"),
    ];
    assert_eq!(
        gateway.send("POST", "/indexes/shop/search", &headers, r#"{"q": "shoes"}"#).await?.status,
        200
    );

    let log = gateway.log()?;
    let lines = log.lines().filter(|line| !line.starts_with("Listening on"));
    let events = lines.map(serde_json::from_str).collect::<Result<Vec<Value>, _>>()?;
    let failure =
        events.iter().find(|event| event["route"] == "/indexes/shop/search").context(log.clone())?;
    assert_eq!(
        (&failure["level"], &failure["cause"]),
        (&json!("WARN"), &json!("Meilisearch's answer was not one to a search."))
    );
    for secret in [MASTER_KEY, "shoppers-key", "203.0.113.9"] {
        assert!(!log.contains(secret), "{log}");
    }
    Ok(())
}

async fn the_command_line_logs_causes_only_when_asked() -> Result<()> {
    let quiet = Cli::at(&format!("http://127.0.0.1:{}", free_port()))?;
    let arguments = ["history", "--url", &quiet.url];
    assert_eq!(quiet.failure(&arguments)?.lines().count(), 1);
    let log = Cli { log_level: "trace", ..Cli::at(&quiet.url)? }.failure(&arguments)?;
    assert!(
        log.contains("a request to Meilisearch failed")
            && log.contains("os error")
            && !log.contains(MASTER_KEY),
        "{log}"
    );
    Ok(())
}

struct Locked;

impl Keychain for Locked {
    fn get(&self, _: &str) -> Result<Option<ApiKey>, Error> {
        Err(Error::new(ErrorCode::KeychainLocked, "The system keychain is locked."))
    }

    fn set(&self, handle: &str, _: &ApiKey) -> Result<(), Error> {
        self.get(handle).map(drop)
    }

    fn remove(&self, handle: &str) -> Result<(), Error> {
        self.get(handle).map(drop)
    }
}

async fn a_locked_keychain_is_called_locked(binary: Binary) -> Result<()> {
    let server = Server::with_shop(&binary).await?;
    let folder = Desk::on(&server).await?.folder.clone();
    let console = Console::new(
        &folder.path().join("home"),
        Arc::new(Locked),
        Arc::new(Always(folder.path().into())),
        false,
    )?;
    let error = console.serve(calls::Open { connection: ConnectionId(1) }.into()).await.unwrap_err();
    assert_eq!(
        (error.code, error.message.as_str()),
        (ErrorCode::KeychainLocked, "The system keychain is locked.")
    );
    Ok(())
}
