//! The bar across the top of an open shop, and whichever screen and dialog are chosen.

mod alerts;

use endcap_api::{Command, ConnectionId};
use leptos::prelude::*;

use super::ads::Ads;
use super::calendar::Calendar;
use super::history::History;
use super::publish::Publish;
use super::results::Results;
use super::rules::Rules;
use super::searches::{Outlook, Searches};
use super::setup::{FirstLook, Setup};
use super::transfer::{Export, Import};
use super::words::Words;
use crate::commands::with_shortcut;
use crate::desk::{Screen, Sheet, use_desk};
use crate::widgets::{Choice, Empty, Glyph, Icon, IconButton, options};

#[component]
pub fn Frame() -> impl IntoView {
    let desk = use_desk();
    let screen = Memo::new(move |_| {
        // The other screens would look empty until the draft has arrived.
        let screen = if desk.has_draft() { desk.screen.get() } else { Screen::Results };
        desk.workspace.with(|open| open.as_ref()?.catalogue.as_ref().map(|_| screen))
    });
    let has_indexes =
        move || desk.workspace.with(|open| open.as_ref().is_some_and(|open| !open.indexes.is_empty()));
    let asks_first = Memo::new(move |_| {
        desk.catalogue.with(|catalogue| catalogue.storefront.asks_first.then(|| catalogue.index.clone()))
    });
    provide_context(Outlook::default());
    // A colleague may have published meanwhile.
    crate::dom::on_window(leptos::ev::focus, move |_| {
        if desk.pending.get_untracked() == 0 && desk.sheet.with_untracked(Option::is_none) {
            desk.catch_up();
        }
    });
    view! {
        <div class="frame">
            <Bar />
            <alerts::Alerts />
            <main>
                // Keyed, or a screen would take over the last one's elements, and how far they were scrolled.
                <For each=move || [screen.get()] key=|screen| *screen children=move |screen| match screen {
                    Some(Screen::Results) => view! { <Results /> }.into_any(),
                    Some(Screen::Rules) => view! { <Rules /> }.into_any(),
                    Some(Screen::Calendar) => view! { <Calendar /> }.into_any(),
                    Some(Screen::Words) => view! { <Words /> }.into_any(),
                    Some(Screen::Ads) => view! { <Ads /> }.into_any(),
                    Some(Screen::Searches) => view! { <Searches /> }.into_any(),
                    Some(Screen::History) => view! { <History /> }.into_any(),
                    Some(Screen::Setup) => view! { <Setup /> }.into_any(),
                    None if untrack(has_indexes) => view! {
                        <Empty glyph=Glyph::Shop title="Choose your products">
                            <p>"None of this server's indexes looks like a shop's products. Choose one in the bar above."</p>
                        </Empty>
                    }
                    .into_any(),
                    None => view! {
                        <Empty glyph=Glyph::Shop title="This server has no products yet">
                            <p>"Once your developer has added an index of products, connect again."</p>
                            <button on:click=move |_| desk.close()>"Back to your shops"</button>
                        </Empty>
                    }
                    .into_any(),
                } />
            </main>
        </div>
        <For each=move || asks_first.get() key=Clone::clone children=|_| view! { <FirstLook /> } />
        {move || desk.sheet.get().map(|sheet| match sheet {
            Sheet::Publish(note) => view! { <Publish note /> }.into_any(),
            Sheet::Export(only) => view! { <Export only /> }.into_any(),
            Sheet::Import(report) => view! { <Import report /> }.into_any(),
        })}
    }
}

#[component]
fn Bar() -> impl IntoView {
    let desk = use_desk();
    let shop = move |part: fn(endcap_api::Workspace) -> String| move || desk.workspace.get().map(part);
    let is_sample =
        move || desk.workspace.get().is_some_and(|open| open.connection.id == ConnectionId::SAMPLE);
    let changes = move || desk.draft.read().changes;
    let tab = move |screen, glyph, text: &'static str, command: Option<Command>| {
        view! {
            <button class="quiet" title=command.map(|command| with_shortcut(text, command)) aria-current=move || (desk.screen.get() == screen).then_some("page") on:click=move |_| desk.screen.set(screen)>
                <Icon glyph />
                {text}
            </button>
        }
    };
    view! {
        <header class="bar">
            <button class="quiet shop" title="Switch shop" on:click=move |_| desk.close()>
                <img src="icon.svg" alt="Switch shop:" />
                <span>
                    <strong class="clip">{shop(|open| open.connection.name)}</strong>
                    <span class="hint clip" class:sample=is_sample>{shop(|open| open.server)}</span>
                </span>
            </button>
            <IndexPicker />
            <nav class="row grow" aria-label="Screens">
                {tab(Screen::Results, Glyph::Grid, "Results", Some(Command::ShowResults))}
                {tab(Screen::Rules, Glyph::List, "Rules", Some(Command::ShowRules))}
                {tab(Screen::Calendar, Glyph::Calendar, "Calendar", Some(Command::ShowCalendar))}
                {tab(Screen::Words, Glyph::Pencil, "Words", Some(Command::ShowWords))}
                <Show when=move || desk.has_ads()>{tab(Screen::Ads, Glyph::Tag, "Ads", None)}</Show>
                {tab(Screen::Searches, Glyph::Chart, "Searches", Some(Command::ShowSearches))}
                {tab(Screen::History, Glyph::Clock, "History", Some(Command::ShowHistory))}
                {tab(Screen::Setup, Glyph::Sliders, "Setup", Some(Command::ShowSetup))}
            </nav>
            <IconButton glyph=Glyph::Undo label="Undo" attr:title=with_shortcut("Undo", Command::Undo) disabled=Signal::derive(move || !desk.draft.read().can_undo) on:click=move |_| desk.undo() />
            <IconButton glyph=Glyph::Redo label="Redo" attr:title=with_shortcut("Redo", Command::Redo) disabled=Signal::derive(move || !desk.draft.read().can_redo) on:click=move |_| desk.redo() />
            <button class="publish" hidden=move || !desk.has_draft() title=with_shortcut("Review and publish", Command::Publish) class:primary=move || { changes() > 0 } on:click=move |_| desk.sheet.set(Some(Sheet::review()))>
                {move || match changes() {
                    0 => view! { <Icon glyph=Glyph::Check /> "All published" }.into_any(),
                    n => view! { "Review and publish" <span class="count">{crate::figures::grouped(n as u64)}</span> }.into_any(),
                }}
            </button>
        </header>
    }
}

/// Shown only where there is a choice to make.
#[component]
fn IndexPicker() -> impl IntoView {
    let desk = use_desk();
    let open_index = Memo::new(move |_| {
        desk.workspace.with(|open| Some(open.as_ref()?.catalogue.as_ref()?.index.clone()))
    });
    let choices = Memo::new(move |_| {
        let Some(open) = desk.workspace.get() else { return Vec::new() };
        let labelled = open.indexes.iter().map(|index| {
            let label = open.index_labels.get(index).cloned().unwrap_or_else(|| index.to_string());
            (Some(index.clone()), label)
        });
        let mut choices = options(labelled);
        if open.catalogue.is_none() {
            choices.insert(0, (None, "Choose an index…".into()));
        }
        choices
    });
    let choose = move |index| {
        if let Some(index) = index {
            desk.choose_index(index);
        }
    };
    view! {
        <Show when=move || { choices.read().len() > 1 }>
            <Choice
                label="Index"
                attr:title=move || open_index.get().map(|index| index.to_string())
                options=choices
                value=move || open_index.get()
                on_choose=choose
            />
        </Show>
    }
}
