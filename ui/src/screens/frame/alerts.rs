//! What has happened on the server that the user should deal with first.

use endcap_api::{Alert, Remedy, calls};
use leptos::prelude::*;

use crate::desk::{Sheet, use_desk};
use crate::widgets::{Notice, Tone};

#[component]
pub(super) fn Alerts() -> impl IntoView {
    let desk = use_desk();
    let alerts = Memo::new(move |_| desk.draft.read().alerts.clone());
    let button = move |remedy: Remedy| {
        let label = match remedy {
            Remedy::Finish => "Finish it",
            Remedy::UndoUnfinished => "Undo that publish",
            Remedy::Discard => "Follow the server",
            Remedy::UseServersMatching => "Use this server's meaning",
            _ => "See the difference",
        };
        let apply = move |_| {
            let needs_review = remedy != Remedy::Discard;
            desk.change(calls::ApplyRemedy { remedy: remedy.clone() }, move |_| {
                desk.sheet.set(needs_review.then(Sheet::review))
            });
        };
        view! { " " <button class="small fix" on:click=apply>{label}</button> }
    };
    let alert = move |Alert { text, remedies }| view! { <Notice tone=Tone::Warn>{text} {remedies.into_iter().map(button).collect_view()}</Notice> };
    view! { <section class="alerts" aria-label="Alerts" aria-live="polite">{move || alerts.get().into_iter().map(alert).collect_view()}</section> }
}
