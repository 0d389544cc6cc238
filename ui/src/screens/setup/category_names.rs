//! Names for categories that the index knows only by number.

use endcap_api::calls;
use endcap_rules::edit::StorefrontEdit;
use endcap_rules::model::CategoryPages;
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::widgets::Field;

#[component]
pub(super) fn CategoryNames() -> impl IntoView {
    let desk = use_desk();
    let pages = Memo::new(move |_| {
        let catalogue = desk.catalogue.read();
        let pages = catalogue.storefront.profile.as_ref()?.category.clone()?;
        let goes_by_number = !pages.names.is_empty() || !catalogue.labels.examples.is_empty();
        goes_by_number.then_some(pages)
    });
    let is_open = RwSignal::new(false);
    view! {
        <Show when=move || pages.read().is_some()>
            <button class="link start" aria-expanded=move || is_open.get().to_string() on:click=move |_| is_open.update(|open| *open = !*open)>
                "Name your categories"
            </button>
            <Show when=move || is_open.get()>
                <NameFields pages=Signal::derive(move || pages.get().unwrap_or_default()) />
            </Show>
        </Show>
    }
}

#[component]
fn NameFields(pages: Signal<CategoryPages>) -> impl IntoView {
    let desk = use_desk();
    let counts = Loaded::new(|| calls::GetFacets {});
    let categories = counts.part(move |counts| {
        let mut categories: Vec<_> =
            counts.get(&pages.read().field).into_iter().flatten().map(|(value, _)| value.clone()).collect();
        // Shorter first puts numbers in their order.
        categories.sort_by_key(String::len);
        categories
    });
    let rename = move |category: String, name: &str| {
        let mut names = pages.get_untracked().names;
        names.insert(category, name.trim().into());
        names.retain(|_, name| !name.is_empty());
        desk.edit_storefront(StorefrontEdit::SetCategoryNames(names));
    };
    let field = move |category: String| {
        let label = format!("Category {category}");
        let category = StoredValue::new(category);
        let example = move || {
            let catalogue = desk.catalogue.read();
            catalogue.labels.examples.get(&*category.read_value()).map(|product| format!("Holds {product}"))
        };
        let name =
            Memo::new(move |_| pages.read().names.get(&*category.read_value()).cloned().unwrap_or_default());
        view! {
            <Field label>
                <input type="text" placeholder=example prop:value=name on:change=move |event| rename(category.get_value(), &event_target_value(&event)) />
            </Field>
        }
    };
    view! {
        <div class="fields">
            <For each=move || categories.get() key=String::clone children=field />
        </div>
    }
}
