//! What Endcap makes of an index: its plugin, its storefront's profile and its cards.

use std::collections::BTreeSet;

use endcap_api::{Card, Platform, Result};
use endcap_rules::model::{IndexName, Storefront};

use super::Server;
use crate::cards::{self, Samples};
use crate::shop::Shop;
use crate::snapshot::Snapshot;
use crate::storefront::IndexSurvey;

/// What Endcap makes of an index.
pub struct Inspection {
    /// The plugin that it looks like.
    pub platform: Option<Platform>,
    /// The proposed profile. With no known plugin, it has only the card fields.
    pub storefront: Storefront,
    /// What the profile says, and what is still missing, in sentences.
    pub notes: Vec<String>,
    /// The index's first products.
    pub products: Vec<InspectedProduct>,
}

/// A product as its card shows it.
pub struct InspectedProduct {
    /// The card itself.
    pub card: Card,
    /// The card's price as a number. `None` where the index does not say.
    pub price: Option<f64>,
    /// Whether it is in stock. `None` where the index does not say.
    pub is_in_stock: Option<bool>,
}

impl Server {
    /// Looks at an index, and changes nothing. Cards follow the published profile where it has any.
    /// `example_picture` is the address of any product picture on the site, for an index that has only paths.
    pub async fn inspect(
        &self,
        index: IndexName,
        limit: usize,
        example_picture: Option<&str>,
    ) -> Result<Inspection> {
        let snapshot = Snapshot::load(&self.client, &BTreeSet::from([index.clone()])).await?;
        snapshot.searchable(&index)?;
        let survey = IndexSurvey::load(&self.client, &snapshot, index.clone()).await?;
        let samples = Samples::new(&survey.documents);

        let published = snapshot.record.set.storefront(&index).and_then(|profile| profile.cards.clone());
        let mut fields = published.unwrap_or_else(|| survey.guessed_cards.clone());
        if let Some(example) = example_picture {
            let paths: Vec<_> = samples.texts(&fields.picture).collect();
            fields.picture_base = cards::base_from_example(example, &paths)?;
        }
        let documents = Shop::first_documents(&self.client, &index, limit).await?;
        let products = documents.iter().filter_map(|document| {
            Some(InspectedProduct {
                card: cards::card(document.id(&survey.primary_key)?, document, &fields),
                price: cards::price(document, &fields),
                is_in_stock: cards::is_in_stock(document, &fields),
            })
        });
        let products = products.collect();

        let unknown =
            || vec!["Endcap does not recognise this index, so the profile has only its cards.".to_owned()];
        let mut notes =
            survey.recognised.as_ref().map_or_else(unknown, |proposal| proposal.sentences.clone());
        if cards::needs_base(&samples, &fields) {
            notes.push("Its pictures are only paths. Give --picture with the address of any product picture on the site.".into());
        }
        let platform = survey.recognised.as_ref().and_then(|proposal| proposal.platform);
        let profile = survey.recognised.map_or_else(|| Storefront::new(index), |proposal| proposal.profile);
        Ok(Inspection {
            platform,
            storefront: Storefront { cards: Some(fields), ..profile },
            notes,
            products,
        })
    }
}
