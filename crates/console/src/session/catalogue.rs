//! The open index and its products.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use endcap_api::{
    Card, Catalogue, Embedder, Error, FacetCounts, Locale, Look, PastedProducts, Products, Result, Workspace,
};
use endcap_meili::{Document, SearchRequest};
use endcap_rules::model::{IndexName, ProductId};

use super::{Preferences, RECENT, Session};
use crate::cards::{self, SPECIMENS, Specimens};
use crate::shop::in_plain_words;

const MOST_PASTED: usize = 1000;
const MOST_SIMILAR: usize = 24;

impl Session {
    pub async fn workspace(&self) -> Workspace {
        let state = self.state.lock().await;
        let snapshot = &state.stage.snapshot;
        Workspace {
            connection: self.connection.clone(),
            server: snapshot.about.name.clone(),
            abilities: snapshot.about.abilities,
            indexes: snapshot.product_indexes().cloned().collect(),
            catalogue: state.catalogue.clone(),
            locale: state.preferences.locale,
        }
    }

    pub async fn choose_index(&self, index: IndexName) -> Result<Workspace> {
        let (documents, settings) =
            tokio::try_join!(self.shop.first_documents(&index, SPECIMENS), self.shop.settings(&index))?;
        self.prefer(|preferences| preferences.index = Some(index.clone())).await?;
        let stage = self.stage(std::time::Duration::ZERO).await?;
        let look = self.context(&stage, false).await?.look(&index);
        let key = stage.snapshot.index(&index).and_then(|index| index.primary_key.as_ref());

        let specimens = Specimens::new(&documents);
        let fields: Vec<_> = specimens.fields().cloned().collect();
        let is_facet = |field: &&String| {
            settings.can_filter(field)
                && Some(*field) != key
                && **field != look.price
                && !field.starts_with('_')
        };
        let is_own = |field: &&String| !field.starts_with('_');
        let has_range = |field: &&String| {
            is_own(field)
                && Some(*field) != key
                && settings.can_compare(field)
                && specimens.holds_numbers(field)
        };
        let embedder = |(name, embedder): (&String, &endcap_meili::Embedder)| Embedder {
            name: name.clone(),
            takes_text: embedder.takes_text(),
            takes_pictures: embedder.media_for("", "").is_some(),
        };
        self.state.lock().await.catalogue = Some(Catalogue {
            facets: fields.iter().filter(is_facet).cloned().collect(),
            numbers: fields.iter().filter(has_range).cloned().collect(),
            sortable: settings.sortable_attributes.iter().filter(is_own).cloned().collect(),
            filters_by_place: settings.can_filter("_geo"),
            sorts_by_place: settings.can_sort("_geo"),
            embedders: settings.embedders().map(embedder).collect(),
            forgives_typos: settings.forgives_typos(),
            index,
            fields,
            look,
        });
        self.recall_known().await?;
        Ok(self.workspace().await)
    }

    pub async fn set_look(&self, look: Look) -> Result<Workspace> {
        if !Look::PAGE_SIZES.contains(&look.page_size) {
            let (least, most) = Look::PAGE_SIZES.into_inner();
            return Err(
                Error::bad_input(format!("A page holds from {least} to {most} products.")).at("page_size")
            );
        }
        let index = self.catalogue().await?.index;
        self.prefer(|preferences| drop(preferences.looks.insert(index, look.clone()))).await?;
        self.state.lock().await.catalogue.iter_mut().for_each(|catalogue| catalogue.look = look.clone());
        Ok(self.workspace().await)
    }

    pub async fn set_locale(&self, locale: Locale) -> Result<Workspace> {
        self.prefer(|preferences| preferences.locale = locale).await?;
        Ok(self.workspace().await)
    }

    pub(super) async fn prefer(&self, change: impl FnOnce(&mut Preferences)) -> Result<()> {
        let mut state = self.state.lock().await;
        let mut preferences = state.preferences.clone();
        change(&mut preferences);
        self.store.save(self.connection.id, &preferences)?;
        state.context = Arc::new(preferences.context());
        state.preferences = preferences;
        Ok(())
    }

    pub async fn find_products(&self, query: String, limit: usize) -> Result<Products> {
        let index = self.catalogue().await?.index;
        // Merchandisers know some products by their number, which an index may not search.
        let as_id = [ProductId::from(query.trim())];
        let request =
            [SearchRequest { index_uid: index.clone(), q: query.clone(), limit, ..SearchRequest::default() }];
        let (mut replies, by_id) =
            tokio::try_join!(self.shop.search(&request), self.shop.fetch(&index, &as_id, None))?;
        let reply = replies.pop().unwrap_or_default();
        let mut cards =
            self.cards(by_id.into_iter().chain(reply.hits.into_iter().map(|hit| hit.document))).await?;
        let mut seen = HashSet::new();
        cards.retain(|card| seen.insert(card.id.clone()));
        Ok(Products { total: reply.total.max(cards.len()), cards })
    }

    pub async fn find_similar(&self, product: ProductId) -> Result<Products> {
        let Catalogue { index, embedders, .. } = self.catalogue().await?;
        let lacking = || {
            Error::bad_input("This index cannot find similar products. A developer can give it an embedder.")
        };
        let (client, embedder) = self.shop.server().zip(embedders.first()).ok_or_else(lacking)?;
        let reply =
            client.similar(&index, &product, &embedder.name, MOST_SIMILAR).await.map_err(in_plain_words)?;
        let cards = self.cards(reply.hits.into_iter().map(|hit| hit.document)).await?;
        Ok(Products { total: cards.len(), cards })
    }

    pub async fn paste_products(&self, text: &str) -> Result<PastedProducts> {
        let mut seen = HashSet::new();
        let cells = text
            .split(['\n', '\r', '\t', ',', ';'])
            .map(|cell| cell.trim().trim_matches(['"', '\'', '\u{feff}']));
        let ids: Vec<ProductId> =
            cells.filter(|cell| !cell.is_empty() && seen.insert(*cell)).map(Into::into).collect();
        if ids.len() > MOST_PASTED {
            return Err(Error::bad_input(format!(
                "That is {} ids. Paste at most {MOST_PASTED} at a time.",
                ids.len()
            )));
        }
        let documents = self.shop.fetch(&self.catalogue().await?.index, &ids, None).await?;
        let mut cards: HashMap<_, _> =
            self.cards(documents).await?.into_iter().map(|card| (card.id.clone(), card)).collect();
        let mut pasted = PastedProducts::default();
        for id in ids {
            match cards.remove(&id) {
                Some(card) => pasted.found.push(card),
                None => pasted.unknown.push(id.to_string()),
            }
        }
        Ok(pasted)
    }

    pub async fn facets(&self) -> Result<FacetCounts> {
        let Catalogue { index, facets, .. } = self.catalogue().await?;
        let request = SearchRequest { index_uid: index, facets, ..SearchRequest::default() };
        Ok(self.shop.search(&[request]).await?.pop().unwrap_or_default().facet_distribution)
    }

    async fn cards(&self, documents: impl IntoIterator<Item = Document>) -> Result<Vec<Card>> {
        let (catalogue, stage) = (self.catalogue().await?, self.stage(RECENT).await?);
        let (key, _) = stage.snapshot.searchable(&catalogue.index)?;
        Ok(documents
            .into_iter()
            .filter_map(|document| Some(cards::card(document.id(key)?, &document, &catalogue.look)))
            .collect())
    }
}
