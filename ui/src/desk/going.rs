//! Turning to another index, rule or search.

use chrono::Utc;
use endcap_api::{DraftRule, Visit, calls};
use endcap_rules::edit::{Edit, Scene};
use endcap_rules::model::{Facets, IndexName, Match, RuleId};
use leptos::prelude::*;

use super::{Desk, Screen};

impl Desk {
    pub fn choose_index(self, index: IndexName) {
        self.editing.set(None);
        self.visit.set(Visit::default());
        self.reconfigure(calls::ChooseIndex { index });
    }

    /// On the results, the new rule is for the search in view.
    pub fn create_rule(self) {
        self.create_rule_and(|| ());
    }

    pub fn create_rule_and(self, then: impl FnOnce() + 'static) {
        let scene = self.scene();
        let is_in_view = self.screen.get_untracked() == Screen::Results
            && !(scene.query.trim().is_empty() && scene.facets.is_empty());
        let edit =
            Edit::Create { index: self.catalogue.get_untracked().index, scene: is_in_view.then_some(scene) };
        self.edit_and(edit, move |made| {
            if let Some(id) = made {
                self.open_rule(&id, !is_in_view);
                then();
            }
        });
    }

    /// With `show_its_search`, the preview turns to a search that the rule is about.
    pub fn open_rule(self, id: &RuleId, show_its_search: bool) {
        let Some(DraftRule { rule, .. }) = untrack(|| self.rule(id)) else { return };
        let exists = self.workspace.get_untracked().is_some_and(|open| open.indexes.contains(&rule.index));
        if exists && rule.index != self.catalogue.get_untracked().index {
            self.choose_index(rule.index.clone());
        }
        if show_its_search {
            let ticked = rule
                .when
                .facets
                .iter()
                .map(|(field, value)| (field.clone(), [value.clone()].into()))
                .collect();
            self.visit.set(Visit {
                query: rule
                    .phrases()
                    .first()
                    .filter(|_| rule.match_kind() != Some(Match::Regex))
                    .cloned()
                    .unwrap_or_default(),
                ticked,
                ..Visit::default()
            });
        }
        self.editing.set(Some(rule));
        self.sheet.set(None);
        self.screen.set(Screen::Results);
    }

    /// Goes to the results of a plain search.
    pub fn show_search(self, query: String) {
        self.visit.set(Visit { query, ..Visit::default() });
        self.editing.set(None);
        self.screen.set(Screen::Results);
    }

    pub fn search_for(self, query: String) {
        self.visit.update(|visit| (visit.query, visit.page) = (query, 0));
    }

    pub fn scene(self) -> Scene {
        let Visit { query, ticked, at, .. } = self.visit.get_untracked();
        let single = ticked.into_iter().filter(|(_, values)| values.len() == 1);
        let facets: Facets =
            single.filter_map(|(field, values)| Some((field, values.into_iter().next()?))).collect();
        let now = Utc::now();
        Scene { query, facets, at: at.unwrap_or(now), now, zone: self.locale.get_untracked().zone }
    }
}
