//! Putting a profile's requests to the server, to find the field that it refuses.

use endcap_api::{Error, ErrorCode, Result};
use endcap_pipeline::Object;
use endcap_rules::model::{IndexName, Storefront};
use serde_json::json;

use crate::shop::Shop;

/// How many documents are read to find a category to try.
const LOOKED_AT: usize = 20;

/// The field of a profile that the server refuses, and the server's own words.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Refusal {
    /// A path within the profile, such as `search.filter`.
    pub field: String,
    pub message: String,
}

impl From<Refusal> for Error {
    fn from(Refusal { field, message }: Refusal) -> Self {
        Self::bad_input(message).at(&field)
    }
}

/// `None` if the server accepts the profile's search and its category page on this index.
pub(crate) async fn refusal(
    shop: &dyn Shop,
    index: &IndexName,
    profile: &Storefront,
) -> Result<Option<Refusal>> {
    let refused = |field: String, why: String| {
        let message =
            format!("The index “{index}” does not accept the “{field}” of its storefront profile. {why}");
        Some(Refusal { field, message })
    };
    if let Some((name, why)) = first_refused(shop, index, profile.body(None).parameters()).await? {
        return Ok(refused(format!("search.{name}"), why));
    }
    let Some(pages) = &profile.category else { return Ok(None) };
    let documents = shop.first_documents(index, LOOKED_AT).await?;
    let example = documents.iter().find_map(|document| document.text(&pages.field));

    let filter =
        Object::from_iter([("filter".into(), pages.filter(example.as_deref().unwrap_or("0")).into())]);
    if let Some((_, why)) = first_refused(shop, index, &filter).await? {
        return Ok(refused("category.field".into(), why));
    }
    // With no category to try, a sort that names one cannot be tried either.
    let Some(example) = example else { return Ok(None) };
    let found = first_refused(shop, index, profile.body(Some(&example)).parameters()).await?;
    Ok(found.and_then(|(name, why)| refused(format!("category.search.{name}"), why)))
}

/// The first parameter of a body that the server refuses, and why.
pub(crate) async fn first_refused(
    shop: &dyn Shop,
    index: &IndexName,
    body: &Object,
) -> Result<Option<(String, String)>> {
    let mut parameters = body.clone();
    parameters.retain(|name, _| !["offset", "limit", "page", "hitsPerPage"].contains(&name.as_str()));
    if parameters.is_empty() || try_search(shop, index, &parameters).await?.is_none() {
        return Ok(None);
    }
    // Error codes differ between versions, so the parameters are added one by one.
    let mut parameters = Vec::from_iter(parameters);
    parameters.sort_by_key(|(name, _)| name != "hybrid" && name != "q");
    let mut so_far = Object::new();
    for (name, value) in parameters {
        so_far.insert(name.clone(), value);
        if let Some(why) = try_search(shop, index, &so_far).await? {
            return Ok(Some((name, why)));
        }
    }
    Ok(None)
}

/// The server's objection to a search, if it has one.
async fn try_search(shop: &dyn Shop, index: &IndexName, parameters: &Object) -> Result<Option<String>> {
    let mut query = parameters.clone();
    query.insert("indexUid".into(), index.as_str().into());
    query.insert("limit".into(), 1.into());
    match shop.multi_search(json!({"queries": [query]})).await {
        Ok(_) => Ok(None),
        Err(Error { code: ErrorCode::Meilisearch(code), message, .. }) if is_about_the_request(&code) => {
            Ok(Some(message.replace("Inside `.queries[0]`: ", "")))
        }
        Err(other) => Err(other),
    }
}

fn is_about_the_request(code: &str) -> bool {
    code.starts_with("invalid_")
        || code.starts_with("missing_")
        || matches!(code, "bad_request" | "feature_not_enabled")
}
