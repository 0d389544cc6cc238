//! How the shop's products, times and storefront are set up.

mod cards;
mod category_names;
mod delivery;
mod first_look;
mod paste;
mod picture_address;
mod storefront;
mod watch;

use chrono_tz::{TZ_VARIANTS, Tz};
use endcap_api::{DateOrder, Locale, Theme, calls};
pub use first_look::FirstLook;
use leptos::html;
use leptos::prelude::*;

use crate::desk::use_desk;
use crate::widgets::{Choice, Field, Glyph, Icon, options};

const SNIPPET: &str = include_str!("../../../../storefront/endcap.js");

#[component]
pub fn Setup() -> impl IntoView {
    view! {
        <div class="page setup">
            <h1>"Setup"</h1>
            <storefront::YourStorefront />
            <cards::Cards />
            <TimeAndTheme />
            <delivery::Delivery />
            <Show when=|| !use_desk().abilities.get().gateway><Snippet /></Show>
        </div>
    }
}

#[component]
fn TimeAndTheme() -> impl IntoView {
    let desk = use_desk();
    let set = move |locale| desk.reconfigure(calls::SetLocale { locale });
    let own = desk.locale.get_untracked().zone;
    let is_offered = |zone: &Tz| {
        *zone == own || *zone == Tz::UTC || zone.name().contains('/') && !zone.name().starts_with("Etc/")
    };
    let zones =
        options(TZ_VARIANTS.into_iter().filter(is_offered).map(|zone| (zone, zone.name().replace('_', " "))));
    let orders = options(
        [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst]
            .map(|order| (order, order.pattern())),
    );
    let themes =
        options([(Theme::System, "Like this computer"), (Theme::Light, "Light"), (Theme::Dark, "Dark")]);
    let set_theme = move |theme| {
        desk.theme.set(theme);
        desk.send(calls::SetTheme { theme }, move |reply| {
            reply.unwrap_or_else(|error| desk.toasts.fail(error))
        });
    };
    view! {
        <section class="box stack">
            <h2>"Time and appearance"</h2>
            <div class="fields">
                <Field label="The shop's time zone" hint="At first this computer's. Rules that have dates keep the zone that they were set in.">
                    <Choice options=zones value=move || desk.locale.get().zone on_choose=move |zone| set(Locale { zone, ..desk.locale.get_untracked() }) />
                </Field>
                <Field label="Dates are written">
                    <Choice options=orders value=move || desk.locale.get().date_order on_choose=move |date_order| set(Locale { date_order, ..desk.locale.get_untracked() }) />
                </Field>
                <Field label="Theme">
                    <Choice options=themes value=move || desk.theme.get() on_choose=set_theme />
                </Field>
            </div>
        </section>
    }
}

#[component]
fn Snippet() -> impl IntoView {
    let desk = use_desk();
    let (code, is_shown) = (NodeRef::<html::Textarea>::new(), RwSignal::new(false));
    let copy = move |_| {
        is_shown.set(true);
        if let Some(code) = code.get_untracked() {
            code.set_hidden(false);
            code.select();
            let is_copied = crate::dom::edit_text("copy");
            desk.toasts.tell(if is_copied {
                "Copied. Send it to your storefront's developer."
            } else {
                "The code is selected. Copy it with your keyboard."
            });
        }
    };
    view! {
        <section class="box stack">
            <h2>"Banners and redirects in your storefront"</h2>
            <p class="soft">
                "Pinned products need no change to your storefront. For banners and redirects, its developer adds this code once. \
                 A scheduled banner's text can be read from the server before it starts, so keep secrets out of it."
            </p>
            <div class="row">
                <button on:click=copy><Icon glyph=Glyph::Copy />"Copy the code for your developer"</button>
                <button class="quiet" on:click=move |_| is_shown.update(|shown| *shown = !*shown)>{move || if is_shown.get() { "Hide it" } else { "Show it" }}</button>
            </div>
            <textarea node_ref=code class="code" aria-label="Storefront code" readonly rows="16" hidden=move || !is_shown.get() prop:value=SNIPPET></textarea>
        </section>
    }
}
