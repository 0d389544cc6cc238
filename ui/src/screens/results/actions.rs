//! What can be done to a product in the draft's results, by pointer, menu or keyboard.

use std::sync::Arc;

use endcap_api::{Card, DraftRule, PinSource, Placed, Status};
use endcap_rules::edit::{Edit, Gesture};
use endcap_rules::model::{ProductId, RuleId};
use endcap_rules::wording::{count, listing, period};
use leptos::prelude::*;

use super::Preview;
use crate::desk::Desk;
use crate::drag::Cargo;
use crate::widgets::{Glyph, Item};

#[derive(Clone, Copy)]
pub(super) struct Actions {
    desk: Desk,
    preview: Preview,
    /// The product that should have the focus once the results have changed.
    followed: StoredValue<Option<ProductId>>,
}

impl Actions {
    pub fn new(desk: Desk, preview: Preview) -> Self {
        Self { desk, preview, followed: StoredValue::new(None) }
    }

    fn follow(self, id: &ProductId) {
        if crate::dom::find(".side.draft :focus").is_some() {
            self.followed.set_value(Some(id.clone()));
        }
    }

    pub fn follows(self, id: &ProductId) -> bool {
        let is_followed = self.followed.with_value(|followed| followed.as_ref() == Some(id));
        if is_followed {
            self.followed.set_value(None);
        }
        is_followed
    }

    pub fn cargo(self, card: Card) -> Cargo {
        Cargo {
            label: card.title.clone(),
            picture: card.picture.clone(),
            zone: ".side.draft",
            on_drop: Arc::new(move |position| self.pin(&card, position)),
        }
    }

    pub fn pin(self, card: &Card, position: usize) {
        let position = position.max(1);
        self.follow(&card.id);
        let gesture = Gesture::Pin { products: vec![card.id.clone()], position: position as u32 };
        if self.arrange(Some(&card.id), gesture, format!("Pinned {} at {position}", card.title)) {
            self.preview.value.update(|shown| {
                shown.iter_mut().for_each(|comparison| comparison.move_on_page(&card.id, position))
            });
        }
    }

    /// After the pins that already lead the results.
    pub fn pin_next(self, cards: &[Card]) {
        let leading = self.preview.value.with_untracked(|value| {
            value.as_ref().map_or(0, |comparison| {
                comparison.offset
                    + comparison.draft.hits.iter().take_while(|hit| hit.pinned_by.is_some()).count()
            })
        });
        match cards {
            [card] => self.pin(card, leading + 1),
            _ => {
                let gesture = Gesture::Pin {
                    products: cards.iter().map(|card| card.id.clone()).collect(),
                    position: leading as u32 + 1,
                };
                self.arrange(None, gesture, format!("Pinned {}", count(cards.len(), "product")));
            }
        }
    }

    pub fn toggle_pin(self, hit: &Placed) {
        match &hit.pinned_by {
            None => self.pin(&hit.card, hit.position),
            Some(source) if source.is_pending() => {}
            Some(PinSource { rule: None, label }) => self.refuse(label),
            Some(PinSource { rule: Some(rule), label }) => {
                let (title, label) = (hit.card.title.clone(), label.clone());
                self.follow(&hit.card.id);
                self.desk.edit_and_tell(
                    Edit::Unpin { rule: rule.clone(), product: hit.card.id.clone() },
                    move |rule| match rule {
                        Some(saved) => {
                            format!("Unpinned {title} in the rule “{label}”.{}", self.timing(&saved))
                        }
                        None => {
                            format!("Unpinned {title}. The rule “{label}” did nothing else, so it is gone.")
                        }
                    },
                );
            }
        }
    }

    pub fn menu(self, hit: &Placed) -> Vec<Item> {
        let item = |glyph, text: &str, action: fn(Self, &Placed)| {
            let hit = hit.clone();
            Item::new(glyph, text, move || action(self, &hit))
        };
        let is_old = !self.desk.abilities.get_untracked().scales;
        // A pin beats all three, and taking it away could reach other searches than this one.
        let why_not = if is_old { "Needs the gateway" } else { "Unpin it first" };
        let scale = |glyph, text, action| {
            item(glyph, text, action).unless(is_old || hit.pinned_by.is_some(), why_not)
        };
        let mut items = vec![
            item(Glyph::Pin, if hit.pinned_by.is_some() { "Unpin" } else { "Pin here" }, Self::toggle_pin)
                .keys("P"),
            item(Glyph::Up, "Put first", |actions, hit| actions.pin(&hit.card, 1)).keys("F"),
            item(Glyph::Back, "Move earlier", |actions, hit| actions.pin(&hit.card, hit.position - 1))
                .keys("Shift ←")
                .unless(hit.position == 1, ""),
            item(Glyph::Forward, "Move later", |actions, hit| actions.pin(&hit.card, hit.position + 1))
                .keys("Shift →"),
            scale(Glyph::Up, "Boost", |actions, hit| actions.scale(&hit.card, Gesture::Boost, "Boosted")),
            scale(Glyph::Down, "Bury", |actions, hit| actions.scale(&hit.card, Gesture::Bury, "Buried")),
            scale(Glyph::Hide, "Hide", |actions, hit| actions.scale(&hit.card, Gesture::Hide, "Hid")),
        ];
        if let Some(PinSource { rule: Some(rule), label }) = hit.pinned_by.clone() {
            items.push(Item::new(Glyph::Pencil, format!("Edit “{label}”"), move || {
                self.desk.open_rule(&rule, false)
            }));
        }
        items
    }

    fn scale(self, card: &Card, gesture: fn(ProductId) -> Gesture, done: &str) {
        self.arrange(Some(&card.id), gesture(card.id.clone()), format!("{done} {}", card.title));
    }

    /// Returns whether the edit was sent.
    fn arrange(self, product: Option<&ProductId>, gesture: Gesture, done: String) -> bool {
        let desk = self.desk;
        let rule = match self.rule_for(product) {
            Ok(rule) => rule,
            Err(outside) => {
                self.refuse(&outside);
                return false;
            }
        };
        let (known, typed) = (desk.draft.get_untracked(), desk.visit.get_untracked().query);
        let edit =
            Edit::Arrange { index: desk.catalogue.get_untracked().index, scene: desk.scene(), rule, gesture };
        desk.edit_and_tell(edit, move |touched| match touched {
            Some(saved) if known.rules.iter().any(|old| old.rule.id == saved.rule.id) => {
                let rule = &saved.rule;
                let is_elsewhere = rule.phrases().iter().any(|phrase| *phrase != typed.trim());
                let phrases = rule.phrases().iter().map(|phrase| format!("“{phrase}”")).collect();
                let reach = is_elsewhere
                    .then(|| format!(", for every search with {}", listing(phrases, "or", "phrases")));
                format!(
                    "{done} in the rule “{}”{}.{}",
                    rule.label(),
                    reach.unwrap_or_default(),
                    self.timing(&saved)
                )
            }
            Some(saved) => format!("{done} in a new rule, “{}”.{}", saved.rule.label(), self.timing(&saved)),
            None => format!("{done}."),
        });
        true
    }

    /// Dates tell two rules of one name apart, and a change made on another day may reach today's shoppers.
    fn timing(self, saved: &DraftRule) -> String {
        let is_other_day = self.desk.visit.with_untracked(|visit| visit.at.is_some());
        match saved.rule.when.window {
            _ if is_other_day && saved.status == Status::Running => " That rule also runs today.".into(),
            Some(window) => format!(" It runs {}.", period(&window)),
            None => String::new(),
        }
    }

    /// The rule that pins the product here, else the one in the editor if it is about this search.
    /// The error names an outside rule that pins it.
    fn rule_for(self, product: Option<&ProductId>) -> Result<Option<RuleId>, String> {
        let Some(comparison) = self.preview.value.get_untracked() else { return Ok(None) };
        if let Some(source) = comparison
            .draft
            .hits
            .into_iter()
            .find(|hit| Some(&hit.card.id) == product)
            .and_then(|hit| hit.pinned_by)
            .filter(|source| !source.is_pending())
        {
            return source.rule.map(Some).ok_or(source.label);
        }
        let open = self.desk.editing.get_untracked().map(|rule| rule.id);
        Ok(open
            .filter(|id| comparison.why.iter().any(|why| why.rule.as_ref() == Some(id) && why.suits_search)))
    }

    fn refuse(self, outside: &str) {
        let text = format!(
            "“{outside}” pins this product, and was made outside Endcap. Adopt that rule to change it."
        );
        self.desk
            .toasts
            .tell_and_offer(text, "Show rules", move || self.desk.screen.set(crate::desk::Screen::Rules));
    }
}
