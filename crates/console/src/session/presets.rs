//! Shopper presets, and moving what a first release kept on this computer into the rule set.

use std::collections::BTreeMap;
use std::sync::Arc;

use endcap_api::{Error, Look, Result, Visit};
use endcap_rules::edit::{Edit, StorefrontEdit};
use endcap_rules::model::{CardFields, IndexName};
use serde::{Deserialize, Serialize};

use super::Session;
use crate::draft::Draft;
use crate::store::Shelved;

const LONGEST_NAME: usize = 60;

/// The presets that stay on this computer: those with a picture, which would make every version megabytes long.
#[derive(Default, Serialize, Deserialize)]
struct LocalPresets(BTreeMap<IndexName, BTreeMap<String, Visit>>);

impl Shelved for LocalPresets {
    const SHELF: &'static str = "presets";
}

impl Session {
    pub async fn presets(&self) -> Result<BTreeMap<String, Visit>> {
        let catalogue = self.catalogue().await?;
        let shared = catalogue.storefront.profile.into_iter().flat_map(|profile| profile.presets);
        let local = self.local_presets()?.0.remove(&catalogue.index).unwrap_or_default();
        Ok(shared.map(|(name, preset)| (name, preset.into())).chain(local).collect())
    }

    pub async fn set_preset(&self, name: &str, visit: Option<Visit>) -> Result<()> {
        let name = name.trim();
        if !(1..=LONGEST_NAME).contains(&name.chars().count()) {
            return Err(
                Error::bad_input(format!("Give it a name of up to {LONGEST_NAME} letters.")).at("name")
            );
        }
        visit.iter().try_for_each(Visit::check)?;
        let with_picture = visit.as_ref().filter(|visit| visit.picture.is_some()).map(Visit::context);
        let shared = visit.filter(|visit| visit.picture.is_none()).map(|visit| Box::new(visit.into()));

        let mut all = self.local_presets()?;
        let own = all.0.entry(self.catalogue().await?.index).or_default();
        own.remove(name);
        own.extend(with_picture.map(|visit| (name.into(), visit)));
        self.store.save(self.connection.id, &all)?;
        self.edit_storefront([StorefrontEdit::SetPreset(name.into(), shared)]).await.map(drop)
    }

    fn local_presets(&self) -> Result<LocalPresets> {
        Ok(self.store.load(self.connection.id)?.unwrap_or_default())
    }

    /// Moves this computer's card corrections and presets into the draft. What the team has set up already stays.
    pub(super) async fn move_local_setup_into_draft(&self) -> Result<()> {
        let mut local = self.local_presets()?;
        let mut state = self.state.lock().await;
        let can_move = |visit: &Visit| visit.picture.is_none();
        if state.preferences.looks.is_empty() && !local.0.values().flat_map(BTreeMap::values).any(can_move) {
            return Ok(());
        }
        let stage = state.stage.clone();
        let mut draft =
            stage.draft.caught_up(&stage.snapshot.record).unwrap_or_else(|| Draft::clone(&stage.draft));
        let mut edits = Vec::new();
        for (index, look) in &state.preferences.looks {
            let profile = draft.set.storefront_or_plain(index);
            if profile.cards.is_none() {
                edits.push((
                    index.clone(),
                    StorefrontEdit::SetCards(Box::new(look.clone().applied_to(CardFields::default()))),
                ));
            }
            if !profile.knows_request()
                && profile.page_size.is_none()
                && look.page_size != Look::default().page_size
            {
                edits.push((index.clone(), StorefrontEdit::SetPageSize(look.page_size)));
            }
        }
        for (index, presets) in &mut local.0 {
            let shared = &draft.set.storefront_or_plain(index).presets;
            // One whose name the team already uses for another stays here, where it takes that one's place.
            let moves = |name: &String, visit: &mut Visit| {
                can_move(visit) && shared.get(name).is_none_or(|preset| *preset == visit.clone().into())
            };
            for (name, visit) in presets.extract_if(.., moves) {
                edits.push((index.clone(), StorefrontEdit::SetPreset(name, Some(Box::new(visit.into())))));
            }
        }
        for (index, edit) in edits {
            Edit::Storefront { index, edit }.apply(&mut draft.set, &stage.target);
        }
        // The draft is saved first, so that a crash in between loses nothing.
        self.commit(&mut state, stage.snapshot.clone(), Arc::new(draft))?;
        drop(state);
        self.store.save(self.connection.id, &local)?;
        self.prefer(|preferences| preferences.looks.clear()).await
    }
}
