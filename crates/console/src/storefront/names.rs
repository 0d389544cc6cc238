//! Finding the names of categories and other values that an index filters by id.

use std::collections::BTreeMap;

use endcap_api::Result;
use endcap_meili::{Document, SearchRequest, Settings};
use endcap_rules::engine::filter::one_of;
use endcap_rules::model::IndexName;

use crate::cards::{self, Samples, TwinNames, paired_names, twin_of};
use crate::shop::Shop;
use crate::snapshot::Snapshot;

/// How many ids of one field are looked up beyond those in the first documents.
const MOST_LOOKUPS: usize = 100;
const MOST_CATEGORIES: usize = 2000;

/// The names for each filterable field of ids that has a readable twin in the same documents.
pub(super) async fn from_twins(
    shop: &dyn Shop,
    index: &IndexName,
    samples: &Samples<'_>,
    settings: &Settings,
) -> Result<TwinNames> {
    let mut all = TwinNames::new();
    for field in samples.fields().filter(|field| settings.can_filter(field)) {
        let Some(twin) = twin_of(samples, field) else { continue };
        let Some(mut names) = paired_names(samples.documents, field, &twin) else { continue };
        // Fewer documents than were asked for are the whole index.
        if samples.documents.len() == cards::SAMPLE_SIZE {
            let others = products_with_other_ids(shop, index, field, &twin, &names).await?;
            names.extend(paired_names(&others, field, &twin).unwrap_or_default());
        }
        all.insert(field.clone(), names);
    }
    Ok(all)
}

/// One product for each id of the field that has no name yet.
async fn products_with_other_ids(
    shop: &dyn Shop,
    index: &IndexName,
    field: &str,
    twin: &str,
    named: &BTreeMap<String, String>,
) -> Result<Vec<Document>> {
    let plain = SearchRequest { index_uid: index.clone(), ..SearchRequest::default() };
    let counting = SearchRequest { facets: vec![field.into()], ..plain.clone() };
    let mut counts = shop.search(&[counting]).await?.pop().unwrap_or_default().facet_distribution;
    let unnamed = counts.remove(field).unwrap_or_default().into_keys().filter(|id| !named.contains_key(id));
    let lookup = |id: String| SearchRequest {
        filter: Some(one_of(field, [id.as_str()])),
        limit: 1,
        attributes_to_retrieve: vec![field.into(), twin.into()],
        ..plain.clone()
    };
    let lookups: Vec<_> = unnamed.take(MOST_LOOKUPS).map(lookup).collect();
    if lookups.is_empty() {
        return Ok(Vec::new());
    }
    Ok(shop
        .search(&lookups)
        .await?
        .into_iter()
        .flat_map(|reply| reply.hits)
        .map(|hit| hit.document)
        .collect())
}

/// The names in the index of categories that some plugins keep beside the products, as Magento's does.
pub(super) async fn from_category_index(
    shop: &dyn Shop,
    snapshot: &Snapshot,
    products: &IndexName,
) -> Result<BTreeMap<String, String>> {
    let categories = IndexName::from(products.as_str().replace("product", "category"));
    if categories == *products || snapshot.index(&categories).is_none() {
        return Ok(BTreeMap::new());
    }
    let documents = shop.first_documents(&categories, MOST_CATEGORIES).await?;
    let key = snapshot.key_of(&categories);
    let title = cards::guess(&Samples::new(&documents), &categories, key).title;
    Ok(documents.iter().filter_map(|category| category.text(key).zip(category.text(&title))).collect())
}
