//! Sponsored listings, and what each has done.

mod form;

use std::time::Duration;

use endcap_api::{AdFigures, DraftAd, calls};
use endcap_rules::edit::Edit;
use endcap_rules::model::{Ad, RuleSet, Via};
use endcap_rules::wording::{count, money};
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::desk::{Screen, use_desk};
use crate::figures::grouped;
use crate::widgets::{Choice, Empty, Glyph, Icon, Item, MenuButton, Notice, Picture, Pill, StatusPill, Tone};

#[component]
pub fn Ads() -> impl IntoView {
    let (desk, loaded, open) =
        (use_desk(), Loaded::new(|| calls::GetAdFigures {}), RwSignal::new(None::<Option<Ad>>));
    loaded.reload_every(Duration::from_secs(5));
    let ads = Memo::new(move |_| {
        desk.draft
            .read()
            .ads
            .iter()
            .filter(|own| own.ad.index == desk.catalogue.read().index)
            .cloned()
            .collect::<Vec<_>>()
    });
    let elsewhere = move || desk.draft.read().ads.len() - ads.read().len();
    let slots = Memo::new(move |_| {
        let all: std::collections::BTreeSet<_> =
            (0..=6).chain([desk.draft.read().ad_slots.min(RuleSet::MOST_AD_SLOTS)]).collect();
        all.into_iter().map(|n| (n, format!("{} a search", count(n.into(), "ad")))).collect::<Vec<_>>()
    });
    let row = move |own: DraftAd| {
        let id = own.ad.id.clone();
        view! { <Row own figures=loaded.part(move |all| Some(all.get(&id).copied().unwrap_or_default())) open /> }
    };
    let nothing = || {
        view! {
            <Empty glyph=Glyph::Tag title="No ads yet">
                <p>"An ad moves a product to the top of the searches that find it, marked as sponsored. Endcap counts what is owed; you bill the advertiser."</p>
            </Empty>
        }
    };
    view! {
        <div class="page ads">
            <header class="row">
                <div class="grow">
                    <h1>"Ads"</h1>
                    <p class="soft">"The highest bids among a search's results lead its first page, after any pins."</p>
                </div>
                <span class="slots"><Choice label="Ads in a search" options=slots value=move || desk.draft.read().ad_slots on_choose=move |n| desk.edit(Edit::SetAdSlots(n)) /></span>
                <button class="primary" on:click=move |_| open.set(Some(None))><Icon glyph=Glyph::Plus />"New ad"</button>
            </header>
            <Show when=move || desk.draft.read().via == Via::Direct>
                <Notice tone=Tone::Warn>"Ads need the gateway. Pause or delete them, or " <button class="link" on:click=move |_| desk.screen.set(Screen::Setup)>"switch under Setup"</button> "."</Notice>
            </Show>
            {move || loaded.error.get().map(|error| view! { <Notice tone=Tone::Warn>"The figures could not be fetched. " {error.message}</Notice> })}
            <div class="list">
                <Show when=move || !ads.read().is_empty() fallback=nothing><ul>{move || ads.get().into_iter().map(row).collect_view()}</ul></Show>
            </div>
            <p class="hint" hidden=move || ads.read().is_empty()>"The figures are since each ad began, as the gateway last reported them. Previews are never counted or charged."</p>
            <p class="hint" hidden=move || elsewhere() == 0>"Other indexes have " {move || count(elsewhere(), "ad")} "."</p>
        </div>
        {move || open.get().map(|old| view! { <form::AdForm old on_close=move || open.set(None) /> })}
    }
}

/// `figures` is `None` while they are not known.
#[component]
fn Row(own: DraftAd, figures: Memo<Option<AdFigures>>, open: RwSignal<Option<Option<Ad>>>) -> impl IntoView {
    let (desk, DraftAd { ad, label, sentence, status, is_published, warnings }) = (use_desk(), own);
    let (card, ad) =
        (untrack(|| desk.card(&ad.index, &ad.product_id)).unwrap_or_default(), StoredValue::new(ad));
    let figure = move |name, write: fn(AdFigures, &str) -> String| {
        view! { <div><dt class="hint">{name}</dt><dd>{move || figures.get().map_or("–".into(), |figures| write(figures, &desk.catalogue.read().cards.currency))}</dd></div> }
    };
    let is_spent =
        move || figures.get().is_some_and(|figures| !ad.read_value().has_budget_after(figures.spend));
    let title = StoredValue::new(card.title);
    let items = move || {
        let (glyph, switch) =
            if ad.read_value().enabled { (Glyph::Pause, "Pause") } else { (Glyph::Play, "Resume") };
        let (own, title) = (ad.get_value(), title.get_value());
        let (toggled, id) = (Ad { enabled: !own.enabled, ..own.clone() }, own.id.clone());
        vec![
            Item::new(Glyph::Pencil, "Change", move || open.set(Some(Some(own.clone())))),
            Item::new(Glyph::Search, "Preview a search for it", move || desk.show_search(title.clone())),
            Item::new(glyph, switch, move || desk.edit(Edit::SaveAd(toggled.clone().into()))),
            Item::new(Glyph::Trash, "Delete", move || {
                desk.edit_and_tell(Edit::DeleteAd(id.clone()), |_| "Deleted the ad from the draft.".into())
            }),
        ]
    };
    let more = format!("More for {label}");
    view! {
        <li class="rule">
            <Picture address=card.picture />
            <div class="grow stack tight">
                <div class="row wrap">
                    <button class="link" on:click=move |_| open.set(Some(Some(ad.get_value())))>{label}</button>
                    {ad.get_value().tags.into_iter().map(|tag| view! { <Pill tone=Tone::Plain>{tag}</Pill> }).collect_view()}
                </div>
                <p class="soft">{sentence}</p>
                {warnings.into_iter().map(|warning| view! { <Notice tone=Tone::Warn>{warning}</Notice> }).collect_view()}
            </div>
            <dl>
                {figure("Impressions", |figures, _| grouped(figures.activity.hits))}
                {figure("Clicks", |figures, _| grouped(figures.activity.clicks))}
                {figure("Conversions", |figures, _| grouped(figures.activity.conversions))}
                {figure("Spend", |figures, currency| money(figures.spend, currency))}
            </dl>
            <div class="row state">
                <Show when=is_spent fallback=move || view! { <StatusPill status is_published /> }><Pill tone=Tone::Plain>"Budget spent"</Pill></Show>
                <MenuButton label=more items />
            </div>
        </li>
    }
}
