//! One publisher at a time, on a server that has no lock and no compare-and-swap.
//!
//! Each writes its claim, waits for the task, and then reads all claims. The server runs tasks in
//! order, so of two publishers at least one sees the other, and only one who sees nobody goes on.
//! A publisher at work enqueues an empty task every two seconds. That tells it from a dead one
//! without comparing clocks, even while the queue is held up by indexing.

use std::time::Duration;

use endcap_api::{Error, ErrorCode, Result};
use endcap_meili::Document;
use tokio::time::{Instant, sleep};

use crate::record::{Claim, STATE_INDEX};
use crate::shop::Shop;

const PULSE: Duration = Duration::from_secs(2);
/// A publisher that is silent for this long is taken for dead.
const LEASE: Duration = Duration::from_secs(12);
const POLL: Duration = Duration::from_millis(250);
/// How long to wait for a rival who began at the same moment to give way.
const STANDOFF: Duration = Duration::from_secs(6);
/// A busy server may take in one last pulse of a publisher that has died, so life takes more than one.
const PULSES_OF_LIFE: usize = 2;

pub(super) fn busy(other: &Claim) -> Error {
    Error::new(
        ErrorCode::PlanOutdated,
        format!("{} is publishing right now, so nothing was published. Review again in a moment.", other.by),
    )
}

pub(super) struct Turn {
    pub claim: Claim,
    /// The dead publishers' claims that it takes over. It then carries their business, and must not simply vanish.
    inherited: Vec<Claim>,
}

impl Turn {
    /// Waits until every claim on the server is known to be dead. It writes nothing.
    pub async fn prepare(shop: &dyn Shop, mut claim: Claim) -> Result<Self> {
        let inherited = outwait(shop, claim.desktop.as_deref()).await?;
        inherited.iter().for_each(|earlier| claim.inherit(earlier));
        Ok(Self { claim, inherited })
    }

    /// Writes the claim. Returns the rival that it must give way to, or `None` once the turn is the caller's.
    pub async fn take(&self, shop: &dyn Shop) -> Result<Option<Claim>> {
        let mut documents: Vec<_> = self.inherited.iter().map(Claim::tombstone).collect();
        documents.push(self.claim.document());
        if self.inherited.iter().any(|earlier| !earlier.is_stopped) {
            documents.push(self.claim.takeover());
        }
        shop.put_documents(&STATE_INDEX.into(), &documents).await?;

        let began = Instant::now();
        while let Some(rival) = self.rivals(shop).await?.into_iter().min_by(|a, b| a.id.cmp(&b.id)) {
            // Both may have seen each other. The lower id stays.
            if rival.id < self.claim.id || rival.is_stopped || began.elapsed() > STANDOFF {
                return Ok(Some(rival));
            }
            sleep(POLL).await;
        }
        while !self.inherited.is_empty() && shop.has_queued_writes().await? {
            sleep(POLL).await;
        }
        Ok(None)
    }

    /// Fails if someone took this publisher for dead, as after a laptop's sleep.
    pub async fn rivals(&self, shop: &dyn Shop) -> Result<Vec<Claim>> {
        let (own, rivals): (Vec<_>, _) =
            Claim::load_all(shop).await?.into_iter().partition(|claim| claim.id == self.claim.id);
        let overtaken = || {
            Error::new(
                ErrorCode::NotConfirmed,
                "Someone else took this publish for interrupted and published over it. Review again to see where things stand.",
            )
        };
        if own.is_empty() { Err(overtaken()) } else { Ok(rivals) }
    }

    /// Shows life for as long as `work` runs.
    pub async fn during<T>(&self, shop: &dyn Shop, work: impl Future<Output = T>) -> T {
        let pulse = async {
            loop {
                sleep(PULSE).await;
                // If the server is away, the work fails too.
                if let Err(error) = shop.pulse().await {
                    tracing::warn!("a publisher's heartbeat was not sent: {error}");
                }
            }
        };
        tokio::select! { outcome = work => outcome, never = pulse => never }
    }

    /// After a failure. If even this fails, the claim is found dead in time.
    pub async fn give_up(&self, shop: &dyn Shop, has_written: bool) {
        // The claim may be a revision by now, or someone else's to finish.
        let outcome = async {
            self.rivals(shop).await?;
            shop.put_documents(&STATE_INDEX.into(), &[self.ending(has_written)]).await
        };
        if let Err(error) = outcome.await {
            tracing::warn!("a failed publish could not withdraw its claim: {error}");
        }
    }

    /// Like [`Self::give_up`], for a claim that may itself still be queued. The server ends it when its queue clears.
    pub async fn cancel(&self, shop: &dyn Shop, has_written: bool) {
        if let Err(error) = shop.enqueue_documents(&STATE_INDEX.into(), &[self.ending(has_written)]).await {
            tracing::warn!("a cancelled publish could not withdraw its claim: {error}");
        }
    }

    fn ending(&self, has_written: bool) -> Document {
        let stopped = Claim { is_stopped: true, ..self.claim.clone() };
        if has_written || !self.inherited.is_empty() { stopped.document() } else { stopped.tombstone() }
    }
}

/// The claims on the server, once all of them are known to be dead.
async fn outwait(shop: &dyn Shop, desktop: Option<&str>) -> Result<Vec<Claim>> {
    let mut pulses = Vec::new();
    let mut silent_since = Instant::now();
    loop {
        let claims = Claim::load_all(shop).await?;
        let Some(doubtful) = claims.iter().find(|claim| !claim.is_abandoned(desktop)) else {
            return Ok(claims);
        };
        let pulse = shop.last_pulse().await?;
        if pulses.last() != Some(&pulse) {
            pulses.push(pulse);
            silent_since = Instant::now();
        }
        // The first one is from before the wait.
        if pulses.len() > PULSES_OF_LIFE {
            return Err(busy(doubtful));
        } else if silent_since.elapsed() > LEASE {
            return Ok(claims);
        }
        sleep(POLL).await;
    }
}
