use endcap_api::{Badge, Doubt, Placed};
use endcap_rules::model::ProductId;
use endcap_rules::wording::money;
use leptos::prelude::*;
use leptos::{ev, html};

use super::Preview;
use super::actions::Actions;
use super::column::Side;
use crate::desk::use_desk;
use crate::dom;
use crate::drag::Drag;
use crate::widgets::{CardBody, Glyph, Icon, MenuButton, Menus, Pill, Tone};

/// One product of one side. It is keyed by id, so it follows the product as the list changes.
#[component]
pub(super) fn Tile(preview: Preview, side: Side, id: ProductId) -> impl IntoView {
    let (actions, drag, menus) =
        (expect_context::<Actions>(), expect_context::<Drag>(), expect_context::<Menus>());
    let (is_draft, node) = (side == Side::Draft, NodeRef::<html::Li>::new());
    // Another index's product is arranged in that index.
    let (desk, own_id, is_elsewhere) = (use_desk(), StoredValue::new(id.clone()), id.as_str().contains('/'));
    let hit = preview
        .part(move |comparison| side.of(comparison).hits.iter().find(|hit| hit.card.id == id).cloned());
    let card = Memo::new(move |_| hit.get().map(|hit| hit.card).unwrap_or_default());
    let position = Memo::new(move |_| hit.read().as_ref().map_or(0, |hit| hit.position));
    let pinned_by = move || hit.read().as_ref().and_then(|hit| hit.pinned_by.clone());
    // Every keystroke makes new tiles, and few are ever approached, so their buttons wait until then.
    let has_tools = RwSignal::new(false);
    let approach = move || {
        if is_draft && !is_elsewhere && !has_tools.get_untracked() {
            has_tools.set(true);
        }
    };
    let change = preview.part(move |comparison| {
        let is_on_other_page = |id| {
            if is_draft { Side::Live } else { Side::Draft }
                .of(comparison)
                .hits
                .iter()
                .any(|other| other.card.id == id)
        };
        let is_certain = !comparison.doubts(Doubt::Order);
        hit.get().and_then(|hit| change(&hit, side, is_on_other_page(hit.card.id.clone()), is_certain))
    });

    // Moving an element takes the focus from it.
    Effect::new(move || {
        hit.with(|_| ());
        if let Some(tile) = node.get().filter(|_| is_draft && actions.follows(&own_id.get_value())) {
            request_animation_frame(move || {
                // By now the user may be typing, and a card would take the letters for shortcuts.
                if dom::focused_field().is_none() && dom::find("dialog[open], .menu").is_none() {
                    dom::focus(&tile);
                }
            });
        }
    });
    let on_key = move |event: ev::KeyboardEvent| {
        let Some((tile, hit)) = node.get_untracked().zip(hit.get_untracked()) else { return };
        if !is_draft
            || is_elsewhere && !event.key().starts_with("Arrow")
            || is_elsewhere && event.shift_key()
            || dom::target_of(&event).is_none_or(|target| target != **tile)
            || event.ctrl_key()
            || event.meta_key()
        {
            return;
        }
        match (event.key().as_str(), event.shift_key()) {
            ("Enter" | " " | "ContextMenu", _) => menus.open((**tile).clone(), actions.menu(&hit)),
            ("ArrowLeft", true) => actions.pin(&hit.card, hit.position.saturating_sub(1)),
            ("ArrowRight", true) => actions.pin(&hit.card, hit.position + 1),
            ("ArrowLeft", false) => tile.previous_element_sibling().iter().for_each(dom::focus),
            ("ArrowRight", false) => tile.next_element_sibling().iter().for_each(dom::focus),
            ("f" | "F", _) => actions.pin(&hit.card, 1),
            ("p" | "P", _) => actions.toggle_pin(&hit),
            _ => return,
        }
        event.prevent_default();
    };
    let on_right_click = move |event: ev::MouseEvent| {
        event.prevent_default();
        if let Some((tile, hit)) =
            node.get_untracked().zip(hit.get_untracked()).filter(|_| is_draft && !is_elsewhere)
        {
            menus.open((**tile).clone(), actions.menu(&hit));
        }
    };

    view! {
        <li
            node_ref=node
            class="card"
            class:pinned=move || pinned_by().is_some()
            class:over=move || is_draft && drag.over.get() == Some(position.get())
            tabindex=is_draft.then_some("0")
            data-drop=move || is_draft.then(|| position.get())
            on:pointerdown=move |event| if !is_elsewhere { drag.begin(&event, actions.cargo(card.get_untracked())) }
            on:pointerover=move |_| approach()
            on:focus=move |_| approach()
            on:keydown=on_key
            on:contextmenu=on_right_click
        >
            <span class="place" title=move || pinned_by().map(|source| format!("Pinned by “{}”", source.label))>
                {move || pinned_by().map(|_| view! { <Icon glyph=Glyph::Pin /><span class="unseen">"Pinned at"</span> })}
                {position}
            </span>
            {move || view! { <CardBody card=card.get() /> }}
            {move || change.get().map(|(class, text)| view! { <span class=format!("change pill {class}")>{text}</span> })}
            {move || hit.read().as_ref().and_then(|hit| badges(hit, &desk.catalogue.read().cards.currency))}
            {move || has_tools.get().then(|| view! {
                <span class="tools">
                    <button
                        class="small"
                        aria-label=move || format!("Put first: {}", card.read().title)
                        hidden=move || position.get() == 1 && pinned_by().is_some()
                        on:click=move |_| actions.pin(&card.get_untracked(), 1)
                    >
                        "Put first"
                    </button>
                    <MenuButton label=Signal::derive(move || format!("More for {}", card.read().title)) items=move || hit.get().map(|hit| actions.menu(&hit)).unwrap_or_default() />
                </span>
            })}
        </li>
    }
}

fn badges(hit: &Placed, currency: &str) -> Option<impl IntoView + use<>> {
    let badge = hit.badge.as_ref().map(|badge| match badge {
        Badge::Sponsored(price) => (Tone::Warn, format!("Sponsored {}", money(*price, currency))),
        Badge::Boosted => (Tone::Info, "Boosted".into()),
        Badge::Buried => (Tone::Plain, "Buried".into()),
        Badge::Label(text) => (Tone::Good, text.clone()),
        Badge::Elsewhere(index) => (Tone::Plain, format!("In {index}")),
    });
    let distance = hit.metres.map(|metres| {
        if metres < 1000 { format!("{metres} m") } else { format!("{:.1} km", metres as f64 / 1000.0) }
    });
    let pills = badge.into_iter().chain(distance.map(|text| (Tone::Plain, text)));
    let pills: Vec<_> = pills.map(|(tone, text)| view! { <Pill tone>{text}</Pill> }).collect();
    (!pills.is_empty()).then(|| view! { <span class="badges">{pills}</span> })
}

/// How a product differs from the other side. One that only makes room for a pin is marked quietly.
fn change(
    hit: &Placed,
    side: Side,
    is_on_other_page: bool,
    is_certain: bool,
) -> Option<(&'static str, String)> {
    match (side, hit.counterpart) {
        (Side::Live, _) if is_on_other_page => None,
        (Side::Live, Some(to)) => Some(("warn", format!("Goes to {to}"))),
        (Side::Live, None) => Some(("warn", if is_certain { "Leaves" } else { "May go" }.into())),
        (Side::Draft, None) => Some(("good", "New here".into())),
        (Side::Draft, Some(from)) if from == hit.position => None,
        (Side::Draft, Some(from)) => Some((
            if hit.pinned_by.is_some() || !is_on_other_page { "good" } else { "shifted" },
            format!("was {from}"),
        )),
    }
}
