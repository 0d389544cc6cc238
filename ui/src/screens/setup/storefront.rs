//! What the storefront adds to every search, and the three ways to tell Endcap.

use endcap_api::{ConnectionId, Proposal};
use endcap_rules::edit::StorefrontEdit;
use endcap_rules::model::Storefront;
use leptos::prelude::*;

use super::category_names::CategoryNames;
use super::paste::PasteRequest;
use super::watch::WatchStorefront;
use crate::desk::{Desk, use_desk};
use crate::widgets::{Notice, Tone};

/// A dialog in which Endcap learns the storefront's request.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Watch,
    Paste,
}

/// Puts a proposed request into the draft. Her own corrections to the cards stay.
pub(super) fn accept(desk: Desk, proposal: Proposal) {
    let profile = Storefront { cards: None, ..proposal.profile };
    desk.edit_storefront(StorefrontEdit::Accept(Box::new(profile)));
}

#[component]
pub(super) fn YourStorefront() -> impl IntoView {
    let desk = use_desk();
    // The sample shop has no storefront.
    desk.workspace.get_untracked().filter(|open| open.connection.id != ConnectionId::SAMPLE)?;
    let status = Memo::new(move |_| desk.catalogue.read().storefront.clone());
    let is_known = Memo::new(move |_| status.read().knows_request);
    let way = RwSignal::new(None::<Way>);
    let close = move || way.set(None);
    let offer = move |proposal: Proposal| {
        let sentences = proposal.sentences.clone();
        view! {
            <div class="box stack">
                <Sentences sentences />
                <button class="primary start" on:click=move |_| accept(desk, proposal.clone())>"That is right"</button>
            </div>
        }
    };
    Some(view! {
        <section class="box stack">
            <h2>"Your storefront"</h2>
            <Show when=move || is_known.get()>
                {move || view! { <Sentences sentences=status.get().sentences /> }}
            </Show>
            <Show when=move || !is_known.get()>
                <Notice tone=Tone::Info>
                    "A storefront usually adds filters or a sort to what a shopper types. Until Endcap knows what yours adds, \
                     a preview is exact only for a plain search."
                </Notice>
                {move || status.get().recognised.map(offer)}
            </Show>
            <div class="row wrap">
                <button on:click=move |_| way.set(Some(Way::Watch))>"Watch my storefront"</button>
                <button on:click=move |_| way.set(Some(Way::Paste))>"Paste a request"</button>
                <button hidden=is_known on:click=move |_| desk.edit_storefront(StorefrontEdit::ConfirmPlain)>"It adds nothing"</button>
                <button class="quiet" hidden=move || !is_known.get() on:click=move |_| desk.edit_storefront(StorefrontEdit::ForgetRequest)>
                    "Start again"
                </button>
            </div>
            <CategoryNames />
        </section>
        {move || way.get().map(|way| match way {
            Way::Watch => view! { <WatchStorefront on_close=close /> }.into_any(),
            Way::Paste => view! { <PasteRequest on_close=close /> }.into_any(),
        })}
    })
}

/// What a profile says, in her words.
#[component]
pub(super) fn Sentences(sentences: Vec<String>) -> impl IntoView {
    view! {
        <ul class="sentences">
            {sentences.into_iter().map(|sentence| view! { <li>{sentence}</li> }).collect_view()}
        </ul>
    }
}

/// A dialog's last row: accepts the proposal, once there is one.
#[component]
pub(super) fn AcceptFooter(
    #[prop(into)] proposal: Signal<Option<Proposal>>,
    on_close: impl Fn() + Copy + Send + 'static,
) -> impl IntoView {
    let desk = use_desk();
    let use_it = move |_| {
        if let Some(proposal) = proposal.get_untracked() {
            accept(desk, proposal);
            on_close();
        }
    };
    view! {
        <footer>
            <button on:click=move |_| on_close()>"Cancel"</button>
            <button class="primary" disabled=move || proposal.read().is_none() on:click=use_it>"Use this"</button>
        </footer>
    }
}
