use leptos::prelude::*;
use leptos::{ev, html};

use super::{Glyph, Icon, IconButton};
use crate::dom;

/// Modal for as long as it is drawn. Give it a `.body` and a `footer`.
#[component]
pub fn Dialog(
    #[prop(into)] title: String,
    on_close: impl Fn() + Copy + 'static,
    #[prop(optional)] wide: bool,
    /// While work that must not be left is under way.
    #[prop(optional, into)]
    locked: Signal<bool>,
    children: Children,
) -> impl IntoView {
    let node = NodeRef::<html::Dialog>::new();
    Effect::new(move |_| node.get().map(|dialog| dialog.show_modal()));
    let returns_to = send_wrapper::SendWrapper::new(document().active_element());
    on_cleanup(move || {
        request_animation_frame(move || {
            returns_to.iter().filter(|_| dom::find(":focus").is_none()).for_each(dom::focus)
        })
    });
    let cancel = move |event: ev::Event| {
        event.prevent_default();
        if !locked.get_untracked() {
            on_close();
        }
    };
    view! {
        <dialog node_ref=node class:wide=wide aria-label=title.clone() on:cancel=cancel>
            <h2>{title.clone()}</h2>
            {children()}
            <IconButton glyph=Glyph::Close label="Close" disabled=locked on:click=move |_| on_close() />
        </dialog>
    }
}

/// A button that opens a panel beneath it.
#[component]
pub fn Popover(
    #[prop(into)] text: Signal<String>,
    #[prop(optional)] glyph: Option<Glyph>,
    #[prop(into)] is_set: Signal<bool>,
    children: ChildrenFn,
) -> impl IntoView {
    let (is_open, opens_left) = (RwSignal::new(false), RwSignal::new(false));
    let (whole, button) = (NodeRef::<html::Div>::new(), NodeRef::<html::Button>::new());
    let close_if_outside = move |event: &web_sys::Event| {
        let is_inside = whole
            .get_untracked()
            .zip(dom::target_of(event))
            .is_some_and(|(whole, target)| whole.contains(Some(&target)));
        if !is_inside && is_open.get_untracked() {
            is_open.set(false);
        }
    };
    dom::on_window(ev::pointerdown, move |event| close_if_outside(&event));
    dom::on_window(ev::focusin, move |event| close_if_outside(&event));
    let toggle = move |event: ev::MouseEvent| {
        let room = window().inner_width().ok().and_then(|width| width.as_f64()).unwrap_or_default();
        opens_left.set(
            dom::target_of(&event)
                .is_some_and(|target| room - target.get_bounding_client_rect().left() < 380.0),
        );
        is_open.update(|open| *open = !*open);
        dom::focus_soon(".panel input[type=search]");
    };
    let escape = move |event: ev::KeyboardEvent| {
        if event.key() == "Escape" {
            is_open.set(false);
            button.get_untracked().iter().for_each(|button| dom::focus(button));
        }
    };
    view! {
        <div class="popover" node_ref=whole on:keydown=escape>
            <button node_ref=button class:set=is_set aria-expanded=move || is_open.get().to_string() on:click=toggle>
                {glyph.map(|glyph| view! { <Icon glyph /> })}
                <span class="clip">{text}</span>
                <Icon glyph=Glyph::Expand />
            </button>
            <Show when=move || is_open.get()>
                <div class="panel" class:left=opens_left>{children()}</div>
            </Show>
        </div>
    }
}
