//! The reply cache: in Redis if there is one, so that clearing it clears it for all, and otherwise in memory.

use std::sync::{Arc, LazyLock};

use bytes::Bytes;
use chrono::{DateTime, Utc};
use redis::{Script, ScriptInvocation};

use crate::CacheOptions;
use crate::caller::Fingerprint;
use crate::recorder::Seen;
use crate::redis::Redis;
use crate::reply::Refusal;

/// What an entry takes beyond its body and its texts.
const OVERHEAD: usize = 300;

static GET: LazyLock<Script> = LazyLock::new(|| Script::new("return redis.call('HGET', KEYS[1], ARGV[1])"));
static CLEAR: LazyLock<Script> =
    LazyLock::new(|| Script::new("return redis.call('UNLINK', KEYS[1], KEYS[2])"));
/// A hash of replies and their total size, and their keys by expiry. Those that expire first make room.
static PUT: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "local function drop(id)
           redis.call('HINCRBY', KEYS[1], 'size', 0 - redis.call('HSTRLEN', KEYS[1], id))
           redis.call('HDEL', KEYS[1], id)
           redis.call('ZREM', KEYS[2], id)
         end
         drop(ARGV[1])
         while tonumber(redis.call('HGET', KEYS[1], 'size')) + #ARGV[2] > tonumber(ARGV[4]) do
           local first = redis.call('ZRANGE', KEYS[2], 0, 0)[1]
           if first then drop(first) else return redis.call('UNLINK', KEYS[1]) end
         end
         redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
         redis.call('HINCRBY', KEYS[1], 'size', #ARGV[2])
         redis.call('ZADD', KEYS[2], ARGV[3], ARGV[1])
         redis.call('PEXPIRE', KEYS[1], ARGV[5])
         return redis.call('PEXPIRE', KEYS[2], ARGV[5])",
    )
});

#[derive(Clone)]
pub(crate) struct Entry {
    pub until: DateTime<Utc>,
    /// A search from the cache counts like any other.
    pub seen: Vec<Seen>,
    pub body: Bytes,
}

impl Entry {
    fn size(&self) -> usize {
        self.body.len() + self.seen.iter().map(|seen| seen.text.len() + OVERHEAD).sum::<usize>() + OVERHEAD
    }

    /// One line of JSON, then the body.
    fn to_bytes(&self) -> Vec<u8> {
        [serde_json::json!([self.until, self.seen]).to_string().as_bytes(), b"\n", &self.body].concat()
    }

    fn from_bytes(bytes: Bytes) -> Option<Self> {
        let end = memchr::memchr(b'\n', &bytes)?;
        let (until, seen) = serde_json::from_slice(&bytes[..end]).ok()?;
        Some(Self { until, seen, body: bytes.slice(end + 1..) })
    }
}

pub(crate) struct Cache {
    pub options: CacheOptions,
    local: moka::sync::Cache<Fingerprint, Entry>,
    redis: Option<Arc<Redis>>,
}

fn call<'s>(script: &'s Script, redis: &Redis) -> ScriptInvocation<'s> {
    let mut call = script.key(redis.key("replies"));
    call.key(redis.key("expiries"));
    call
}

impl Cache {
    pub fn new(options: CacheOptions, redis: Option<Arc<Redis>>) -> Self {
        let weigh = |_: &Fingerprint, entry: &Entry| entry.size().try_into().unwrap_or(u32::MAX);
        Self {
            local: moka::sync::Cache::builder()
                .max_capacity(options.bytes)
                .weigher(weigh)
                .time_to_live(options.lifetime)
                .build(),
            options,
            redis,
        }
    }

    pub async fn get(&self, key: &Fingerprint) -> Option<Entry> {
        let entry = match &self.redis {
            None => self.local.get(key),
            Some(redis) => Entry::from_bytes(
                redis.run::<Option<Vec<u8>>>(call(&GET, redis).arg(&key[..])).await??.into(),
            ),
        };
        entry.filter(|entry| Utc::now() < entry.until)
    }

    pub async fn put(&self, key: Fingerprint, entry: Entry) {
        let CacheOptions { lifetime, bytes } = self.options;
        match &self.redis {
            // It would push out too many others.
            _ if entry.size() as u64 > bytes / 4 => {}
            // The body is a slice of a larger buffer, which it would keep alive.
            None => self.local.insert(key, Entry { body: Bytes::copy_from_slice(&entry.body), ..entry }),
            Some(redis) => {
                let mut put = call(&PUT, redis);
                put.arg(&key[..])
                    .arg(entry.to_bytes())
                    .arg(entry.until.timestamp_millis())
                    .arg(bytes)
                    .arg(lifetime.as_millis() as u64);
                redis.run::<i64>(&put).await;
            }
        }
    }

    pub async fn clear(&self) -> Result<(), Refusal> {
        self.local.invalidate_all();
        let Some(redis) = &self.redis else { return Ok(()) };
        redis.run::<i64>(&call(&CLEAR, redis)).await.map(drop).ok_or(Refusal::RedisAway)
    }
}
