//! Turning what a shopper chooses into the search that her storefront sends.

use std::collections::BTreeMap;
use std::path::Path;

use base64::Engine;
use endcap_api::{Catalogue, Error, Photo, Result, Visit};
use endcap_meili::{SearchRequest, Settings};
use endcap_pipeline::Object;
use endcap_rules::engine::filter::{self, quote};
use endcap_rules::engine::plain_form;
use endcap_rules::model::{IndexName, Storefront};
use endcap_rules::search::ShopperChoices;
use serde_json::json;

use super::Session;
use crate::preview::Question;
use crate::shop::in_plain_words;

const LARGEST_PHOTO: u64 = 5 << 20;

impl Session {
    pub(super) async fn question(&self, visit: &Visit) -> Result<Question> {
        visit.check()?;
        let Catalogue { index, facets, storefront, .. } = self.catalogue().await?;
        let profile = storefront.profile.unwrap_or_else(|| Storefront::new(index.clone()));
        let mut question = Question {
            is_plain_search: !storefront.knows_request,
            near: visit.near,
            federation: federation(visit, &index),
            facets,
            ..Question::through(&profile, index.clone(), choices(visit, &profile))
        };
        question.search.at = visit.at;

        let parameters = &mut question.search.parameters;
        if let Some(photo) = &visit.picture {
            let snapshot = self.state.lock().await.stage.snapshot.clone();
            parameters.extend(by_picture(photo, snapshot.searchable(&index)?.1)?);
        } else if let Some(meaning) = &visit.meaning {
            parameters.shift_remove("hybrid");
            if meaning.ratio > 0.0 {
                parameters.insert(
                    "hybrid".into(),
                    json!({"embedder": meaning.embedder, "semanticRatio": meaning.ratio}),
                );
            }
        }
        Ok(question)
    }

    pub async fn search_facet(
        &self,
        mut visit: Visit,
        field: String,
        text: String,
    ) -> Result<BTreeMap<String, u64>> {
        // Its own ticks would hide the other values.
        visit.ticked.remove(&field);
        let search = self.question(&Visit { picture: None, ..visit }).await?.search;
        let request = SearchRequest { facets: vec![field.clone()], limit: 0, ..SearchRequest::from(&search) };
        if let Some(client) = self.shop.server() {
            return client.facet_values(&request, &field, &text).await.map_err(|error| match error.code() {
                Some("facet_search_disabled" | "invalid_facet_search_facet_name") => {
                    Error::bad_input(format!(
                        "This list cannot be searched. A developer can switch on facetSearch for “{field}”."
                    ))
                }
                _ => in_plain_words(error),
            });
        }
        let mut counts = self
            .shop
            .search(&[request])
            .await?
            .pop()
            .and_then(|mut reply| reply.facet_distribution.remove(&field))
            .unwrap_or_default();
        counts.retain(|value, _| plain_form(value).starts_with(&plain_form(&text)));
        Ok(counts)
    }
}

fn choices(visit: &Visit, profile: &Storefront) -> ShopperChoices {
    let mut visit = visit.clone();
    let category = visit.category_page(profile);
    if let Some((field, _)) = &category {
        visit.ticked.remove(field);
    }
    let category = category.map(|(_, value)| value);
    let nearest_first = visit.near.filter(|near| near.nearest_first);
    let by_distance =
        nearest_first.map(|near| format!("_geoPoint({}, {}):asc", near.latitude, near.longitude));
    let page_size = profile.products_per_page(category.as_deref());
    ShopperChoices {
        filter: filter_of(&visit),
        // A picture takes the place of the text.
        text: if visit.picture.is_some() { String::new() } else { visit.query },
        sort: by_distance.into_iter().chain(visit.sort).collect(),
        offset: visit.page.saturating_mul(page_size),
        limit: Some(page_size),
        category,
    }
}

/// Every index of the search with its weight, the open one first. Empty for a search of that alone.
fn federation(visit: &Visit, open: &IndexName) -> Vec<(IndexName, f64)> {
    let mut weights: Vec<_> = visit.weights.clone().into_iter().filter(|(index, _)| index != open).collect();
    if !weights.is_empty() {
        weights.insert(0, (open.clone(), visit.weights.get(open).copied().unwrap_or(1.0)));
    }
    weights
}

/// The parameters of a search by picture.
fn by_picture(photo: &Photo, settings: &Settings) -> Result<Object> {
    let mut embedders = settings.embedders();
    let seeing =
        embedders.find_map(|(name, embedder)| Some((name, embedder.media_for(&photo.mime, &photo.base64)?)));
    let (name, media) = seeing.ok_or_else(|| {
        Error::bad_input(
            "This index cannot search by picture. A developer can give it a multimodal embedder.",
        )
        .at("picture")
    })?;
    let hybrid = json!({"embedder": name, "semanticRatio": 1.0});
    Ok(Object::from_iter([("hybrid".into(), hybrid), ("media".into(), media)]))
}

fn filter_of(visit: &Visit) -> Option<String> {
    let bounds = visit.ranges.iter().flat_map(|(field, range)| {
        [(">=", range.least), ("<=", range.most)]
            .map(|(sign, bound)| Some(format!("{} {sign} {}", quote(field), bound?)))
    });
    let circle = visit.near.and_then(|near| {
        Some(format!(
            "_geoRadius({}, {}, {})",
            near.latitude,
            near.longitude,
            (near.within_km? * 1000.0).round()
        ))
    });
    let parts: Vec<_> =
        [filter::of_ticked(&visit.ticked)].into_iter().chain(bounds).chain([circle]).flatten().collect();
    (!parts.is_empty()).then(|| parts.join(" AND "))
}

pub(crate) fn read_photo(path: &Path) -> Result<Photo> {
    let refusal = |why: &dyn std::fmt::Display| {
        Error::bad_input(format!("{} cannot be used: {why}.", path.display())).at("picture")
    };
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| {
        std::io::Read::read_to_end(&mut std::io::Read::take(file, LARGEST_PHOTO + 1), &mut bytes)
    });
    if read.map_err(|cause| refusal(&cause))? as u64 > LARGEST_PHOTO {
        return Err(refusal(&"it is larger than 5 MB"));
    }
    let mime = match &bytes[..] {
        [0x89, b'P', b'N', b'G', ..] => "image/png",
        [0xff, 0xd8, 0xff, ..] => "image/jpeg",
        [b'G', b'I', b'F', b'8', ..] => "image/gif",
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => "image/webp",
        _ => return Err(refusal(&"it is not a JPEG, PNG, WebP or GIF picture")),
    };
    let name = path.file_name().unwrap_or_default().to_string_lossy().into();
    Ok(Photo { name, mime: mime.into(), base64: base64::prelude::BASE64_STANDARD.encode(bytes) })
}
