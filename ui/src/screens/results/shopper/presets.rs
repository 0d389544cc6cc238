use endcap_api::{Visit, calls};
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::widgets::{Field, Glyph, IconButton, Notice, Popover, Tone};

#[component]
pub(super) fn Presets() -> impl IntoView {
    let (desk, name, refusal) = (use_desk(), RwSignal::new(String::new()), RwSignal::new(None::<String>));
    let loaded = Loaded::new(move || {
        desk.catalogue.with(|_| ());
        calls::GetPresets {}
    });
    let (all, context) = (loaded.part(Clone::clone), Memo::new(move |_| desk.visit.read().context()));
    let in_use = Memo::new(move |_| {
        all.read().iter().find(|(_, visit)| **visit == *context.read()).map(|(name, _)| name.clone())
    });
    let apply = move |preset: Visit| {
        desk.visit.update(|visit| {
            *visit = Visit { query: std::mem::take(&mut visit.query), at: visit.at, ..preset }
        })
    };
    let set = move |preset: String, visit| {
        desk.send(calls::SetPreset { name: preset, visit }, move |reply| {
            if refusal.try_set(reply.clone().err().map(|error| error.message)).is_none() && reply.is_ok() {
                name.set(String::new());
                loaded.reload();
                desk.check();
            }
        })
    };
    let row = move |(preset, visit): (String, Visit)| {
        let (label, text) = (format!("Delete {preset}"), preset.clone());
        view! {
            <li class="row">
                <button class="link grow" on:click=move |_| apply(visit.clone())>{text}</button>
                <IconButton glyph=Glyph::Trash label on:click=move |_| set(preset.clone(), None) />
            </li>
        }
    };
    let save = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        set(name.get_untracked(), Some(context.get_untracked()));
    };
    view! {
        <Popover glyph=Glyph::Tag text=Signal::derive(move || in_use.get().unwrap_or("Presets".into())) is_set=Signal::derive(move || in_use.read().is_some())>
            <form class="stack" on:submit=save>
                <Field label="Save this shopper as" hint="A preset holds everything but the words and the date. Your team gets it when you publish, unless it has a picture."><input type="text" bind:value=name /></Field>
                {move || refusal.get().map(|why| view! { <div role="alert"><Notice tone=Tone::Bad>{why}</Notice></div> })}
                <button>"Save preset"</button>
            </form>
            <ul class="presets">{move || all.get().into_iter().map(row).collect_view()}</ul>
        </Popover>
        <button class="link" hidden=move || !super::has_mode(&context.read()) on:click=move |_| apply(Visit::default())>"Reset"</button>
    }
}
