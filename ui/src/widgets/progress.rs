use std::time::Duration;

use endcap_api::{Job, calls};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::bridge::{Loaded, call};

/// Follows a job for as long as it is drawn.
#[component]
pub fn JobProgress(job: Job, text: &'static str) -> impl IntoView {
    let share = Loaded::new(move || calls::GetProgress { job });
    share.reload_every(Duration::from_millis(200));
    view! {
        <div class="row loading job">
            <span role="status">{text}</span>
            <progress aria-label=text value=share.part(|share| *share)></progress>
            <button class="small" on:click=move |_| cancel_job(job)>"Cancel"</button>
        </div>
    }
}

pub fn cancel_job(job: Job) {
    // It can fail only if the shop has been closed, which ends the job too.
    spawn_local(async move { _ = call(calls::Cancel { job }).await });
}
