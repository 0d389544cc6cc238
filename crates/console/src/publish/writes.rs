use std::collections::BTreeMap;

use endcap_meili::SettingsPatch;
use endcap_rules::deliver::{CONTENT_INDEX, Content, digest};
use endcap_rules::engine::{NativeRule, Uid};
use endcap_rules::model::{IndexName, Lexicon, ProductId};
use serde::Serialize;

use crate::record::{self, STATE_INDEX};
use crate::stage::Stage;

/// The difference between what a server holds and what a draft needs.
#[derive(Default, PartialEq, Serialize)]
pub(crate) struct Writes {
    pub state_settings: Option<SettingsPatch>,
    pub content_settings: Option<SettingsPatch>,
    pub lexicons: BTreeMap<IndexName, Lexicon>,
    pub put_content: Vec<Content>,
    pub put_rules: Vec<NativeRule>,
    pub delete_rules: Vec<Uid>,
    pub delete_content: Vec<ProductId>,
    /// The record on the server is not of this set, or a publish has not ended.
    pub needs_revision: bool,
}

impl Writes {
    pub fn new(stage: &Stage) -> Self {
        let (server, delivery) = (&stage.snapshot, &stage.delivery);
        let unless_set = |index: &str, patch: SettingsPatch| {
            (!server.settings.get(&index.into()).is_some_and(|settings| settings.has(&patch)))
                .then_some(patch)
        };
        let companion = SettingsPatch {
            displayed_attributes: vec!["*".into()],
            // No document has this field, so a search finds only what a rule pins.
            searchable_attributes: vec!["endcapUnsearchable".into()],
            filterable_attributes: Vec::new(),
            language: stage.content_language(),
        };
        let owned = &server.record.owned;
        let owns_the_same = owned.len() == delivery.owners.len()
            && owned.iter().all(|(uid, id)| delivery.owners.get(uid) == Some(id));
        let needs_revision =
            stage.draft.set != server.record.set || !owns_the_same || !server.claims.is_empty();
        let is_obsolete = |uid: &&Uid| stage.owner(uid).is_some() && !delivery.owners.contains_key(uid);
        Self {
            state_settings: unless_set(STATE_INDEX, record::settings())
                .filter(|_| needs_revision || server.record.latest().is_some()),
            content_settings: unless_set(CONTENT_INDEX, companion).filter(|_| !delivery.content.is_empty()),
            lexicons: stage.lexicons.clone(),
            put_content: delivery
                .content
                .iter()
                .filter(|content| server.content.get(&content.id) != Some(content))
                .cloned()
                .collect(),
            put_rules: delivery
                .natives
                .iter()
                .chain(stage.outside())
                .filter(|rule| server.natives.get(&rule.uid) != Some(rule))
                .cloned()
                .collect(),
            delete_rules: server.natives.keys().filter(is_obsolete).cloned().collect(),
            delete_content: server
                .content
                .keys()
                .filter(|id| !stage.content.contains_key(id))
                .cloned()
                .collect(),
            needs_revision,
        }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether anything but Endcap's record is to be written.
    pub fn reach_shoppers(self) -> bool {
        !Self { state_settings: None, needs_revision: false, ..self }.is_empty()
    }

    /// Changes with what would be written, and with what that would overwrite.
    pub fn fingerprint(&self, stage: &Stage) -> String {
        let touched = self.put_rules.iter().map(|rule| &rule.uid).chain(&self.delete_rules);
        let overwritten: Vec<_> = touched.map(|uid| stage.snapshot.natives.get(uid)).collect();
        digest(&[&serde_json::json!([self, overwritten, stage.draft.set, stage.snapshot.record.latest()])
            .to_string()])
    }
}
