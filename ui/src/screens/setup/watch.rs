//! Learning the storefront's requests by watching her use her own site.

use std::time::Duration;

use endcap_api::{Error, Listening, Watched, calls};
use leptos::prelude::*;

use super::storefront::{AcceptFooter, Sentences};
use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::widgets::{Dialog, Glyph, Icon, Loading, Notice, Pill, Tone};

const LOOK_EVERY: Duration = Duration::from_secs(1);

#[component]
pub(super) fn WatchStorefront(on_close: impl Fn() + Copy + Send + Sync + 'static) -> impl IntoView {
    let desk = use_desk();
    let begun = RwSignal::new(None::<Result<(), Error>>);
    let begin = move |switch_log_on| {
        begun.set(None);
        desk.send(calls::WatchStorefront { switch_log_on }, move |reply| _ = begun.try_set(Some(reply)));
    };
    begin(false);
    on_cleanup(move || desk.send(calls::StopWatching {}, drop));
    view! {
        <Dialog title="Watch my storefront" on_close>
            {move || match begun.get() {
                None => view! { <div class="body"><Loading text="Getting ready…" /></div> }.into_any(),
                Some(Err(error)) => view! { <div class="body" role="alert"><Notice tone=Tone::Bad>{error.message}</Notice></div> }.into_any(),
                Some(Ok(())) => view! { <Steps switch_log_on=move || begin(true) on_close /> }.into_any(),
            }}
        </Dialog>
    }
}

#[component]
fn Steps(
    switch_log_on: impl Fn() + Copy + Send + Sync + 'static,
    on_close: impl Fn() + Copy + Send + Sync + 'static,
) -> impl IntoView {
    let watched = Loaded::new(|| calls::GetWatched {});
    watched.reload_every(LOOK_EVERY);
    let proposal = watched.part(|watched| watched.proposal.clone());
    let needs_feature = watched.part(|watched| watched.log == Listening::NeedsFeature);
    let trouble = watched.part(|watched| match &watched.log {
        Listening::Waiting(why) => Some(why.clone()),
        _ => None,
    });
    let blind_spot = watched.part(|watched| watched.blind_spot.clone().filter(|_| !watched.saw_search));
    let is_ready =
        watched.part(|watched| matches!(watched.log, Listening::On { .. }) || watched.asks_gateway);
    let step = move |text: String, is_seen: Memo<bool>| {
        let state = move || match (is_seen.get(), is_ready.get()) {
            (true, _) => view! { <Pill tone=Tone::Good><Icon glyph=Glyph::Check />"Seen"</Pill> }.into_any(),
            (false, true) => view! { <Pill tone=Tone::Plain>"Watching…"</Pill> }.into_any(),
            (false, false) => view! { <Pill tone=Tone::Plain>"Not watching yet"</Pill> }.into_any(),
        };
        view! {
            <li class="row">
                <span class="grow">{text}</span>
                {state}
            </li>
        }
    };
    view! {
        <div class="body">
            <p>"Open your own site in a browser, and do these two things there."</p>
            <ol class="stack" aria-live="polite">
                {step(format!("1. Search for “{}”. It need not find anything.", Watched::WORD), watched.part(|watched| watched.saw_search))}
                {step("2. Open any category. If it is never seen, your category pages do not use Meilisearch.".into(), watched.part(|watched| watched.saw_category))}
            </ol>
            <Show when=move || needs_feature.get()>
                <Notice tone=Tone::Warn>
                    "Meilisearch shows its searches only when its log is switched on. Shoppers notice nothing. "
                    <button class="small fix" on:click=move |_| switch_log_on()>"Switch the log on"</button>
                </Notice>
            </Show>
            {move || trouble.get().map(|why| view! { <Notice tone=Tone::Warn>{why}</Notice> })}
            {move || blind_spot.get().map(|text| view! { <Notice tone=Tone::Plain>{text}</Notice> })}
            {move || watched.error.get().map(|error| view! { <div role="alert"><Notice tone=Tone::Bad>{error.message}</Notice></div> })}
            {move || proposal.get().map(|proposal| view! { <Sentences sentences=proposal.sentences /> })}
        </div>
        <AcceptFooter proposal on_close />
    }
}
