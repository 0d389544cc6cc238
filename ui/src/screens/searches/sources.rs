//! Setting up where the figures come from.

use endcap_api::calls::Call;
use endcap_api::{Listening, Source, SourceKind, Survey, calls};
use endcap_rules::model::{Via, Window};
use endcap_rules::wording::period;
use leptos::prelude::*;

use super::Figures;
use super::import::ImportDialog;
use crate::desk::{Desk, use_desk};
use crate::figures::grouped;
use crate::widgets::{Dialog, Field, Glyph, Icon, Notice, Tone};

fn apply<C: Call<Reply = ()> + 'static>(desk: Desk, figures: Figures, request: C) {
    desk.send(request, move |reply| {
        reply.unwrap_or_else(|error| desk.toasts.fail(error));
        figures.sources.reload();
    });
}

#[component]
pub(super) fn SourceList(figures: Figures) -> impl IntoView {
    let (desk, survey) = (use_desk(), RwSignal::new(None::<Survey>));
    let list = figures.sources.part(|sources| sources.list.clone());
    let set_aside = figures.sources.part(|sources| sources.set_aside.clone());
    let choose = move |_| {
        desk.send(calls::ChooseSearchFile {}, move |reply| {
            reply.map_or_else(|error| desk.toasts.fail(error), |chosen| _ = survey.try_set(chosen))
        })
    };
    let close = move || {
        survey.set(None);
        figures.sources.reload();
    };
    let row = move |Source { id, kind, name, period: days, searches, remarks }| {
        let zone = desk.locale.get_untracked().zone;
        let days = days.map(|days| {
            format!(
                ", {}",
                period(&Window {
                    start: Some(days.first.into()),
                    end: days.last.succ_opt().map(Into::into),
                    zone
                })
            )
        });
        let label = format!("Remove {name}");
        view! {
            <li class="rule">
                <div class="grow stack tight">
                    <strong>{name}</strong>
                    <p class="soft">{grouped(searches)} " searches" {days}</p>
                    {remarks.into_iter().map(|remark| view! { <p class="hint">{remark}</p> }).collect_view()}
                </div>
                <button aria-label=label hidden=kind != SourceKind::File on:click=move |_| apply(desk, figures, calls::RemoveSource { source: id })>"Remove"</button>
            </li>
        }
    };
    view! {
        {move || set_aside.get().map(|path| view! {
            <Notice tone=Tone::Warn>"Earlier figures were damaged, and have been moved to " {path} ". Import your files again, then delete that one."</Notice>
        })}
        <Show when=move || desk.draft.read().published_via == Via::Gateway>
            <Notice tone=Tone::Info>"The gateway counts every search that goes through it, and its figures appear here by themselves. Listening adds only searches that go straight to Meilisearch."</Notice>
        </Show>
        <Show when=move || list.read().is_empty() && desk.draft.read().published_via == Via::Direct>
            <Notice tone=Tone::Info>"Meilisearch keeps no record of what shoppers search for, so there are no figures yet. Start listening or import a file, and the charts appear here."</Notice>
        </Show>
        <div class="ways">
            <Listen figures />
            <section class="box stack">
                <h2>"Import a file"</h2>
                <p class="soft">"A site-search report from GA4, Shopify, Matomo or Algolia, or a sheet of your own, as CSV or Excel. Also Meilisearch log files and UBI queries, zipped with gzip or not."</p>
                <button class="start" on:click=choose><Icon glyph=Glyph::Import />"Choose a file…"</button>
            </section>
        </div>
        <section class="stack" hidden=move || list.read().is_empty()>
            <h2>"In the figures"</h2>
            <ul class="list"><For each=move || list.get() key=|source| format!("{source:?}") children=row /></ul>
        </section>
        <Privacy figures />
        {move || survey.get().map(|survey| view! { <ImportDialog survey on_close=close /> })}
    }
}

#[component]
fn Listen(figures: Figures) -> impl IntoView {
    let desk = use_desk();
    let (state, blind_spot) = (
        figures.sources.part(|sources| sources.listening.clone()),
        figures.sources.part(|sources| sources.blind_spot.clone()),
    );
    let set =
        move |on, switch_feature_on| apply(desk, figures, calls::SetListening { on, switch_feature_on });
    let status = move || {
        let (tone, text) = match state.get() {
            Listening::Off => return None,
            Listening::Impossible => (Tone::Plain, "The sample shop has no server to listen to.".into()),
            Listening::Connecting => (Tone::Plain, "Connecting…".into()),
            Listening::On { since, searches } => (
                Tone::Good,
                format!(
                    "Listening since {}. Searches heard: {}.",
                    since.with_timezone(&desk.locale.get().zone).format("%H:%M"),
                    grouped(searches)
                ),
            ),
            Listening::NeedsFeature => (
                Tone::Warn,
                "The server's log stream is switched off. It is one of Meilisearch's experimental features."
                    .into(),
            ),
            Listening::Waiting(why) => (Tone::Warn, format!("{why} Endcap keeps trying.")),
        };
        Some(view! { <Notice tone>{text}</Notice> })
    };
    let is = move |other: Listening| state.get() == other;
    let command = move || {
        desk.workspace
            .get()
            .map(|open| format!("endcap-cli analytics collect --url {}", open.connection.address))
    };
    view! {
        <section class="box stack">
            <h2>"Listen to the server"</h2>
            <p class="soft">"Counts searches as they happen, while this shop is open in Endcap. The rest of the time shows as a gap."</p>
            <div role="status">{status}</div>
            {move || blind_spot.get().map(|text| view! { <Notice tone=Tone::Warn>{text}</Notice> })}
            <div class="row" hidden=move || is(Listening::Impossible)>
                <button class="primary" hidden=move || !is(Listening::NeedsFeature) on:click=move |_| set(true, true)>"Switch the log stream on"</button>
                <button class:primary=move || is(Listening::Off) on:click=move |_| set(is(Listening::Off), false)>
                    {move || if is(Listening::Off) { "Start listening" } else { "Stop listening" }}
                </button>
            </div>
            <p class="hint" hidden=move || is(Listening::Impossible)>"To count around the clock, ask your developer to keep this running. Every colleague then sees the same figures: " <code>{command}</code></p>
        </section>
    }
}

#[component]
fn Privacy(figures: Figures) -> impl IntoView {
    let (desk, is_invalid, shorter) = (use_desk(), RwSignal::new(false), RwSignal::new(None::<u32>));
    let days = figures.sources.part(|sources| sources.retention_days);
    let set = move |days| {
        shorter.set(None);
        apply(desk, figures, calls::SetRetention { days });
    };
    let typed = move |event| match event_target_value(&event)
        .trim()
        .parse()
        .ok()
        .filter(|days| *days > 0)
        .inspect(|_| is_invalid.set(false))
    {
        Some(new) if new < days.get_untracked() => shorter.set(Some(new)),
        Some(new) => set(new),
        None => is_invalid.set(true),
    };
    let confirm = move |days: u32| {
        view! {
            <Dialog title=format!("Delete searches older than {days} days?") on_close=move || shorter.set(None)>
                <p class="body">"They go from this computer for good. A collector has its own setting for what it keeps on the server."</p>
                <footer>
                    <button on:click=move |_| shorter.set(None)>"Keep them"</button>
                    <button class="danger" on:click=move |_| set(days)>"Delete them"</button>
                </footer>
            </Dialog>
        }
    };
    view! {
        <section class="box stack">
            <h2>"What is kept"</h2>
            <p class="soft">
                "Only daily totals for each search. No visitors and no IP addresses. E-mail addresses, phone numbers and card numbers are masked. \
                 Capitals and spacing are ignored, and keystrokes count as the search that the shopper finished. \
                 Where a source has no visitor ids, as in the server's log, a search is taken as unfinished if the same kind of browser continues it within 2 seconds."
            </p>
            <div class="retention">
                <Field label="Days to keep searches">
                    <input type="text" inputmode="numeric" aria-invalid=move || is_invalid.get().to_string() on:change=typed
                        prop:value=move || shorter.get().unwrap_or(days.get()).to_string() />
                </Field>
            </div>
            <Show when=move || is_invalid.get()><Notice tone=Tone::Bad>"Enter a whole number of days."</Notice></Show>
        </section>
        {move || shorter.get().map(confirm)}
    }
}
