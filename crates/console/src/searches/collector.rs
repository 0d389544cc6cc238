//! Listening around the clock, with the totals kept on the server for every desktop.

use std::time::Duration;

use chrono::{TimeDelta, Utc};
use endcap_api::{Error, ErrorCode, Listening, Result};
use endcap_meili::{Client, Permission};
use tokio::sync::watch;
use tokio::time::interval;

use super::listen::{Outbox, blind_spot, listen};
use super::shared::{delete_parts_before, put_parts};
use crate::shop::{Shop, in_plain_words};

pub struct Collecting {
    /// How often totals are written.
    pub every: Duration,
    pub retention_days: u32,
}

pub(crate) async fn collect(
    client: &Client,
    options: Collecting,
    stop: impl Future<Output = ()>,
    tell: impl Fn(&str),
) -> Result<()> {
    // A mistake in the setup ends it now. Later failures are waited out.
    blind_spot(&client.about().await?).iter().for_each(|text| tell(text));
    for permission in Permission::TO_COLLECT {
        if !client.may(permission).await.map_err(in_plain_words)? {
            return Err(Error::bad_input(format!(
                "The API key needs the permission {} to collect searches.",
                permission.action()
            )));
        }
    }

    let (outbox, (state, mut watcher)) = (Outbox::default(), watch::channel(Listening::Connecting));
    let store = |parts| put_parts(client, parts);
    let keep_storing = async {
        let (mut writes, mut sweeps) = (interval(options.every), interval(Duration::from_secs(3600)));
        writes.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        loop {
            let outcome = tokio::select! {
                _ = writes.tick() => outbox.deliver(store).await,
                _ = sweeps.tick() => delete_parts_before(client, Utc::now() - TimeDelta::days(options.retention_days.into())).await,
            };
            outcome.unwrap_or_else(|error| {
                tell(&format!("The totals could not be written, and are kept for the next try. {error}"))
            });
        }
    };
    let keep_telling = async {
        let mut last = String::new();
        while watcher.changed().await.is_ok() {
            let news = match &*watcher.borrow() {
                Listening::NeedsFeature if last.is_empty() => break,
                Listening::NeedsFeature => "The server's log stream is switched off. Waiting for it.".into(),
                Listening::Waiting(why) => format!("{why} Trying again."),
                _ => "Listening.".into(),
            };
            if news != std::mem::replace(&mut last, news.clone()) {
                tell(&news);
            }
        }
        let advice = "Switch on the experimental feature logsRoute, or add --switch-log-on.";
        Error::new(
            ErrorCode::Meilisearch("feature_not_enabled".into()),
            format!("The server's log stream is switched off. {advice}"),
        )
    };
    tokio::select! {
        () = listen(client, &outbox, &state, &|_| (), stop) => outbox.deliver(store).await,
        () = keep_storing => Ok(()),
        error = keep_telling => Err(error),
    }
}
