//! What a publish that takes a while is waiting for, and the way to cancel it.

use std::time::Duration;

use endcap_api::{Job, calls};
use endcap_rules::wording::count;
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::widgets::cancel_job;

/// Most publishes are over before this.
const QUIET_TIME: Duration = Duration::from_millis(1500);
const LOOK_EVERY: Duration = Duration::from_secs(1);

#[component]
pub(super) fn Waiting(changes_words: bool) -> impl IntoView {
    let is_slow = RwSignal::new(false);
    set_timeout(move || _ = is_slow.try_set(true), QUIET_TIME);
    view! {
        <Show when=move || is_slow.get()>
            <Reason changes_words />
        </Show>
    }
}

#[component]
fn Reason(changes_words: bool) -> impl IntoView {
    let queued = Loaded::new(|| calls::GetQueueLength {});
    queued.reload_every(LOOK_EVERY);
    let share = Loaded::new(|| calls::GetProgress { job: Job::Publish });
    share.reload_every(LOOK_EVERY);
    let share = share.part(|share| *share);
    let text = move || match queued.value.get().unwrap_or_default() {
        // New words are a task of the shop's index too.
        tasks if changes_words && (tasks == 1 || share.get() > 0.0) => {
            "Meilisearch is applying the words…".into()
        }
        0 => "Waiting for the server…".into(),
        tasks => format!(
            "Meilisearch is busy with {}, such as a reindex. Your publish waits its turn.",
            count(tasks, "other task")
        ),
    };
    view! {
        <div class="row waiting">
            <span class="spinner"></span>
            <span class="grow" role="status">{text}</span>
            <progress aria-label="Applying the words" hidden=move || share.get() == 0.0 value=share></progress>
            <button class="small" on:click=|_| cancel_job(Job::Publish)>"Cancel the publish"</button>
        </div>
    }
}
