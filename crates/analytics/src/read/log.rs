//! Meilisearch's debug log, in its JSON and its human form.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::LazyLock;

use endcap_api::DateOrder;
use endcap_files::cells::{self, When};
use endcap_rules::model::IndexName;
use regex::Regex;
use serde::Deserialize;

use super::debug_text::fields;
use super::sink::Skip;
use crate::fold::{Search, Typist};

/// How many requests may be under way at once before the oldest is forgotten.
const REMEMBERED: usize = 256;

static COLOUR: LazyLock<Regex> = LazyLock::new(|| Regex::new("\x1b\\[[0-9;]*m").expect("a fixed pattern"));
static HUMAN: LazyLock<Regex> = LazyLock::new(|| {
    let request = r"HTTP request\{method=(?<method>\w+) .*?route=(?<route>\S*) .*?user_agent=(?<agent>.*?)(?: status_code=(?<status>\d+).*?)?\}:\S* ";
    let event = r"(?<message>Search post|Search get|Multi-search|Federated-search) (?:request_uid=(?<uid>\S+) )?(?<field>parameters|returns)=";
    let pattern =
        format!(r"(?<time>\d{{4}}-\d\d-\d\dT\S+) +[A-Z]+ (?:{request})?meilisearch[a-z_:]*: (?:{event})?");
    Regex::new(&pattern).expect("a fixed pattern")
});

pub(super) fn is_log(head: &str) -> bool {
    let is_entry = |line: &str| {
        line.contains("\"target\"") && line.contains("\"level\"") && line.contains("\"fields\"")
            || HUMAN.is_match(&COLOUR.replace_all(line, ""))
    };
    head.lines().take(500).any(is_entry)
}

pub(crate) enum Line {
    Searches {
        searches: Vec<Search>,
        typist: Typist,
        at: Option<When>,
        left_out: Vec<Skip>,
    },
    Skipped(Skip),
    /// The log has much besides searches.
    Other,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Entry<'a> {
    #[serde(borrow)]
    timestamp: Cow<'a, str>,
    fields: Fields,
    span: Request,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Fields {
    message: String,
    request_uid: String,
    parameters: Option<String>,
    returns: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Request {
    method: String,
    route: String,
    user_agent: String,
    status_code: Option<u16>,
}

#[derive(Default)]
pub(crate) struct LogReader {
    /// A federated result has no text, so its request's first query is kept until it comes.
    asked: VecDeque<(String, Search)>,
    /// Results whose request has not yet closed. A request that closes without one was not logged.
    unclosed: [u32; 2],
}

impl LogReader {
    pub fn read(&mut self, line: &str) -> Line {
        let entry = if line.starts_with('{') {
            serde_json::from_str(line).ok()
        } else {
            Some(human(line).unwrap_or_default())
        };
        let Some(Entry { timestamp, fields, span }) = entry else { return Line::Skipped(Skip::BadLine) };
        let is_multi = span.route.ends_with("/multi-search")
            || matches!(fields.message.as_str(), "Multi-search" | "Federated-search");
        let is_endcaps = span.user_agent.starts_with("Endcap/");
        let unclosed = &mut self.unclosed[usize::from(is_multi)];
        if !is_multi && !fields.message.starts_with("Search ") && !span.route.ends_with("/search") {
            return Line::Other;
        }
        match (fields.parameters, fields.returns) {
            (_, Some(_)) if is_endcaps => Line::Skipped(Skip::Endcaps),
            _ if is_endcaps => Line::Other,
            (_, Some(returns)) if returns.starts_with("Err(") => Line::Other,
            (_, Some(returns)) => {
                *unclosed = unclosed.saturating_add(1);
                let asked = self
                    .asked
                    .iter()
                    .rposition(|(uid, _)| *uid == fields.request_uid)
                    .and_then(|n| self.asked.remove(n));
                let index = span.route.strip_suffix("/search").and_then(|start| start.rsplit('/').next());
                let (searches, left_out) = results(&returns, index, asked.map(|(_, search)| search));
                Line::Searches {
                    searches,
                    typist: Typist::new(None, &span.user_agent),
                    at: cells::when(&timestamp, DateOrder::YearFirst),
                    left_out,
                }
            }
            (Some(parameters), None) => {
                if is_multi && self.asked.back().is_none_or(|(uid, _)| *uid != fields.request_uid) {
                    let field = |name| {
                        self::fields(&parameters)
                            .find(|field| field.0 == name)
                            .and_then(|field| field.1.text())
                    };
                    self.asked.push_back((
                        fields.request_uid,
                        Search {
                            index: field("index_uid"),
                            ..Search::one(field("q").unwrap_or_default(), None)
                        },
                    ));
                    self.asked.drain(..self.asked.len().saturating_sub(REMEMBERED));
                }
                Line::Other
            }
            (None, None) if span.status_code != Some(200) || span.method == "OPTIONS" => Line::Other,
            (None, None) => match unclosed.checked_sub(1) {
                None => Line::Skipped(Skip::Unlogged),
                Some(fewer) => {
                    *unclosed = fewer;
                    Line::Other
                }
            },
        }
    }
}

fn human(line: &str) -> Option<Entry<'static>> {
    let line = COLOUR.replace_all(line, "");
    let found = HUMAN.captures(&line)?;
    let part = |name| found.name(name).map(|part| part.as_str().to_owned()).unwrap_or_default();
    let value = |field| (part("field") == field).then(|| line[found.get_match().end()..].to_owned());
    Some(Entry {
        timestamp: part("time").into(),
        fields: Fields {
            message: part("message"),
            request_uid: part("uid"),
            parameters: value("parameters"),
            returns: value("returns"),
        },
        span: Request {
            method: part("method"),
            route: part("route"),
            user_agent: part("agent"),
            status_code: part("status").parse().ok(),
        },
    })
}

/// Each result ends with its total.
fn results(returns: &str, route_index: Option<&str>, asked: Option<Search>) -> (Vec<Search>, Vec<Skip>) {
    let (mut searches, mut left_out) = (Vec::<Search>::new(), Vec::new());
    let (mut index, mut text, mut millis, mut is_new_search) = (None, None, None, true);
    for (name, value) in fields(returns) {
        match name {
            "index_uid" => index = value.text(),
            "query" => text = value.text(),
            "processing_time_ms" => millis = value.number(),
            "limit" | "hits_per_page" => is_new_search &= value.number() != Some(0),
            "offset" => is_new_search &= value.number() == Some(0),
            "page" => is_new_search &= value.number() == Some(1),
            "estimated_total_hits" | "total_hits" => {
                let text = text.take().or_else(|| Some(asked.as_ref()?.text.clone()));
                let index =
                    index.take().or(route_index.map(Into::into)).or_else(|| asked.as_ref()?.index.clone());
                let is_companion = index.as_ref().is_some_and(|index| IndexName::from(index).is_endcaps());
                // A storefront repeats a search in one request to count each filter's values.
                let is_repeat = searches
                    .iter()
                    .any(|earlier| Some(&earlier.text) == text.as_ref() && earlier.index == index);
                match text {
                    _ if is_companion => {}
                    None => left_out.push(Skip::Unlogged),
                    Some(_) if !is_new_search || is_repeat => left_out.push(Skip::NotASearch),
                    Some(text) => {
                        let mut search = Search { index, ..Search::one(text, value.number()) };
                        (search.totals.timed, search.totals.micros) =
                            (millis.is_some().into(), millis.unwrap_or(0).saturating_mul(1000));
                        searches.push(search);
                    }
                }
                is_new_search = true;
            }
            _ => {}
        }
    }
    if searches.is_empty() && left_out.is_empty() && !returns.contains("total_hits") {
        left_out.push(Skip::BadLine);
    }
    (searches, left_out)
}
