//! One publisher at a time, on a server that has no lock and no compare-and-swap.
//!
//! Each writes its claim, waits for the task, and then reads all claims. The server runs tasks in
//! order, so of two publishers at least one sees the other, and only one who sees nobody goes on.
//! A publisher at work enqueues an empty task every two seconds. That tells it from a dead one
//! without comparing clocks, even while the queue is held up by indexing.

use std::time::Duration;

use endcap_api::{Error, ErrorCode, Result};
use tokio::time::{Instant, sleep};

use crate::record::{Claim, STATE_INDEX};
use crate::shop::Shop;

const PULSE: Duration = Duration::from_secs(2);
/// A publisher that is silent for this long is taken for dead.
const LEASE: Duration = Duration::from_secs(12);
const POLL: Duration = Duration::from_millis(250);
/// How long to wait for a rival who began at the same moment to give way.
const STANDOFF: Duration = Duration::from_secs(30);

fn busy(other: &Claim) -> Error {
    Error::new(
        ErrorCode::PlanOutdated,
        format!("{} is publishing right now, so nothing was published. Review again in a moment.", other.by),
    )
}

pub(super) struct Turn {
    pub claim: Claim,
    /// It carries an earlier publish's unfinished business, so it must not simply vanish.
    has_inherited: bool,
}

impl Turn {
    /// Writes the claim, taking over those of dead publishers. The turn is not yet the caller's.
    pub async fn ask(shop: &dyn Shop, mut claim: Claim) -> Result<Self> {
        let dead = outwait(shop, claim.desktop.as_deref()).await?;
        dead.iter().for_each(|earlier| claim.inherit(earlier));
        let documents: Vec<_> = dead.iter().map(Claim::tombstone).chain([claim.document()]).collect();
        shop.put_documents(&STATE_INDEX.into(), &documents).await?;
        Ok(Self { claim, has_inherited: !dead.is_empty() })
    }

    /// Returns once nobody else has a claim and no earlier write is still queued.
    pub async fn wait(&self, shop: &dyn Shop) -> Result<()> {
        let began = Instant::now();
        loop {
            let rivals = self.rivals(shop).await?;
            match rivals.iter().min_by_key(|rival| &rival.id) {
                None => break,
                // Both may have seen each other. The lower id stays.
                Some(rival) if rival.id < self.claim.id || rival.is_stopped || began.elapsed() > STANDOFF => {
                    return Err(busy(rival));
                }
                Some(_) => sleep(POLL).await,
            }
        }
        while self.has_inherited && shop.has_queued_writes().await? {
            sleep(POLL).await;
        }
        Ok(())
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
                let _ = shop.pulse().await;
            }
        };
        tokio::select! { outcome = work => outcome, never = pulse => never }
    }

    /// After a failure. If even this fails, the claim is found dead in time.
    pub async fn give_up(&self, shop: &dyn Shop, has_written: bool) {
        // The claim may be a revision by now, or someone else's to finish.
        if self.rivals(shop).await.is_ok() {
            let stopped = Claim { is_stopped: true, ..self.claim.clone() };
            let document =
                if has_written || self.has_inherited { stopped.document() } else { stopped.tombstone() };
            let _ = shop.put_documents(&STATE_INDEX.into(), &[document]).await;
        }
    }
}

/// The claims on the server, once all of them are known to be dead.
async fn outwait(shop: &dyn Shop, desktop: Option<&str>) -> Result<Vec<Claim>> {
    let (began, mut first_pulse) = (Instant::now(), None);
    loop {
        let claims = Claim::load_all(shop).await?;
        let Some(doubtful) = claims.iter().find(|claim| !claim.is_abandoned(desktop)) else {
            return Ok(claims);
        };
        let pulse = shop.last_pulse().await?;
        if *first_pulse.get_or_insert(pulse) != pulse {
            return Err(busy(doubtful));
        } else if began.elapsed() > LEASE {
            return Ok(claims);
        }
        sleep(POLL).await;
    }
}
