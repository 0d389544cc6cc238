//! Getting a storefront profile: by recognising a plugin, by watching the site, or from a pasted request.

mod clauses;
mod indexes;
mod learn;
mod merge;
mod names;
mod paste;
mod recognise;
mod shell;
mod verify;
mod watch;

pub(crate) use indexes::{labels as index_labels, likeliest_first, likely_product_index, searched};
pub(crate) use merge::merged;
pub(crate) use paste::proposal_from_paste;
pub(crate) use verify::{Refusal, first_refused, refusal};
pub(crate) use watch::{Sightings, Watch, WatchOrder};

use endcap_api::{Platform, Proposal, Result};
use endcap_meili::{Document, Settings};
use endcap_rules::model::{CardFields, IndexName};

use crate::cards::{self, SAMPLE_SIZE, Samples, TwinNames};
use crate::shop::Shop;
use crate::snapshot::Snapshot;

/// What an index's settings and first documents tell of it.
pub(crate) struct IndexSurvey {
    pub index: IndexName,
    pub primary_key: String,
    pub settings: Settings,
    pub documents: Vec<Document>,
    /// The card fields for as long as nobody corrects them.
    pub guessed_cards: CardFields,
    pub twin_names: TwinNames,
    /// The profile of the plugin that it looks like.
    pub recognised: Option<Proposal>,
}

impl IndexSurvey {
    pub async fn load(shop: &dyn Shop, snapshot: &Snapshot, index: IndexName) -> Result<Self> {
        let (documents, settings) =
            tokio::try_join!(shop.first_documents(&index, SAMPLE_SIZE), shop.settings(&index))?;
        let primary_key = snapshot.key_of(&index).to_owned();
        let samples = Samples::new(&documents);
        let guessed_cards = cards::guess(&Samples::displayed(&documents, &settings), &index, &primary_key);
        let twin_names = names::from_twins(shop, &index, &samples, &settings).await?;

        let mut recognised = recognise::proposal(&index, &primary_key, &samples, &settings);
        if let Some(Proposal { profile, .. }) = &mut recognised {
            profile.cards = Some(guessed_cards.clone());
            if let Some(pages) = &mut profile.category {
                pages.names = match twin_names.get(&pages.field) {
                    Some(names) => names.clone(),
                    None => names::from_category_index(shop, snapshot, &index).await?,
                };
            }
        }
        Ok(Self { index, primary_key, settings, documents, guessed_cards, twin_names, recognised })
    }
}

/// The shop plugin that fills an index, if it is a known one. A front-end library is none.
pub(crate) fn plugin_of(snapshot: &Snapshot, index: &IndexName, documents: &[Document]) -> Option<Platform> {
    let settings = snapshot.settings.get(index)?;
    let proposal = recognise::proposal(index, snapshot.key_of(index), &Samples::new(documents), settings)?;
    proposal.platform.filter(|platform| platform.is_plugin())
}
