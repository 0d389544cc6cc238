//! The parameters of a GET request, as the body of a POST.

use serde_json::{Map, Value, json};

use crate::model::sort_keys;

/// The search body that a query string stands for. A value that does not fit stays text, for Meilisearch to refuse.
pub fn body_of_query_string(query: &str) -> Map<String, Value> {
    let mut body = Map::new();
    for (name, text) in url::form_urlencoded::parse(query.as_bytes()) {
        let typed = |text: &str| serde_json::from_str(text).unwrap_or_else(|_| Value::from(text));
        let (outer, inner, value) = match &*name {
            "q" | "id" | "embedder" | "cropMarker" | "highlightPreTag" | "highlightPostTag" | "distinct" => {
                (&*name, None, json!(text))
            }
            "facets" | "locales" => (&*name, None, text.split(',').collect()),
            list if list.starts_with("attributesTo") => (list, None, text.split(',').collect()),
            "vector" => (&*name, None, text.split(',').map(typed).collect()),
            "sort" => (&*name, None, json!(sort_keys(text.trim_matches('"')))),
            "hybridEmbedder" => ("hybrid", Some("embedder"), json!(text)),
            "hybridSemanticRatio" => ("hybrid", Some("semanticRatio"), typed(&text)),
            "personalizeUserContext" => ("personalize", Some("userContext"), json!(text)),
            other => (other, None, typed(&text)),
        };
        match (inner, body.entry(outer).or_insert(json!({}))) {
            (Some(inner), Value::Object(nested)) => drop(nested.insert(inner.into(), value)),
            (_, place) => *place = value,
        }
    }
    body
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_parameter_gets_its_type() {
        let query = "q=42&limit=5&facets=a,b&sort=_geoPoint(1,2):asc,a:desc&filter=%5B%22a%3D1%22%5D&hybridEmbedder=e&hybridSemanticRatio=0.5&new=true";
        let expected = json!({"q": "42", "limit": 5, "facets": ["a", "b"], "sort": ["_geoPoint(1,2):asc", "a:desc"], "filter": ["a=1"],
                              "hybrid": {"embedder": "e", "semanticRatio": 0.5}, "new": true});
        assert_eq!(json!(body_of_query_string(query)), expected);
    }
}
