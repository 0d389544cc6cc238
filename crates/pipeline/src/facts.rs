//! What must be known of an index to apply rules to it.

use std::collections::{BTreeMap, BTreeSet};

use endcap_meili::{Document, Settings};
use endcap_rules::engine::filter::one_of;
use endcap_rules::model::{FieldTest, IndexName, Operator, ProductId, Selection, number};

pub type FactsByIndex = BTreeMap<IndexName, Facts>;

#[derive(Clone, Debug, PartialEq)]
pub struct Facts {
    pub key: String,
    pub settings: Settings,
    /// Fields that hold numbers as text, which the server would compare letter by letter.
    numbers_as_text: BTreeSet<String>,
}

impl Default for Facts {
    fn default() -> Self {
        Self::new(None, Settings::default(), &[])
    }
}

impl Facts {
    /// `specimens` are the index's first documents.
    pub fn new(key: Option<&str>, settings: Settings, specimens: &[Document]) -> Self {
        let leaves = specimens.iter().flat_map(Document::leaves);
        let numbers_as_text = leaves
            .filter(|(_, value)| value.as_str().and_then(number).is_some())
            .map(|leaf| leaf.0)
            .collect();
        Self { key: key.unwrap_or("id").into(), settings, numbers_as_text }
    }

    /// Whether the server can apply the test, with the meaning that Endcap gives it.
    pub fn can_test(&self, test: &FieldTest) -> bool {
        match test.op {
            Operator::Contains => false,
            op if op.compares() => {
                self.settings.can_compare(&test.field) && !self.numbers_as_text.contains(&test.field)
            }
            _ => self.settings.can_filter(&test.field),
        }
    }

    pub fn can_filter_ids(&self) -> bool {
        self.settings.can_filter(&self.key)
    }

    pub(crate) fn among<'a>(&self, ids: impl IntoIterator<Item = &'a ProductId>) -> Option<String> {
        // In a fixed order, so that moving a pin asks the server nothing new.
        let ids: BTreeSet<_> = ids.into_iter().map(ProductId::as_str).collect();
        self.can_filter_ids().then(|| one_of(&self.key, ids))
    }

    /// The filter that leaves the selection out. `None` if the server cannot.
    pub fn excluding(&self, selection: &Selection) -> Option<String> {
        let listed = (!selection.ids.is_empty()).then(|| self.among(&selection.ids));
        let tested = selection.test().map(|test| test.filter().filter(|_| self.can_test(&test)));
        Some(format!("NOT ({})", listed.into_iter().chain(tested).collect::<Option<Vec<_>>>()?.join(" AND ")))
    }

    pub(crate) fn selects(&self, selection: &Selection, hit: &Document) -> bool {
        (selection.ids.is_empty() || hit.id(&self.key).is_some_and(|id| selection.ids.contains(&id)))
            && selection.test().is_none_or(|test| test.passes(&hit.texts(&test.field)))
    }
}
