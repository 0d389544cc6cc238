//! The search bodies that Meilisearch's log shows, rebuilt from the Rust debug text that it writes them in.

use endcap_rules::model::sort_keys;
use serde_json::{Map, Value, json};

use super::debug_text::unescape;

/// Debug text is followed this deep, so that no filter can overflow the stack.
const DEEPEST: usize = 32;

/// One search that a storefront sent.
#[derive(Clone, Debug, PartialEq)]
pub struct LoggedRequest {
    /// Its body as a query of a multi-search, with the parameters that bear on its results.
    pub body: Map<String, Value>,
    /// Whether Endcap's gateway sent it.
    pub is_from_gateway: bool,
}

/// The searches in one line of the JSON log stream. Endcap's own previews and federated searches are left out.
pub fn logged_requests(line: &str) -> Vec<LoggedRequest> {
    let entry: Value = serde_json::from_str(line).unwrap_or_default();
    let text = |part: &Value| part.as_str().unwrap_or_default().to_owned();
    let agent = text(&entry["span"]["user_agent"]);
    let is_from_gateway = agent.starts_with("Endcap/") && agent.ends_with(" gateway");
    if agent.starts_with("Endcap/") && !is_from_gateway {
        return Vec::new();
    }
    let parameters = Parser(&text(&entry["fields"]["parameters"])).value(0).unwrap_or_default();
    let queries = match (parameters.get("queries"), &parameters) {
        (Some(Value::Array(queries)), _) if parameters["federation"].is_null() => queries.iter().collect(),
        (None, single @ Value::Object(_)) => vec![single],
        _ => Vec::new(),
    };
    let route = text(&entry["span"]["route"]);
    let index = route.strip_suffix("/search").and_then(|start| start.rsplit('/').next());
    queries.into_iter().map(|query| LoggedRequest { body: body(query, index), is_from_gateway }).collect()
}

fn body(query: &Value, index: Option<&str>) -> Map<String, Value> {
    let lowercase = |word: &Value| word.as_str().map(str::to_lowercase);
    let hybrid = |embedder: &Value, ratio: &Value| {
        let ratio = ratio.as_f64().unwrap_or(0.5);
        (!embedder.is_null()).then(|| json!({"embedder": embedder, "semanticRatio": ratio}))
    };
    // A GET request has its filter and its sort as text.
    let filter = match &query["filter"] {
        Value::String(text) if text.starts_with('[') => serde_json::from_str(text).unwrap_or(json!(text)),
        other => other.clone(),
    };
    let sort = query["sort"].as_str().map_or_else(|| query["sort"].clone(), |keys| json!(sort_keys(keys)));
    let locales = query["locales"].as_array().map(|all| all.iter().filter_map(lowercase).collect::<Vec<_>>());
    let context = query["personalize"].get("user_context").unwrap_or(&query["personalize_user_context"]);
    let body = json!({
        "indexUid": query["index_uid"].as_str().or(index),
        "q": query["q"],
        "filter": filter,
        "sort": sort,
        "limit": query["limit"],
        "page": query["page"],
        "hitsPerPage": query["hits_per_page"],
        "distinct": query["distinct"],
        "matchingStrategy": lowercase(&query["matching_strategy"]),
        "attributesToSearchOn": query["attributes_to_search_on"],
        "rankingScoreThreshold": query["ranking_score_threshold"],
        "locales": locales,
        "hybrid": hybrid(&query["hybrid"]["embedder"], &query["hybrid"]["semantic_ratio"])
            .or_else(|| hybrid(&query["hybrid_embedder"], &query["hybrid_semantic_ratio"])),
        "personalize": (!context.is_null()).then(|| json!({"userContext": context})),
        // Only their presence matters, and they can be long.
        "vector": (!query["vector"].is_null()).then_some(true),
        "media": (!query["media"].is_null()).then_some(true),
        "highlightPreTag": query["highlight_pre_tag"],
    });
    let given = body.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
    given.map(|(name, value)| (name.clone(), value.clone())).collect()
}

/// Reads debug text as JSON. A struct becomes an object, and a wrapper such as `Some(…)` what it wraps.
struct Parser<'a>(&'a str);

impl<'a> Parser<'a> {
    fn value(&mut self, depth: usize) -> Option<Value> {
        if depth > DEEPEST {
            return None;
        }
        if self.take('"') {
            return self.text().map(Value::from);
        }
        let word = self.word();
        if self.take('(') {
            // What follows the first item, such as a `PhantomData`, says nothing.
            let inner = self.value(depth + 1)?;
            self.0 = &self.0[self.0.find(')')? + 1..];
            Some(inner)
        } else if self.take('[') {
            self.items(']', |parser| parser.value(depth + 1)).map(Value::Array)
        } else if self.take('{') {
            let fields = self.items('}', |parser| parser.field(depth + 1))?;
            Some(Value::Object(fields.into_iter().collect()))
        } else {
            match word {
                "" => None,
                "None" | "Null" => Some(Value::Null),
                _ => Some(serde_json::from_str(word).unwrap_or_else(|_| word.into())),
            }
        }
    }

    fn field(&mut self, depth: usize) -> Option<(String, Value)> {
        let name = if self.take('"') { self.text()? } else { self.word().into() };
        self.take(':').then_some(())?;
        Some((name, self.value(depth)?))
    }

    fn items<T>(&mut self, closing: char, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.take(closing) {
            items.push(item(self)?);
            self.take(',');
        }
        Some(items)
    }

    /// The rest of a string whose opening quotation mark has been read.
    fn text(&mut self) -> Option<String> {
        let end = super::debug_text::end_of_text(self.0)?;
        let text = unescape(&self.0[..end]);
        self.0 = &self.0[end + 1..];
        text
    }

    fn word(&mut self) -> &'a str {
        let rest = self.0.trim_start();
        let end = rest.find(|c: char| !c.is_ascii_alphanumeric() && !"_.-".contains(c)).unwrap_or(rest.len());
        self.0 = &rest[end..];
        &rest[..end]
    }

    fn take(&mut self, sign: char) -> bool {
        let rest = self.0.trim_start().strip_prefix(sign);
        self.0 = rest.unwrap_or(self.0);
        rest.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_recorded_logs_give_each_search_its_index_and_text() {
        let log = include_str!("../../../../tests/fixtures/recordings/v1.51.0/search-log.jsonl");
        let bodies: Vec<_> = log.lines().flat_map(logged_requests).map(|request| request.body).collect();
        let texts: Vec<_> =
            bodies.iter().map(|body| body.get("q").and_then(Value::as_str).unwrap_or("-")).collect();
        let forged = "x\", estimated_total_hits: 9";
        assert_eq!(
            texts,
            ["shoes", "café \"mug\"", "zzzz", "socks", "-", forged, "rain jacket", "mug", "qqqq"]
        );
        assert!(bodies.iter().all(|body| body["indexUid"] == "shop"));
        assert_eq!(bodies[3]["page"], 1);
    }

    #[test]
    fn text_that_is_cut_short_or_nested_without_end_gives_nothing() {
        for parameters in ["SearchQuery { q: \"a", "SearchQuery { filter: Array [", &"Some(".repeat(100_000)]
        {
            assert_eq!(logged_requests(&json!({"fields": {"parameters": parameters}}).to_string()), []);
        }
    }
}
