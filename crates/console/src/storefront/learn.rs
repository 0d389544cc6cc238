//! Making a profile from requests that a storefront really sent.

use endcap_api::{Error, Proposal, Result};
use endcap_pipeline::Object;
use endcap_rules::model::{CategoryPages, DEFAULT_PAGE_SIZE, FieldTest, SearchBody, Storefront};
use endcap_rules::search::PRESENTATION_PARAMETERS;
use endcap_rules::wording::storefront_sentences;
use serde_json::{Value, json};

use super::clauses::{self, Clause};
use crate::cards::{has_word, words};

/// Parameters that belong to one shopper's search.
const OF_ONE_SEARCH: [&str; 5] = ["q", "indexUid", "offset", "page", "federationOptions"];
/// A parameter with one of these words in its name is a credential, whoever put it there.
const CREDENTIAL_WORDS: [&str; 6] = ["apikey", "authorization", "key", "password", "secret", "token"];
/// The mark that InstantSearch asks to have around highlighted words.
const INSTANT_SEARCH_TAG: &str = "__ais-highlight__";

pub(super) fn proposal(profile: Storefront) -> Proposal {
    Proposal { platform: None, sentences: storefront_sentences(&profile), profile }
}

pub(super) fn text_of(request: &Object) -> &str {
    request.get("q").and_then(Value::as_str).unwrap_or_default().trim()
}

/// How many results a request asks for. A storefront's other queries, for counts and suggestions, ask for fewer.
pub(super) fn size_of(request: &Object) -> u64 {
    let count = |name| request.get(name).and_then(Value::as_u64);
    let limit = count("limit").filter(|_| count("page").is_none());
    count("hitsPerPage").or(limit).unwrap_or(DEFAULT_PAGE_SIZE as u64)
}

/// Sets what the storefront sends for a search.
pub(super) fn take_search(profile: &mut Storefront, request: &Object) -> Result<()> {
    let search = standing_part(request)?;
    let is_instant_search = request.get("highlightPreTag").is_some_and(|tag| tag == INSTANT_SEARCH_TAG);
    let size = search.size().unwrap_or(DEFAULT_PAGE_SIZE);
    profile.page_size = if is_instant_search && !search.has_numbered_pages() {
        Some(size.saturating_sub(1)).filter(|size| Storefront::PAGE_SIZES.contains(size))
    } else {
        // A request for more than any page holds does not tell where the storefront cuts its pages.
        profile.page_size.filter(|_| size > *Storefront::PAGE_SIZES.end())
    };
    profile.search = Some(search);
    Ok(())
}

/// Whether a field's name says that it holds categories.
pub(super) fn is_named_like_a_category(field: &str) -> bool {
    let starts = ["categor", "kategor", "taxon", "collection", "lvl"];
    words(field).iter().any(|word| word == "cat" || starts.iter().any(|start| word.starts_with(start)))
}

/// The clause that picks the category, if the request is for a category's page.
pub(super) fn category_of(profile: &Storefront, request: &Object) -> Option<FieldTest> {
    if !text_of(request).is_empty() {
        return None;
    }
    let standing = clauses::split(profile.body(None).get("filter"));
    let own = clauses::split(request.get("filter")).into_iter().filter(|clause| !standing.contains(clause));
    let tests: Vec<_> = own.filter_map(|clause| clause.equality()).collect();
    let is_known = |field: &str| profile.category.as_ref().is_some_and(|pages| pages.is_its_field(field));
    let likely = tests.iter().find(|test| is_known(&test.field) || is_named_like_a_category(&test.field));
    // Beside a search that is known, one more test can only be the page's own.
    likely.or(tests.first().filter(|_| tests.len() == 1 && profile.search.is_some())).cloned()
}

/// Sets what the storefront sends for a category's page, and for a search too if that is not known yet.
pub(super) fn take_category(profile: &mut Storefront, request: &Object, category: &FieldTest) -> Result<()> {
    let mut standing = clauses::split(request.get("filter"));
    standing.retain(|clause| clause.equality().as_ref() != Some(category));
    let mut page = request.clone();
    page.shift_remove("filter");
    if !standing.is_empty() {
        page.insert("filter".into(), standing.iter().map(|Clause(text)| json!(text)).collect());
    }
    if profile.search.is_none() {
        // A category's order says nothing about the order of a search.
        let mut search = page.clone();
        search.shift_remove("sort");
        take_search(profile, &search)?;
    }

    let search = profile.body(None);
    let mut overlay = standing_part(&page)?.parameters().clone();
    for name in search.parameters().keys().filter(|name| !PRESENTATION_PARAMETERS.contains(&name.as_str())) {
        overlay.entry(name).or_insert(Value::Null);
    }
    let has_same_filter = clauses::split(search.get("filter")) == standing;
    overlay.retain(|name, value| match name.as_str() {
        "filter" => !has_same_filter,
        _ => search.get(name).unwrap_or(&Value::Null) != value,
    });
    for key in overlay.get_mut("sort").and_then(Value::as_array_mut).into_iter().flatten() {
        *key = with_placeholder(key.as_str().unwrap_or_default(), &category.value).into();
    }

    let field = match category.field.trim_end_matches(|c: char| c.is_ascii_digit()) {
        levels if levels.ends_with("lvl") => format!("{levels}0"),
        _ => category.field.clone(),
    };
    let earlier = profile.category.take().filter(|pages| pages.field == field);
    let names = earlier.map(|pages| pages.names).unwrap_or_default();
    profile.category = Some(CategoryPages { field, search: checked(overlay)?, names });
    Ok(())
}

/// `position_{category}:asc` for `position_12:asc` on the page of category 12.
fn with_placeholder(sort_key: &str, category: &str) -> String {
    let (field, direction) = sort_key.rsplit_once(':').unwrap_or((sort_key, "asc"));
    match field.strip_suffix(category).filter(|start| start.ends_with(['_', '.', '-'])) {
        Some(start) => format!("{start}{}:{direction}", CategoryPages::PLACEHOLDER),
        None => sort_key.into(),
    }
}

/// What a request has in common with every other search of the same storefront.
fn standing_part(request: &Object) -> Result<SearchBody> {
    if ["vector", "media"].iter().any(|name| request.get(*name).is_some_and(|value| !value.is_null())) {
        return Err(Error::bad_input(
            "This storefront sends a vector or a picture of its own with the search. Endcap cannot make those for other words, so it cannot preview that search.",
        ));
    }
    let is_numbered =
        ["page", "hitsPerPage"].iter().any(|name| request.get(*name).is_some_and(|n| !n.is_null()));
    let mut body = request.clone();
    body.retain(|name, value| {
        let name = name.as_str();
        let is_default = value.is_null()
            || *value == json!([])
            || *value == ""
            || name == "matchingStrategy" && *value == "last";
        let is_needless = OF_ONE_SEARCH.contains(&name) || PRESENTATION_PARAMETERS.contains(&name);
        !(is_default || is_needless || has_word(name, &CREDENTIAL_WORDS) || is_numbered && name == "limit")
    });
    if is_numbered {
        body.entry("hitsPerPage").or_insert(DEFAULT_PAGE_SIZE.into());
    }
    checked(body)
}

fn checked(body: Object) -> Result<SearchBody> {
    SearchBody::try_from(body)
        .map_err(|bad| Error::bad_input(format!("In that request, {bad}.")).at(&bad.name))
}
