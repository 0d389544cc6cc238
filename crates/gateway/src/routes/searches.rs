//! The searches in one request, whichever of the three forms it has.

use endcap_pipeline::{Ask, Object};
use endcap_rules::model::IndexName;
use serde::Deserialize;
use serde_json::Value;

use crate::recorder::Seen;

/// More of a search's text than this is never kept.
const RECORDED_CHARS: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Single,
    Multi,
    Federated,
}

pub(super) struct Searches {
    pub form: Form,
    pub asks: Vec<Ask>,
    /// What a multi-search has beside its queries and its federation.
    pub parameters: Object,
}

impl Searches {
    /// `index` is the route's, and a multi-search has none.
    pub fn new(mut body: Object, index: Option<IndexName>) -> Option<Self> {
        if let Some(index) = index {
            body.insert("indexUid".into(), index.as_str().into());
            return Some(Self {
                form: Form::Single,
                asks: vec![Ask::single(body)],
                parameters: Object::new(),
            });
        }
        let queries: Vec<Object> = serde_json::from_value(body.shift_remove("queries")?).ok()?;
        let (form, asks) =
            match serde_json::from_value(body.shift_remove("federation").unwrap_or_default()).ok()? {
                None => (Form::Multi, queries.into_iter().map(Ask::single).collect()),
                federation => (Form::Federated, vec![Ask { federation, queries }]),
            };
        Some(Self { form, asks, parameters: body })
    }

    pub fn queries(&self) -> impl Iterator<Item = &Object> {
        self.asks.iter().flat_map(|ask| &ask.queries)
    }

    /// For each search, whether a reply that the rules have not touched says that it found nothing.
    pub fn emptiness(&self, reply: &[u8]) -> Vec<Option<bool>> {
        #[derive(Deserialize)]
        struct Several {
            results: Vec<One>,
        }
        #[derive(Deserialize)]
        struct One {
            #[serde(rename = "estimatedTotalHits", alias = "totalHits")]
            total: Option<u64>,
        }
        if self.form == Form::Multi {
            let results =
                serde_json::from_slice(reply).map_or(Vec::new(), |several: Several| several.results);
            return results.into_iter().map(|one| one.total.map(|total| total == 0)).collect();
        }
        // The total comes after the hits, which need not be parsed for its sake.
        const END_OF_NAME: &[u8] = b"otalHits\":";
        let total = memchr::memmem::rfind(reply, END_OF_NAME)
            .and_then(|at| reply[at + END_OF_NAME.len()..].trim_ascii_start().first());
        vec![total.map(|digit| *digit == b'0')]
    }

    /// What counts as a shopper's search: a first page with room for products, once for each text and index.
    pub fn seen(&self, mut facts: impl FnMut(usize, &mut Seen)) -> Vec<Seen> {
        let mut all: Vec<Seen> = Vec::new();
        for (n, ask) in self.asks.iter().enumerate() {
            let Some(query) = ask.queries.first() else { continue };
            let number = |name| ask.federation.as_ref().unwrap_or(query).get(name).and_then(Value::as_u64);
            let is_first_page = number("offset").is_none_or(|offset| offset == 0)
                && number("page").is_none_or(|page| page == 1);
            let has_room = number("hitsPerPage").or(number("limit")) != Some(0);
            let text = |name| query.get(name).and_then(Value::as_str).unwrap_or_default();
            let (index, text) =
                (text("indexUid").to_owned(), text("q").chars().take(RECORDED_CHARS).collect());
            let is_repeat = all.iter().any(|earlier| earlier.index == index && earlier.text == text);
            if is_first_page && has_room && !is_repeat && !IndexName::from(&index).is_endcaps() {
                let mut seen = Seen { index, text, finds_nothing: None, rules: Vec::new() };
                facts(n, &mut seen);
                all.push(seen);
            }
        }
        all
    }
}
