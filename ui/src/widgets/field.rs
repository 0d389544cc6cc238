use leptos::prelude::*;

use super::{Glyph, Icon};

/// Labels the control inside it.
#[component]
pub fn Field(
    #[prop(into)] label: String,
    #[prop(optional, into)] hint: String,
    children: Children,
) -> impl IntoView {
    view! {
        <div class="field">
            <label>
                <span>{label}</span>
                {children()}
            </label>
            {(!hint.is_empty()).then(|| view! { <p class="hint">{hint}</p> })}
        </div>
    }
}

pub fn options<T>(pairs: impl IntoIterator<Item = (T, impl Into<String>)>) -> Vec<(T, String)> {
    pairs.into_iter().map(|(value, text)| (value, text.into())).collect()
}

/// A drop-down list of typed values.
#[component]
pub fn Choice<T: Clone + PartialEq + Send + Sync + 'static>(
    #[prop(into)] options: Signal<Vec<(T, String)>>,
    value: impl Fn() -> T + Send + Sync + 'static,
    on_choose: impl Fn(T) + 'static,
    /// Needed only outside a `Field`.
    #[prop(optional)]
    label: Option<&'static str>,
) -> impl IntoView {
    let chosen = Signal::derive(value);
    let choose = move |event| {
        let picked = event_target_value(&event)
            .parse()
            .ok()
            .and_then(|n: usize| options.read_untracked().get(n).cloned());
        picked.into_iter().for_each(|(value, _)| on_choose(value));
    };
    let option = move |(n, (value, text)): (usize, (T, String))| {
        view! { <option value=n prop:selected=move || chosen.get() == value>{text}</option> }
    };
    // Drawn in place of another list, its options join the old ones, and the browser drops their selection.
    let node = NodeRef::<leptos::html::Select>::new();
    Effect::new(move || {
        let Some(select) = node.get() else { return };
        let place = untrack(|| options.read().iter().position(|(value, _)| *value == chosen.get()));
        place.into_iter().for_each(|n| select.set_selected_index(n as i32));
    });
    view! { <select node_ref=node aria-label=label on:change=choose>{move || options.get().into_iter().enumerate().map(option).collect_view()}</select> }
}

#[component]
pub fn Tick(
    checked: impl Fn() -> bool + Send + 'static,
    on_toggle: impl Fn(bool) + 'static,
    children: Children,
) -> impl IntoView {
    view! {
        <label class="tick">
            <input type="checkbox" prop:checked=checked on:change=move |event| on_toggle(event_target_checked(&event)) />
            {children()}
        </label>
    }
}

#[component]
pub fn SearchBox(
    label: &'static str,
    value: impl Fn() -> String + Send + 'static,
    on_input: impl Fn(String) + 'static,
    /// The one that the Search command goes to.
    #[prop(optional)]
    lead: bool,
    #[prop(optional)] autofocus: bool,
) -> impl IntoView {
    view! {
        <div class="search-box">
            <Icon glyph=Glyph::Search />
            <input
                type="search"
                class:lead=lead
                aria-label=label
                placeholder=label
                autofocus=autofocus
                spellcheck="false"
                prop:value=value
                on:input=move |event| on_input(event_target_value(&event))
            />
        </div>
    }
}
