//! UBI queries, and the JSON of Algolia's analytics.

use std::io::Read;

use endcap_api::{DateOrder, Error, Result};
use endcap_files::cells::{self, When};
use endcap_files::{Input, decode};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::sink::{Sink, Skip};
use super::{each_line, unknown};
use crate::fold::{Search, Typist};

/// JSON that is not one record a line is read whole.
const LARGEST_DOCUMENT: u64 = 32 << 20;

#[derive(Clone, Copy)]
pub(super) enum Shape {
    UbiLines,
    UbiDocument,
    Algolia { all_zero: bool },
}

impl Shape {
    /// Its name, whether it has dates, and whether all its searches found nothing.
    pub fn description(self) -> (&'static str, bool, bool) {
        match self {
            Self::UbiLines | Self::UbiDocument => ("UBI queries", true, false),
            Self::Algolia { all_zero } => ("Algolia analytics", false, all_zero),
        }
    }
}

/// `None` if it is not JSON. A table's first cell may begin with a bracket too.
pub(super) fn shape(head: &str) -> Result<Option<Shape>> {
    let start: String = head.chars().filter(|c| !c.is_whitespace()).take(3).collect();
    let is_record = |line: &str| line.starts_with('{') && serde_json::from_str::<IgnoredAny>(line).is_ok();
    // Records may follow a comment or a code fence, which is then reported as skipped.
    let follows_a_note = head.starts_with(['#', '/', '`']) && head.lines().take(5).any(is_record);
    if !follows_a_note && !["{\"", "[{\"", "{}", "[]"].iter().any(|json| start.starts_with(json)) {
        return Ok(None);
    }
    let has_whole_lines = head.lines().take(20).any(is_record);
    match () {
        () if head.contains("\"user_query\"") || head.contains("\"action_name\"") => {
            Ok(Some(if has_whole_lines { Shape::UbiLines } else { Shape::UbiDocument }))
        }
        () if head.contains("\"searches\"") && head.contains("\"search\"") => {
            Ok(Some(Shape::Algolia { all_zero: head.contains("\"withFilterCount\"") }))
        }
        () => Err(unknown("JSON")),
    }
}

#[derive(Deserialize)]
struct Ubi {
    user_query: Option<String>,
    /// Only an event has one.
    action_name: Option<IgnoredAny>,
    #[serde(default)]
    client_id: Value,
    #[serde(default)]
    timestamp: Value,
    /// An empty list means no results. A missing one says nothing.
    query_response_hit_ids: Option<Vec<IgnoredAny>>,
}

#[derive(Deserialize)]
struct Algolia {
    searches: Vec<AlgoliaSearch>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct AlgoliaSearch {
    search: String,
    count: u32,
    nb_hits: Option<f64>,
}

pub(super) fn read(input: &Input, shape: Shape, sink: &mut Sink) -> Result<()> {
    let malformed =
        |cause: serde_json::Error| Error::bad_input(format!("The file's JSON cannot be read: {cause}."));
    match shape {
        Shape::UbiLines => {
            each_line(input, sink, |line, number, sink| ubi(serde_json::from_str(line).ok(), number, sink))
        }
        Shape::UbiDocument => {
            serde_json::Deserializer::from_str(&whole(input)?).into_iter().try_for_each(|value| {
                let records = match value.map_err(malformed)? {
                    Value::Array(records) => records,
                    record => vec![record],
                };
                records.into_iter().try_for_each(|record| ubi(serde_json::from_value(record).ok(), 0, sink))
            })
        }
        Shape::Algolia { .. } => serde_json::from_str::<Algolia>(&whole(input)?)
            .map_err(malformed)?
            .searches
            .into_iter()
            .try_for_each(|row| {
                let mut search = Search::one(row.search, row.nb_hits.map(|mean| mean.ceil() as u64));
                let (totals, count) = (&mut search.totals, u64::from(row.count));
                (totals.searches, totals.judged, totals.zero) =
                    (count, totals.judged * count, totals.zero * count);
                sink.finished(search, None)
            }),
    }
}

fn whole(input: &Input) -> Result<String> {
    let mut bytes = Vec::new();
    input.open()?.take(LARGEST_DOCUMENT + 1).read_to_end(&mut bytes).map_err(|cause| input.failed(cause))?;
    if bytes.len() as u64 > LARGEST_DOCUMENT {
        return Err(Error::bad_input(
            "Endcap reads at most 32 MB of JSON in one piece. Save it with one record on each line.",
        ));
    }
    Ok(decode(&bytes).into_owned())
}

fn ubi(record: Option<Ubi>, line: u64, sink: &mut Sink) -> Result<()> {
    let text = |value: &Value| {
        (!value.is_null()).then(|| value.as_str().map_or_else(|| value.to_string(), Into::into))
    };
    let skipped = match record {
        Some(Ubi { action_name: Some(_), .. }) => Skip::NotASearch,
        Some(Ubi { user_query: Some(query), client_id, timestamp, query_response_hit_ids: hits, .. }) => {
            match text(&timestamp).map(|time| cells::when(&time, DateOrder::YearFirst)) {
                Some(None) => Skip::BadDate,
                when => {
                    // UBI's times are in UTC unless they say otherwise.
                    let when = when.flatten().map(|when| {
                        if let When::Local(local) = when { When::Instant(local.and_utc()) } else { when }
                    });
                    let search = Search::one(query, hits.map(|hits| hits.len() as u64));
                    return sink.keystroke(search, Typist::new(text(&client_id).as_deref(), ()), when);
                }
            }
        }
        _ => Skip::BadLine,
    };
    sink.skip(skipped, line);
    Ok(())
}
