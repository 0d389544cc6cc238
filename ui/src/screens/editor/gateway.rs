//! The fields of a rewrite and of a fallback, which only the gateway has.

use endcap_rules::model::{Action, Fallback, FieldTest, ProductId, Rewrite};
use leptos::prelude::*;

use super::actions::Slot;
use super::field_test::{Reach, TestFields};
use super::products::ProductList;
use crate::screens::results::sorts;
use crate::widgets::{Choice, Field, Glyph, IconButton, Tick, options};

#[component]
fn Order(
    label: &'static str,
    usual: &'static str,
    sort: Signal<String>,
    on_choose: impl Fn(String) + Send + 'static,
) -> impl IntoView {
    let desk = crate::desk::use_desk();
    let all = Memo::new(move |_| {
        let mut all = [vec![(String::new(), usual.to_owned())], sorts(&desk.catalogue.read())].concat();
        all.extend(all.iter().all(|(own, _)| *own != sort.get()).then(|| (sort.get(), sort.get())));
        all
    });
    view! { <Field label><Choice options=all value=move || sort.get() on_choose /></Field> }
}

#[component]
pub(super) fn RewriteFields(place: Slot) -> impl IntoView {
    let desk = place.form.desk;
    let rewrite =
        place.part(|action| if let Action::Rewrite(rewrite) = action { Some(rewrite.clone()) } else { None });
    let change = move |burst, change: &dyn Fn(&mut Rewrite)| {
        place.change(burst, |action| {
            if let Action::Rewrite(rewrite) = action {
                change(rewrite)
            }
        })
    };
    let ways = options([
        (None, "Keep the shopper's words"),
        (Some(false), "Replace the whole search"),
        (Some(true), "Replace only the rule's phrase"),
    ]);
    let way =
        Memo::new(move |_| rewrite.with(|rewrite| rewrite.query.as_ref().map(|_| rewrite.keep_other_words)));
    let choose_way = move |way: Option<bool>| {
        change(None, &|rewrite| {
            (rewrite.query, rewrite.keep_other_words) =
                (way.map(|_| rewrite.query.take().unwrap_or_default()), way == Some(true))
        })
    };
    let first_field = Memo::new(move |_| {
        desk.catalogue.with(|catalogue| catalogue.facets.first().or(catalogue.numbers.first()).cloned())
    });
    let filter = move |n: usize| {
        let test = Signal::derive(move || rewrite.read().filters.get(n).cloned().unwrap_or_default());
        let set = move |test: FieldTest| {
            change(None, &|rewrite| {
                rewrite.filters.get_mut(n).into_iter().for_each(|own| *own = test.clone())
            })
        };
        view! {
            <div class="row top">
                <TestFields test reach=Reach::Filter on_change=set />
                <IconButton glyph=Glyph::Close label="Remove this filter" on:click=move |_| change(None, &|rewrite| drop(rewrite.filters.drain(n..=n))) />
            </div>
        }
    };
    let add_filter = move |_| {
        change(None, &|rewrite| {
            rewrite.filters.extend(first_field.get_untracked().map(|field| FieldTest::equals(&field, "")))
        })
    };
    view! {
        <Choice label="What to search for" options=ways value=move || way.get() on_choose=choose_way />
        <Show when=move || way.get().is_some()>
            <Field label="With" hint="Leave it blank to take those words out.">
                <input type="text" prop:value=move || rewrite.get().query.unwrap_or_default()
                    on:input=move |event| change(Some("query"), &|rewrite| rewrite.query = Some(event_target_value(&event))) />
            </Field>
        </Show>
        {place.findings(&["query"])}
        <For each=move || 0..rewrite.read().filters.len() key=|n| *n children=filter />
        <button class="link" hidden=move || first_field.read().is_none() on:click=add_filter>"Add a filter"</button>
        {place.findings(&["filters"])}
        <Tick checked=move || rewrite.read().replace_filters on_toggle=move |on| change(None, &|rewrite| rewrite.replace_filters = on)>"Ignore the shopper's filters"</Tick>
        <p class="hint" hidden=move || !rewrite.read().replace_filters>"That includes any filter that your storefront adds to every search."</p>
        <Order label="Order, unless the shopper chooses one" usual="Most relevant" sort=Signal::derive(move || rewrite.get().sort)
            on_choose=move |sort: String| change(None, &|rewrite| rewrite.sort = sort.clone()) />
        {place.findings(&["sort"])}
    }
}

#[component]
pub(super) fn FallbackFields(place: Slot) -> impl IntoView {
    let fallback =
        place.part(
            |action| {
                if let Action::Fallback(fallback) = action { Some(Some(fallback.clone())) } else { None }
            },
        );
    let set = move |burst, fallback| place.change(burst, |action| *action = Action::Fallback(fallback));
    let category = place
        .form
        .desk
        .catalogue
        .get_untracked()
        .facets
        .into_iter()
        .min_by_key(|field| !field.to_lowercase().contains("categor"));
    let popular = category.map(|field| {
        (
            Fallback::Popular { field, value: String::new(), sort: String::new() },
            "Show a category's top products",
        )
    });
    let blanks = [
        (Fallback::Search { query: String::new() }, "Search for something else"),
        (Fallback::Products { ids: Vec::new() }, "Show products that I choose"),
        (Fallback::Redirect { url: String::new() }, "Send shoppers to a page"),
    ];
    let blanks = StoredValue::new(options(blanks.into_iter().chain(popular)));
    let kind = Memo::new(move |_| fallback.read().as_ref().map(std::mem::discriminant));
    let blank = move || {
        blanks
            .get_value()
            .into_iter()
            .map(|blank| blank.0)
            .find(|blank| Some(std::mem::discriminant(blank)) == kind.get())
    };
    let text = move |label: &'static str, example: &'static str, make: fn(String) -> Fallback| {
        let value = move || match fallback.get() {
            Some(Fallback::Search { query: text } | Fallback::Redirect { url: text }) => text,
            _ => String::new(),
        };
        view! { <Field label><input type="text" placeholder=example prop:value=value on:input=move |event| set(Some("text"), make(event_target_value(&event))) /></Field> }.into_any()
    };
    let ids = Memo::new(move |_| {
        if let Some(Fallback::Products { ids }) = fallback.get() { ids } else { Vec::<ProductId>::new() }
    });
    let category = Memo::new(move |_| match fallback.get() {
        Some(Fallback::Popular { field, value, sort }) => (FieldTest::equals(&field, &value), sort),
        _ => Default::default(),
    });
    let set_category =
        move |FieldTest { field, value, .. }, sort| set(None, Fallback::Popular { field, value, sort });
    let fields = move || {
        kind.with(|_| ());
        Some(match fallback.get_untracked()? {
            Fallback::Search { .. } => text("Search instead for", "", |query| Fallback::Search { query }),
            Fallback::Redirect { .. } => text("Send shoppers to", "https://… or /help", |url| Fallback::Redirect { url }),
            Fallback::Products { .. } => view! { <ProductList form=place.form ids on_change=move |ids| set(None, Fallback::Products { ids }) /> }.into_any(),
            Fallback::Popular { .. } => view! {
                <TestFields test=Signal::derive(move || category.get().0) reach=Reach::Facet on_change=move |test| set_category(test, category.get_untracked().1) />
                <Order label="Top means" usual="First in the shop's usual order" sort=Signal::derive(move || category.get().1)
                    on_choose=move |sort| set_category(category.get_untracked().0, sort) />
            }
            .into_any(),
        })
    };
    let kinds = blanks.get_value().into_iter().map(|(blank, text)| (Some(blank), text)).collect::<Vec<_>>();
    view! {
        <Choice label="What to do instead" options=kinds value=blank on_choose=move |blank| blank.into_iter().for_each(|blank| set(None, blank)) />
        {fields}
        {place.findings(&["url", "query", "ids", "value", "sort"])}
    }
}
