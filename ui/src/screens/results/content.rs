//! Banners and redirects, drawn as a storefront might.

use endcap_rules::deliver::Shown;
use endcap_rules::model::{Banner, Placement, Tone};
use leptos::prelude::*;

use crate::widgets::{Glyph, Icon, Picture};

#[component]
pub(super) fn Banners(shown: Memo<Shown>, placement: Placement) -> impl IntoView {
    let banner = move |Banner { title, text, image, link, button, tone, .. }| {
        let tone = match tone {
            Tone::Promotional => "banner promotion",
            Tone::Informational => "banner info",
            Tone::Warning => "banner warn",
        };
        view! {
            <div class=tone title=(!link.is_empty()).then(|| format!("Links to {link}"))>
                {(!image.is_empty()).then(|| view! { <Picture address=Some(image) /> })}
                <div class="grow"><strong>{title}</strong><p>{text}</p></div>
                {(!button.is_empty()).then(|| view! { <span class="call">{button}</span> })}
            </div>
        }
    };
    move || {
        let here: Vec<_> = shown
            .get()
            .banners
            .into_iter()
            .filter(|banner| banner.placement == placement)
            .map(banner)
            .collect();
        (!here.is_empty()).then(
            || view! { <div class="stack tight" class:sidebar=placement == Placement::Sidebar>{here}</div> },
        )
    }
}

#[component]
pub(super) fn RedirectNotice(shown: Memo<Shown>) -> impl IntoView {
    move || {
        shown.get().redirect.map(|url| {
            view! {
                <div class="banner info redirect">
                    <Icon glyph=Glyph::Redirect />
                    <div class="grow"><p>"Submitting this search goes to"</p><strong>{url}</strong></div>
                </div>
            }
        })
    }
}
