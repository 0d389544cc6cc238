//! From what a shopper chooses to what her storefront sends, and back.

use super::{PageRequest, SearchContext};
use crate::engine::filter::Filter;
use crate::model::{IndexName, Storefront};

/// What a shopper chooses on a storefront.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ShopperChoices {
    /// What she typed.
    pub text: String,
    /// The category whose page she is on.
    pub category: Option<String>,
    /// Her own filter, which narrows the storefront's.
    pub filter: Option<String>,
    /// Her own sort, which replaces the storefront's.
    pub sort: Vec<String>,
    /// How many results come before her page.
    pub offset: usize,
    /// The size of her page, if not the storefront's.
    pub limit: Option<usize>,
}

impl Storefront {
    /// The search that the storefront sends for a shopper's choices.
    pub fn search_for(&self, index: IndexName, choices: ShopperChoices) -> SearchContext {
        let body = self.body(choices.category.as_deref());
        let mut search = SearchContext::with_body(index, choices.text, &body);
        if let Some((pages, category)) = self.category.as_ref().zip(choices.category.as_deref()) {
            search.narrow(pages.filter(category));
        }
        if let Some(filter) = choices.filter.filter(|filter| !filter.trim().is_empty()) {
            search.narrow(filter);
        }
        if !choices.sort.is_empty() {
            search.sort = choices.sort;
        }
        let limit = choices.limit.or(self.page_size).or(body.size()).unwrap_or(PageRequest::default().limit);
        search.page = PageRequest {
            offset: choices.offset,
            limit,
            is_numbered: body.has_numbered_pages(),
            asked_until: None,
        };
        if let Some(asked) = body.size() {
            search.page.asked_until = self.end_of_request(asked, choices.category.as_deref(), search.page);
        }
        search
    }

    /// Where a request for `asked` results ends, if that is beyond the page that the storefront shows.
    fn end_of_request(&self, asked: usize, category: Option<&str>, page: PageRequest) -> Option<usize> {
        let end = match asked.saturating_sub(self.products_per_page(category)) {
            0 => return None,
            // InstantSearch asks for one more than it shows.
            1 => page.end().saturating_add(1),
            // Others fetch a long list once, and cut their pages from it.
            _ => asked,
        };
        (end > page.end()).then_some(end)
    }

    /// Whether a search has the order that the storefront gives it when the shopper chooses none.
    pub fn has_standing_sort(&self, search: &SearchContext) -> bool {
        let categories = self.categories_in(search);
        let is_category_page = search.text.trim().is_empty() && !categories.is_empty();
        let has_sort_of = |category: Option<&str>| self.body(category).sort() == search.sort;
        categories.iter().any(|category| has_sort_of(Some(category)))
            || !is_category_page && has_sort_of(None)
    }

    /// The part of a search's filter that the storefront sends whatever the shopper ticks.
    pub fn standing_filter(&self, search: &SearchContext) -> Option<String> {
        let categories = self.categories_in(search);
        let category = categories.first().filter(|_| search.text.trim().is_empty());
        self.body(category.map(String::as_str)).filter()
    }

    fn categories_in(&self, search: &SearchContext) -> Vec<String> {
        let Some(pages) = &self.category else { return Vec::new() };
        let Filter::Ticked(ticked) = Filter::at_gateway(search.filter_text()) else { return Vec::new() };
        ticked
            .into_iter()
            .filter(|(field, _)| pages.is_its_field(field))
            .flat_map(|(_, values)| values)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::testing::storefront;

    fn magento() -> Storefront {
        storefront(json!({
            "search": {"filter": "visible = true", "sort": ["sales:desc"], "hitsPerPage": 12},
            "category": {"field": "category_ids", "search": {"sort": ["position_category_{category}:asc"]}},
        }))
    }

    #[test]
    fn a_shoppers_filter_narrows_and_her_sort_replaces() {
        let on_page = ShopperChoices { category: Some("12".into()), ..ShopperChoices::default() };
        let search = magento().search_for("shop".into(), on_page.clone());
        assert_eq!(search.filter_text(), r#"(visible = true) AND ("category_ids" = "12")"#);
        assert_eq!(search.sort, ["position_category_12:asc"]);
        assert_eq!((search.page.limit, search.page.is_numbered), (12, true));

        let choices = ShopperChoices {
            filter: Some("a = 1 OR b = 2".into()),
            sort: vec!["price:asc".into()],
            ..on_page
        };
        let search = magento().search_for("shop".into(), choices);
        assert!(search.filter_text().ends_with(") AND (a = 1 OR b = 2)"));
        assert_eq!(search.sort, ["price:asc"]);
    }

    #[test]
    fn only_the_pages_own_sort_is_the_standing_one() {
        for (text, filter, sort, is_standing) in [
            ("", "category_ids = 12", "position_category_12:asc", true),
            ("", "category_ids = 12", "position_category_13:asc", false),
            ("", "category_ids = 12", "sales:desc", false),
            ("boots", "category_ids = 12", "sales:desc", true),
            ("boots", "", "sales:desc", true),
            ("boots", "", "price:asc", false),
        ] {
            let search = SearchContext {
                filter: Some(filter.into()),
                sort: vec![sort.into()],
                ..SearchContext::new("shop".into(), text)
            };
            assert_eq!(magento().has_standing_sort(&search), is_standing, "{text} {filter} {sort}");
        }
    }

    #[test]
    fn a_storefront_may_ask_for_more_than_it_shows() {
        let second_page = |profile| {
            let choices = ShopperChoices { offset: 20, limit: Some(20), ..ShopperChoices::default() };
            storefront(profile).search_for("shop".into(), choices).page.asked_until
        };
        assert_eq!(second_page(json!({"search": {"limit": 20}})), None);
        assert_eq!(second_page(json!({"search": {"limit": 21}, "pageSize": 20})), Some(41));
        assert_eq!(second_page(json!({"search": {"limit": 9999}})), Some(9999));
    }
}
