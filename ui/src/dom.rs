//! The few things that need the page itself.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement};

pub fn find(selector: &str) -> Option<HtmlElement> {
    document().query_selector(selector).ok()??.dyn_into().ok()
}

pub fn focus(element: &Element) {
    if let Some(element) = element.dyn_ref::<HtmlElement>() {
        let _ = element.focus();
    }
}

/// Waits until what is being drawn now is there. In a busy window that takes a while, and a field chosen meanwhile
/// keeps the focus.
pub fn focus_soon(selector: impl Into<String>) {
    let (selector, before) = (selector.into(), focused_field());
    let attempt = move || {
        if focused_field().is_none_or(|field| Some(field) == before) {
            find(&selector).iter().for_each(|element| focus(element));
        }
    };
    set_timeout(attempt, std::time::Duration::ZERO);
}

pub fn focused_field() -> Option<HtmlElement> {
    find(":is(input, textarea, select):focus")
}

pub fn closest(element: &Element, selector: &str) -> Option<Element> {
    element.closest(selector).ok()?
}

pub fn target_of(event: &web_sys::Event) -> Option<Element> {
    event.target()?.dyn_into().ok()
}

/// Listens for as long as the calling component is shown.
pub fn on_window<E: leptos::ev::EventDescriptor + 'static>(event: E, handler: impl Fn(E::EventType) + 'static)
where
    E::EventType: JsCast,
{
    let listener = window_event_listener(event, handler);
    on_cleanup(move || listener.remove());
}

/// Runs one of the browser's editing commands on the focused field.
pub fn edit_text(command: &str) -> bool {
    document().unchecked_into::<web_sys::HtmlDocument>().exec_command(command).unwrap_or(false)
}

/// An id that no other element has.
pub fn fresh_id() -> String {
    use std::sync::atomic::{AtomicU32, Ordering};
    static NEXT: AtomicU32 = AtomicU32::new(0);
    format!("e{}", NEXT.fetch_add(1, Ordering::Relaxed))
}
