//! Two people's changes to one rule, side by side.

use endcap_api::{Clash, Remedy};
use leptos::prelude::*;

#[component]
pub(super) fn ClashChoice(clash: Clash, on_choose: impl Fn(Remedy) + Copy + Send + 'static) -> impl IntoView {
    let Clash { rule, is_ad, storefront, label, mine, theirs } = clash;
    let (keep, take) = match storefront {
        Some(index) => (Remedy::KeepMyStorefront(index.clone()), Remedy::TakeTheirStorefront(index)),
        None if is_ad => (Remedy::KeepMyAd(rule.clone()), Remedy::TakeTheirAd(rule)),
        None => (Remedy::KeepMine(rule.clone()), Remedy::TakeTheirs(rule)),
    };
    let side = move |title, text: Option<String>, choice, remedy: Remedy| {
        view! {
            <div class="box stack">
                <strong>{title}</strong>
                <p class="grow">{text.unwrap_or_else(|| "It is deleted.".into())}</p>
                <button class="start" on:click=move |_| on_choose(remedy.clone())>{choice}</button>
            </div>
        }
    };
    view! {
        <section class="clash">
            <h3>"You and a colleague have both changed “" {label} "”. Choose one."</h3>
            {side("Yours", mine, "Keep mine", keep)}
            {side("Theirs, which is published", theirs, "Take theirs", take)}
        </section>
    }
}
