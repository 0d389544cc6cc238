//! How rules reach shoppers, and what the gateway needs.

use endcap_api::{ConnectionId, KeyCheck, calls};
use endcap_rules::edit::Edit;
use endcap_rules::model::Via;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::bridge::{Loaded, call};
use crate::desk::use_desk;
use crate::widgets::{Notice, Pill, Tone};

#[component]
pub(super) fn Delivery() -> impl IntoView {
    let desk = use_desk();
    let (via, published) =
        (Memo::new(move |_| desk.draft.read().via), Memo::new(move |_| desk.draft.read().published_via));
    let choice = move |value, title, text| {
        // Redrawn with every draft, so that a refused choice does not stay ticked.
        let is_chosen = move || desk.draft.read().via == value;
        view! {
            <label class="row top option">
                <input type="radio" name="delivery" prop:checked=is_chosen on:change=move |_| desk.edit(Edit::SetVia(value)) />
                <span class="grow"><span class="name"><strong>{title}</strong></span><br /><span class="soft">{text}</span></span>
                <Show when=move || published.get() == value><Pill tone=Tone::Good>"Live"</Pill></Show>
            </label>
        }
    };
    view! {
        <section class="box stack">
            <h2>"How rules reach shoppers"</h2>
            <fieldset class="stack" aria-label="Delivery">
                {choice(Via::Direct, "Directly", "Meilisearch applies your rules. There is nothing else to run.")}
                {choice(Via::Gateway, "Through the gateway", "A small service that your developer runs. It adds more kinds of rule, exact times, fallbacks for empty results, ads, and figures on clicks.")}
            </fieldset>
            <Show when=move || via.get() != published.get()>
                <Notice tone=Tone::Info>"The switch is in your draft, so you can try it now. Shoppers notice nothing until you publish."</Notice>
            </Show>
            <Show when=move || via.get() == Via::Gateway><GatewayNeeds /></Show>
        </section>
    }
}

#[component]
fn GatewayNeeds() -> impl IntoView {
    let (desk, checks, is_working) =
        (use_desk(), Loaded::new(|| calls::GetKeyChecks {}), RwSignal::new(false));
    let address = desk
        .workspace
        .get_untracked()
        .filter(|open| open.connection.id != ConnectionId::SAMPLE)?
        .connection
        .address;
    let check = move |KeyCheck { index, key, is_filterable }| {
        if is_filterable {
            return view! { <Notice tone=Tone::Good>{format!("“{index}” is ready for the gateway.")}</Notice> }.into_any();
        }
        let text = format!(
            "The gateway finds pinned products by “{key}”, which “{index}” cannot be filtered by. Until it can, searches with rules are slow and may miss pins. Changing that takes effect at once, and Meilisearch reads every product again. "
        );
        // Not in the queue of edits, which would wait for the server's indexing.
        let mend = move |_| {
            is_working.set(true);
            let index = index.clone();
            spawn_local(async move {
                call(calls::MakeKeyFilterable { index })
                    .await
                    .unwrap_or_else(|error| desk.toasts.fail(error));
                is_working.try_set(false).is_none().then(|| checks.reload());
                desk.catch_up();
            });
        };
        let label = move || {
            if is_working.get() {
                "Meilisearch is working…".into()
            } else {
                format!("Make “{key}” filterable")
            }
        };
        view! { <Notice tone=Tone::Warn>{text} <button class="small fix" disabled=is_working on:click=mend>{label}</button></Notice> }.into_any()
    };
    Some(view! {
        <p class="soft" hidden=move || desk.draft.read().published_via == Via::Gateway>"Before you publish, your developer starts " <code>"endcap-cli gateway --url " {address}</code> " and gives the storefront the gateway's address in place of Meilisearch's."</p>
        {move || checks.error.get().map(|error| view! { <Notice tone=Tone::Bad>{error.message}</Notice> })}
        {move || checks.value.get().into_iter().flatten().map(check).collect_view()}
    })
}
