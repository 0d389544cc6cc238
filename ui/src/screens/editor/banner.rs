//! The fields of a banner and of a redirect.

use endcap_rules::model::{Action, Placement, Tone};
use leptos::prelude::*;

use super::actions::Slot;
use crate::widgets::{Choice, Field, Tick, options};

/// Reads and writes one field of one kind of action.
macro_rules! lens {
    ($place:ident, $kind:ident.$field:ident, $burst:expr) => {
        (
            $place.part(
                |action| if let Action::$kind(inner) = action { Some(inner.$field.clone()) } else { None },
            ),
            move |value| {
                $place.change($burst, |action| {
                    if let Action::$kind(inner) = action {
                        inner.$field = value;
                    }
                })
            },
        )
    };
}

macro_rules! text_field {
    ($place:ident, $kind:ident.$field:ident, $label:literal, $example:literal) => {{
        let (value, set) = lens!($place, $kind.$field, Some(stringify!($field)));
        view! {
            <Field label=$label>
                <input type="text" placeholder=$example prop:value=value on:input=move |event| set(event_target_value(&event)) />
            </Field>
            {$place.findings(&[stringify!($field)])}
        }
    }};
}

#[component]
pub(super) fn BannerFields(place: Slot) -> impl IntoView {
    let (placement, set_placement) = lens!(place, Banner.placement, None);
    let (tone, set_tone) = lens!(place, Banner.tone, None);
    let placements = options([
        (Placement::Top, "Top"),
        (Placement::Inline, "Among results"),
        (Placement::Bottom, "Bottom"),
        (Placement::Sidebar, "Sidebar"),
    ]);
    let tones = options([
        (Tone::Promotional, "Promotion"),
        (Tone::Informational, "Information"),
        (Tone::Warning, "Warning"),
    ]);
    view! {
        {text_field!(place, Banner.title, "Title", "")}
        {text_field!(place, Banner.text, "Text", "")}
        {text_field!(place, Banner.image, "Picture address", "https://…")}
        {text_field!(place, Banner.link, "Link", "https://… or /sale")}
        {text_field!(place, Banner.button, "Button text", "")}
        <div class="row">
            <Field label="Place"><Choice options=placements value=move || placement.get() on_choose=set_placement /></Field>
            <Field label="Style"><Choice options=tones value=move || tone.get() on_choose=set_tone /></Field>
        </div>
    }
}

#[component]
pub(super) fn RedirectFields(place: Slot) -> impl IntoView {
    let (carries, set_carries) = lens!(place, Redirect.carry_query, None);
    view! {
        {text_field!(place, Redirect.url, "Send shoppers to", "https://… or /help/returns")}
        <Tick checked=move || carries.get() on_toggle=set_carries>"Pass their search on to that page"</Tick>
        <p class="hint">"Only when they submit one of the phrases, and never while they type."</p>
    }
}
