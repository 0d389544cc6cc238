//! What each crate must never depend on, directly or not.

use std::process::Command;

use anyhow::{Result, ensure};
use endcap_testkit::suite::Suite;
use endcap_testkit::{in_repository, register};

pub fn register(suite: &mut Suite) {
    register!(suite; no_crate_knows_what_it_must_not);
}

async fn no_crate_knows_what_it_must_not() -> Result<()> {
    let (network, database, window) =
        (&["reqwest", "hyper"][..], &["rusqlite"][..], &["tauri", "keyring"][..]);
    let pure = [network, database, window, &["tokio", "iana-time-zone"]].concat();
    for (package, forbidden) in [
        ("endcap-rules", pure.clone()),
        ("endcap-api", pure.clone()),
        ("endcap-screen-state", pure),
        ("endcap-log", [network, database, window].concat()),
        ("endcap-meili", [database, window].concat()),
        ("endcap-pipeline", [database, window].concat()),
        ("endcap-gateway", window.into()),
        ("endcap-files", [network, window].concat()),
        ("endcap-analytics", [network, window].concat()),
        ("endcap-cli", window.into()),
        ("endcap-ui", [network, database, window].concat()),
    ] {
        let arguments = ["tree", "--locked", "--edges", "normal", "--prefix", "none", "--package", package];
        let tree = Command::new(env!("CARGO")).args(arguments).current_dir(in_repository("")).output()?;
        ensure!(tree.status.success(), "{}", String::from_utf8_lossy(&tree.stderr));
        let tree = String::from_utf8(tree.stdout)?;
        let found: Vec<_> = tree
            .lines()
            .filter_map(|line| line.split(' ').next())
            .filter(|name| forbidden.contains(name))
            .collect();
        ensure!(found.is_empty(), "{package} depends on {found:?}");
    }
    Ok(())
}
