use endcap_api::{Check, ConnectionForm, Consent, Verdict};
use leptos::prelude::*;

use super::Attempt;
use crate::widgets::{Field, Notice, Tone};

#[component]
pub(super) fn ConnectForm(attempt: Attempt) -> impl IntoView {
    let form = attempt.form;
    let is_saved = move || form.with(|form| form.id.is_some());
    // A consent, and a verdict, are for what was typed when they were given.
    let typed = move |event, set: fn(&mut ConnectionForm, String)| {
        form.update(|form| {
            set(form, event_target_value(&event));
            form.consents.clear();
        });
        attempt.readiness.set(None);
    };
    let ready = move || attempt.readiness.get().and_then(|readiness| readiness.connection);
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        ready().map_or_else(|| attempt.connect(None), |id| attempt.open(id));
    };
    let check = move |Check { verdict, text, offer, .. }| {
        let tone = match verdict {
            Verdict::Good => Tone::Good,
            Verdict::Warning => Tone::Warn,
            Verdict::Blocked => Tone::Bad,
        };
        let button = |consent| {
            let text = match consent {
                Consent::PlainHttp => "Send the key anyway",
                Consent::SwitchRulesOn => "Switch search rules on",
                Consent::MakeKeysFilterable => "Make it filterable, which reindexes",
            };
            view! { <br /><button type="button" class="small fix" on:click=move |_| attempt.connect(Some(consent))>{text}</button> }
        };
        let button = offer.map(button);
        view! { <Notice tone>{text} {button}</Notice> }
    };
    view! {
        <form class="box stack" on:submit=submit>
            <div class="row">
                <h2 class="grow">{move || if is_saved() { "Connection details" } else { "Connect your shop" }}</h2>
                <button type="button" class="link" hidden=move || !is_saved() on:click=move |_| attempt.fill(None)>"Add another shop"</button>
            </div>
            <Field label="Server address">
                <input type="text" placeholder="https://search.shop.example" spellcheck="false"
                    prop:value=move || form.read().address.clone() on:input=move |event| typed(event, |form, text| form.address = text) />
            </Field>
            <Field label="API key" hint="Your developer can give you both. The key is kept only in your system's keychain.">
                <input type="password" autocomplete="off" placeholder=move || if is_saved() { "Leave blank to keep the saved key" } else { "" }
                    prop:value=move || form.read().key.clone() on:input=move |event| typed(event, |form, text| form.key = text) />
            </Field>
            <Field label="Name (optional)">
                <input type="text" prop:value=move || form.read().name.clone() on:input=move |event| typed(event, |form, text| form.name = text) />
            </Field>
            <div class="stack tight" role="status">
                {move || attempt.readiness.get().map(|readiness| readiness.checks.into_iter().map(check).collect_view())}
            </div>
            <button class="primary">{move || if ready().is_some() { "Open the shop" } else { "Connect" }}</button>
        </form>
    }
}
