use endcap_api::{Meaning, Near, Visit, calls};
use endcap_rules::model::{IndexName, number};
use leptos::prelude::*;

use super::try_change;
use crate::desk::use_desk;
use crate::widgets::{
    Choice, Field, Notice, ParsedField, Picture, Popover, Tick, Tone, options, read_number, write_number,
};

/// What a developer must switch on, where the index lacks a mode.
fn lacking(is_lacking: bool, advice: &'static str) -> impl IntoView {
    is_lacking.then(|| view! { <Notice tone=Tone::Info>{advice}</Notice> })
}

#[component]
pub(super) fn Place() -> impl IntoView {
    let desk = use_desk();
    let near = Memo::new(move |_| desk.visit.read().near);
    let (can_filter, can_sort) =
        (move || desk.catalogue.read().filters_by_place, move || desk.catalogue.read().sorts_by_place);
    let change =
        move |change: &dyn Fn(&mut Near)| try_change(desk, |visit| visit.near.iter_mut().for_each(change));
    let set_place = move |text: &str| {
        let numbers: Option<Vec<_>> =
            text.split([',', ' ', ';']).filter(|part| !part.is_empty()).map(number).collect();
        let before =
            near.get_untracked().unwrap_or(Near { nearest_first: untrack(can_sort), ..Near::default() });
        match numbers.as_deref() {
            Some([]) => try_change(desk, |visit| visit.near = None),
            Some(&[latitude, longitude]) => {
                try_change(desk, |visit| visit.near = Some(Near { latitude, longitude, ..before }))
            }
            _ => Err("Enter two numbers, such as 48.8584, 2.2945.".into()),
        }
    };
    let text = move || match near.get() {
        None => "Place".into(),
        Some(Near { within_km: Some(km), .. }) => format!("Within {km} km"),
        Some(near) => format!("At {:.2}, {:.2}", near.latitude, near.longitude),
    };
    let written = Signal::derive(move || {
        near.get().map(|near| format!("{}, {}", near.latitude, near.longitude)).unwrap_or_default()
    });
    view! {
        <Popover text=Signal::derive(text) is_set=Signal::derive(move || near.get().is_some())>
            <div class="stack">
                <Show when=move || can_filter() || can_sort()>
                    <ParsedField label="Where the shopper is" example="48.8584, 2.2945" hint="Latitude and longitude, as a map app copies them." value=written on_change=set_place />
                </Show>
                <Show when=move || near.get().is_some() && can_filter()>
                    <ParsedField label="Within km" value=Signal::derive(move || write_number(near.get().and_then(|near| near.within_km)))
                        on_change=move |text| read_number(text).and_then(|km| change(&|near| near.within_km = km)) />
                </Show>
                <Show when=move || near.get().is_some() && can_sort()>
                    <Tick checked=move || near.get().is_some_and(|near| near.nearest_first) on_toggle=move |on| _ = change(&|near| near.nearest_first = on)>"Nearest first"</Tick>
                </Show>
                {move || lacking(!can_filter(), "To search within a distance, a developer must give products a “_geo” field and make it filterable.")}
                {move || lacking(!can_sort(), "To show the nearest first, a developer must make “_geo” sortable.")}
            </div>
        </Popover>
    }
}

#[component]
pub(super) fn ByMeaning() -> impl IntoView {
    let desk = use_desk();
    let embedders = Memo::new(move |_| {
        options(
            desk.catalogue
                .get()
                .embedders
                .into_iter()
                .filter(|embedder| embedder.takes_text)
                .map(|embedder| (embedder.name.clone(), embedder.name)),
        )
    });
    let meaning = Memo::new(move |_| desk.visit.read().meaning.clone());
    let percent = move || meaning.get().map_or(0.0, |meaning| (meaning.ratio * 100.0).round());
    let embedder = move || {
        meaning
            .get()
            .map(|meaning| meaning.embedder)
            .or_else(|| Some(embedders.read().first()?.0.clone()))
            .unwrap_or_default()
    };
    let set = move |embedder, percent: f64| {
        _ = try_change(desk, |visit| {
            visit.meaning = (percent > 0.0).then_some(Meaning { embedder, ratio: percent / 100.0 })
        })
    };
    let text = move || if percent() > 0.0 { format!("Meaning: {}%", percent()) } else { "Meaning".into() };
    view! {
        <Popover text=Signal::derive(text) is_set=Signal::derive(move || meaning.read().is_some())>
            {move || lacking(embedders.read().is_empty(), "To search by meaning, a developer must give this index an embedder that Meilisearch can call.")}
            <div class="stack" hidden=move || embedders.read().is_empty()>
                <Field label="How much meaning counts">
                    <input type="range" min="0" max="100" step="5" prop:value=percent
                        on:input=move |event| set(untrack(embedder), number(&event_target_value(&event)).unwrap_or_default()) />
                </Field>
                <div class="row hint"><span class="grow">"Words only"</span><span>"Meaning only"</span></div>
                <p class="hint">"To match your storefront, ask a developer for its semanticRatio."</p>
                <Show when=move || { embedders.read().len() > 1 && percent() > 0.0 }>
                    <Field label="Embedder"><Choice options=embedders value=embedder on_choose=move |embedder| set(embedder, untrack(percent)) /></Field>
                </Show>
            </div>
        </Popover>
    }
}

#[component]
pub(super) fn ByPicture() -> impl IntoView {
    let (desk, refusal) = (use_desk(), RwSignal::new(None::<String>));
    let can_see = move || desk.catalogue.read().embedders.iter().any(|embedder| embedder.takes_pictures);
    let photo = Memo::new(move |_| desk.visit.read().picture.clone());
    let set = move |picture| {
        desk.visit.update(|visit| *visit = Visit { picture, page: 0, ..std::mem::take(visit) })
    };
    let choose = move |_| {
        desk.send(calls::ChoosePhoto {}, move |reply| {
            refusal.try_set(
                reply
                    .map(|chosen| chosen.into_iter().for_each(|photo| set(Some(photo))))
                    .err()
                    .map(|error| error.message),
            );
        })
    };
    view! {
        <Popover text=Signal::derive(move || photo.read().as_ref().map_or("Picture".into(), |photo| photo.name.clone())) is_set=Signal::derive(move || photo.read().is_some())>
            {move || lacking(!can_see(), "To search by picture, a developer must switch on the multimodal feature and give this index an embedder with a search fragment for images.")}
            <div class="stack photo" hidden=move || !can_see()>
                {move || photo.get().map(|photo| view! { <Picture address=Some(format!("data:{};base64,{}", photo.mime, photo.base64)) /> })}
                <p class="hint">"The picture takes the place of the words. It goes to your server, and on to its embedder."</p>
                {move || refusal.get().map(|why| view! { <div role="alert"><Notice tone=Tone::Bad>{why}</Notice></div> })}
                <button on:click=choose>"Choose a picture…"</button>
                <button hidden=move || photo.read().is_none() on:click=move |_| set(None)>"Search by words again"</button>
            </div>
        </Popover>
    }
}

#[component]
pub(super) fn Together() -> impl IntoView {
    let desk = use_desk();
    let (own, weights) = (
        Memo::new(move |_| desk.catalogue.get().index),
        Memo::new(move |_| desk.visit.read().weights.clone()),
    );
    let others = Memo::new(move |_| {
        desk.workspace
            .get()
            .into_iter()
            .flat_map(|open| open.indexes)
            .filter(|index| *index != own.get())
            .collect::<Vec<_>>()
    });
    let set = move |index: IndexName, weight: Option<f64>| {
        try_change(desk, |visit| {
            visit.weights.remove(&index);
            visit.weights.extend(weight.map(|weight| (index, weight)));
            if visit.weights.keys().all(|index| *index == own.get_untracked()) {
                visit.weights.clear();
            }
        })
    };
    let weight = move |index: IndexName| {
        let (label, index) = (format!("Weight of {index}"), StoredValue::new(index));
        let value =
            Signal::derive(move || weights.read().get(&index.read_value()).unwrap_or(&1.0).to_string());
        view! { <ParsedField label value on_change=move |text| set(index.get_value(), read_number(text)?.or(Some(1.0))) /> }
    };
    let row = move |index: IndexName| {
        let index = StoredValue::new(index);
        let is_on = move || weights.read().contains_key(&index.read_value());
        view! {
            <Tick checked=is_on on_toggle=move |on| _ = set(index.get_value(), on.then_some(1.0))>{index.get_value().to_string()}</Tick>
            <Show when=is_on>{weight(index.get_value())}</Show>
        }
    };
    let text = move || match weights
        .get()
        .into_keys()
        .filter(|index| *index != own.get())
        .map(|index| index.to_string())
        .collect::<Vec<_>>()
    {
        none if none.is_empty() => "Other indexes".into(),
        names => format!("With {}", names.join(", ")),
    };
    view! {
        <Popover text=Signal::derive(text) is_set=Signal::derive(move || !weights.read().is_empty())>
            {move || lacking(others.read().is_empty(), "This server has one index. A developer can add others, such as articles, to search together with it.")}
            <div class="stack tight" hidden=move || others.read().is_empty()>
                <p class="hint">"Mix their results into one list. A weight above 1 lifts an index. Filters and sorting apply to this one only."</p>
                <For each=move || others.get() key=Clone::clone children=row />
                <Show when=move || !weights.read().is_empty()>{weight(own.get())}</Show>
            </div>
        </Popover>
    }
}
