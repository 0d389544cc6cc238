//! Changes within one rule.

use crate::model::{Action, Pin, ProductId, Rule};

impl Rule {
    /// Pins a product, sliding the pins in its way aside as in a list.
    pub fn pin(&mut self, id: ProductId, position: u32) {
        let position = position.max(1);
        let earlier = self.pins().find(|pin| pin.id == id).cloned();
        let moves_down = earlier.as_ref().is_some_and(|pin| pin.position < position);
        self.unpin(&id);
        let mut pins: Vec<Pin> = self.pins().cloned().collect();
        pins.sort_by_key(|pin| pin.position);
        if moves_down {
            pins.reverse();
        }
        let mut wanted = position;
        for pin in &mut pins {
            if pin.position == wanted {
                wanted = if moves_down { wanted - 1 } else { wanted.saturating_add(1) };
                pin.position = wanted.max(1);
            }
        }
        pins.push(Pin { position, ..earlier.unwrap_or(Pin::new(id, position)) });
        pins.sort_by_key(|pin| pin.position);
        self.actions.retain(|action| !matches!(action, Action::Pin(_)));
        self.actions.splice(..0, pins.into_iter().map(Action::Pin));
    }

    pub fn unpin(&mut self, id: &ProductId) {
        self.actions.retain(|action| !matches!(action, Action::Pin(pin) if pin.id == *id));
    }

    /// Takes a product out of every hide, boost and bury, and drops those that it empties.
    pub fn unselect(&mut self, id: &ProductId) {
        self.actions.retain_mut(|action| match action.selection_mut() {
            Some(selection) if selection.ids.contains(id) => {
                selection.ids.retain(|other| other != id);
                !selection.ids.is_empty()
            }
            _ => true,
        });
    }

    pub fn first_free_position(&self) -> u32 {
        (1..).find(|position| self.pins().all(|pin| pin.position != *position)).unwrap_or(1)
    }

    pub fn set_tag(&mut self, tag: &str, present: bool) {
        let tag = tag.trim();
        if !present {
            self.tags.retain(|own| own != tag);
        } else if !tag.is_empty() && !self.tags.iter().any(|own| own == tag) {
            self.tags.push(tag.to_owned());
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;
    use crate::testing::{pins, rule};

    fn layout(rule: &Rule) -> String {
        rule.pins().map(|pin| format!("{}{}", pin.id, pin.position)).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn pins_slide_aside_like_rows_of_a_list() {
        let moved = |id: &str, position| {
            let mut rule = rule("r", json!({}), pins(&[("a", 1), ("b", 2), ("c", 3), ("d", 7)]));
            rule.pin(id.into(), position);
            layout(&rule)
        };
        assert_eq!(moved("a", 3), "b1 c2 a3 d7");
        assert_eq!(moved("c", 1), "c1 a2 b3 d7");
        assert_eq!(moved("x", 2), "a1 x2 b3 c4 d7");
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn no_series_of_moves_loses_a_pin_or_doubles_a_position(moves in prop::collection::vec(("[a-e]", 1..7u32), 1..20)) {
            let mut rule = rule("r", json!({}), json!([]));
            for (id, position) in &moves {
                rule.pin(id.as_str().into(), *position);
                prop_assert!(rule.pins().any(|pin| pin.id.as_str() == id && pin.position == *position));
                prop_assert!(rule.pins().map(|pin| pin.position).is_sorted_by(|a, b| a < b));
            }
            prop_assert_eq!(rule.pins().count(), moves.iter().map(|step| &step.0).collect::<std::collections::HashSet<_>>().len());
        }
    }
}
