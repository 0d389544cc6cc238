//! What instances share. While Redis is away every call here says so at once, and searches go on.

use std::sync::Mutex;
use std::time::Duration;

use endcap_api::{Error, Result};
use endcap_rules::deliver::digest;
use redis::aio::MultiplexedConnection;
use redis::{Client, FromRedisValue, ScriptInvocation};
use tokio::time::timeout;

use crate::{Trouble, lock};

const PATIENCE: Duration = Duration::from_millis(400);
const CHORE: &str = "Using Redis";

pub(crate) struct Redis {
    client: Client,
    connection: Mutex<Option<MultiplexedConnection>>,
    /// Keeps the gateways of different shops apart.
    prefix: String,
    trouble: Trouble,
}

impl Redis {
    pub fn new(url: &str, server: &str) -> Result<Self> {
        // The cause could quote the password.
        let client = Client::open(url)
            .map_err(|_| Error::bad_input("REDIS_URL should look like redis://127.0.0.1:6379."))?;
        Ok(Self {
            client,
            connection: Mutex::default(),
            prefix: format!("endcap:{}:", digest(&[server])),
            trouble: Trouble::default(),
        })
    }

    pub fn key(&self, name: impl std::fmt::Display) -> String {
        format!("{}{name}", self.prefix)
    }

    pub fn is_up(&self) -> bool {
        lock(&self.connection).is_some()
    }

    pub async fn connect(&self) {
        if !self.is_up() {
            let made = self.within(5 * PATIENCE, self.client.get_multiplexed_async_connection()).await;
            *lock(&self.connection) = made;
        }
    }

    pub async fn run<T: FromRedisValue>(&self, script: &ScriptInvocation<'_>) -> Option<T> {
        let mut connection = lock(&self.connection).clone()?;
        let answer = self.within(PATIENCE, script.invoke_async(&mut connection)).await;
        if answer.is_none() {
            *lock(&self.connection) = None;
        }
        answer
    }

    async fn within<T>(
        &self,
        patience: Duration,
        call: impl Future<Output = redis::RedisResult<T>>,
    ) -> Option<T> {
        let outcome = timeout(patience, call).await.map_err(|_| "it did not answer in time".to_owned());
        self.trouble.note(CHORE, outcome.and_then(|answer| answer.map_err(|cause| cause.to_string())))
    }
}
