//! Learning the storefront's request from one that a developer pastes.

use endcap_api::calls;
use leptos::prelude::*;

use super::storefront::{AcceptFooter, Sentences};
use crate::bridge::Loaded;
use crate::widgets::{Dialog, Field, Notice, Tone};

#[component]
pub(super) fn PasteRequest(on_close: impl Fn() + Copy + Send + Sync + 'static) -> impl IntoView {
    let text = RwSignal::new(String::new());
    let read = Loaded::new(move || calls::ReadPastedRequest { text: text.get() });
    let proposal = Signal::derive(move || read.value.get().filter(|_| !read.is_stale.get()));
    let refusal = move || read.error.get().filter(|_| !text.read().trim().is_empty() && !read.is_stale.get());
    view! {
        <Dialog title="Paste a request" wide=true on_close>
            <div class="body">
                <Field
                    label="A search that your storefront sends"
                    hint="This is for a developer: paste the request's body, or the browser's “Copy as cURL”. A key in it is dropped. Paste a search first, and then a category page."
                >
                    <textarea class="code" rows="7" spellcheck="false" autofocus bind:value=text></textarea>
                </Field>
                {move || refusal().map(|error| view! { <div role="alert"><Notice tone=Tone::Bad>{error.message}</Notice></div> })}
                {move || proposal.get().map(|proposal| view! { <Sentences sentences=proposal.sentences /> })}
            </div>
            <AcceptFooter proposal on_close />
        </Dialog>
    }
}
