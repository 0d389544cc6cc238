use endcap_rules::model::number;
use leptos::prelude::*;

use super::{Field, Notice, Tone};

/// A field whose text may be refused. The text then stays, with the reason under it.
#[component]
pub fn ParsedField(
    #[prop(into)] label: String,
    #[prop(into)] value: Signal<String>,
    on_change: impl Fn(&str) -> Result<(), String> + Send + 'static,
    #[prop(optional, into)] hint: String,
    #[prop(optional)] example: &'static str,
) -> impl IntoView {
    let (refusal, value) = (RwSignal::new(None::<String>), Memo::new(move |_| value.get()));
    Effect::new(move || value.with(|_| refusal.set(None)));
    view! {
        <div class="stack tight grow">
            <Field label hint>
                <input type="text" placeholder=example spellcheck="false" prop:value=value aria-invalid=move || refusal.read().is_some().to_string()
                    on:change=move |event| _ = refusal.try_set(on_change(event_target_value(&event).trim()).err()) />
            </Field>
            {move || refusal.get().map(|why| view! { <div role="alert"><Notice tone=Tone::Bad>{why}</Notice></div> })}
        </div>
    }
}

/// Blank is no number. "1,000" is refused, since it could be a thousand or one.
pub fn read_number(text: &str) -> Result<Option<f64>, String> {
    let is_ambiguous = text.rsplit_once(',').is_some_and(|(_, part)| part.len() == 3);
    match number(&text.replace(',', ".")).filter(|_| !is_ambiguous) {
        None if !text.is_empty() => Err("Enter a number, such as 25 or 1299.50.".into()),
        read => Ok(read),
    }
}

pub fn write_number(number: Option<f64>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
}
