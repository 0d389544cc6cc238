use endcap_api::Theme;
use leptos::prelude::*;

use crate::desk::Desk;
use crate::drag::{Drag, Ghost};
use crate::screens::{Frame, Home};
use crate::widgets::{Menus, OpenMenu, ToastArea, Toasts};

#[component]
pub fn Root() -> impl IntoView {
    let toasts = Toasts::default();
    let desk = Desk::new(toasts);
    provide_context(desk);
    provide_context(Menus::default());
    provide_context(Drag::new());
    crate::commands::listen(desk);
    follow_theme(desk.theme);

    view! {
        <Show when=move || desk.is_open.get() fallback=Home>
            <Frame />
        </Show>
        <OpenMenu />
        <Ghost />
        <ToastArea toasts />
    }
}

fn follow_theme(theme: RwSignal<Theme>) {
    let apply = move |theme| {
        let system_is_dark = || {
            window()
                .match_media("(prefers-color-scheme: dark)")
                .ok()
                .flatten()
                .is_some_and(|query| query.matches())
        };
        let is_dark = theme == Theme::Dark || theme == Theme::System && system_is_dark();
        if let Some(root) = document().document_element() {
            let _ = root.set_attribute("data-theme", if is_dark { "dark" } else { "light" });
        }
    };
    Effect::new(move || apply(theme.get()));
    // The system's setting is changed in another window.
    crate::dom::on_window(leptos::ev::focus, move |_| apply(theme.get_untracked()));
}
