//! Making or changing one synonym, with an estimate of what it will find.

use endcap_api::calls;
use endcap_rules::edit::Edit;
use endcap_rules::model::{Entry, WordRule};
use endcap_rules::review::word_flaw;
use endcap_rules::wording::{count, word_sentence};
use leptos::prelude::*;

use super::tidied;
use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::widgets::{CardBody, Dialog, Field, Notice, Pill, Tick, Tone, refusal_at};

const SHOWN: usize = 6;

/// Changes `old` if there is one, and otherwise begins with `search`.
#[component]
pub fn SynonymDialog(
    #[prop(optional)] search: String,
    #[prop(optional_no_strip)] old: Option<WordRule>,
    on_close: impl Fn() + Copy + Send + 'static,
) -> impl IntoView {
    let desk = use_desk();
    let (from, to, is_mutual) = match old.clone().map(|word| word.entry) {
        Some(Entry::OneWaySynonym { from, to }) => (from, to, false),
        Some(Entry::Synonyms { mut words }) if !words.is_empty() => (words.remove(0), words, true),
        _ => (search, Vec::new(), false),
    };
    let (has_search, title) =
        (!from.is_empty(), if old.is_some() { "Change the synonym" } else { "Add a synonym" });
    let (from, to, is_mutual, refusal) =
        (RwSignal::new(from), RwSignal::new(to.join(", ")), RwSignal::new(is_mutual), RwSignal::new(None));
    let others = Memo::new(move |_| tidied(&to.read()));
    let first = Memo::new(move |_| others.read().first().cloned());
    let found =
        Loaded::new(move || calls::FindProducts { query: first.get().unwrap_or_default(), limit: SHOWN });
    let entry =
        Memo::new(move |_| match (from.read().trim().to_lowercase(), others.get(), is_mutual.get()) {
            (from, to, false) => Entry::OneWaySynonym { from, to },
            (from, to, true) => Entry::Synonyms { words: [vec![from], to].concat() },
        });
    let save = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let entry = entry.get_untracked();
        let problem = match () {
            () if from.read_untracked().trim().is_empty() || from.read_untracked().contains(',') => {
                Some(("from", "Enter one word or phrase that shoppers search for.".into()))
            }
            () if others.read_untracked().is_empty() => Some(("to", "Enter what it should find.".into())),
            () => word_flaw(&entry).map(|(_, why)| ("to", why)),
        };
        if problem.is_some() {
            return refusal.set(problem);
        }
        let (news, word) = (
            format!("In your draft: {}", word_sentence(&entry)),
            WordRule { index: desk.catalogue.get_untracked().index, entry },
        );
        desk.edit_and_tell(
            Edit::Words { remove: old.clone().into_iter().collect(), add: vec![word] },
            |_| news,
        );
        on_close();
    };
    let message = move |field| refusal_at(refusal, field);
    let estimate = move || {
        let (word, products) = first.get().zip(found.value.get())?;
        Some(view! {
            <div class="row"><Pill tone=Tone::Warn>"Estimate"</Pill><span class="soft">{format!("“{word}” finds {} today. With the synonym the order may differ, and its pins do not carry over.", count(products.total, "product"))}</span></div>
            <ul class="cards">{products.cards.into_iter().take(SHOWN).map(|card| view! { <li class="card"><CardBody card /></li> }).collect_view()}</ul>
        })
    };
    view! {
        <Dialog title wide=true on_close>
            <form id="synonym" class="body synonym" on:submit=save on:input=move |_| refusal.set(None)>
                <div class="row top">
                    <div class="stack tight grow"><Field label="When shoppers search for"><input type="text" autofocus=!has_search bind:value=from /></Field>{message("from")}</div>
                    <div class="stack tight grow">
                        <Field label="Also find" hint="The words that your catalogue uses. Put a comma between them."><input type="text" autofocus=has_search bind:value=to /></Field>
                        {message("to")}
                    </div>
                </div>
                <Tick checked=move || is_mutual.get() on_toggle=move |on| is_mutual.set(on)>"Both ways: each of these finds what the others find"</Tick>
                <div class="stack estimate" aria-busy=move || found.is_stale.get().to_string()>
                    <p class="soft" hidden=move || first.read().is_some()>"What it would find appears here as you type."</p>
                    {move || found.error.get().map(|error| view! { <Notice tone=Tone::Bad>{error.message}</Notice> })}
                    {estimate}
                </div>
            </form>
            <footer>
                <button on:click=move |_| on_close()>"Cancel"</button>
                <button class="primary" form="synonym">"Save to draft"</button>
            </footer>
        </Dialog>
    }
}
