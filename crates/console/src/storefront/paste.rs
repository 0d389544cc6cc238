//! Reading a request that a developer pasted: its body, its address, or the browser's "Copy as cURL".
//!
//! Headers are dropped, and no error quotes the pasted text, so a key in it goes nowhere.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use endcap_api::{Error, Proposal, Result};
use endcap_pipeline::Object;
use endcap_rules::model::{IndexName, IndexSelection, Storefront};
use endcap_rules::search::body_of_query_string;
use serde_json::{Value, json};
use url::Url;

use super::{clauses, learn, shell};

const LONGEST_PASTE: usize = 1 << 20;
const BODY_OPTIONS: [&str; 6] = ["-d", "--data", "--data-raw", "--data-binary", "--data-ascii", "--json"];

/// A request, with only what Endcap needs of it.
#[derive(Default)]
struct Pasted {
    url: Option<Url>,
    body: Option<Object>,
    /// The `searchRules` of its tenant token, which may add a filter.
    token_rules: Option<Value>,
}

/// The profile as it would be with a pasted search or category page taken in.
pub(crate) fn proposal_from_paste(
    mut profile: Storefront,
    index: &IndexName,
    text: &str,
) -> Result<Proposal> {
    let pasted = Pasted::read(text)?;
    let mut request = pasted.search_of(index)?;
    if let Some(filter) = pasted.token_filter(index) {
        let both = [request.get("filter"), Some(filter)].into_iter().flat_map(clauses::split);
        request.insert("filter".into(), both.map(|clause| json!(clause.0)).collect());
    }
    match learn::category_of(&profile, &request) {
        Some(category) => learn::take_category(&mut profile, &request, &category)?,
        None => learn::take_search(&mut profile, &request)?,
    }
    Ok(learn::proposal(profile))
}

impl Pasted {
    fn read(text: &str) -> Result<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if text.len() > LONGEST_PASTE {
            return Err(Error::bad_input("That is too long for one search request."));
        }
        if text.starts_with('{') {
            return Ok(Self { body: Some(json_body(text)?), ..Self::default() });
        }
        if let Some(url) = web_address(text).filter(|_| !text.contains(char::is_whitespace)) {
            return Ok(Self { url: Some(url), ..Self::default() });
        }
        if !text.trim_start_matches(['$', ' ']).to_lowercase().starts_with("curl") {
            return Err(Error::bad_input(
                "Paste a search's JSON body, or what your browser's “Copy as cURL” gives for it.",
            ));
        }
        let cut_short = || Error::bad_input("That command stops half way. Copy it again, whole.");
        Self::of_curl(&shell::split(text).ok_or_else(cut_short)?)
    }

    fn of_curl(words: &[String]) -> Result<Self> {
        let mut pasted = Self::default();
        for pair in words.windows(2) {
            let (before, word) = (pair[0].as_str(), pair[1].as_str());
            let joined = word.split_once('=').filter(|(option, _)| BODY_OPTIONS.contains(option));
            if let Some((_, body)) = joined {
                pasted.body = Some(json_body(body)?);
            } else if BODY_OPTIONS.contains(&before) {
                pasted.body = Some(json_body(word)?);
            } else if matches!(before, "-H" | "--header") {
                pasted.token_rules = pasted.token_rules.or_else(|| token_rules(word));
            } else if !matches!(before, "-e" | "--referer" | "-x" | "--proxy") {
                pasted.url = pasted.url.or_else(|| web_address(word));
            }
        }
        Ok(pasted)
    }

    /// The one search of this index that fills the page.
    fn search_of(&self, index: &IndexName) -> Result<Object> {
        let route: Vec<_> = self.url.iter().filter_map(Url::path_segments).flatten().collect();
        let in_route = route
            .windows(3)
            .find(|parts| parts[0] == "indexes" && parts[2] == "search")
            .map(|parts| parts[1]);
        let body = match (&self.body, &self.url) {
            (Some(body), _) => body.clone(),
            (None, Some(url)) if in_route.is_some() => body_of_query_string(url.query().unwrap_or_default()),
            _ => return Err(not_a_search()),
        };
        if self.url.is_some() && in_route.is_none() && !route.contains(&"multi-search") {
            return Err(not_a_search());
        }
        let queries = match body.get("queries") {
            Some(list) => serde_json::from_value::<Vec<Object>>(list.clone()).map_err(|_| not_a_search())?,
            None => vec![body.clone()],
        };
        let index_of =
            |query: &Object| query.get("indexUid").and_then(Value::as_str).or(in_route).map(IndexName::from);
        let (own, others): (Vec<_>, Vec<_>) =
            queries.into_iter().partition(|query| index_of(query).is_none_or(|named| named == *index));

        let federation = body.get("federation").and_then(Value::as_object);
        if federation.is_some() && own.len() + others.len() > 1 {
            return Err(Error::bad_input(
                "That request merges several searches into one list, which a profile cannot describe. To preview such a search, choose the other indexes under Shopper.",
            ));
        }
        let Some(mut search) = own.into_iter().rev().max_by_key(learn::size_of) else {
            let other = others
                .first()
                .and_then(index_of)
                .filter(IndexName::is_well_formed)
                .ok_or_else(not_a_search)?;
            return Err(Error::bad_input(format!(
                "That request searches the index “{other}”, and “{index}” is open. Open that index first."
            )));
        };
        let paging = federation
            .into_iter()
            .flatten()
            .filter(|(name, _)| ["limit", "page", "hitsPerPage"].contains(&name.as_str()));
        search.extend(paging.map(|(name, value)| (name.clone(), value.clone())));
        Ok(search)
    }

    fn token_filter(&self, index: &IndexName) -> Option<&Value> {
        let rules = self.token_rules.as_ref()?.as_object()?;
        let covering =
            rules.iter().filter(|(pattern, _)| IndexSelection::One(pattern.as_str().into()).covers(index));
        let (_, rule) = covering.max_by_key(|(pattern, _)| (!pattern.ends_with('*'), pattern.len()))?;
        rule.get("filter")
    }
}

fn not_a_search() -> Error {
    Error::bad_input(
        "That is not a request to Meilisearch's search. If your site searches from its own server, the browser never sees that request: use “Watch my storefront”.",
    )
}

fn web_address(text: &str) -> Option<Url> {
    Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"))
}

fn json_body(text: &str) -> Result<Object> {
    serde_json::from_str(text).map_err(|cause| {
        Error::bad_input(format!(
            "The request's body is not a JSON object: it goes wrong at line {}, column {}.",
            cause.line(),
            cause.column()
        ))
    })
}

/// The `searchRules` of the tenant token in an `Authorization` header.
fn token_rules(header: &str) -> Option<Value> {
    let (name, value) = header.split_once(':')?;
    let token =
        value.split_whitespace().last().filter(|_| name.trim().eq_ignore_ascii_case("authorization"))?;
    let claims = BASE64_URL_SAFE_NO_PAD.decode(token.split('.').nth(1)?).ok()?;
    serde_json::from_slice::<Object>(&claims).ok()?.shift_remove("searchRules")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn pasted(texts: &[&str]) -> Result<Value> {
        let mut profile = Storefront::new(IndexName::from("shop"));
        for text in texts {
            profile = proposal_from_paste(profile, &"shop".into(), text)?.profile;
        }
        let mut json = json!(profile);
        json.as_object_mut().unwrap().shift_remove("index");
        Ok(json)
    }

    #[test]
    fn each_way_of_copying_a_request_gives_the_same_profile_and_no_key() {
        for text in [
            r#"{"q": "kid's", "filter": "brand = \"A & B\"", "limit": 12, "offset": 24, "apiKey": "SECRET"}"#,
            "curl 'https://s.example/indexes/shop/search' \\\n  -H 'authorization: Bearer SECRET' \\\n  -H 'referer: https://shop.example/' \\\n  --data-raw $'{\"q\":\"kid\\'s\",\"filter\":\"brand = \\\\\"A & B\\\\\"\",\"limit\":12}'",
            "curl ^\"https://s.example/indexes/shop/search^\" ^\r\n  -H ^\"authorization: Bearer SECRET^\" ^\r\n  --data-raw ^\"^{^\\^\"q^\\^\":^\\^\"kid's^\\^\",^\\^\"filter^\\^\":^\\^\"brand = ^\\^\\^\\^\"A ^& B^\\^\\^\\^\"^\\^\",^\\^\"limit^\\^\":12^}^\"",
            r#"curl -X POST https://s.example/multi-search --data='{"queries": [{"indexUid": "blog", "limit": 50}, {"indexUid": "shop", "limit": 0}, {"indexUid": "shop", "q": "a", "filter": "brand = \"A & B\"", "limit": 12, "facets": ["*"]}]}'"#,
            "https://s.example/indexes/shop/search?q=a&filter=brand+%3D+%22A+%26+B%22&limit=12&key=SECRET",
        ] {
            assert_eq!(
                pasted(&[text]),
                Ok(json!({"search": {"filter": "brand = \"A & B\"", "limit": 12}})),
                "{text}"
            );
        }
    }

    #[test]
    fn a_category_page_is_told_from_a_search_and_its_number_becomes_a_placeholder() {
        let search = r#"{"q": "boots", "filter": ["category_ids = 2", "visible = 12"], "sort": ["rank_2:asc"], "page": 1, "hitsPerPage": 12}"#;
        let page = r#"{"q": "", "filter": "visible = 12 AND category_ids = 12", "sort": ["rank_12:asc"], "page": 2, "hitsPerPage": 12}"#;
        assert_eq!(
            pasted(&[search, page]).unwrap()["category"],
            json!({"field": "category_ids", "search": {"filter": ["visible = 12"], "sort": ["rank_{category}:asc"]}})
        );
        assert_eq!(
            pasted(&[page]),
            Ok(json!({"search": {"filter": ["visible = 12"], "hitsPerPage": 12},
                      "category": {"field": "category_ids", "search": {"sort": ["rank_{category}:asc"]}}}))
        );
    }

    #[test]
    fn instant_search_shows_one_less_than_it_asks_for() {
        let request = r#"{"queries": [{"indexUid": "shop", "q": "a", "highlightPreTag": "__ais-highlight__", "limit": 17}]}"#;
        assert_eq!(pasted(&[request]), Ok(json!({"search": {"limit": 17}, "pageSize": 16})));
    }

    #[test]
    fn a_tenant_tokens_filter_joins_the_standing_one() {
        let claims = json!({"searchRules": {"*": {"filter": "all = 1"}, "sh*": {"filter": "region = eu"}}});
        let token = format!("head.{}.signature", BASE64_URL_SAFE_NO_PAD.encode(claims.to_string()));
        let text = format!(
            r#"curl https://s.example/indexes/shop/search -H 'Authorization: Bearer {token}' -d '{{"q": "a", "filter": "b = 1"}}'"#
        );
        assert_eq!(pasted(&[&text]), Ok(json!({"search": {"filter": ["b = 1", "region = eu"]}})));
    }

    #[test]
    fn what_cannot_be_used_is_refused_with_its_cause_and_without_the_key() {
        for (text, cause) in [
            ("SECRET", "Paste a search's JSON body"),
            ("curl 'https://s.example/indexes/shop/search' -H 'SECRET", "stops half way"),
            ("curl https://shop.example/search?s=SECRET", "Watch my storefront"),
            (r#"curl https://s.example/indexes/blog/search -d '{"key": "SECRET"}'"#, "the index “blog”"),
            (r#"{"q": SECRET}"#, "line 1, column 7"),
            (r#"{"q": "a", "sort": "SECRET"}"#, "“sort” must be a list"),
            (r#"{"q": "a", "vector": [0.5]}"#, "sends a vector"),
            (
                r#"{"federation": {}, "queries": [{"indexUid": "shop"}, {"indexUid": "blog"}]}"#,
                "merges several",
            ),
        ] {
            let message = pasted(&[text]).unwrap_err().message;
            assert!(message.contains(cause) && !message.contains("SECRET"), "{text}: {message}");
        }
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

        #[test]
        fn no_filter_makes_the_reader_panic_or_vanishes(filter in "(cat = 1| AND | OR |[()\"'\\\\é ]){0,12}") {
            let profile = pasted(&[&json!({"filter": filter}).to_string()]).unwrap();
            prop_assert!(profile.to_string().contains("cat") || !filter.contains("cat"));
        }
    }
}
