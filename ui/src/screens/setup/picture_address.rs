//! Working out where a shop's pictures are, from the address of any one of them.

use endcap_api::calls;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::bridge::call;
use crate::widgets::{Field, Notice, Tone};

#[component]
pub(super) fn PictureAddress(
    /// The field that holds the pictures' paths.
    #[prop(into)]
    field: Signal<String>,
    /// Takes what goes before those paths.
    on_found: impl Fn(String) + Copy + Send + 'static,
) -> impl IntoView {
    let example = RwSignal::new(String::new());
    let refusal = RwSignal::new(None::<String>);
    let find = move |event| {
        let pasted = event_target_value(&event);
        example.set(pasted.clone());
        refusal.set(None);
        if pasted.trim().is_empty() {
            return;
        }
        let request = calls::FindPictureBase { field: field.get_untracked(), example: pasted.clone() };
        spawn_local(async move {
            let reply = call(request).await;
            if example.try_get_untracked() != Some(pasted) {
                return;
            }
            match reply {
                Ok(base) => on_found(base),
                Err(error) => refusal.set(Some(error.message)),
            }
        });
    };
    view! {
        <Field
            label="Paste the address of any product picture from your site"
            hint="Your products name their pictures, but not where they are. On your site, right-click a product's picture and choose “Copy image address”."
        >
            <input type="text" spellcheck="false" placeholder="https://…" on:input=find />
        </Field>
        {move || refusal.get().map(|why| view! { <div role="alert"><Notice tone=Tone::Bad>{why}</Notice></div> })}
    }
}
