//! Recognising a shop plugin from its index, and what that plugin's storefront sends unless it is customised.

use endcap_api::{Platform, Proposal};
use endcap_meili::Settings;
use endcap_rules::model::{CategoryPages, IndexName, SearchBody, Storefront};
use serde_json::{Value, json};

use crate::cards::{Samples, words};

/// An index must show this many of a plugin's signs. A name is only one, since any shop can have it.
const ENOUGH_SIGNS: usize = 3;

/// The profile of the plugin that the index looks most like. It has no cards and no category names.
pub(super) fn proposal(
    index: &IndexName,
    primary_key: &str,
    samples: &Samples,
    settings: &Settings,
) -> Option<Proposal> {
    let clues = Clues { index, primary_key, samples, settings };
    let plugins = [
        Platform::Magento,
        Platform::PrestaShop,
        Platform::WooCommerce,
        Platform::Sylius,
        Platform::Medusa,
        Platform::Laravel,
    ];
    let (signs, plugin) =
        plugins.into_iter().map(|plugin| (clues.signs_of(plugin), plugin)).max_by_key(|(signs, _)| *signs)?;
    let platform = match signs {
        ENOUGH_SIGNS.. => plugin,
        _ => clues.hierarchy().map(|_| Platform::InstantSearch)?,
    };
    let article = if platform == Platform::InstantSearch { "an" } else { "a" };
    let opening = format!("This looks like {article} {} index.", platform.name());
    let (profile, habits) = clues.profile(platform);
    Some(Proposal { platform: Some(platform), profile, sentences: vec![opening, habits.into()] })
}

struct Clues<'a> {
    index: &'a IndexName,
    primary_key: &'a str,
    samples: &'a Samples<'a>,
    settings: &'a Settings,
}

impl Clues<'_> {
    fn signs_of(&self, platform: Platform) -> usize {
        let name = self.index.as_str();
        let has = |field| self.has(field);
        let has_field_like = |start: &str| {
            self.samples
                .fields()
                .chain(&self.settings.sortable_attributes)
                .any(|field| field.starts_with(start))
        };
        let signs: &[bool] = match platform {
            Platform::Magento => &[
                name.contains("catalog_product_"),
                has("category_ids"),
                has("price_0"),
                has("url_key"),
                has("stock.is_in_stock") && self.samples.has("stock.is_in_stock"),
                has_field_like("position_category_"),
            ],
            Platform::PrestaShop => &[
                self.primary_key == "id_product",
                has("ids_category"),
                has("available_for_order"),
                has("link_rewrite"),
                has("id_manufacturer"),
            ],
            Platform::WooCommerce => &[
                name.starts_with("wp_"),
                has("tax_product_cat_ids"),
                has("tax_product_cat"),
                has("post_type"),
                has("thumbnail_url") && has("price_max"),
                has("permalink") && has("stock_status"),
            ],
            Platform::Sylius => &[
                name.contains("__products__"),
                has("taxonCodes"),
                has("taxons"),
                has("entityClass"),
                has("originalPrice") && has("currency"),
            ],
            Platform::Medusa => &[
                self.samples.texts(self.primary_key).any(|id| id.starts_with("prod_")),
                has("is_giftcard"),
                has("discountable"),
                has("handle") && has("thumbnail"),
                has("categories.handle"),
            ],
            // Scout has no marks of its own but the one for soft deletion. The rest are Lunar's.
            Platform::Laravel => &[
                has("__soft_deleted"),
                has("__soft_deleted") && self.settings.can_filter("__soft_deleted"),
                has("__soft_deleted") && has("status") || self.samples.has("__soft_deleted"),
                has("skus") && self.settings.can_filter("status"),
                has("product_type") && has("skus"),
                self.samples.fields().any(|field| field.starts_with("name_") && field.len() == 7)
                    && has("status"),
            ],
            Platform::InstantSearch => &[],
        };
        signs.iter().filter(|sign| **sign).count()
    }

    /// Whether documents have the field, or the settings name it.
    fn has(&self, field: &str) -> bool {
        // A pattern such as `*` makes any name filterable, and so tells nothing.
        let is_named = self.settings.can_filter(field) && !self.settings.can_filter(&format!("{field}_"));
        self.samples.has(field) || is_named
    }

    /// The top level of a hierarchy of categories, as InstantSearch's menu needs it.
    fn hierarchy(&self) -> Option<&String> {
        let is_top = |field: &&String| words(field).last().is_some_and(|word| word == "lvl0");
        self.samples.fields().filter(is_top).find(|field| self.settings.can_filter(field))
    }

    /// The profile, and what it says in one sentence.
    fn profile(&self, platform: Platform) -> (Storefront, &'static str) {
        let blank = Storefront::new(self.index.clone());
        match platform {
            Platform::Magento => {
                let is_sortable = self
                    .settings
                    .sortable_attributes
                    .iter()
                    .any(|field| field.starts_with("position_category_"));
                let overlay = if is_sortable {
                    json!({"sort": ["position_category_{category}:asc"]})
                } else {
                    json!({})
                };
                let profile = Storefront {
                    search: body(json!({"hitsPerPage": 12})),
                    category: self.category("category_ids", overlay),
                    columns: Some(4),
                    ..blank
                };
                (
                    profile,
                    "Its storefront shows 12 products a page, and each category in the order that is set in Magento.",
                )
            }
            Platform::PrestaShop => {
                let filter = self.standing_filter(&[("visibility", "both"), ("available_for_order", "true")]);
                let profile = Storefront {
                    search: body(json!({"filter": filter, "limit": 9999})),
                    category: self.category("ids_category", json!({})),
                    page_size: Some(48),
                    columns: Some(4),
                    ..blank
                };
                (profile, "Its storefront shows only visible products that can be ordered.")
            }
            Platform::WooCommerce => (
                Storefront { search: body(json!({"hitsPerPage": 10})), columns: Some(4), ..blank },
                "Its category pages do not search, so rules act only on searches. If your shop hides sold-out products, watch your storefront under Setup.",
            ),
            Platform::Sylius => {
                let profile = Storefront {
                    search: body(json!({"hitsPerPage": 60})),
                    category: self.category("taxonCodes", json!({})),
                    columns: Some(3),
                    ..blank
                };
                (profile, "Its storefront shows 60 products a page, for searches and for categories.")
            }
            Platform::Medusa => (
                Storefront {
                    search: body(json!({"limit": 10})),
                    category: self.category("categories.id", json!({})),
                    ..blank
                },
                "Its storefront shows 10 products a page. Rules for categories act only if your category pages search Meilisearch.",
            ),
            Platform::Laravel => {
                let is_lunar = self.samples.texts("status").any(|status| status == "published");
                let tests = [("__soft_deleted", "0"), ("status", "published")];
                let filter = self.standing_filter(if is_lunar { &tests } else { &tests[..1] });
                let habits = match is_lunar {
                    true => "Its storefront shows only published products that are not deleted.",
                    false => "Its storefront leaves out deleted products.",
                };
                (Storefront { search: body(json!({"filter": filter, "hitsPerPage": 15})), ..blank }, habits)
            }
            Platform::InstantSearch => {
                let profile = Storefront {
                    search: body(json!({"limit": 21})),
                    category: self.hierarchy().and_then(|field| self.category(field, json!({}))),
                    page_size: Some(20),
                    ..blank
                };
                (
                    profile,
                    "Such a storefront shows 20 products a page, and adds no filter unless your developer has set one.",
                )
            }
        }
    }

    /// Only the tests that this index can filter by: a storefront that sent another would get no results at all.
    fn standing_filter(&self, tests: &[(&str, &str)]) -> Value {
        let possible = tests.iter().filter(|(field, _)| self.settings.can_filter(field));
        let clauses: Vec<_> = possible.map(|(field, value)| format!("{field} = {value}")).collect();
        if clauses.is_empty() { Value::Null } else { clauses.join(" AND ").into() }
    }

    fn category(&self, field: &str, overlay: Value) -> Option<CategoryPages> {
        let search = body(overlay)?;
        self.settings.can_filter(field).then(|| CategoryPages {
            field: field.into(),
            search,
            ..CategoryPages::default()
        })
    }
}

fn body(mut parameters: Value) -> Option<SearchBody> {
    parameters.as_object_mut()?.retain(|_, value| !value.is_null());
    serde_json::from_value(parameters).ok()
}
