//! Opening an index, and describing it to the screens.

use std::sync::Arc;
use std::time::Duration;

use endcap_api::{Catalogue, Embedder, Error, Locale, Look, Platform, Result, StorefrontStatus, Workspace};
use endcap_rules::edit::StorefrontEdit;
use endcap_rules::model::{CardFields, IndexName, Storefront};
use endcap_rules::wording::storefront_sentences;

use super::{Preferences, Session, State};
use crate::cards::{self, FilterSources, Samples};
use crate::storefront::{self, IndexSurvey};

impl Session {
    pub async fn workspace(&self) -> Workspace {
        let state = self.state.lock().await;
        let snapshot = &state.stage.snapshot;
        Workspace {
            connection: self.connection.clone(),
            server: snapshot.about.name.clone(),
            abilities: snapshot.about.abilities,
            indexes: storefront::likeliest_first(&snapshot.indexes),
            index_labels: storefront::index_labels(&snapshot.indexes),
            catalogue: state.catalogue.clone(),
            locale: state.preferences.locale,
        }
    }

    pub async fn choose_index(&self, index: IndexName) -> Result<Workspace> {
        let snapshot = self.stage(Duration::ZERO).await?.snapshot.clone();
        let survey = IndexSurvey::load(&*self.shop, &snapshot, index.clone()).await?;
        self.state.lock().await.survey = Some(Arc::new(survey));
        self.prefer(|preferences| preferences.index = Some(index)).await?;
        self.context(&*self.stage(Duration::MAX).await?, false).await?;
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
        let catalogue = self.catalogue().await?;
        let new_size = Some(look.page_size).filter(|size| *size != catalogue.look.page_size);
        let cards = StorefrontEdit::SetCards(Box::new(look.applied_to(catalogue.cards)));
        self.edit_storefront([cards].into_iter().chain(new_size.map(StorefrontEdit::SetPageSize))).await?;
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
        let mut context = state.context.afresh();
        context.zone = preferences.locale.zone;
        state.context = Arc::new(context);
        state.preferences = preferences;
        self.describe_open_index(&mut state);
        Ok(())
    }

    /// Brings the catalogue up to date with the draft's profile. It asks the server nothing.
    pub(super) fn describe_open_index(&self, state: &mut State) {
        let Some(survey) = state.survey.clone() else { return };
        let own = state.stage.draft.set.storefront(&survey.index);
        let mut catalogue = catalogue(&survey, own);
        let status = &mut catalogue.storefront;
        // The sample shop has no storefront that could add anything.
        status.knows_request |= self.shop.server().is_none();
        status.asks_first &= !state.preferences.dismissed_first_looks.contains(&survey.index);
        Arc::make_mut(&mut state.context)
            .labels
            .insert(survey.index.clone(), Arc::new(catalogue.labels.clone()));
        state.catalogue = Some(catalogue);
    }
}

fn catalogue(survey: &IndexSurvey, own: Option<&Storefront>) -> Catalogue {
    let IndexSurvey { index, settings, .. } = survey;
    let profile = own.cloned().unwrap_or_else(|| Storefront::new(index.clone()));
    let cards = profile.cards.clone().unwrap_or_else(|| survey.guessed_cards.clone());
    let samples = Samples::new(&survey.documents);
    let recognised = survey.recognised.as_ref().map(|proposal| &proposal.profile);
    let sources = FilterSources {
        samples: &samples,
        settings,
        primary_key: &survey.primary_key,
        cards: &cards,
        // Before she has accepted a plugin's profile, it still tells which field holds the categories.
        category: profile.category.as_ref().or_else(|| recognised?.category.as_ref()),
        standing_filter: profile.body(None).filter(),
        twin_names: &survey.twin_names,
    };
    let filters = sources.filters();
    let embedder = |(name, embedder): (&String, &endcap_meili::Embedder)| Embedder {
        name: name.clone(),
        takes_text: embedder.takes_text(),
        takes_pictures: embedder.media_for("", "").is_some(),
    };
    Catalogue {
        index: index.clone(),
        fields: samples.fields().cloned().collect(),
        displayed_fields: samples.fields().filter(|field| settings.displays(field)).cloned().collect(),
        facets: filters.facets,
        numbers: filters.ranges,
        sortable: filters.sortable,
        labels: filters.labels,
        filters_by_place: settings.can_filter("_geo"),
        sorts_by_place: settings.can_sort("_geo"),
        embedders: settings.embedders().map(embedder).collect(),
        forgives_typos: settings.forgives_typos(),
        look: Look::new(cards.clone(), profile.products_per_page(None)),
        storefront: status(survey, &samples, own, &cards),
        cards,
    }
}

fn status(
    survey: &IndexSurvey,
    samples: &Samples,
    own: Option<&Storefront>,
    cards: &CardFields,
) -> StorefrontStatus {
    let knows_request = own.is_some_and(Storefront::knows_request);
    let needs_picture_address = cards::needs_base(samples, cards);
    let is_plugin =
        survey.recognised.as_ref().and_then(|proposal| proposal.platform).is_some_and(Platform::is_plugin);
    let has_own_cards = own.is_some_and(|profile| profile.cards.is_some());
    StorefrontStatus {
        profile: own.cloned(),
        sentences: own.map(storefront_sentences).unwrap_or_default(),
        recognised: survey.recognised.clone(),
        asks_first: !knows_request && (is_plugin || needs_picture_address && !has_own_cards),
        knows_request,
        needs_picture_address,
    }
}
