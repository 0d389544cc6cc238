//! Previewing a rule file.

use std::path::Path;

use chrono::{DateTime, Utc};
use endcap_api::{Caveat, Comparison, Doubt, Error, Result};
use endcap_files::Input;
use endcap_pipeline::Object;
use endcap_rules::model::{IndexName, Storefront};
use endcap_rules::search::{SearchContext, ShopperChoices};

use super::{RuleFile, Server};
use crate::preview::{self, Depth, Question, Source};
use crate::review::Context;
use crate::stage::Stage;
use crate::storefront;

/// A request can hold a picture to search by.
const LARGEST_REQUEST_MEGABYTES: u64 = 16;

/// A shopper's search, with a page of a given size.
pub struct Search {
    pub index: IndexName,
    pub query: String,
    pub filter: Option<String>,
    pub sort: Vec<String>,
    pub offset: usize,
    pub limit: usize,
    pub at: Option<DateTime<Utc>>,
}

/// A search to preview as a storefront sends it.
pub enum StorefrontSearch {
    /// What a shopper chooses. The index's profile adds the rest.
    Choices(ShopperChoices),
    /// A whole request body, to which the profile adds nothing.
    Request(Object),
}

impl StorefrontSearch {
    /// Reads a request body from a file of JSON, in any encoding that Endcap reads.
    pub fn read_request(path: &Path) -> Result<Self> {
        let text = Input::file(path, LARGEST_REQUEST_MEGABYTES)?.text()?;
        let body = serde_json::from_str(&text).map_err(|cause| {
            Error::bad_input(format!("{} is not a search's JSON body: {cause}.", path.display()))
        })?;
        Ok(Self::Request(body))
    }
}

impl Server {
    /// The page that shoppers would get for a search if the file were published.
    pub async fn preview(&self, file: &RuleFile, search: Search) -> Result<Comparison> {
        let Search { index, query, filter, sort, offset, limit, at } = search;
        let choices =
            ShopperChoices { text: query, category: None, filter, sort, offset, limit: Some(limit) };
        self.preview_storefront(file, index, StorefrontSearch::Choices(choices), at).await
    }

    /// As [`Self::preview`], for a category's page or a storefront's own request too.
    pub async fn preview_storefront(
        &self,
        file: &RuleFile,
        index: IndexName,
        search: StorefrontSearch,
        at: Option<DateTime<Utc>>,
    ) -> Result<Comparison> {
        let (stage, context) = self.staged(file, Some(&index)).await?;
        stage.snapshot.searchable(&index)?;
        let profile = file.set.storefront_or_plain(&index);
        let mut question = match search {
            StorefrontSearch::Choices(choices) => of_choices(&profile, index, choices)?,
            StorefrontSearch::Request(body) => self.of_request(&profile, index, body).await?,
        };
        question.search.at = at;
        question.depth = Depth::Counts;
        let warning = unused_profile(&stage, &context, &question);
        let source = Source::new(&self.client, Default::default());
        let mut comparison = preview::compare_one(&source, &stage, &context, question).await?.comparison;
        comparison.caveats.extend(warning);
        Ok(comparison)
    }

    async fn of_request(&self, profile: &Storefront, index: IndexName, body: Object) -> Result<Question> {
        let body = only_query(body, &index)?;
        let search = SearchContext::from_body(index, body.clone())
            .map_err(|bad| Error::bad_input(format!("In the request, {bad}.")).at(&bad.name))?;
        // The preview leaves out what only shapes the reply, so it would not notice a mistake there.
        if let Some((name, why)) = storefront::first_refused(&self.client, &search.index, &body).await? {
            return Err(Error::bad_input(format!(
                "The server does not accept the request's “{name}”. {why}"
            ))
            .at(&name));
        }
        let is_sorted_by_shopper = !search.sort.is_empty() && !profile.has_standing_sort(&search);
        Ok(Question { search, is_sorted_by_shopper, ..Question::default() })
    }
}

fn of_choices(profile: &Storefront, index: IndexName, mut choices: ShopperChoices) -> Result<Question> {
    if let Some(category) = &mut choices.category {
        let pages = profile.category.as_ref().ok_or_else(|| {
            Error::bad_input(format!(
                "No storefront profile says how category pages search “{index}”. Add one with a “category” to the rule file; `endcap-cli inspect` proposes one."
            ))
        })?;
        *category = pages.value_of(category).into();
    }
    Ok(Question::through(profile, index, choices))
}

/// The search itself, given it alone or as the only query on this index in a multi-search.
fn only_query(mut body: Object, index: &IndexName) -> Result<Object> {
    let is_elsewhere = |query: &Object| query.get("indexUid").is_some_and(|named| named != index.as_str());
    let mut queries = match body.shift_remove("queries") {
        None => vec![body],
        Some(_) if body.get("federation").is_some_and(|federation| !federation.is_null()) => {
            return Err(Error::bad_input("The request is a federated search. Give one search's body."));
        }
        Some(list) => serde_json::from_value(list)
            .map_err(|_| Error::bad_input("In the request, “queries” must be a list of searches."))?,
    };
    queries.retain(|query| !is_elsewhere(query));
    match <[Object; 1]>::try_from(queries) {
        Ok([query]) => Ok(query),
        Err(queries) => Err(Error::bad_input(format!(
            "The request has {} searches of the index “{index}”. Give exactly one.",
            queries.len()
        ))),
    }
}

/// A warning where a plain search is previewed on a plugin's index, whose storefront is known to send another.
fn unused_profile(stage: &Stage, context: &Context, question: &Question) -> Option<Caveat> {
    let index = Some(&question.search.index).filter(|_| question.is_plain_search)?;
    let platform = storefront::plugin_of(&stage.snapshot, index, context.samples(index))?;
    let text = format!(
        "This is exact for a plain search, and the index looks like {}'s, whose storefront sends another. `endcap-cli inspect` proposes its profile.",
        platform.name()
    );
    Some(Caveat { doubt: Doubt::Nothing, text })
}
