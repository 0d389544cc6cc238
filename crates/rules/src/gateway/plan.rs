use crate::deliver::Shown;
use crate::engine::{phrase_words, plain_form};
use crate::model::{Action, Fallback, FieldTest, IndexName, Match, Pin, ProductId, Rewrite, Rule, Selection};

/// A search as the shopper sent it.
pub struct Sought<'a> {
    pub index: &'a IndexName,
    pub text: &'a str,
    pub filter: &'a str,
    pub is_sorted: bool,
}

/// What the rules that fire ask for. Where two ask for different things, the earlier one has won.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan<'a> {
    /// Less those that have only a fallback, or a redirect for other searches.
    pub rules: Vec<&'a Rule>,
    pub shown: Shown,
    pub query: Option<String>,
    pub filters: Vec<FieldTest>,
    pub replaces_filter: bool,
    /// The storefront's own filter, which stays when a rule replaces the shopper's.
    pub standing_filter: Option<String>,
    /// The sort that takes the place of the request's. `None` where the shopper has chosen one.
    pub sort: Option<&'a str>,
    /// Whether the shopper has chosen a sort, other than the storefront's standing one.
    pub is_sorted_by_shopper: bool,
    pub hides: Vec<&'a Selection>,
    /// Boosts and buries, each with its weight.
    pub scales: Vec<(&'a Selection, f64)>,
    /// In rule order. A product may occur twice.
    pub pins: Vec<(&'a Rule, Pin)>,
    pub gave_way: Vec<&'a ProductId>,
    pub fallbacks: Vec<(&'a Rule, &'a Fallback)>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(rules: Vec<&'a Rule>, sought: &Sought) -> Self {
        let mut plan = Self { is_sorted_by_shopper: sought.is_sorted, ..Self::default() };
        for rule in rules {
            let applied = rule.actions.iter().filter(|action| plan.take(rule, action, sought)).count();
            plan.rules.extend((applied > 0).then_some(rule));
        }
        plan
    }

    /// Returns whether the action applies.
    fn take(&mut self, rule: &'a Rule, action: &'a Action, sought: &Sought) -> bool {
        match action {
            Action::Pin(pin) if pin.yields_to_sort && sought.is_sorted => {
                self.gave_way.push(&pin.id);
                return false;
            }
            Action::Pin(pin) => self.pins.push((rule, pin.clone())),
            Action::Banner(banner) => self.shown.banners.push(banner.clone()),
            Action::Redirect(_) if self.shown.redirect.is_some() || !redirects(rule, sought.text) => {
                return false;
            }
            Action::Redirect(redirect) => self.shown.redirect = Some(redirect.destination(sought.text)),
            Action::Hide(selection) => self.hides.push(selection),
            Action::Boost(selection) | Action::Bury(selection) => {
                self.scales.extend(action.weight().map(|weight| (selection, weight)))
            }
            Action::Rewrite(rewrite) => {
                self.query = self.query.take().or_else(|| rewritten(rewrite, rule, sought.text));
                self.filters.extend(rewrite.filters.iter().cloned());
                self.replaces_filter |= rewrite.replace_filters;
                self.sort =
                    self.sort.or(Some(&*rewrite.sort).filter(|sort| !sort.is_empty() && !sought.is_sorted));
            }
            Action::Fallback(fallback) => {
                self.fallbacks.push((rule, fallback));
                return false;
            }
        }
        true
    }

    /// Whether the search can go to the server as it came.
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty() && self.fallbacks.is_empty()
    }

    /// The plan for the next try after finding nothing. Hides and boosts stay in force.
    pub fn falling_back(&self, rule: &'a Rule, fallback: &'a Fallback) -> Self {
        let mut next = self.clone();
        match fallback {
            Fallback::Redirect { url } => next.shown.redirect = next.shown.redirect.or(Some(url.clone())),
            Fallback::Search { query } => next.query = Some(query.clone()),
            Fallback::Products { ids } => {
                next.pins =
                    ids.iter().zip(1..).map(|(id, position)| (rule, Pin::new(id.clone(), position))).collect()
            }
            Fallback::Popular { field, value, sort } => {
                next.query = Some(String::new());
                next.filters.push(FieldTest::equals(field, value));
                next.sort = Some(&**sort).filter(|sort| !sort.is_empty() && !self.is_sorted_by_shopper);
            }
        }
        next.rules.extend((!next.rules.contains(&rule)).then_some(rule));
        next
    }
}

/// As with direct delivery, "cart" never redirects "golf cart".
pub(crate) fn redirects(rule: &Rule, text: &str) -> bool {
    !rule.match_kind().is_some_and(Match::is_containment)
        || rule.phrases().iter().any(|phrase| plain_form(phrase) == plain_form(text))
}

fn rewritten(rewrite: &Rewrite, rule: &Rule, text: &str) -> Option<String> {
    let new = rewrite.query.as_ref()?;
    if !rewrite.keep_other_words {
        return Some(new.clone());
    }
    let (plain, typed) = (plain_form(text), phrase_words(text));
    // The longest phrase, so that "very cheap" is not left as "very".
    let mut phrases: Vec<_> = rule.phrases().iter().collect();
    phrases.sort_by_key(|phrase| std::cmp::Reverse(phrase.len()));
    if rule.match_kind() != Some(Match::Words) {
        let phrase =
            phrases.into_iter().map(|phrase| plain_form(phrase)).find(|phrase| plain.contains(phrase))?;
        return Some(plain.replacen(&phrase, new, 1).trim().into());
    }
    let own = phrases
        .into_iter()
        .map(|phrase| phrase_words(phrase))
        .find(|own| own.iter().all(|word| typed.contains(word)))?;
    let mut new = Some(new.clone());
    let replaced = |part: &str| match phrase_words(part) {
        words if words.iter().any(|word| own.contains(word)) => {
            new.take().into_iter().chain(words.into_iter().filter(|word| !own.contains(word))).collect()
        }
        _ => vec![part.to_owned()],
    };
    Some(
        text.split_whitespace()
            .flat_map(replaced)
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(" "),
    )
}
