use endcap_api::calls;
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::desk::use_desk;

const SHOWN: usize = 6;

/// Real searches to try: the most popular of those that hold what is typed.
#[component]
pub(super) fn Suggestions() -> impl IntoView {
    let desk = use_desk();
    let known = Loaded::new(move || {
        desk.catalogue.with(|_| ());
        calls::GetKnownSearches {}
    });
    let fitting = known.part(move |known| {
        let typed = desk.visit.read().query.trim().to_lowercase();
        known
            .iter()
            .filter(|search| search.contains(&typed) && **search != typed)
            .take(SHOWN)
            .cloned()
            .collect::<Vec<_>>()
    });
    let knows_any = known.part(|known| !known.is_empty());
    let button = move |search: String| {
        let text = search.clone();
        view! { <button class="link" on:click=move |_| desk.search_for(search.clone())>{text}</button> }
    };
    // It keeps its line while there are any, so that the results do not jump as one types.
    view! {
        <div class="suggestions hint" hidden=move || !knows_any.get()>
            <span hidden=move || fitting.read().is_empty()>"Shoppers search for"</span>
            {move || fitting.get().into_iter().map(button).collect_view()}
        </div>
    }
}
