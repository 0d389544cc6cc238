//! A shopper's context: turning it into a search, and keeping it as a preset.

use std::collections::BTreeMap;
use std::path::Path;

use base64::Engine;
use endcap_api::{Catalogue, Error, Photo, Result, Visit};
use endcap_meili::{Hybrid, SearchRequest};
use endcap_rules::engine::filter::{self, quote};
use endcap_rules::engine::plain_form;
use endcap_rules::model::IndexName;
use serde::{Deserialize, Serialize};

use super::Session;
use crate::preview::Question;
use crate::shop::in_plain_words;
use crate::store::Shelved;

const LARGEST_PHOTO: u64 = 5 << 20;
const LONGEST_NAME: usize = 60;

#[derive(Default, Serialize, Deserialize)]
struct Presets(BTreeMap<IndexName, BTreeMap<String, Visit>>);

impl Shelved for Presets {
    const SHELF: &'static str = "presets";
}

impl Session {
    pub(super) async fn question(&self, visit: &Visit) -> Result<Question> {
        visit.check()?;
        let Catalogue { index, facets, look, embedders, .. } = self.catalogue().await?;
        let mut federation: Vec<_> = visit
            .weights
            .iter()
            .filter(|(other, _)| **other != index)
            .map(|(other, weight)| (other.clone(), *weight))
            .collect();
        let mut state = self.state.lock().await;
        state.beside.extend(federation.iter().map(|(other, _)| other.clone()));
        if !federation.is_empty() {
            federation.insert(0, (index.clone(), visit.weights.get(&index).copied().unwrap_or(1.0)));
        }

        let mut hybrid = visit
            .meaning
            .clone()
            .filter(|meaning| meaning.ratio > 0.0)
            .map(|meaning| Hybrid { embedder: meaning.embedder, semantic_ratio: meaning.ratio });
        let mut media = None;
        if let Some(Photo { mime, base64, .. }) = &visit.picture {
            let seeing = embedders.iter().find(|embedder| embedder.takes_pictures);
            let (_, settings) = state.stage.snapshot.searchable(&index)?;
            let (name, embedder) = settings
                .embedders()
                .find(|(name, _)| seeing.is_some_and(|seeing| seeing.name == **name))
                .ok_or_else(|| {
                    Error::bad_input(
                        "This index cannot search by picture. A developer can give it a multimodal embedder.",
                    )
                    .at("picture")
                })?;
            (hybrid, media) = (
                Some(Hybrid { embedder: name.clone(), semantic_ratio: 1.0 }),
                embedder.media_for(mime, base64),
            );
        }
        let by_distance = visit
            .near
            .filter(|near| near.nearest_first)
            .map(|near| format!("_geoPoint({}, {}):asc", near.latitude, near.longitude));
        Ok(Question {
            filter: filter_of(visit),
            sort: by_distance.into_iter().chain(visit.sort.clone()).collect(),
            offset: visit.page.saturating_mul(look.page_size),
            limit: look.page_size,
            at: visit.at,
            near: visit.near,
            index,
            facets,
            hybrid,
            media,
            federation,
            ..Question::default()
        })
    }

    pub async fn search_facet(
        &self,
        mut visit: Visit,
        field: String,
        text: String,
    ) -> Result<BTreeMap<String, u64>> {
        // Its own ticks would hide the other values.
        visit.ticked.remove(&field);
        let index_uid = self.catalogue().await?.index;
        let request = SearchRequest {
            index_uid,
            filter: filter_of(&visit),
            q: visit.query,
            facets: vec![field.clone()],
            ..SearchRequest::default()
        };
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

    pub async fn presets(&self) -> Result<BTreeMap<String, Visit>> {
        let mut all = self.store.load::<Presets>(self.connection.id)?.unwrap_or_default();
        Ok(all.0.remove(&self.catalogue().await?.index).unwrap_or_default())
    }

    pub async fn set_preset(&self, name: &str, visit: Option<Visit>) -> Result<()> {
        let (name, index) = (name.trim(), self.catalogue().await?.index);
        if !(1..=LONGEST_NAME).contains(&name.chars().count()) {
            return Err(
                Error::bad_input(format!("Give it a name of up to {LONGEST_NAME} letters.")).at("name")
            );
        }
        let mut all = self.store.load::<Presets>(self.connection.id)?.unwrap_or_default();
        let own = all.0.entry(index).or_default();
        own.remove(name);
        own.extend(visit.map(|visit| visit.check().map(|()| (name.into(), visit.context()))).transpose()?);
        self.store.save(self.connection.id, &all)
    }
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
