//! Finding the open index's products.

use std::collections::{HashMap, HashSet};

use endcap_api::{Card, Catalogue, Error, FacetCounts, PastedProducts, Products, Result, Visit};
use endcap_meili::{Document, SearchRequest};
use endcap_rules::model::{CategoryPages, IndexName, ProductId, Storefront};

use super::{RECENT, Session};
use crate::cards;
use crate::shop::in_plain_words;

const MOST_PASTED: usize = 1000;
const MOST_SIMILAR: usize = 24;

impl Session {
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
        let question = self.question(&Visit::default()).await?;
        let request =
            SearchRequest { facets: question.facets, limit: 0, ..SearchRequest::from(&question.search) };
        Ok(self.shop.search(&[request]).await?.pop().unwrap_or_default().facet_distribution)
    }

    /// Cards for the product picker, with those marked that the storefront never shows.
    async fn cards(&self, documents: impl IntoIterator<Item = Document>) -> Result<Vec<Card>> {
        let (catalogue, stage) = (self.catalogue().await?, self.stage(RECENT).await?);
        let (key, _) = stage.snapshot.searchable(&catalogue.index)?;
        let card = |document: Document| Some(cards::card(document.id(key)?, &document, &catalogue.cards));
        let mut cards: Vec<_> = documents.into_iter().filter_map(card).collect();

        let is_refused = self.context(&stage, false).await?.storefronts.refusal(&catalogue.index).is_some();
        if let Some(filter) =
            shown_anywhere(&stage.draft.set.storefront_or_plain(&catalogue.index)).filter(|_| !is_refused)
        {
            let shown = self.passing(&catalogue.index, key, &cards, &filter).await?;
            cards.iter_mut().for_each(|card| card.hidden_by_storefront = !shown.contains(&card.id));
        }
        Ok(cards)
    }

    async fn passing(
        &self,
        index: &IndexName,
        key: &str,
        cards: &[Card],
        filter: &str,
    ) -> Result<HashSet<ProductId>> {
        let ids: Vec<_> = cards.iter().map(|card| card.id.clone()).collect();
        Ok(self
            .shop
            .fetch(index, &ids, Some(filter))
            .await?
            .iter()
            .filter_map(|document| document.id(key))
            .collect())
    }
}

/// The filter that a product passes if a search or a category page can show it. `None` if all can be shown.
fn shown_anywhere(profile: &Storefront) -> Option<String> {
    let in_search = profile.body(None).filter()?;
    let overlay = profile.category.as_ref().filter(|pages| pages.search.parameters().contains_key("filter"));
    let Some(pages) = overlay else { return Some(in_search) };
    // A filter that differs from one category to the next cannot be tested for all of them.
    let on_pages = pages.search.filter().filter(|filter| !filter.contains(CategoryPages::PLACEHOLDER))?;
    Some(format!("({in_search}) OR ({on_pages})"))
}
