//! Endcap beside its peers. Run it with `scripts/bench`, whose arguments choose among the names below.

mod analytics;
mod console;
mod gateway;
mod matching;
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../../product/support/mod.rs"]
mod support;

use anyhow::Result;
use endcap_testkit::bench::is_wanted;

#[tokio::main]
async fn main() -> Result<()> {
    if is_wanted("matching") {
        matching::run()?;
    }
    if is_wanted("gateway") {
        gateway::run().await?;
    }
    console::run().await?;
    if is_wanted("analytics") {
        analytics::run().await?;
    }
    Ok(())
}
