//! Dragging with pointer events, since HTML5 dragging is unreliable in web views.
//!
//! A place to drop is an element with `data-drop` and a number, inside the `zone` that the drag names.

use std::sync::Arc;

use leptos::ev;
use leptos::prelude::*;

use crate::dom;

/// Less movement than this is a click.
const SLACK: i32 = 5;
/// A scrolling area scrolls while the pointer is this near its edge.
const EDGE: f64 = 48.0;

#[derive(Clone)]
pub struct Cargo {
    pub label: String,
    pub picture: Option<String>,
    /// A selector for the area that takes it.
    pub zone: &'static str,
    pub on_drop: Arc<dyn Fn(usize) + Send + Sync>,
}

#[derive(Clone, Copy)]
pub struct Drag {
    held: RwSignal<Option<(Cargo, (i32, i32))>>,
    /// `None` until the pointer has really moved.
    pointer: RwSignal<Option<(i32, i32)>>,
    pub over: RwSignal<Option<usize>>,
}

impl Drag {
    pub fn new() -> Self {
        let drag =
            Self { held: RwSignal::new(None), pointer: RwSignal::new(None), over: RwSignal::new(None) };
        dom::on_window(ev::pointermove, move |event| drag.follow((event.client_x(), event.client_y())));
        dom::on_window(ev::pointerup, move |_| {
            let landing = drag.held.get_untracked().zip(drag.over.get_untracked());
            drag.end();
            if let Some(((cargo, _), place)) = landing {
                (cargo.on_drop)(place);
            }
        });
        dom::on_window(ev::pointercancel, move |_| drag.end());
        dom::on_window(ev::keydown, move |event| {
            if event.key() == "Escape" {
                drag.end();
            }
        });
        set_interval(move || drag.scroll(), std::time::Duration::from_millis(30));
        drag
    }

    pub fn begin(self, event: &web_sys::PointerEvent, cargo: Cargo) {
        if event.button() == 0 {
            self.held.set(Some((cargo, (event.client_x(), event.client_y()))));
        }
    }

    fn follow(self, (x, y): (i32, i32)) {
        let Some((zone, from)) =
            self.held.with_untracked(|held| held.as_ref().map(|(cargo, from)| (cargo.zone, *from)))
        else {
            return;
        };
        if self.pointer.get_untracked().is_some() || (x - from.0).abs().max((y - from.1).abs()) > SLACK {
            self.pointer.set(Some((x, y)));
            let under = document()
                .element_from_point(x as f32, y as f32)
                .filter(|element| dom::closest(element, zone).is_some());
            let place = under.and_then(|element| {
                dom::closest(&element, "[data-drop]")?.get_attribute("data-drop")?.parse().ok()
            });
            if place != self.over.get_untracked() {
                self.over.set(place);
            }
        }
    }

    fn scroll(self) {
        let Some((x, y)) = self.pointer.get_untracked() else { return };
        let Some(area) = dom::find("[data-drag-scrolls]") else { return };
        let bounds = area.get_bounding_client_rect();
        let depth =
            (f64::from(y) - bounds.bottom() + EDGE).max(0.0) - (bounds.top() + EDGE - f64::from(y)).max(0.0);
        if depth != 0.0 && f64::from(x) > bounds.left() {
            area.scroll_by_with_x_and_y(0.0, depth.clamp(-EDGE, EDGE) / 3.0);
            self.follow((x, y));
        }
    }

    fn end(self) {
        if self.held.with_untracked(Option::is_some) {
            self.held.set(None);
            self.pointer.set(None);
            self.over.set(None);
        }
    }
}

#[component]
pub fn Ghost() -> impl IntoView {
    let drag = expect_context::<Drag>();
    let is_moving = Memo::new(move |_| drag.pointer.with(Option::is_some));
    Effect::new(move || {
        let class = if is_moving.get() { "dragging" } else { "" };
        document().body().inspect(|body| body.set_class_name(class));
    });
    let place = move || {
        drag.pointer.get().map(|(x, y)| format!("translate({}px, {}px)", x + 12, y + 12)).unwrap_or_default()
    };
    move || {
        let (cargo, _) = drag.held.get().filter(|_| is_moving.get())?;
        Some(view! {
            <div class="ghost" aria-hidden="true" style:transform=place>
                {cargo.picture.map(|picture| view! { <img src=picture alt="" /> })}
                <span class="clip">{cargo.label}</span>
            </div>
        })
    }
}
