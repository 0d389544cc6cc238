//! Setting up the open index's storefront profile.

use std::sync::Arc;

use endcap_api::{self as api, Card, Error, Proposal, Result, Watched, Workspace};
use endcap_rules::edit::{Edit, StorefrontEdit};
use endcap_rules::model::{CardFields, Storefront};

use super::Session;
use crate::cards::{self, Samples};
use crate::shop::in_plain_words;
use crate::storefront::{self, IndexSurvey, Watch};
use crate::{lock, searches};

const EXAMPLE_CARDS: usize = 4;

impl Session {
    /// Makes several changes to the open index's profile as one step to undo.
    pub(super) async fn edit_storefront(
        &self,
        edits: impl IntoIterator<Item = StorefrontEdit>,
    ) -> Result<api::Draft> {
        let index = self.catalogue().await?.index;
        self.change(None, |draft, state| {
            for edit in edits {
                Edit::Storefront { index: index.clone(), edit }.apply(&mut draft.set, &state.stage.target);
            }
            Ok(None)
        })
        .await
    }

    pub async fn example_cards(&self, fields: &CardFields) -> Result<Vec<Card>> {
        let survey = self.survey().await?;
        let card = |document| {
            Some(cards::card(endcap_meili::Document::id(document, &survey.primary_key)?, document, fields))
        };
        Ok(survey.documents.iter().filter_map(card).take(EXAMPLE_CARDS).collect())
    }

    pub async fn find_picture_base(&self, field: &str, example: &str) -> Result<String> {
        let survey = self.survey().await?;
        let paths: Vec<_> = Samples::new(&survey.documents).texts(field).collect();
        cards::base_from_example(example, &paths)
    }

    pub async fn dismiss_first_look(&self) -> Result<Workspace> {
        let index = self.catalogue().await?.index;
        self.prefer(|preferences| _ = preferences.dismissed_first_looks.insert(index)).await?;
        Ok(self.workspace().await)
    }

    pub async fn read_pasted_request(&self, text: &str) -> Result<Proposal> {
        let index = self.catalogue().await?.index;
        let proposal = storefront::proposal_from_paste(self.starting_profile().await?, &index, text)?;
        match storefront::refusal(&*self.shop, &index, &proposal.profile).await? {
            Some(refusal) => Err(refusal.into()),
            None => Ok(proposal),
        }
    }

    pub async fn watch_storefront(&self, switch_log_on: bool) -> Result<()> {
        let client = self
            .shop
            .server()
            .ok_or_else(|| Error::bad_input("The sample shop has no storefront to watch."))?;
        if switch_log_on {
            client.switch_log_on().await.map_err(in_plain_words)?;
        }
        let index = self.catalogue().await?.index;
        let has_published = self.state.lock().await.stage.snapshot.record.latest().is_some();
        let watch = Watch::begin(&*self.shop, index, has_published).await?;
        *lock(&self.watch) = Some(Arc::new(watch));
        self.follow_listening().await;
        Ok(())
    }

    pub async fn watched(&self) -> Result<Watched> {
        let watch = lock(&self.watch).clone().filter(|watch| !watch.is_over());
        let watch = watch.ok_or_else(|| {
            Error::bad_input("Endcap has stopped watching. Start again when you are ready.")
        })?;
        watch.ask_gateways(&*self.shop).await?;
        let watched = watch.report(self.starting_profile().await?)?;
        let state = self.state.lock().await;
        Ok(Watched {
            log: state.listener.as_ref().map(|listener| listener.state.borrow().clone()).unwrap_or_default(),
            blind_spot: searches::blind_spot(&state.stage.snapshot.about),
            ..watched
        })
    }

    pub async fn stop_watching(&self) -> Result<()> {
        let watch = lock(&self.watch).take();
        self.follow_listening().await;
        match watch {
            Some(watch) => watch.end(&*self.shop).await,
            None => Ok(()),
        }
    }

    /// What a pasted or watched request is added to: the draft's profile, or else the recognised plugin's.
    async fn starting_profile(&self) -> Result<Storefront> {
        let catalogue = self.catalogue().await?;
        let own = catalogue.storefront.profile.unwrap_or_else(|| Storefront::new(catalogue.index));
        let recognised = catalogue.storefront.recognised.filter(|_| !own.knows_request());
        let profile = recognised.map_or(own, |proposal| proposal.profile);
        // A request says nothing about cards, so accepting it leaves them as they are.
        Ok(Storefront { cards: None, ..profile })
    }

    async fn survey(&self) -> Result<Arc<IndexSurvey>> {
        self.state.lock().await.survey.clone().ok_or_else(super::no_index)
    }
}
