//! Rate limits. With Redis they hold for all instances together, and without it for each.

use std::num::NonZeroU32;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use redis::Script;

use crate::Rates;
use crate::caller::{Caller, Fingerprint, fingerprint};
use crate::redis::Redis;
use crate::reply::Refusal;

/// A shopper who types a long search sends about this many requests in a row.
const LEAST_BURST: NonZeroU32 = NonZeroU32::new(30).unwrap();

/// The generic cell rate algorithm, on Redis's clock. A refused request uses up nothing.
static SHARED: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "local time = redis.call('TIME')
         local now, due = time[1] * 1e6 + time[2], {}
         for n, key in ipairs(KEYS) do
           local step, burst = tonumber(ARGV[2 * n - 1]), tonumber(ARGV[2 * n])
           due[n] = math.max(tonumber(redis.call('GET', key)) or 0, now) + step
           if due[n] - now > step * burst then return due[n] - now - step * burst end
         end
         for n, key in ipairs(KEYS) do
           redis.call('SET', key, string.format('%d', due[n]), 'PX', math.ceil((due[n] - now) / 1000))
         end
         return 0",
    )
});

struct Limit {
    quota: Quota,
    local: DefaultKeyedRateLimiter<Fingerprint>,
    bucket: fn(&Caller) -> Fingerprint,
}

pub(crate) struct Limits {
    /// The narrowest first, so that one greedy caller does not use up what all share.
    all: Vec<Limit>,
    redis: Option<Arc<Redis>>,
}

impl Limits {
    pub fn new(rates: Rates, redis: Option<Arc<Redis>>) -> Self {
        let limit = |rate: Option<NonZeroU32>, bucket| {
            let quota = Quota::per_second(rate?).allow_burst(rate?.max(LEAST_BURST));
            Some(Limit { quota, local: RateLimiter::keyed(quota), bucket })
        };
        let all = [
            limit(rates.per_address, |caller| {
                fingerprint(&[b"address", caller.network().to_string().as_bytes()])
            }),
            limit(rates.per_key, |caller| fingerprint(&[b"key", caller.credential()])),
            limit(rates.global, |_| Fingerprint::default()),
        ];
        Self { all: all.into_iter().flatten().collect(), redis }
    }

    pub async fn admit(&self, caller: &Caller) -> Result<(), Refusal> {
        if let Some(redis) = self.redis.as_ref().filter(|_| !self.all.is_empty()) {
            let mut call = SHARED.prepare_invoke();
            for Limit { quota, bucket, .. } in &self.all {
                call.key(redis.key(format_args!("rate:{}", BASE64_URL_SAFE_NO_PAD.encode(bucket(caller)))));
                call.arg(quota.replenish_interval().as_micros().max(1) as u64).arg(quota.burst_size().get());
            }
            match redis.run(&call).await {
                Some(0) => return Ok(()),
                Some(micros) => return Err(Refusal::TooFast(Duration::from_micros(micros))),
                None => {}
            }
        }
        self.all.iter().try_for_each(|Limit { local, bucket, .. }| {
            local
                .check_key(&bucket(caller))
                .map_err(|refusal| Refusal::TooFast(refusal.wait_time_from(local.clock().now())))
        })
    }

    pub fn forget_the_idle(&self) {
        for limit in &self.all {
            limit.local.retain_recent();
            limit.local.shrink_to_fit();
        }
    }
}
