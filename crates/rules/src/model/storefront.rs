//! The storefront profile: what a shop's own site adds to every search, and how it shows products.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::{CardFields, DEFAULT_PAGE_SIZE, IndexName, IndexSelection, Preset, SearchBody, is_default};
use crate::engine::filter::quote;

/// The profile of the storefront that searches one index, or several alike.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Storefront {
    /// The indexes that it describes.
    pub index: IndexSelection,
    /// What the storefront sends beside `q`. An empty body says that it adds nothing.
    #[serde(default, skip_serializing_if = "is_default")]
    pub search: Option<SearchBody>,
    /// How its category pages search, if they do.
    #[serde(default, skip_serializing_if = "is_default")]
    pub category: Option<CategoryPages>,
    /// How many products a page shows, where the request does not say or asks for more.
    #[serde(default, skip_serializing_if = "is_default")]
    pub page_size: Option<usize>,
    /// How many products stand side by side.
    #[serde(default, skip_serializing_if = "is_default")]
    pub columns: Option<u8>,
    /// The fields of a product card. Without them, Endcap guesses.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cards: Option<CardFields>,
    /// Kinds of shopper to preview as, by name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub presets: BTreeMap<String, Preset>,
}

/// How a storefront asks for the products of one category.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CategoryPages {
    /// The field that a category page filters on.
    pub field: String,
    /// Parameters that take the place of the search's. `{category}` in them stands for the category.
    #[serde(default, skip_serializing_if = "is_default")]
    pub search: SearchBody,
    /// What the merchandiser calls each value of the field.
    #[serde(default, skip_serializing_if = "is_default")]
    pub names: BTreeMap<String, String>,
}

impl Storefront {
    /// The page sizes that the window can show.
    pub const PAGE_SIZES: RangeInclusive<usize> = 1..=200;
    /// The numbers of columns that the window can show.
    pub const COLUMNS: RangeInclusive<u8> = 1..=8;

    /// A profile that says nothing yet.
    pub fn new(index: impl Into<IndexSelection>) -> Self {
        Self {
            index: index.into(),
            search: None,
            category: None,
            page_size: None,
            columns: None,
            cards: None,
            presets: BTreeMap::new(),
        }
    }

    /// The profile that names the index most closely, and of equals the first.
    pub fn for_index<'a>(profiles: &'a [Self], index: &IndexName) -> Option<&'a Self> {
        let covering = profiles.iter().filter_map(|profile| Some((profile.index.closeness(index)?, profile)));
        covering.rev().max_by_key(|(closeness, _)| *closeness).map(|(_, profile)| profile)
    }

    /// Whether it says what the storefront sends. If not, a preview is only of a plain search.
    pub fn knows_request(&self) -> bool {
        self.search.is_some() || self.category.is_some()
    }

    /// What the storefront sends for a search, or for a category's page less the category's own filter.
    pub fn body(&self, category: Option<&str>) -> SearchBody {
        let search = self.search.clone().unwrap_or_default();
        match self.category.as_ref().zip(category) {
            Some((pages, category)) => search.overlaid_with(&pages.overlay(category)),
            None => search,
        }
    }

    /// How many products the window shows on a page of a search, or of a category.
    pub fn products_per_page(&self, category: Option<&str>) -> usize {
        let sizes = [self.page_size, self.body(category).size()];
        sizes.into_iter().flatten().find(|size| Self::PAGE_SIZES.contains(size)).unwrap_or(DEFAULT_PAGE_SIZE)
    }

    /// Records that a page shows `size` products, in the request if that is where the storefront says so.
    pub fn set_products_per_page(&mut self, size: usize) {
        let shown = self.products_per_page(None);
        let Some(search) = &mut self.search else {
            self.page_size = Some(size);
            return;
        };
        let asked = search.size().unwrap_or(shown);
        if asked > shown + 1 {
            // The storefront fetches many results at once, and cuts its pages itself.
            self.page_size = Some(size);
        } else {
            // InstantSearch asks for one more than it shows, to learn whether a next page exists.
            let spare = asked.saturating_sub(shown);
            search.set_size(size + spare);
            self.page_size = (spare > 0).then_some(size);
        }
    }
}

impl CategoryPages {
    /// What stands for the category in [`Self::search`].
    pub const PLACEHOLDER: &str = "{category}";

    /// The filter that selects one category.
    pub fn filter(&self, category: &str) -> String {
        let field = match self.hierarchy() {
            Some(levels) => format!("{levels}{}", category.matches(" > ").count()),
            None => self.field.clone(),
        };
        format!("{} = {}", quote(&field), quote(category))
    }

    /// Whether category pages filter on this field. In a hierarchy, that is true of each level.
    pub fn is_its_field(&self, field: &str) -> bool {
        let level = self.hierarchy().and_then(|levels| field.strip_prefix(levels));
        field == self.field || level.is_some_and(|level| level.parse::<u8>().is_ok())
    }

    /// `categories.lvl` for InstantSearch's `categories.lvl0`, where "A > B" is a value of `categories.lvl1`.
    fn hierarchy(&self) -> Option<&str> {
        self.field.strip_suffix('0').filter(|levels| levels.ends_with("lvl"))
    }

    /// The value that a category goes by in the index, given that value or the category's name.
    pub fn value_of<'a>(&'a self, value_or_name: &'a str) -> &'a str {
        if self.names.contains_key(value_or_name) {
            return value_or_name;
        }
        let named = self.names.iter().find(|(_, name)| *name == value_or_name);
        named.map_or(value_or_name, |(value, _)| value)
    }

    fn overlay(&self, category: &str) -> SearchBody {
        self.search.map_texts(|parameter, text| match parameter {
            "filter" => fill_filter(text, category),
            _ => text.replace(Self::PLACEHOLDER, category),
        })
    }
}

/// Puts the category into a filter so that it stays one value, whatever characters it has.
fn fill_filter(filter: &str, category: &str) -> String {
    const PLACEHOLDER: &str = CategoryPages::PLACEHOLDER;
    // A plain word needs no quotes, and so can also be part of a field's name.
    if category.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') && !category.is_empty() {
        return filter.replace(PLACEHOLDER, category);
    }
    filter
        .replace(&format!("\"{PLACEHOLDER}\""), PLACEHOLDER)
        .replace(&format!("'{PLACEHOLDER}'"), PLACEHOLDER)
        .replace(PLACEHOLDER, &quote(category))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::testing::storefront;

    #[test]
    fn the_closest_profile_applies_and_none_covers_endcaps_indexes() {
        let profiles = [json!("*"), json!("shop_*"), json!(["blog", "shop_fr"]), json!("shop_*")]
            .map(|index| storefront(json!({"index": index})));
        let place = |index: &str| {
            let chosen = Storefront::for_index(&profiles, &index.into())?;
            profiles.iter().position(|profile| std::ptr::eq(profile, chosen))
        };
        let places = ["other", "shop_en", "shop_fr", "endcap_state"].map(place);
        assert_eq!(places, [Some(0), Some(1), Some(2), None]);
    }

    #[test]
    fn a_category_stays_one_value_in_a_filter() {
        let overlay = json!({"filter": ["path = '{category}'"], "sort": ["position_{category}:asc"]});
        let profile = storefront(json!({"category": {"field": "path", "search": overlay}}));
        assert_eq!(profile.body(Some("12")).sort(), ["position_12:asc"]);
        assert_eq!(
            profile.body(Some("Kid's \"boots\" OR x")).filter().unwrap(),
            r#"(path = "Kid's \"boots\" OR x")"#
        );
    }

    #[test]
    fn a_new_page_size_goes_where_the_storefront_has_it() {
        for (before, after) in [
            (json!({}), json!({"pageSize": 8})),
            (json!({"search": {}}), json!({"search": {"limit": 8}})),
            (json!({"search": {"hitsPerPage": 12}}), json!({"search": {"hitsPerPage": 8}})),
            (json!({"search": {"limit": 9999}}), json!({"search": {"limit": 9999}, "pageSize": 8})),
            (
                json!({"search": {"limit": 21}, "pageSize": 20}),
                json!({"search": {"limit": 9}, "pageSize": 8}),
            ),
        ] {
            let mut profile = storefront(before);
            profile.set_products_per_page(8);
            assert_eq!(profile, storefront(after));
            assert_eq!(profile.products_per_page(None), 8);
        }
    }
}
