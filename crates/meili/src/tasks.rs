use std::time::{Duration, Instant};

use reqwest::{Method, RequestBuilder};
use serde::Deserialize;

use crate::client::send;
use crate::error::ErrorBody;
use crate::{Client, Error};

/// A write waits in the same queue as the shop's own indexing.
const PATIENCE: Duration = Duration::from_secs(600);

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Enqueued {
    pub task_uid: u64,
}

#[derive(Deserialize)]
struct Task {
    status: Status,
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

impl Client {
    /// Sends a write and waits until it has been carried out.
    pub(crate) async fn run(&self, request: RequestBuilder) -> Result<(), Error> {
        self.wait(send::<Enqueued>(request).await?.task_uid).await
    }

    pub(crate) async fn wait(&self, uid: u64) -> Result<(), Error> {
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
                    let pause =
                        (began.elapsed() / 8).clamp(Duration::from_millis(10), Duration::from_secs(1));
                    tokio::time::sleep(pause).await;
                }
            }
        }
        Err(Error::TaskPending(uid))
    }
}
