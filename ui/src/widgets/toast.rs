use std::sync::Arc;
use std::time::Duration;

use endcap_api::Error;
use leptos::prelude::*;

use super::{Glyph, Icon, IconButton};

const SHOWN_FOR: Duration = Duration::from_secs(7);

#[derive(Clone)]
struct Toast {
    text: Arc<str>,
    is_failure: bool,
    offer: Option<Offer>,
}

/// A button's text, and what it does.
type Offer = (&'static str, Arc<dyn Fn() + Send + Sync>);

#[derive(Clone, Copy, Default)]
pub struct Toasts(RwSignal<Option<Toast>>);

impl Toasts {
    /// It stays until it is dismissed.
    pub fn fail(self, error: Error) {
        self.0.set(Some(Toast { text: error.message.into(), is_failure: true, offer: None }));
    }

    pub fn tell(self, text: impl Into<String>) {
        self.briefly(Toast { text: text.into().into(), is_failure: false, offer: None });
    }

    pub fn tell_and_offer(
        self,
        text: String,
        label: &'static str,
        action: impl Fn() + Send + Sync + 'static,
    ) {
        self.briefly(Toast { text: text.into(), is_failure: false, offer: Some((label, Arc::new(action))) });
    }

    pub fn clear(self) {
        self.0.set(None);
    }

    /// An offer to undo lapses with the next edit, which it would undo instead.
    pub fn withdraw_offer(self) {
        if self.0.with_untracked(|toast| toast.as_ref().is_some_and(|toast| toast.offer.is_some())) {
            self.clear();
        }
    }

    fn briefly(self, toast: Toast) {
        let text = toast.text.clone();
        self.0.set(Some(toast));
        let is_still_shown =
            move || self.0.get_untracked().is_some_and(|shown| Arc::ptr_eq(&shown.text, &text));
        set_timeout(
            move || {
                if is_still_shown() {
                    self.clear()
                }
            },
            SHOWN_FOR,
        );
    }
}

#[component]
pub fn ToastArea(toasts: Toasts) -> impl IntoView {
    let toast = move |Toast { text, is_failure, offer }| {
        view! {
            <div class="toast" class:bad=is_failure>
                <Icon glyph=if is_failure { Glyph::Alert } else { Glyph::Check } />
                <span class="grow">{text.to_string()}</span>
                {offer.map(|(label, action)| view! { <button class="small" on:click=move |_| action()>{label}</button> })}
                <IconButton glyph=Glyph::Close label="Dismiss" on:click=move |_| toasts.clear() />
            </div>
        }
    };
    view! { <div role="status">{move || toasts.0.get().map(toast)}</div> }
}
