//! Which filters and sorts to offer a merchandiser, and what to call them.

use std::collections::BTreeMap;

use endcap_api::FieldLabels;
use endcap_meili::{Document, Settings};
use endcap_rules::engine::filter::Expression;
use endcap_rules::model::{CardFields, CategoryPages, Operator};
use endcap_rules::wording::field_name;
use serde_json::Value;

use super::stock::is_named_like_a_flag;
use super::{Samples, has_word, words};

/// A field with one of these words in its name holds ids, which mean nothing to her.
const ID_WORDS: [&str; 15] = [
    "barcode",
    "code",
    "codes",
    "ean",
    "gtin",
    "handle",
    "id",
    "ids",
    "reference",
    "sku",
    "skus",
    "slug",
    "uid",
    "upc",
    "uuid",
];
/// Words that mark the readable twin of an id, or that a label can do without.
const NAME_WORDS: [&str; 5] = ["label", "name", "names", "title", "value"];
/// A numeric field with more different values than this is a range, and not a list to tick.
const MOST_TICKED_NUMBERS: usize = 12;

/// For each field of ids that has a readable twin, the name of each id.
pub(crate) type TwinNames = BTreeMap<String, BTreeMap<String, String>>;

/// The filters and sorts on offer. No field is both a facet and a range.
#[derive(Default)]
pub(crate) struct Filters {
    pub facets: Vec<String>,
    pub ranges: Vec<String>,
    pub sortable: Vec<String>,
    pub labels: FieldLabels,
}

/// What the choice of filters rests on.
pub(crate) struct FilterSources<'a> {
    pub samples: &'a Samples<'a>,
    pub settings: &'a Settings,
    pub primary_key: &'a str,
    pub cards: &'a CardFields,
    pub category: Option<&'a CategoryPages>,
    pub standing_filter: Option<String>,
    pub twin_names: &'a TwinNames,
}

impl FilterSources<'_> {
    pub fn filters(&self) -> Filters {
        let mut filters = Filters::default();
        let filterable = self.samples.fields().filter(|field| self.settings.can_filter(field));
        for field in filterable.filter(|field| self.is_category(field) || self.means_something(field)) {
            if self.is_range(field) {
                filters.ranges.push(field.clone());
            } else if *field != self.cards.price {
                filters.facets.push(field.clone());
            }
        }
        filters.facets.sort_by_key(|field| !self.is_category(field));
        filters.ranges.sort_by_key(|field| *field != self.cards.price);
        let is_offered_sort = |field: &&String| {
            let is_of_one_category =
                has_word(field, &["position"]) && field.ends_with(|c: char| c.is_ascii_digit());
            !field.starts_with('_')
                && !is_of_one_category
                && !self.is_other_price(field)
                && !has_word(field, &ID_WORDS)
        };
        filters.sortable =
            self.settings.sortable_attributes.iter().filter(is_offered_sort).cloned().collect();
        filters.labels = self.labels(&filters);
        filters
    }

    fn is_category(&self, field: &str) -> bool {
        self.category.is_some_and(|pages| pages.is_its_field(field))
    }

    fn means_something(&self, field: &str) -> bool {
        let is_date = field.ends_with("_at") || field.ends_with("At");
        // Such as PrestaShop's `out_of_stock`, which is a policy.
        let is_false_flag =
            is_named_like_a_flag(field) && field != self.cards.stock && self.samples.holds_numbers(field);
        let is_twin_of_category = self.category.is_some_and(|pages| stem(&pages.field) == stem(field));
        let is_noise = field.starts_with('_') || field == self.primary_key || is_date || is_false_flag;
        if is_noise || is_twin_of_category || self.is_other_price(field) || self.is_fixed_by_storefront(field)
        {
            return false;
        }
        if !holds_ids(self.samples, field) {
            return true;
        }
        // Ids are offered under their names, unless the names can be filtered by themselves.
        let can_filter_twin =
            twin_of(self.samples, field).is_some_and(|twin| self.settings.can_filter(&twin));
        self.twin_names.contains_key(field) && !can_filter_twin
    }

    /// Such as `price_2`, another customer group's, where cards show `price_0`.
    fn is_other_price(&self, field: &str) -> bool {
        let is_variation =
            |word: &String| word.chars().all(|c| c.is_ascii_digit()) || ["min", "max"].contains(&&**word);
        let base =
            |field: &str| words(field).into_iter().filter(|word| !is_variation(word)).collect::<Vec<_>>();
        field != self.cards.price && !self.cards.price.is_empty() && base(field) == base(&self.cards.price)
    }

    /// Whether the standing filter allows only one value, so that ticking it would change nothing.
    fn is_fixed_by_storefront(&self, field: &str) -> bool {
        fn fixes(expression: &Expression, field: &str) -> bool {
            match expression {
                Expression::All(parts) => parts.iter().any(|part| fixes(part, field)),
                Expression::Any(parts) => parts.len() == 1 && fixes(&parts[0], field),
                Expression::Test(test) => test.field == field && test.op == Operator::Is,
                _ => false,
            }
        }
        let standing = self.standing_filter.as_deref().and_then(Expression::parse);
        standing.is_some_and(|standing| fixes(&standing, field))
    }

    fn is_range(&self, field: &str) -> bool {
        let is_amount =
            field == self.cards.price || self.samples.distinct_values(field) > MOST_TICKED_NUMBERS;
        let has_fractions =
            self.samples.share(field, |value| value.as_f64().is_some_and(|n| n.fract() != 0.0)) > 0.0;
        self.samples.holds_numbers(field)
            && self.settings.can_compare(field)
            && !self.is_category(field)
            && !holds_ids(self.samples, field)
            && (is_amount || has_fractions || field == self.cards.stock)
    }

    fn labels(&self, filters: &Filters) -> FieldLabels {
        let mut labels = FieldLabels { values: self.twin_names.clone(), ..FieldLabels::default() };
        for list in [[&filters.facets[..], &filters.ranges].concat(), filters.sortable.clone()] {
            let wished: Vec<_> = list.iter().map(|field| self.label(field)).collect();
            for (field, label) in list.into_iter().zip(&wished) {
                let is_unique = wished.iter().filter(|other| *other == label).count() == 1;
                if *label != field_name(&field) && (is_unique || self.is_category(&field)) {
                    labels.fields.insert(field, label.clone());
                }
            }
        }
        for field in filters.facets.iter().filter(|field| self.samples.share(field, Value::is_boolean) == 1.0)
        {
            let answers =
                [("true", "Yes"), ("false", "No")].map(|(value, label)| (value.into(), label.into()));
            labels.values.insert(field.clone(), answers.into());
        }
        self.name_categories(&mut labels);
        labels
    }

    fn label(&self, field: &str) -> String {
        let level = field.rsplit_once("lvl").and_then(|(_, level)| level.parse::<usize>().ok());
        match level {
            Some(level @ 1..) => return format!("Category, level {}", level + 1),
            Some(0) => return "Category".into(),
            None if self.is_category(field) => return "Category".into(),
            None if field == self.cards.price => return "Price".into(),
            None => {}
        }
        if field == self.cards.stock && !self.cards.stock_inverted && !self.samples.holds_numbers(field) {
            return "In stock".into();
        }
        let is_coded = field.contains('.') || field.starts_with("attr_") || holds_ids(self.samples, field);
        let is_padding = |word: &String| {
            [&ID_WORDS[..], &NAME_WORDS, &["attr", "tax", "product"]].concat().contains(&word.as_str())
        };
        let kept: Vec<_> = words(field).into_iter().filter(|word| !is_padding(word)).collect();
        // WooCommerce calls its categories `tax_product_cat`.
        if kept == ["cat"] {
            return "Category".into();
        }
        field_name(&if is_coded && !kept.is_empty() { kept.join(" ") } else { field.into() })
    }

    fn name_categories(&self, labels: &mut FieldLabels) {
        let Some(pages) = self.category else { return };
        let names = labels.values.entry(pages.field.clone()).or_default();
        names.extend(pages.names.clone());
        if !self.samples.holds_numbers(&pages.field) {
            return;
        }
        for document in self.samples.documents {
            let unnamed = document.texts(&pages.field).into_iter().filter(|value| !names.contains_key(value));
            for (value, title) in unnamed.zip(std::iter::repeat(document.text(&self.cards.title))) {
                labels.examples.entry(value).or_insert(title.unwrap_or_default());
            }
        }
    }
}

fn holds_ids(samples: &Samples, field: &str) -> bool {
    let is_opaque = |value: &Value| {
        value.as_str().is_some_and(|text| {
            text.len() >= 16
                && !text.contains([' ', '|'])
                && text.chars().filter(char::is_ascii_digit).count() >= 4
        })
    };
    // PrestaShop's `feature_values` are pairs of ids.
    has_word(field, &ID_WORDS) || field == "feature_values" || samples.share(field, is_opaque) > 0.9
}

/// What a field is about: "category" for both `category_ids` and `categories.name`.
fn stem(field: &str) -> Vec<String> {
    let singular = |word: String| match word.strip_suffix("ies") {
        Some(start) => format!("{start}y"),
        None => word.trim_end_matches('s').to_owned(),
    };
    let is_suffix = |word: &String| ID_WORDS.contains(&word.as_str()) || NAME_WORDS.contains(&word.as_str());
    words(field).into_iter().filter(|word| !is_suffix(word)).map(singular).collect()
}

/// The field that holds the names for a field of ids, such as `manufacturer_name` for `id_manufacturer`.
pub(crate) fn twin_of(samples: &Samples, field: &str) -> Option<String> {
    let own = Some(stem(field)).filter(|own| !own.is_empty() && holds_ids(samples, field))?;
    let is_twin = |other: &&String| {
        stem(other) == own && !holds_ids(samples, other) && samples.share(other, Value::is_string) == 1.0
    };
    samples.fields().find(is_twin).cloned()
}

/// The name of each id. `None` unless every document lists both fields side by side, and they all agree.
pub(crate) fn paired_names(
    documents: &[Document],
    field: &str,
    twin: &str,
) -> Option<BTreeMap<String, String>> {
    let mut names = BTreeMap::new();
    for document in documents {
        let (ids, labels) = (document.texts(field), document.texts(twin));
        if labels.is_empty() {
            continue;
        }
        if ids.len() != labels.len() {
            return None;
        }
        for (id, label) in ids.into_iter().zip(labels) {
            if *names.entry(id).or_insert_with(|| label.clone()) != label {
                return None;
            }
        }
    }
    Some(names).filter(|names| !names.is_empty())
}
