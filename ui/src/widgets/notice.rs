use endcap_api::{Error, Status};
use endcap_rules::review::{Code, Finding, Fix};
use leptos::prelude::*;

use super::{Glyph, Icon};
use crate::desk::use_desk;

#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Good,
    Warn,
    Bad,
    Info,
    Plain,
}

impl Tone {
    pub fn class(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Warn => "warn",
            Self::Bad => "bad",
            Self::Info => "info",
            Self::Plain => "plain",
        }
    }

    pub fn of(finding: &Finding) -> Self {
        match finding.code {
            // Not having finished is no mistake.
            Code::Incomplete => Self::Info,
            code if code.blocks() => Self::Bad,
            _ => Self::Warn,
        }
    }

    fn glyph(self) -> Glyph {
        match self {
            Self::Good => Glyph::Check,
            Self::Warn | Self::Bad => Glyph::Alert,
            Self::Info | Self::Plain => Glyph::Info,
        }
    }
}

#[component]
pub fn Notice(tone: Tone, children: Children) -> impl IntoView {
    view! {
        <div class=format!("notice {}", tone.class())>
            <Icon glyph=tone.glyph() />
            <div class="grow">{children()}</div>
        </div>
    }
}

/// A form's refusal is a field's name and the reason. This shows it, if it is about `field`.
pub fn refusal_at(refusal: RwSignal<Option<(&'static str, String)>>, field: &'static str) -> impl IntoView {
    move || {
        let (_, why) = refusal.get().filter(|(own, _)| *own == field)?;
        Some(view! { <div role="alert"><Notice tone=Tone::Bad>{why}</Notice></div> })
    }
}

#[component]
pub fn FindingNotice(finding: Finding) -> impl IntoView {
    view! { <Notice tone=Tone::of(&finding)>{finding.message} " " <FixButton fix=finding.fix /></Notice> }
}

#[component]
pub fn FixButton(fix: Option<Fix>) -> impl IntoView {
    let desk = use_desk();
    // A fix holds the rule as it was last saved, so it waits for edits that are on their way.
    let is_outdated = move || desk.pending.get() > 0;
    fix.map(|Fix { label, edit }| {
        view! { <button class="small fix" disabled=is_outdated on:click=move |_| desk.edit(edit.clone())>{label}</button> }
    })
}

#[component]
pub fn Pill(tone: Tone, children: Children) -> impl IntoView {
    view! { <span class=format!("pill {}", tone.class())>{children()}</span> }
}

/// Only a published rule is said to be live.
#[component]
pub fn StatusPill(status: Status, is_published: bool) -> impl IntoView {
    let state = match status {
        Status::Running => is_published.then_some((Tone::Good, "Live")),
        Status::Scheduled => Some((Tone::Info, "Scheduled")),
        Status::Expired => Some((Tone::Plain, "Expired")),
        Status::Paused => Some((Tone::Plain, "Paused")),
        Status::NotReady => Some((Tone::Bad, "Not ready")),
    };
    let unpublished = (!is_published && status != Status::NotReady).then_some((Tone::Warn, "Unpublished"));
    state.into_iter().chain(unpublished).map(|(tone, text)| view! { <Pill tone>{text}</Pill> }).collect_view()
}

#[component]
pub fn Empty(glyph: Glyph, #[prop(into)] title: String, children: Children) -> impl IntoView {
    view! {
        <div class="empty">
            <Icon glyph />
            <strong>{title}</strong>
            {children()}
        </div>
    }
}

#[component]
pub fn Failure(
    #[prop(into)] title: String,
    error: Error,
    retry: impl Fn() + Send + 'static,
) -> impl IntoView {
    view! {
        <div role="alert" class="failure">
            <Empty glyph=Glyph::Alert title>
                <p>{error.message}</p>
                <button on:click=move |_| retry()>"Try again"</button>
            </Empty>
        </div>
    }
}

#[component]
pub fn Loading(#[prop(into)] text: Signal<String>) -> impl IntoView {
    view! {
        <p class="loading" role="status">
            <span class="spinner"></span>
            {text}
        </p>
    }
}
