//! Holding the server's log stream, for the window and for the collector alike.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use chrono::{TimeDelta, Utc};
use chrono_tz::Tz;
use endcap_analytics::{Ear, Part, Warehouse};
use endcap_api::{Listening, Result};
use endcap_meili::{Client, LogStream};
use futures_util::FutureExt;
use tokio::sync::{oneshot, watch};
use tokio::time::{MissedTickBehavior, interval, sleep};

use crate::desktop::blocking;
use crate::lock;
use crate::shop::{About, in_plain_words};

const RETRY: Duration = Duration::from_secs(2);
/// A quiet server is asked something this often. Its log line shows that the stream still lives.
const PULSE: Duration = Duration::from_secs(3);
const SILENCE: TimeDelta = TimeDelta::seconds(30);

pub(crate) fn blind_spot(about: &About) -> Option<String> {
    let text = "does not log searches sent through multi-search, which InstantSearch and Endcap's snippet use. Those are not counted. Version 1.51 logs them.";
    (!about.logs_multi_search).then(|| format!("{} {text}", about.name))
}

/// The latest state of each part that is not yet stored. Storing may be slow or fail, and listening goes on.
#[derive(Default)]
pub(super) struct Outbox(Mutex<BTreeMap<String, Part>>);

impl Outbox {
    pub async fn deliver<F: Future<Output = Result<()>>>(
        &self,
        store: impl FnOnce(Vec<Part>) -> F,
    ) -> Result<()> {
        let parts: Vec<_> = lock(&self.0).values().cloned().collect();
        if !parts.is_empty() {
            store(parts.clone()).await?;
            lock(&self.0).retain(|_, part| !parts.contains(part));
        }
        Ok(())
    }

    fn put(&self, parts: Vec<Part>) {
        lock(&self.0).extend(parts.into_iter().map(|part| (part.id.clone(), part)));
    }
}

/// Gets each line of the log as it arrives.
pub(crate) type LogTap = Arc<dyn Fn(&str) + Send + Sync>;

/// Reconnects until `stop`.
pub(super) async fn listen(
    client: &Client,
    outbox: &Outbox,
    state: &watch::Sender<Listening>,
    tap: &(dyn Fn(&str) + Sync),
    stop: impl Future<Output = ()>,
) {
    let mut stop = pin!(stop.fuse());
    loop {
        let opened = tokio::select! { opened = client.log_stream() => opened, () = &mut stop => return };
        state.send_replace(match opened {
            Ok(Some(stream)) => {
                let mut ear = Ear::new(Utc::now(), crate::new_id);
                let mut heard_until = Utc::now();
                let is_stopped = tokio::select! {
                    () = hear(client, stream, &mut ear, &mut heard_until, outbox, state, tap) => false,
                    () = &mut stop => true,
                };
                outbox.put(ear.parts(heard_until, true));
                if is_stopped {
                    // If this fails, the server frees the stream by itself a little later.
                    let _ = tokio::time::timeout(RETRY, client.end_log_stream()).await;
                    return;
                }
                Listening::Waiting("The connection to the server's log broke.".into())
            }
            Ok(None) => Listening::Waiting("Another listener holds the server's log, and the server allows only one. If that is Endcap's collector, its totals appear here.".into()),
            Err(error) if error.code() == Some("feature_not_enabled") => Listening::NeedsFeature,
            Err(error) if error.is_denied() => Listening::Waiting("The API key may not read the server's log. It needs the permission metrics.get.".into()),
            Err(error) => Listening::Waiting(in_plain_words(error).message),
        });
        tokio::select! { () = sleep(RETRY) => {}, () = &mut stop => return }
    }
}

/// Returns when the stream ends or falls silent.
async fn hear(
    client: &Client,
    mut stream: LogStream,
    ear: &mut Ear,
    heard_until: &mut chrono::DateTime<Utc>,
    outbox: &Outbox,
    state: &watch::Sender<Listening>,
    tap: &(dyn Fn(&str) + Sync),
) {
    let since = Utc::now();
    let mut ticks = interval(Duration::from_secs(1));
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    let mut pulse = pin!(async {
        loop {
            sleep(PULSE).await;
            let _ = client.version().await;
        }
    });
    loop {
        let lines = tokio::select! { lines = stream.lines() => Some(lines), _ = ticks.tick() => None, () = &mut pulse => None };
        // Checked first, so that the hours a laptop slept do not count as heard.
        let now = Utc::now();
        match lines {
            _ if now - *heard_until > SILENCE => return,
            Some(Ok(Some(lines))) => {
                for line in lines.lines() {
                    ear.hear(line, now);
                    tap(line);
                }
                *heard_until = now;
            }
            Some(_) => return,
            None => {
                outbox.put(ear.parts(*heard_until, false));
                state.send_replace(Listening::On { since, searches: ear.searches });
            }
        }
    }
}

/// Listens until it is dropped.
pub(crate) struct Listener {
    /// Whether it adds to this desktop's totals. If not, it only feeds its tap.
    pub keeps_totals: bool,
    pub state: watch::Receiver<Listening>,
    _stop: oneshot::Sender<()>,
}

impl Listener {
    pub fn start(client: Client, warehouse: Option<PathBuf>, zone: Tz, tap: LogTap) -> Self {
        let keeps_totals = warehouse.is_some();
        let ((stop, stopped), (state, watcher)) =
            (oneshot::channel::<()>(), watch::channel(Listening::Connecting));
        tokio::spawn(async move {
            let (outbox, warehouse) = (Outbox::default(), Arc::new(warehouse));
            let store = |parts: Vec<Part>| {
                let warehouse = warehouse.clone();
                let add = move || match &*warehouse {
                    Some(path) => Warehouse::open(path)?.add_parts(&parts, zone),
                    None => Ok(()),
                };
                async move { blocking(add).await? }
            };
            let keep_storing = async {
                loop {
                    sleep(Duration::from_secs(1)).await;
                    if let Err(error) = outbox.deliver(store).await {
                        state.send_replace(Listening::Waiting(error.message));
                    }
                }
            };
            tokio::select! { () = listen(&client, &outbox, &state, &*tap, stopped.map(drop)) => {}, () = keep_storing => {} }
            // Nobody is left to tell. What was not stored shows as a gap.
            let _ = outbox.deliver(store).await;
        });
        Self { keeps_totals, state: watcher, _stop: stop }
    }
}
