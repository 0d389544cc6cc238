use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use endcap_api::{Error, ErrorCode, Result};

/// Shared between a long job and whoever watches it.
#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicU64,
    total: AtomicU64,
    is_cancelled: AtomicBool,
}

impl Progress {
    pub fn begin(&self, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    pub fn advance(&self, by: u64) {
        self.done.fetch_add(by, Relaxed);
    }

    pub fn set_share(&self, share: f64) {
        self.total.store(1000, Relaxed);
        self.done.store((share * 1000.0) as u64, Relaxed);
    }

    /// From 0 to 1.
    pub fn share(&self) -> f64 {
        (self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64).min(1.0)
    }

    pub fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }

    pub fn go_on(&self) -> Result<()> {
        if self.is_cancelled.load(Relaxed) {
            Err(Error::new(ErrorCode::Cancelled, "Cancelled. Nothing was changed."))
        } else {
            Ok(())
        }
    }
}
