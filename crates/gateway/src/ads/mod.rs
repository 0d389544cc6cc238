//! Charging for ads: in memory for one instance, and in Redis for several.

mod code;
mod purse;

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use chrono::Utc;
use code::{Secret, Ticket, new_secret};
use endcap_api::ErrorCode;
use endcap_console::headless::{Ledger, Server};
use endcap_rules::gateway::{Book, Win};
use endcap_rules::model::{Ad, Billing};
use purse::{DAYS, Day, Purse};
use redis::Script;

use crate::redis::Redis;
use crate::reply::Refusal;
use crate::{Trouble, lock, new_id};

/// As in the purse, a day's secret and its used codes are one hash, which Redis can only lose whole.
static SYNC: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "if redis.call('HSETNX', KEYS[2], 'secret', ARGV[1]) == 1 then redis.call('EXPIRE', KEYS[2], ARGV[2]) end
         local secrets = {}
         for n = 2, #KEYS do secrets[n - 1] = redis.call('HGET', KEYS[n], 'secret') or '' end
         return {secrets, redis.call('HGETALL', KEYS[1])}",
    )
});
/// Returns what was charged, or -1 for a replay, and all that the ad has spent. `known` restores a spend that Redis lost.
static CHARGE: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "local secret, use, ad, cost, budget, known = unpack(ARGV)
         local spent = math.max(tonumber(redis.call('HGET', KEYS[1], ad)) or 0, tonumber(known))
         if use ~= '' and (redis.call('HGET', KEYS[2], 'secret') ~= secret or redis.call('HSETNX', KEYS[2], use, 1) == 0) then
           return {-1, spent}
         end
         local charged = math.max(0, math.min(tonumber(cost), tonumber(budget) - spent))
         redis.call('HSET', KEYS[1], ad, string.format('%d', spent + charged))
         return {charged, spent + charged}",
    )
});

fn today() -> i64 {
    Utc::now().timestamp().div_euclid(86_400)
}

pub(crate) struct Till {
    /// Names this run's ledger on the server.
    id: String,
    purse: Mutex<Purse>,
    redis: Option<Arc<Redis>>,
    written: Mutex<Ledger>,
    reading: Trouble,
    writing: Trouble,
}

impl Till {
    pub fn new(redis: Option<Arc<Redis>>) -> Self {
        let (purse, written, reading, writing) = Default::default();
        Self { id: new_id(), purse, redis, written, reading, writing }
    }

    /// No ad runs while Redis is away, since none could be charged.
    pub fn can_pay(&self, ad: &Ad) -> bool {
        let purse = lock(&self.purse);
        self.redis.as_ref().is_none_or(|redis| redis.is_up() && !purse.days.is_empty()) && purse.can_pay(ad)
    }

    /// Counts an impression, and returns the code for what may follow it.
    pub async fn show(&self, win: &Win<'_>) -> Option<String> {
        let (day, secret) = {
            let mut purse = lock(&self.purse);
            if self.redis.is_none() {
                purse.begin(today());
            }
            purse.days.last_key_value().map(|(day, kept)| (*day, kept.secret))?
        };
        let ticket = Ticket {
            ad: win.ad.id.clone(),
            price: win.price,
            billing: win.ad.converts_on,
            day,
            serial: fastrand::u64(..),
        };
        if self.settle(&ticket, &secret, Billing::Impression, win.ad).await.is_err() {
            lock(&self.purse).book(&ticket.ad, Billing::Impression, 0);
        }
        ticket.code(&secret)
    }

    /// Returns whether this was the code's first event of that kind. `index` must be its ad's.
    pub async fn redeem(
        &self,
        code: &str,
        event: Billing,
        index: &str,
        book: &Book,
    ) -> Result<bool, Refusal> {
        let read = || {
            Ticket::read(code, |day| {
                lock(&self.purse).days.get(&day).filter(|_| today() - day <= DAYS).map(|kept| kept.secret)
            })
        };
        // Another instance may have begun the day a moment ago.
        if read().is_none() && !self.sync().await {
            return Err(Refusal::RedisAway);
        }
        let (ticket, secret) = read().ok_or(Refusal::BadTrackingCode)?;
        let ad = book
            .ads()
            .iter()
            .find(|ad| ad.id == ticket.ad && ad.index.as_str() == index)
            .ok_or(Refusal::BadTrackingCode)?;
        self.settle(&ticket, &secret, event, ad).await
    }

    async fn settle(
        &self,
        ticket: &Ticket,
        secret: &Secret,
        event: Billing,
        ad: &Ad,
    ) -> Result<bool, Refusal> {
        let cost = ticket.cost(event, ad.max_bid);
        let Some(redis) = self.redis.as_ref().filter(|_| cost > 0 || event != Billing::Impression) else {
            return Ok(lock(&self.purse).settle(ticket, event, ad));
        };
        let usage = if event == Billing::Impression {
            String::new()
        } else {
            format!("{}:{}", ticket.serial, event.word())
        };
        let mut call = CHARGE.key(redis.key("spend"));
        call.key(redis.key(format_args!("codes:{}", ticket.day)))
            .arg(&secret[..])
            .arg(usage)
            .arg(ad.id.as_str())
            .arg(cost);
        call.arg(ad.budget.unwrap_or(1 << 52)).arg(lock(&self.purse).spent(&ad.id));
        let (charged, spent): (i64, u64) = redis.run(&call).await.ok_or(Refusal::RedisAway)?;
        let mut purse = lock(&self.purse);
        purse.shared.insert(ad.id.clone(), spent);
        Ok(u64::try_from(charged).map(|charged| purse.book(&ad.id, event, charged)).is_ok())
    }

    /// Takes the secrets and the spend from Redis. Returns false if it is away.
    pub async fn sync(&self) -> bool {
        let Some((redis, proposal)) = self.redis.as_ref().zip(new_secret()) else { return true };
        let days: Vec<_> = (0..=DAYS).map(|ago| today() - ago).collect();
        let mut call = SYNC.key(redis.key("spend"));
        call.key(days.iter().map(|day| redis.key(format_args!("codes:{day}"))).collect::<Vec<_>>())
            .arg(&proposal[..])
            .arg((DAYS + 2) * 86_400);
        let Some((secrets, spend)) = redis.run::<(Vec<Vec<u8>>, HashMap<String, u64>)>(&call).await else {
            return false;
        };
        let mut purse = lock(&self.purse);
        purse.days = days
            .into_iter()
            .zip(secrets)
            .filter_map(|(day, secret)| Some((day, Day::new(secret.try_into().ok()?))))
            .collect();
        purse.shared = spend.into_iter().map(|(ad, spent)| (ad.into(), spent)).collect();
        true
    }

    /// Reads what other runs have spent, if any ad has a budget.
    pub async fn catch_up(&self, server: &Server, book: &Book) {
        if book.ads().iter().all(|ad| ad.budget.is_none()) {
            return;
        }
        let read = server.other_ledgers(&self.id).await;
        // A key that may not read ledgers has written none.
        let none = read.as_ref().is_err_and(|error| error.code == ErrorCode::Denied).then(Ledger::new);
        if let Some(others) = self.reading.note("Reading what ads have spent", read).or(none) {
            lock(&self.purse).others = Some(others);
        }
    }

    pub async fn store(&self, server: &Server) {
        let own = lock(&self.purse).own.clone();
        if own != *lock(&self.written)
            && self
                .writing
                .note("Writing what ads have spent", server.store_ledger(&self.id, &own).await)
                .is_some()
        {
            *lock(&self.written) = own;
        }
    }
}
