//! Changes to a storefront profile. Each names only the part that it sets, and leaves the rest alone.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::model::{CardFields, IndexName, Preset, RuleSet, SearchBody, Storefront};

/// One change to the profile that covers an index.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum StorefrontEdit {
    /// Takes over a proposed profile's request, and its cards and columns if it has any. Presets stay.
    Accept(Box<Storefront>),
    /// Confirms that the storefront adds nothing to a search.
    ConfirmPlain,
    /// Forgets what the storefront sends.
    ForgetRequest,
    /// Sets the fields of a product card.
    SetCards(Box<CardFields>),
    /// Sets how many products a page shows.
    SetPageSize(usize),
    /// Sets how many products stand side by side.
    SetColumns(u8),
    /// Sets what the categories are called.
    SetCategoryNames(BTreeMap<String, String>),
    /// Saves a preset under a name, or with `None` deletes it.
    SetPreset(String, Option<Box<Preset>>),
}

impl StorefrontEdit {
    /// The profile as this edit leaves it.
    pub fn applied_to(self, mut profile: Storefront) -> Storefront {
        match self {
            Self::Accept(proposed) => {
                profile.search = proposed.search;
                profile.category = proposed.category;
                profile.page_size = proposed.page_size;
                profile.columns = proposed.columns.or(profile.columns);
                profile.cards = proposed.cards.or(profile.cards);
            }
            Self::ConfirmPlain => {
                profile.search = Some(SearchBody::default());
                profile.category = None;
            }
            Self::ForgetRequest => {
                profile.search = None;
                profile.category = None;
            }
            Self::SetCards(cards) => profile.cards = Some(*cards),
            Self::SetPageSize(size) => profile.set_products_per_page(size),
            Self::SetColumns(columns) => profile.columns = Some(columns),
            Self::SetCategoryNames(names) => {
                if let Some(pages) = &mut profile.category {
                    pages.names = names;
                }
            }
            Self::SetPreset(name, Some(preset)) => {
                profile.presets.insert(name, *preset);
            }
            Self::SetPreset(name, None) => {
                profile.presets.remove(&name);
            }
        }
        profile
    }

    pub(super) fn apply(self, set: &mut RuleSet, index: IndexName) {
        let profile = self.applied_to(set.storefront_or_plain(&index).into_owned());
        if profile == Storefront::new(profile.index.clone()) {
            set.storefronts.retain(|own| own.index != profile.index);
        } else {
            set.put_storefront(profile);
        }
    }
}
