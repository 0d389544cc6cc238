//! Synonyms, stop words and typo tolerance of the open index.

mod synonym;

use endcap_api::{DraftWord, Remedy, Standing, calls};
use endcap_rules::edit::Edit;
use endcap_rules::engine::fold;
use endcap_rules::model::{Entry, Lexicon, WordRule};
use endcap_rules::review::word_flaw;
use endcap_rules::wording::{field_name, word_sentence};
use leptos::prelude::*;
pub(super) use synonym::SynonymDialog;

use crate::desk::{Desk, use_desk};
use crate::widgets::{Choice, Glyph, Icon, IconButton, Notice, ParsedField, Pill, SearchBox, Tone, options};

const AT_A_TIME: usize = 100;

/// The parts of a text between its commas, each once.
fn tidied(text: &str) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    text.split(',')
        .map(|part| part.trim().to_lowercase())
        .filter(|part| !part.is_empty() && seen.insert(part.clone()))
        .collect()
}

fn add(desk: Desk, entries: Vec<Entry>) -> Result<(), String> {
    entries.iter().find_map(word_flaw).map_or(Ok(()), |(_, why)| Err(why))?;
    let index = desk.catalogue.get_untracked().index;
    desk.edit(Edit::Words {
        remove: Vec::new(),
        add: entries.into_iter().map(|entry| WordRule { index: index.clone(), entry }).collect(),
    });
    Ok(())
}

fn remove(desk: Desk, DraftWord { word, standing }: DraftWord) {
    let tell =
        move |_| desk.toasts.tell_and_offer("Removed in your draft.".into(), "Undo", move || desk.undo());
    match standing {
        Standing::Outside => {
            desk.change(calls::ApplyRemedy { remedy: Remedy::AdoptWord { word, keeps: false } }, tell)
        }
        _ => desk.edit_and(Edit::Words { remove: vec![word], add: Vec::new() }, tell),
    }
}

fn words_where(desk: Desk, is_wanted: fn(&Entry) -> bool) -> Memo<Vec<DraftWord>> {
    Memo::new(move |_| {
        let index = desk.catalogue.get().index;
        desk.draft
            .read()
            .words
            .iter()
            .filter(|own| own.word.index == index && is_wanted(&own.word.entry))
            .cloned()
            .collect()
    })
}

fn standing(standing: Standing) -> impl IntoView {
    let (tone, text) = match standing {
        Standing::Live | Standing::Outside => return None,
        Standing::Unpublished => (Tone::Warn, "Unpublished"),
        Standing::Drifted => (Tone::Bad, "Changed on the server"),
    };
    Some(view! { <Pill tone>{text}</Pill> })
}

#[component]
pub fn Words() -> impl IntoView {
    view! {
        <div class="page words">
            <header>
                <h1>"Words"</h1>
                <p class="soft">"How searches of “" {move || use_desk().catalogue.read().index.to_string()} "” are understood. What others have set is listed too, and stays unless you change it."</p>
            </header>
            <Synonyms />
            <section class="box stack">
                <h2>"Stop words"</h2>
                <p class="soft">"Searches ignore these, such as “the” or “for”. Capitals count. Publishing a change makes Meilisearch read every product again."</p>
                <WordList label="Add stop words" make=|word| Entry::StopWord { word } is_listed=|entry| matches!(entry, Entry::StopWord { .. }) />
            </section>
            <Typos />
        </div>
    }
}

#[component]
fn Synonyms() -> impl IntoView {
    let (desk, search, limit) = (use_desk(), RwSignal::new(String::new()), RwSignal::new(AT_A_TIME));
    let all =
        words_where(desk, |entry| matches!(entry, Entry::Synonyms { .. } | Entry::OneWaySynonym { .. }));
    let listed = Memo::new(move |_| {
        let sought = fold(&search.read());
        let has = |text: &String| fold(text).contains(&sought);
        all.get()
            .into_iter()
            .filter(|own| own.word.entry.pairs().into_iter().any(|(from, to)| has(from) || has(to)))
            .collect::<Vec<_>>()
    });
    let open = RwSignal::new(None::<Option<WordRule>>);
    let row = move |own: DraftWord| {
        let (sentence, own) = (word_sentence(&own.word.entry), StoredValue::new(own));
        let edit = move |_| {
            let DraftWord { word, standing } = own.get_value();
            if standing == Standing::Outside {
                desk.change(
                    calls::ApplyRemedy { remedy: Remedy::AdoptWord { word: word.clone(), keeps: true } },
                    drop,
                );
            }
            open.set(Some(Some(word)));
        };
        let (to_change, to_remove) = (format!("Change: {sentence}"), format!("Remove: {sentence}"));
        view! {
            <li class="row entry">
                <span class="grow">{sentence}</span>
                {(own.read_value().standing == Standing::Outside).then(|| view! { <span class="hint">"Set outside Endcap"</span> })}
                {standing(own.read_value().standing)}
                <IconButton glyph=Glyph::Pencil label=to_change on:click=edit />
                <IconButton glyph=Glyph::Trash label=to_remove on:click=move |_| remove(desk, own.get_value()) />
            </li>
        }
    };
    view! {
        <section class="box stack">
            <div class="row">
                <h2 class="grow">"Synonyms"</h2>
                <button class="primary" on:click=move |_| open.set(Some(None))><Icon glyph=Glyph::Plus />"Add a synonym"</button>
            </div>
            <p class="soft">"For when shoppers use another word than your catalogue does. Synonyms find products, but do not set off rules."</p>
            <Show when=move || { all.read().len() > 10 || !search.read().is_empty() }>
                <SearchBox label="Find a synonym" lead=true value=move || search.get() on_input=move |text| search.set(text) />
            </Show>
            <ul hidden=move || listed.read().is_empty()>{move || listed.get().into_iter().take(limit.get()).map(row).collect_view()}</ul>
            <button hidden=move || listed.read().len() <= limit.get() on:click=move |_| *limit.write() += AT_A_TIME>"Show more"</button>
        </section>
        {move || open.get().map(|old| view! { <SynonymDialog old on_close=move || open.set(None) /> })}
    }
}

fn tags(desk: Desk, all: Memo<Vec<DraftWord>>) -> impl IntoView {
    let tag = move |own: DraftWord| {
        let text = match &own.word.entry {
            Entry::StopWord { word } | Entry::ExactWord { word } => word.clone(),
            Entry::ExactField { field } => field_name(field),
            other => word_sentence(other),
        };
        let label = format!("Remove “{text}”");
        view! { <li class="row entry">{text} {standing(own.standing)} <IconButton glyph=Glyph::Close label on:click=move |_| remove(desk, own.clone()) /></li> }
    };
    view! { <ul class="row wrap tags">{move || all.get().into_iter().map(tag).collect_view()}</ul> }
}

#[component]
fn WordList(label: &'static str, make: fn(String) -> Entry, is_listed: fn(&Entry) -> bool) -> impl IntoView {
    let (desk, round) = (use_desk(), RwSignal::new(0));
    let (all, id) = (words_where(desk, is_listed), StoredValue::new(crate::dom::fresh_id()));
    let on_change = move |text: &str| {
        let entries = text.split([',', ' ']).filter(|word| !word.is_empty()).map(|word| make(word.into()));
        add(
            desk,
            entries.filter(|entry| all.read_untracked().iter().all(|own| own.word.entry != *entry)).collect(),
        )?;
        *round.write() += 1;
        // Enter keeps the focus for the next word. Leaving the field does not.
        if crate::dom::find(&format!("#{} :focus", id.get_value())).is_some() {
            crate::dom::focus_soon(format!("#{} input", id.get_value()));
        }
        Ok(())
    };
    view! {
        {tags(desk, all)}
        // A new field after each addition, which is how it is emptied.
        <div class="adding" id=id.get_value()>
            <For each=move || [round.get()] key=|round| *round let:_round><ParsedField label example="Type, then press Enter" value=String::new() on_change /></For>
        </div>
    }
}

#[component]
fn Typos() -> impl IntoView {
    let desk = use_desk();
    let (set, fields) = (
        words_where(desk, |entry| matches!(entry, Entry::TypoLengths { .. })),
        words_where(desk, |entry| matches!(entry, Entry::ExactField { .. })),
    );
    let lengths = Memo::new(move |_| match set.read().first().map(|own| &own.word.entry) {
        Some(Entry::TypoLengths { one_typo, two_typos }) => [*one_typo, *two_typos],
        _ => Lexicon::USUAL_LENGTHS.into(),
    });
    let length = move |label: &'static str, n: usize| {
        let on_change = move |text: &str| {
            let mut both = lengths.get_untracked();
            both[n] = text.parse().map_err(|_| "Enter a whole number of letters, up to 255.")?;
            add(desk, vec![Entry::TypoLengths { one_typo: both[0], two_typos: both[1] }])
        };
        view! { <ParsedField label value=Signal::derive(move || lengths.get()[n].to_string()) on_change /> }
    };
    let unused = Memo::new(move |_| {
        let is_free = |field: &String| {
            fields.read().iter().all(|own| own.word.entry != Entry::ExactField { field: field.clone() })
        };
        let named = desk
            .catalogue
            .get()
            .fields
            .into_iter()
            .filter(is_free)
            .map(|field| (Some(field.clone()), field_name(&field)));
        options([(None, "Add a field…".to_owned())].into_iter().chain(named))
    });
    let add_field = move |field: Option<String>| {
        _ = add(desk, field.into_iter().map(|field| Entry::ExactField { field }).collect())
    };
    view! {
        <section class="box stack">
            <div class="row"><h2>"Typos"</h2>{move || set.read().first().map(|own| standing(own.standing))}</div>
            <Show when=move || !desk.catalogue.read().forgives_typos>
                <Notice tone=Tone::Info>"This index forgives no typos at all, so these settings do nothing until a developer switches typoTolerance on."</Notice>
            </Show>
            <div class="row top lengths">{length("Letters before one typo is forgiven", 0)} {length("Letters before two are", 1)}</div>
            <h3>"Words that must be spelt exactly"</h3>
            <WordList label="Add exact words" make=|word| Entry::ExactWord { word } is_listed=|entry| matches!(entry, Entry::ExactWord { .. }) />
            <h3>"Fields that must match exactly"</h3>
            <p class="soft">"Such as a product code. Publishing a change makes Meilisearch read every product again."</p>
            {tags(desk, fields)}
            <div class="adding"><Choice label="Add an exact field" options=unused value=|| None on_choose=add_field /></div>
        </section>
    }
}
