use std::mem::discriminant;

use endcap_rules::model::{Action, Banner, Fallback, Redirect, Rewrite, Selection};
use leptos::prelude::*;

use super::Form;
use super::banner::{BannerFields, RedirectFields};
use super::gateway::{FallbackFields, RewriteFields};
use super::products::{Picker, Pins, SelectionFields};
use crate::desk::Screen;
use crate::widgets::{Glyph, Icon, IconButton};

/// One action of the open rule, by its place in the list.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub form: Form,
    pub n: usize,
}

impl Slot {
    pub fn part<T: Default + PartialEq + Send + Sync + 'static>(
        self,
        part: impl Fn(&Action) -> Option<T> + Send + Sync + 'static,
    ) -> Memo<T> {
        self.form.part(move |rule| rule.actions.get(self.n).and_then(&part).unwrap_or_default())
    }

    /// Keystrokes in one `field` are undone together.
    pub fn change(self, field: Option<&str>, change: impl FnOnce(&mut Action)) {
        let burst = field.map(|field| self.path(field));
        self.form.desk.edit_open_rule(burst.as_deref(), |rule| {
            rule.actions.get_mut(self.n).map(change).unwrap_or_default()
        });
    }

    pub fn findings(self, fields: &'static [&'static str]) -> impl IntoView {
        self.form.findings(move |path| fields.iter().any(|field| self.path(field) == path))
    }

    fn path(self, field: &str) -> String {
        format!("actions[{}].{field}", self.n)
    }
}

#[component]
pub(super) fn Actions(form: Form) -> impl IntoView {
    let desk = form.desk;

    let others = form.part(|rule| {
        let numbered =
            rule.actions.iter().enumerate().filter(|(_, action)| !matches!(action, Action::Pin(_)));
        numbered.map(|(n, action)| (n, discriminant(action))).collect::<Vec<_>>()
    });
    let (pinned, has_redirect) = (
        form.part(|rule| rule.pins().map(|pin| pin.id.clone()).collect::<Vec<_>>()),
        form.part(|rule| rule.redirect().is_some()),
    );
    let add = move |glyph, text, action: fn() -> Action, is_offered: Signal<bool>| {
        let add = move |_| {
            form.change(|rule| rule.actions.push(action()));
            crate::dom::focus_soon(".editor .action:last-of-type :is(input, select)");
        };
        view! { <button hidden=move || !is_offered.get() on:click=add><Icon glyph />{text}</button> }
    };
    let scales = Signal::derive(move || desk.abilities.get().scales);
    let has_gateway = Signal::derive(move || desk.abilities.get().gateway);
    let beyond_reach = move || match scales.get() {
        true => "Changing the search, fallbacks for empty results and more kinds of match need the gateway. ",
        false => {
            "Boosting, burying, hiding, changing the search, fallbacks and more kinds of match need the gateway. "
        }
    };
    let toggle_pins = move |ids: Vec<_>| {
        form.change(|rule| {
            for id in ids {
                if rule.pins().any(|pin| pin.id == id) {
                    rule.unpin(&id)
                } else {
                    rule.pin(id, rule.first_free_position())
                }
            }
        });
    };
    view! {
        <Pins form />
        <For each=move || others.get() key=Clone::clone children=move |(n, _)| view! { <Other place=Slot { form, n } /> } />
        {form.findings(|field| field == "actions")}
        <div class="row wrap">
            <button on:click=move |_| desk.picking.set(Some(desk.visit.get_untracked().query))><Icon glyph=Glyph::Pin />"Pin products"</button>
            {add(Glyph::Banner, "Banner", || Action::Banner(Banner::default()), true.into())}
            {add(Glyph::Redirect, "Redirect", || Action::Redirect(Redirect::default()), Signal::derive(move || !has_redirect.get()))}
            {add(Glyph::Up, "Boost", || Action::Boost(Selection::default()), scales)}
            {add(Glyph::Down, "Bury", || Action::Bury(Selection::default()), scales)}
            {add(Glyph::Hide, "Hide", || Action::Hide(Selection::default()), scales)}
            {add(Glyph::Pencil, "Change the search", || Action::Rewrite(Rewrite::default()), has_gateway)}
            {add(Glyph::Search, "If nothing is found", || Action::Fallback(Fallback::Search { query: String::new() }), has_gateway)}
        </div>
        <p class="hint" hidden=has_gateway>{beyond_reach}<button class="link" on:click=move |_| desk.screen.set(Screen::Setup)>"About the gateway"</button></p>
        {move || desk.picking.get().map(|query| view! {
            <Picker title="Pin products" query chosen=pinned on_toggle=toggle_pins on_close=move || desk.picking.set(None) />
        })}
    }
}

#[component]
fn Other(place: Slot) -> impl IntoView {
    let action =
        place.form.desk.editing.get_untracked().and_then(|rule| rule.actions.get(place.n).cloned())?;
    let needs_snippet = matches!(action, Action::Banner(_) | Action::Redirect(_));
    let (glyph, title, fields) = match action {
        Action::Banner(_) => (Glyph::Banner, "Banner", view! { <BannerFields place /> }.into_any()),
        Action::Redirect(_) => (Glyph::Redirect, "Redirect", view! { <RedirectFields place /> }.into_any()),
        Action::Hide(_) => {
            (Glyph::Hide, "Hide", view! { <SelectionFields place strengths=&[] /> }.into_any())
        }
        Action::Boost(_) => {
            (Glyph::Up, "Boost", view! { <SelectionFields place strengths=&[1.2, 2.0, 5.0] /> }.into_any())
        }
        Action::Bury(_) => {
            (Glyph::Down, "Bury", view! { <SelectionFields place strengths=&[0.8, 0.5, 0.2] /> }.into_any())
        }
        Action::Rewrite(_) => {
            (Glyph::Pencil, "Change the search", view! { <RewriteFields place /> }.into_any())
        }
        Action::Fallback(_) => {
            (Glyph::Search, "If nothing is found", view! { <FallbackFields place /> }.into_any())
        }
        Action::Pin(_) => return None,
    };
    let remove = move |_| place.form.change(|rule| drop(rule.actions.drain(place.n..=place.n)));
    Some(view! {
        <section class="action stack">
            <div class="row">
                <Icon glyph />
                <h3 class="grow">{title}</h3>
                <IconButton glyph=Glyph::Trash label=format!("Remove “{title}”") on:click=remove />
            </div>
            {place.findings(&["type"])}
            {fields}
            <p class="hint" hidden=move || !needs_snippet || place.form.desk.abilities.get().gateway>
                "Shoppers see this once your developer has added Endcap's snippet to the shop. "
                <button class="link" on:click=move |_| place.form.desk.screen.set(Screen::Setup)>"Get the snippet"</button>
            </p>
        </section>
    })
}
