use leptos::prelude::*;

use super::{Glyph, Icon};

/// A list of short texts. Enter, a comma or leaving the field adds what was typed.
#[component]
pub fn Chips(
    #[prop(into)] items: Signal<Vec<String>>,
    label: &'static str,
    on_add: impl Fn(Vec<String>) + Copy + 'static,
    on_remove: impl Fn(usize) + Copy + Send + 'static,
    #[prop(optional, into)] on_pick: Option<Callback<String>>,
    /// For texts in which a comma means something.
    #[prop(optional, into)]
    keeps_commas: Signal<bool>,
) -> impl IntoView {
    let typed = RwSignal::new(String::new());
    let commit = move || {
        // Leaving the field can be the last thing that happens to it.
        let Some(text) = typed.try_get_untracked() else { return };
        typed.set(String::new());
        let mut new: Vec<String> = Vec::new();
        for part in text
            .split(|c| c == ',' && !keeps_commas.get_untracked())
            .map(str::trim)
            .filter(|part| !part.is_empty())
        {
            if !items.read_untracked().iter().chain(&new).any(|item| item == part) {
                new.push(part.into());
            }
        }
        if !new.is_empty() {
            on_add(new);
        }
    };
    let chip = move |(n, text): (usize, String)| {
        let (removal, picked) = (format!("Remove “{text}”"), text.clone());
        let face = match on_pick {
            Some(pick) => view! { <button title="Preview this search" on:click=move |_| pick.run(picked.clone())>{text}</button> }.into_any(),
            None => view! { <span>{text}</span> }.into_any(),
        };
        view! {
            <span class="chip">
                {face}
                <button aria-label=removal on:click=move |_| on_remove(n)><Icon glyph=Glyph::Close /></button>
            </span>
        }
    };
    view! {
        <div class="chips">
            {move || items.get().into_iter().enumerate().map(chip).collect_view()}
            <input
                type="text"
                aria-label=label
                placeholder=label
                bind:value=typed
                on:blur=move |_| commit()
                on:keydown=move |event| {
                    if (event.key() == "Enter" || event.key() == "," && !keeps_commas.get_untracked()) && !event.is_composing() {
                        event.prevent_default();
                        commit();
                    }
                }
            />
        </div>
    }
}
