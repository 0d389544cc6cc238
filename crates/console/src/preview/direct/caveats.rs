//! Every way in which a preview can be wrong. What is not listed here is a promise.

use endcap_api::{Caveat, Doubt};
use endcap_meili::is_special_locale;
use endcap_rules::deliver::CONTENT_INDEX;
use endcap_rules::engine::{Condition, NativeRule, Paging, Scale, limits, needs_dictionary};
use endcap_rules::model::{Match, ProductId};
use endcap_rules::wording::listing;

use super::Depth;
use super::counts::Counts;
use super::evidence::Basis;
use super::verdict::Reckoning;

pub const KEYWORD_ONLY: &str = "This is a keyword search. If your storefront uses hybrid or semantic search, its results differ. Choose that under Shopper.";

type Title<'a> = &'a dyn Fn(&ProductId) -> String;

pub(super) fn of(
    reckoning: &Reckoning,
    counts: &Counts,
    order_foreseen: bool,
    content_foreseen: bool,
    title: Title,
) -> Vec<Caveat> {
    let mut list = Caveats { reckoning, found: Vec::new() };

    if !order_foreseen {
        list.add(Doubt::Order, "The server's live results are not what its rules should give, so the draft may be off too. \
                                The catalogue may be changing, or the server may have other limits than the usual ones.");
    }
    if !content_foreseen {
        list.add(Doubt::Content, "The server's live banners or redirects are not what its rules should give, so the draft's may be off too.");
    }
    list.modes();
    list.unknown_firing();
    list.backslashes();
    list.ties();
    if !reckoning.trial.leaves_products_alone() {
        list.unpinned(title);
        list.variants(title);
        list.scales();
        list.depth();
    }
    if !counts.are_exact && reckoning.trial.question.depth != Depth::Page {
        list.add(Doubt::Counts, "The draft's number of results and its filter counts are approximate.");
    }
    list.remarks();
    list.found
}

struct Caveats<'a> {
    reckoning: &'a Reckoning<'a>,
    found: Vec<Caveat>,
}

impl Caveats<'_> {
    fn add(&mut self, doubt: Doubt, text: impl Into<String>) {
        let caveat = Caveat { doubt, text: text.into() };
        if !self.found.contains(&caveat) {
            self.found.push(caveat);
        }
    }

    fn modes(&mut self) {
        let trial = self.reckoning.trial;
        let mode = match trial.question.search.semantic_ratio() {
            _ if !trial.question.federation.is_empty() => "search of several indexes",
            _ if trial.question.search.has_media() => "search by picture",
            Some(_) => "search by meaning",
            None => return,
        };
        if trial.changes_other_indexes() {
            self.add(
                Doubt::Order,
                "Your draft also changes rules of the other indexes in this search. That is not shown here.",
            );
        } else if trial.leaves_products_alone() {
            self.add(
                Doubt::Nothing,
                format!("The draft changes no products in this {mode}, so this is the server's own page."),
            );
        }
        if !trial.leaves_products_alone() {
            self.add(Doubt::Order, format!("An estimate: in a {mode}, Meilisearch merges lists in ways that Endcap cannot repeat exactly."));
        }
        if trial.query.terms().is_empty()
            && trial.question.search.semantic_ratio().is_some()
            && !trial.text.trim().is_empty()
        {
            self.add(Doubt::Nothing, "Meilisearch takes a search by meaning alone for an empty one, so rules on words do not apply.");
        }
    }

    fn unknown_firing(&mut self) {
        let trial = self.reckoning.trial;
        let why = |rule: &NativeRule| {
            let reason = rule.conditions.iter().find_map(|condition| match condition {
                Condition::Unreadable(why) => Some(format!("Endcap cannot read it ({why})")),
                Condition::Facets(facets) if trial.filter.selects(facets).is_none() => {
                    Some("Endcap cannot follow this filter".into())
                }
                _ => None,
            });
            let reason = reason.unwrap_or_else(|| {
                "it is the first or last day of its window, which this version may count in whole days".into()
            });
            format!("“{}” may or may not apply to this search: {reason}.", rule.label())
        };
        if !trial.leaves_products_alone() {
            let doubtful = trial.draft.firing.doubtful.iter().chain(&trial.live.firing.doubtful);
            doubtful
                .filter(|rule| rule.affects(&trial.question.search.index))
                .for_each(|rule| self.add(Doubt::Order, why(rule)));
        }
        let for_content = trial
            .draft
            .companion
            .doubtful
            .iter()
            .filter(|rule| rule.pins_in(&CONTENT_INDEX.into()).next().is_some());
        for_content.for_each(|rule| self.add(Doubt::Content, why(rule)));
        if trial.filter.branches().is_none()
            && trial.stage.content.values().any(|content| !content.facets.is_empty())
        {
            self.add(
                Doubt::Content,
                "Endcap cannot follow this filter, so banners for category pages are not shown.",
            );
        }

        let has_phrase =
            |test: fn(&str) -> bool| trial.stage.planned.rules().filter_map(NativeRule::phrase).any(test);
        let has_special_locale =
            trial.settings.has_special_locale() || trial.question.search.locales().any(is_special_locale);
        let splits_differently = needs_dictionary(trial.text) && has_phrase(needs_dictionary)
            || has_special_locale && !trial.query.terms().is_empty() && has_phrase(|_| true);
        if trial.stage.target.abilities.containment == Match::Words && splits_differently {
            self.add(Doubt::Order, "The server may split this language into words differently from Endcap, so other rules may apply than those shown.");
        }
    }

    fn backslashes(&mut self) {
        let trial = self.reckoning.trial;
        let has_one = trial
            .question
            .search
            .filter
            .as_ref()
            .is_some_and(|filter| filter.contains("\\\\") || filter.contains("\\u"));
        if has_one && trial.stage.target.abilities.misreads_backslashes {
            self.add(
                Doubt::Order,
                "This server misreads a filter value that has a backslash, so products may be missing here.",
            );
        }
    }

    fn ties(&mut self) {
        let Reckoning { trial, draft, natural, .. } = self.reckoning;
        match draft.tie(trial.paging()) {
            Some((a, b)) if a.uid == b.uid => {
                self.add(Doubt::Order, format!("“{}” pins two products at one position, and the server may show them in either order.", a.label()));
            }
            Some((a, b)) => {
                self.add(Doubt::Order, format!("“{}” and “{}” have the same priority, and the server does not say which comes first.", a.label(), b.label()));
            }
            None => {}
        }
        if !trial.leaves_products_alone() && draft.depends_on_version(natural, trial.paging()) {
            self.add(Doubt::Order, "Meilisearch 1.51 misplaces these pins, and nobody has confirmed that this version is mended.");
        }
    }

    fn unpinned(&mut self, title: Title) {
        let unplaced = &self.reckoning.unplaced;
        if !unplaced.is_empty() {
            let names = listing(unplaced.iter().map(|id| title(id)).collect(), "and", "products");
            let text = format!(
                "No longer pinned: {names}. Meilisearch does not tell where a pinned product would rank by itself, \
                 so it has no position here. It may come back anywhere in these results, or not at all."
            );
            self.add(Doubt::Order, text);
        }
    }

    fn variants(&mut self, title: Title) {
        let Reckoning { trial, evidence, draft, natural, unplaced, .. } = self.reckoning;
        let Some(field) = trial.distinct() else { return };
        let lifted: Vec<_> = natural.iter().filter(|id| draft.holds(id)).map(title).collect();
        // The extra filter can fire a category rule, whose pins then hide their natural place.
        let strays = evidence
            .source()
            .hits
            .iter()
            .any(|(id, hit)| hit.pinned && !draft.holds(id) && !unplaced.contains(&id));
        if !lifted.is_empty() || strays {
            let names =
                if lifted.is_empty() { "a product".into() } else { listing(lifted, "and", "products") };
            let text = format!(
                "These results show one product for each {field}. Pinning {names} may let a variant appear in its old place. \
                 Endcap can show that if “{}” is made filterable.",
                trial.key
            );
            self.add(Doubt::Order, text);
        }
    }

    fn scales(&mut self) {
        let Reckoning { trial, evidence, .. } = self.reckoning;
        if !trial.scales_differ() || evidence.rests_on(Basis::WithoutRules) {
            return;
        }
        let [live, draft] =
            [&trial.live, &trial.draft].map(|side| side.firing.scales(&trial.question.search.index));
        let is_hide = |scale: &&Scale| scale.weight == 0.0;
        if live.iter().filter(|scale| is_hide(scale)).any(|hide| !draft.contains(hide)) {
            self.add(
                Doubt::Order,
                "Products that are hidden now would come back, and the server does not tell where.",
            );
        }
        if live.iter().chain(&draft).any(|scale| !is_hide(scale)) {
            self.add(Doubt::Order, "Boosts and buries are estimated from the relevance of the first few hundred results. The server's order may differ.");
        }
        if draft.len() > limits::SCALES || trial.distinct().is_some() {
            self.add(Doubt::Order, "The server may hide other products here than Endcap does, because of its limits or its grouping of variants.");
        }
    }

    fn depth(&mut self) {
        let Reckoning { trial, evidence, draft, natural, .. } = self.reckoning;
        // No real id is empty, so this one shows whether the page reaches past what the server listed.
        let beyond = ProductId::default();
        let extended = [&natural[..], std::slice::from_ref(&beyond)].concat();
        let from_first = Paging { offset: 0, limit: trial.paging().end(), ..trial.paging() };
        if !evidence.source().is_complete
            && draft.page(&extended, from_first).iter().any(|slot| *slot.id() == beyond)
        {
            self.add(
                Doubt::Order,
                "The end of this page lies beyond the results that the server would list.",
            );
        }
    }

    fn remarks(&mut self) {
        let Reckoning { trial, draft, .. } = self.reckoning;
        if trial.question.is_sorted_by_shopper && !draft.pins.is_empty() {
            self.add(Doubt::Nothing, "Pinned products keep their positions when the shopper sorts.");
        }
        let is_keyword = trial.question.search.semantic_ratio().is_none();
        if is_keyword && trial.question.is_plain_search && trial.settings.embedders().next().is_some() {
            self.add(Doubt::Nothing, KEYWORD_ONLY);
        }
        let about = &trial.stage.snapshot.about;
        if !about.is_tested && !trial.leaves_products_alone() {
            self.add(Doubt::Nothing, format!("Endcap has not been tested with {}. It follows the documentation, and checks itself against the live results.", about.name));
        }
    }
}
