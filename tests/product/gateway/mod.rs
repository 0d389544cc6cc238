//! The gateway's own behaviour, before a server that injects faults. What it does to real results is in the live suite.

mod guards;
mod sharing;

use anyhow::Result;
use endcap_testkit::faulty::Faulty;
use endcap_testkit::suite::Suite;
use serde_json::{Value, json};

use crate::support::{Cli, pin, rule};

pub fn register(suite: &mut Suite) {
    guards::register(suite);
    sharing::register(suite);
}

/// A search for "pinned" has "c" first.
async fn bench(ads: Value) -> Result<(Faulty, Cli)> {
    let upstream = Faulty::start().await?;
    let cli = Cli::at(&upstream.url)?;
    cli.set_file(json!({"rules": [rule("r", "exact", &["pinned"], json!([pin("c", 1)]))], "ads": ads}))?;
    Ok((upstream, cli))
}
