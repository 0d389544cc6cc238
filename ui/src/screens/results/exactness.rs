//! The label that says how far the draft's results can be trusted.

use endcap_api::{Comparison, Doubt};
use leptos::prelude::*;

use super::Preview;
use crate::desk::{Screen, use_desk};
use crate::widgets::{Glyph, Icon, Pill, Tone};

#[derive(Clone, Copy, Default, PartialEq)]
enum Label {
    /// The answer on show is for an earlier search or draft, so nothing is claimed.
    #[default]
    Updating,
    NotCertain,
    SomethingLeftOut,
    /// No profile says what the storefront adds to a search.
    ExactForPlainSearch,
    Exact,
    SameAsLive,
}

impl Label {
    fn of(comparison: &Comparison) -> Self {
        if comparison.doubts(Doubt::Order) || comparison.doubts(Doubt::Content) {
            Self::NotCertain
        } else if comparison.doubts(Doubt::LeftOut) {
            Self::SomethingLeftOut
        } else if comparison.is_plain_search {
            Self::ExactForPlainSearch
        } else if comparison.differs() {
            Self::Exact
        } else {
            Self::SameAsLive
        }
    }
}

#[component]
pub(super) fn Exactness(preview: Preview) -> impl IntoView {
    let desk = use_desk();
    let answered = preview.part(Label::of);
    let label = Memo::new(move |_| {
        let is_stale = preview.is_stale.get() || desk.pending.get() > 0;
        if is_stale { Label::Updating } else { answered.get() }
    });
    let pill = |tone, glyph, text: &'static str| view! { <Pill tone><Icon glyph />{text}</Pill> }.into_any();
    move || match label.get() {
        Label::Updating => pill(Tone::Plain, Glyph::Clock, "Updating…"),
        Label::NotCertain => pill(Tone::Warn, Glyph::Alert, "Not certain"),
        Label::SomethingLeftOut => pill(Tone::Warn, Glyph::Alert, "Something left out"),
        Label::Exact => pill(Tone::Good, Glyph::Check, "Exact preview"),
        Label::SameAsLive => pill(Tone::Plain, Glyph::Check, "Same as live"),
        Label::ExactForPlainSearch => view! {
            <button
                class="pill info"
                title="Your storefront may add filters or a sort. Tell Endcap about it on Setup."
                on:click=move |_| desk.screen.set(Screen::Setup)
            >
                "Exact for a plain search"
                <Icon glyph=Glyph::Forward />
            </button>
        }
        .into_any(),
    }
}
