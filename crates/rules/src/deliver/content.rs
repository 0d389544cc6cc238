//! Banners and redirects as documents of the companion index.

use serde::{Deserialize, Serialize};

use super::digest;
use crate::engine::filter::Filter;
use crate::engine::{NativePin, submitted_form};
use crate::model::{Banner, Facets, IndexName, Placement, ProductId, Redirect, Rule, Tone};

pub const CONTENT_INDEX: &str = "endcap_content";
/// How many documents the storefront snippet asks for.
pub const CONTENT_HITS: usize = 50;

/// Storefronts read these fields, so none may be renamed or dropped.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Content {
    pub id: ProductId,
    /// The product index whose searches it belongs to.
    pub index: IndexName,
    pub facets: Facets,
    #[serde(flatten)]
    pub payload: Payload,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Payload {
    Banner {
        title: String,
        text: String,
        image: String,
        link: String,
        button: String,
        placement: Placement,
        tone: Tone,
    },
    Redirect {
        url: String,
        carry_query: bool,
        phrases: Vec<String>,
    },
}

impl From<Banner> for Payload {
    fn from(Banner { title, text, image, link, button, placement, tone }: Banner) -> Self {
        Self::Banner { title, text, image, link, button, placement, tone }
    }
}

impl Content {
    /// The redirect first, then the banners in order.
    pub(super) fn of(rule: &Rule) -> Vec<Self> {
        let redirect = rule.redirect().map(|Redirect { url, carry_query }| {
            let phrases = rule.phrases().iter().map(|phrase| submitted_form(phrase)).collect();
            (
                "redirect".to_owned(),
                Payload::Redirect { url: url.clone(), carry_query: *carry_query, phrases },
            )
        });
        let banners =
            rule.banners().enumerate().map(|(n, banner)| (format!("banner {n}"), banner.clone().into()));
        let document = |(part, payload): (String, Payload)| Self {
            id: digest(&[rule.id.as_str(), &part]).into(),
            index: rule.index.clone(),
            facets: rule.when.facets.clone(),
            payload,
        };
        redirect.into_iter().chain(banners).map(document).collect()
    }
}

/// A rule's documents take different slots, since the server orders a tie at random. Redirects all
/// take the first, so that rank alone decides between them.
pub(super) fn pins(content: &[Content]) -> Vec<NativePin> {
    let first =
        u32::from(!content.iter().any(|document| matches!(document.payload, Payload::Redirect { .. })));
    let pin = |(document, slot): (&Content, u32)| NativePin {
        index: Some(CONTENT_INDEX.into()),
        id: document.id.clone(),
        slot,
    };
    content.iter().zip(first..).map(pin).collect()
}

/// What a storefront makes of the documents that a search pinned.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Shown {
    pub banners: Vec<Banner>,
    /// Where the shopper goes on submitting the search.
    pub redirect: Option<String>,
}

impl Shown {
    pub fn new<'a>(
        pinned: impl IntoIterator<Item = &'a Content>,
        index: &IndexName,
        query: &str,
        filter: &Filter,
    ) -> Self {
        let applies = |document: &&Content| {
            document.index == *index
                && (document.facets.is_empty() || filter.selects(&document.facets) == Some(true))
        };
        let mut shown = Self::default();
        for document in pinned.into_iter().filter(applies) {
            match document.payload.clone() {
                Payload::Banner { title, text, image, link, button, placement, tone } => {
                    shown.banners.push(Banner { title, text, image, link, button, placement, tone });
                }
                Payload::Redirect { url, carry_query, phrases }
                    if phrases.contains(&submitted_form(query)) =>
                {
                    shown.redirect.get_or_insert_with(|| Redirect { url, carry_query }.destination(query));
                }
                Payload::Redirect { .. } => {}
            }
        }
        shown
    }
}
