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
