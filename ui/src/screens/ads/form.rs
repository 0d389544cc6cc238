//! Making or changing one ad. It reaches the draft only once it is whole.

use chrono::{Days, NaiveDate, NaiveDateTime, Utc};
use endcap_api::{Card, Seen, calls};
use endcap_rules::edit::Edit;
use endcap_rules::model::{Ad, Billing, Window};
use endcap_rules::review::ad_flaw;
use endcap_rules::wording::{minor_digits, money, place, read_money};
use leptos::prelude::*;
use serde_json::{Map, Value};

use crate::desk::use_desk;
use crate::screens::results::{Finder, Layout};
use crate::widgets::{Chips, Choice, DateField, Dialog, Field, ProductRow, options, refusal_at};

fn write_details(details: &Map<String, Value>) -> String {
    details
        .iter()
        .map(|(name, value)| {
            format!("{name} = {}\n", value.as_str().map_or_else(|| value.to_string(), Into::into))
        })
        .collect()
}

/// A detail that reads as before keeps its value, which a file may have given as a number or a list.
fn read_details(text: &str, before: &Map<String, Value>) -> Option<Map<String, Value>> {
    if text == write_details(before) {
        return Some(before.clone());
    }
    let detail = |line: &str| {
        let (name, value) = line
            .split_once('=')
            .map(|(name, value)| (name.trim(), value.trim()))
            .filter(|(name, _)| !name.is_empty())?;
        let kept = before.get(name).filter(|old| {
            !old.is_string() && serde_json::from_str::<Value>(value).is_ok_and(|new| new == **old)
        });
        Some((name.to_owned(), kept.cloned().unwrap_or(value.into())))
    };
    text.lines().filter(|line| !line.trim().is_empty()).map(detail).collect()
}

#[component]
pub(super) fn AdForm(old: Option<Ad>, on_close: impl Fn() + Copy + Send + 'static) -> impl IntoView {
    let (desk, title) = (use_desk(), if old.is_some() { "Change the ad" } else { "New ad" });
    let (catalogue, zone) = (desk.catalogue.get_untracked(), desk.locale.get_untracked().zone);
    let currency = StoredValue::new(catalogue.cards.currency);
    let card = RwSignal::new(old.as_ref().map(|ad| {
        untrack(|| desk.card(&ad.index, &ad.product_id)).unwrap_or_else(|| Card::bare(ad.product_id.clone()))
    }));
    let amount = move |amount: Option<u64>| {
        RwSignal::new(
            amount
                .map(|amount| currency.with_value(|sign| money(amount, sign)[sign.len()..].to_owned()))
                .unwrap_or_default(),
        )
    };
    let (bid, budget) =
        (amount(old.as_ref().map(|ad| ad.max_bid)), amount(old.as_ref().and_then(|ad| ad.budget)));
    // The draft may take in a colleague's change while this form is open.
    let seen = StoredValue::new(Seen { ads: old.iter().cloned().collect(), ..Seen::default() });
    // Spend is kept by id, so a new ad must not have the id of a deleted one.
    let ad = RwSignal::new(old.unwrap_or_else(|| {
        Ad::new(
            format!("ad-{}", Utc::now().timestamp_millis()).into(),
            catalogue.index,
            Default::default(),
            0,
        )
    }));
    let (details, refusal) =
        (RwSignal::new(write_details(&ad.read_untracked().metadata)), RwSignal::new(None::<(&str, String)>));

    let whole = move || {
        let read = |field, text: String| {
            let example = currency.with_value(|sign| if minor_digits(sign) == 0 { "35" } else { "0.35" });
            read_money(&text, &currency.read_value()).ok_or((
                field,
                format!("Enter an amount such as {example}, with no separator for thousands."),
            ))
        };
        let mut whole = Ad {
            product_id: card.get().unwrap_or_default().id,
            max_bid: read("maxBid", bid.get())?,
            ..ad.get()
        };
        whole.budget = Some(budget.get())
            .filter(|text| !text.trim().is_empty())
            .map(|text| read("budget", text))
            .transpose()?;
        whole.metadata = read_details(&details.read(), &whole.metadata)
            .ok_or(("metadata", "Write each line as name = value.".into()))?;
        ad_flaw(&whole).map_or(Ok(whole), Err)
    };
    let save = move |_| match untrack(whole) {
        Ok(ad) => {
            let request =
                calls::SaveEdit { edit: Edit::SaveAd(ad.into()), burst: None, seen: seen.get_value() };
            desk.save(request, move |_| desk.offer_undo("The ad is in your draft.".into()));
            on_close();
        }
        Err(problem) => refusal.set(Some(problem)),
    };
    let message = move |field| refusal_at(refusal, field);
    // A window leaves its end out, so its last whole day is the one before.
    let day = move |label, edge: fn(&mut Window) -> &mut Option<NaiveDateTime>, days_after: u64| {
        let last_day = move |local: NaiveDateTime| {
            local.date() - Days::new(if local.time() == chrono::NaiveTime::MIN { days_after } else { 0 })
        };
        let value =
            Signal::derive(move || ad.read().window.and_then(|mut window| *edge(&mut window)).map(last_day));
        let on_change = move |date: Option<NaiveDate>| {
            ad.update(|ad| {
                *edge(ad.window.get_or_insert(Window { start: None, end: None, zone })) =
                    date.map(|date| (date + Days::new(days_after)).into());
                ad.window.take_if(|window| window.start.or(window.end).is_none());
            })
        };
        view! { <div><DateField label value on_change /></div> }
    };
    let in_currency = move |label| {
        currency.with_value(|sign| {
            if sign.is_empty() { String::from(label) } else { format!("{label} ({})", sign.trim()) }
        })
    };
    let fields = move || {
        let billings = options([
            (Billing::Click, "A click"),
            (Billing::Impression, "Being shown"),
            (Billing::Conversion, "A conversion"),
        ]);
        view! {
            <div class="row">{move || card.get().map(|card| view! { <ProductRow card /> })}<button on:click=move |_| card.set(None)>"Change product"</button></div>
            <div class="row top">
                <div class="stack tight">
                    <Field label=in_currency("Highest bid") hint="It pays only the next bid down."><input type="text" inputmode="decimal" bind:value=bid /></Field>
                    {message("maxBid")}
                </div>
                <Field label="Pays for"><Choice options=billings value=move || ad.read().converts_on on_choose=move |billing| ad.write().converts_on = billing /></Field>
                <div class="stack tight">
                    <Field label=in_currency("Budget") hint="In all. Blank for no limit."><input type="text" inputmode="decimal" bind:value=budget /></Field>
                    {message("budget")}
                </div>
            </div>
            <div class="stack tight">
                <div class="row top">{day("First day", |window| &mut window.start, 0)} {day("Last day", |window| &mut window.end, 1)}</div>
                <p class="hint">"In " {move || place(ad.read().window.map_or(zone, |window| window.zone))} " time. Leave a date blank for no limit."</p>
                {message("window")}
            </div>
            <Field label="Name (optional)"><input type="text" prop:value=move || ad.get().name on:input=move |event| ad.write().name = event_target_value(&event) /></Field>
            <details>
                <summary>"Tags and details for the storefront"</summary>
                <div class="stack">
                    <Chips items=Signal::derive(move || ad.get().tags) label="Add a tag" on_add=move |new| ad.write().tags.extend(new) on_remove=move |n| drop(ad.write().tags.remove(n)) />
                    <Field label="Details, one on each line" hint="Such as: advertiser = Alder. Shoppers' browsers receive these."><textarea rows="2" bind:value=details></textarea></Field>
                </div>
            </details>
            {message("metadata")}
            {message("productId")}
        }
    };
    let pick = move |cards: Vec<Card>| {
        card.set(cards.into_iter().next());
        crate::dom::focus_soon(".ad-form input");
    };
    let has_product = Memo::new(move |_| card.read().is_some());
    view! {
        <Dialog title wide=true on_close>
            <div class="body ad-form" on:input=move |_| refusal.set(None)>
                <Show when=move || has_product.get() fallback=move || view! { <p class="soft">"Which product is to be sponsored?"</p><Finder layout=Layout::Cards on_pick=pick /> }>{fields}</Show>
            </div>
            <footer>
                <button on:click=move |_| on_close()>"Cancel"</button>
                <button class="primary" disabled=move || !has_product.get() on:click=save>"Save to draft"</button>
            </footer>
        </Dialog>
    }
}
