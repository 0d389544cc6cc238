//! One menu at a time, drawn above everything so that no scrolling area can clip it.

use std::sync::Arc;

use leptos::ev;
use leptos::prelude::*;
use web_sys::Element;

use super::{Glyph, Icon};
use crate::dom;

const WIDTH: f64 = 250.0;
const ROW_HEIGHT: f64 = 32.0;

#[derive(Clone)]
pub struct Item {
    glyph: Glyph,
    text: String,
    /// A shortcut, or why it cannot be chosen.
    aside: &'static str,
    action: Option<Arc<dyn Fn() + Send + Sync>>,
}

impl Item {
    pub fn new(glyph: Glyph, text: impl Into<String>, action: impl Fn() + Send + Sync + 'static) -> Self {
        Self { glyph, text: text.into(), aside: "", action: Some(Arc::new(action)) }
    }

    pub fn keys(self, aside: &'static str) -> Self {
        Self { aside, ..self }
    }

    pub fn unless(self, is_impossible: bool, why: &'static str) -> Self {
        if is_impossible { Self { aside: why, action: None, ..self } } else { self }
    }
}

#[derive(Clone, Copy)]
pub struct Menus(RwSignal<Option<(Element, Vec<Item>)>, LocalStorage>);

impl Default for Menus {
    fn default() -> Self {
        Self(RwSignal::new_local(None))
    }
}

impl Menus {
    pub fn open(self, anchor: Element, items: Vec<Item>) {
        self.0.set(Some((anchor, items)));
        dom::focus_soon(".menu button");
    }

    fn close(self) {
        if let Some((anchor, _)) = self.0.get_untracked() {
            self.0.set(None);
            dom::focus(&anchor);
        }
    }
}

#[component]
pub fn MenuButton(
    #[prop(into)] label: Signal<String>,
    items: impl Fn() -> Vec<Item> + 'static,
) -> impl IntoView {
    let menus = expect_context::<Menus>();
    let open = move |event: ev::MouseEvent| {
        if let Some(button) = dom::target_of(&event).and_then(|target| dom::closest(&target, "button")) {
            menus.open(button, untrack(&items));
        }
    };
    view! {
        <button class="quiet square" aria-haspopup="menu" aria-label=label title="More" on:click=open>
            <Icon glyph=Glyph::More />
        </button>
    }
}

#[component]
pub fn OpenMenu() -> impl IntoView {
    let menus = expect_context::<Menus>();
    let navigate = move |event: ev::KeyboardEvent| {
        let current = document().active_element();
        let next = match event.key().as_str() {
            "ArrowDown" => current
                .and_then(|item| item.next_element_sibling())
                .or(dom::find(".menu button").map(Into::into)),
            "ArrowUp" => current
                .and_then(|item| item.previous_element_sibling())
                .or(dom::find(".menu button:last-of-type").map(Into::into)),
            "Escape" | "Tab" => None,
            _ => return,
        };
        event.prevent_default();
        next.map_or_else(|| menus.close(), |item| dom::focus(&item));
    };
    let entry = move |Item { glyph, text, aside, action }: Item| {
        let is_impossible = action.is_none().to_string();
        let choose = move |_| {
            if let Some(action) = &action {
                menus.close();
                action();
            }
        };
        view! {
            <button role="menuitem" class="quiet" aria-disabled=is_impossible on:click=choose>
                <Icon glyph />
                <span class="grow clip">{text}</span>
                <span class="hint">{aside}</span>
            </button>
        }
    };
    move || {
        let (anchor, items) = menus.0.get()?;
        let (bounds, height) = (anchor.get_bounding_client_rect(), items.len() as f64 * ROW_HEIGHT + 12.0);
        let room = window().inner_height().ok()?.as_f64()?;
        let (left, top) = ((bounds.right() - WIDTH).max(8.0), bounds.bottom().min(room - height - 8.0));
        Some(view! {
            <div class="menu-screen" on:pointerdown=move |_| menus.close()></div>
            <div class="menu" role="menu" style:left=format!("{left}px") style:top=format!("{top}px") on:keydown=navigate>
                {items.into_iter().map(entry).collect_view()}
            </div>
        })
    }
}
