use std::time::{Duration, Instant};

use endcap_rules::model::IndexName;
use reqwest::{Method, RequestBuilder};
use serde::Deserialize;

use crate::client::{Listing, send};
use crate::error::ErrorBody;
use crate::{Client, Error};

/// A write waits in the same queue as the shop's own indexing.
const PATIENCE: Duration = Duration::from_secs(600);
/// Keeps an address within what proxies allow.
const LISTED_AT_ONCE: usize = 250;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Enqueued {
    pub task_uid: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Task {
    status: Status,
    batch_uid: Option<u64>,
    error: Option<ErrorBody>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Status {
    Enqueued,
    Processing,
    Succeeded,
    Failed,
    Canceled,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Listed {
    uid: u64,
    index_uid: Option<IndexName>,
    #[serde(rename = "type")]
    kind: String,
}

impl Client {
    /// Enqueues a task that changes nothing, as a sign of life that others can read at once.
    pub async fn pulse(&self, index: &IndexName) -> Result<(), Error> {
        let route = ["indexes", index.as_str(), "documents", "delete-batch"];
        send::<Enqueued>(self.request(Method::POST, &route).json(&["none"])).await.map(drop)
    }

    pub async fn last_pulse(&self, index: &IndexName) -> Result<Option<u64>, Error> {
        Ok(self
            .tasks(&format!("indexUids={index}&types=documentDeletion&limit=1"))
            .await?
            .first()
            .map(|task| task.uid))
    }

    /// Whether a write to the rules, or to this index, is still to be carried out.
    pub async fn has_queued_writes(&self, index: &IndexName) -> Result<bool, Error> {
        let queued = self.tasks("statuses=enqueued,processing&limit=1000").await?;
        Ok(queued.iter().any(|task| task.kind.starts_with("dsr") || task.index_uid.as_ref() == Some(index)))
    }

    /// How many tasks for other indexes than Endcap's are waiting or running, up to 1,000.
    pub async fn queued_index_tasks(&self) -> Result<usize, Error> {
        let queued = self.tasks("statuses=enqueued,processing&limit=1000").await?;
        Ok(queued
            .iter()
            .filter(|task| task.index_uid.as_ref().is_some_and(|index| !index.is_endcaps()))
            .count())
    }

    async fn tasks(&self, query: &str) -> Result<Vec<Listed>, Error> {
        Ok(send::<Listing<Listed>>(self.request_with(Method::GET, &["tasks"], Some(query))).await?.results)
    }

    /// Sends a write and waits until it has been carried out.
    pub(crate) async fn run(&self, request: RequestBuilder) -> Result<(), Error> {
        self.run_watched(request, None).await
    }

    pub(crate) async fn run_watched(
        &self,
        request: RequestBuilder,
        on_progress: Option<&(dyn Fn(f64) + Sync)>,
    ) -> Result<(), Error> {
        self.wait(send::<Enqueued>(request).await?.task_uid, on_progress).await
    }

    /// The last usually ends last, and then a few listings show that all the others have succeeded.
    pub(crate) async fn wait_for_all(&self, mut uids: Vec<u64>) -> Result<(), Error> {
        uids.sort();
        let Some(last) = uids.pop() else { return Ok(()) };
        self.wait(last, None).await?;
        for uids in uids.chunks(LISTED_AT_ONCE) {
            let list = uids.iter().map(u64::to_string).collect::<Vec<_>>().join(",");
            let others = "enqueued,processing,failed,canceled";
            for task in self.tasks(&format!("uids={list}&statuses={others}&limit={LISTED_AT_ONCE}")).await? {
                self.wait(task.uid, None).await?;
            }
        }
        Ok(())
    }

    async fn wait(&self, uid: u64, on_progress: Option<&(dyn Fn(f64) + Sync)>) -> Result<(), Error> {
        let began = Instant::now();
        while began.elapsed() < PATIENCE {
            let task: Task = send(self.request(Method::GET, &["tasks", &uid.to_string()])).await?;
            match task.status {
                Status::Succeeded => return Ok(()),
                Status::Failed | Status::Canceled => {
                    let cancelled = || ErrorBody {
                        code: "task_canceled".into(),
                        message: "Someone cancelled it.".into(),
                    };
                    let ErrorBody { code, message } = task.error.unwrap_or_else(cancelled);
                    return Err(Error::TaskFailed { uid, code, message });
                }
                Status::Enqueued | Status::Processing => {
                    if let Some((tell, batch)) = on_progress.zip(task.batch_uid) {
                        // Progress is a courtesy, and the wait goes on without it.
                        let batch = send::<serde_json::Value>(
                            self.request(Method::GET, &["batches", &batch.to_string()]),
                        )
                        .await;
                        batch
                            .ok()
                            .and_then(|batch| batch["progress"]["percentage"].as_f64())
                            .inspect(|percent| tell(percent / 100.0));
                    }
                    let pause =
                        (began.elapsed() / 8).clamp(Duration::from_millis(10), Duration::from_secs(1));
                    tokio::time::sleep(pause).await;
                }
            }
        }
        Err(Error::TaskPending(uid))
    }
}
