use endcap_meili::SettingsPatch;
use endcap_rules::deliver::{CONTENT_INDEX, Content, digest};
use endcap_rules::engine::{Language, NativeRule, Uid};
use endcap_rules::model::ProductId;
use serde::Serialize;

use crate::snapshot::{Record, STATE_INDEX};
use crate::stage::Stage;

/// The difference between what a server holds and what a draft needs.
#[derive(Default, PartialEq, Serialize)]
pub(crate) struct Writes {
    pub state_settings: Option<SettingsPatch>,
    pub content_settings: Option<SettingsPatch>,
    pub put_content: Vec<Content>,
    pub put_rules: Vec<NativeRule>,
    pub delete_rules: Vec<Uid>,
    pub delete_content: Vec<ProductId>,
    pub record: Option<Record>,
}

impl Writes {
    pub fn new(stage: &Stage) -> Self {
        let (server, delivery) = (&stage.snapshot, &stage.delivery);
        let unless_set = |index: &str, displayed: &str, searchable: &str, language| {
            let (displayed_attributes, searchable_attributes) =
                (vec![displayed.into()], vec![searchable.into()]);
            let patch = SettingsPatch { displayed_attributes, searchable_attributes, language };
            (!server.settings.get(&index.into()).is_some_and(|settings| settings.has(&patch)))
                .then_some(patch)
        };
        let owned = delivery.owners.clone().into_iter().collect();
        let record = Record { revision: server.record.revision, set: stage.draft.set.clone(), owned };
        let is_obsolete = |uid: &&Uid| stage.owner(uid).is_some() && !delivery.owners.contains_key(uid);
        Self {
            state_settings: unless_set(STATE_INDEX, "id", "id", Language::default())
                .filter(|_| record != Record::default() || record != server.record),
            // No document has this field, so a search finds only what a rule pins.
            content_settings: unless_set(CONTENT_INDEX, "*", "endcapUnsearchable", stage.content_language())
                .filter(|_| !delivery.content.is_empty()),
            put_content: delivery
                .content
                .iter()
                .filter(|content| server.content.get(&content.id) != Some(content))
                .cloned()
                .collect(),
            put_rules: delivery
                .natives
                .iter()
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
            record: (record != server.record)
                .then(|| Record { revision: record.revision.saturating_add(1), ..record }),
        }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Changes with what would be written, and with what that would overwrite.
    pub fn fingerprint(&self, stage: &Stage) -> String {
        let touched = self.put_rules.iter().map(|rule| &rule.uid).chain(&self.delete_rules);
        let overwritten: Vec<_> = touched.map(|uid| stage.snapshot.natives.get(uid)).collect();
        digest(&[&serde_json::json!([self, overwritten]).to_string()])
    }
}
