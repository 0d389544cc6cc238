//! Each plugin's index, documents, settings and requests.

use serde_json::{Value, json};

use super::{Listing, Plugin, Product};

/// Nothing listens there, so no test fetches a picture from anywhere.
const SITE: &str = "http://127.0.0.1:9";
const CREATED: u32 = 1_767_225_600;

impl Plugin {
    pub fn index(self) -> &'static str {
        match self {
            Self::Magento => "catalog_product_1",
            Self::PrestaShop => "shop1_products_en",
            Self::WooCommerce => "wp_3fa9c1_products",
            Self::Sylius => "prod__products__outdoor_web__en_gb__gbp",
            Self::Medusa => "products_v1",
            Self::Lunar | Self::InstantSearch => "products",
        }
    }

    pub fn primary_key(self) -> &'static str {
        match self {
            Self::PrestaShop => "id_product",
            Self::InstantSearch => "objectID",
            _ => "id",
        }
    }

    pub fn page_size(self) -> usize {
        match self {
            Self::Magento => 12,
            Self::PrestaShop => 48,
            Self::WooCommerce => 10,
            Self::Sylius => 60,
            Self::Medusa => 10,
            Self::Lunar => 15,
            Self::InstantSearch => 20,
        }
    }

    /// The field and the value of the category of boots, where category pages search.
    pub fn boots_category(self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Magento => Some(("category_ids", "12")),
            Self::PrestaShop => Some(("ids_category", "12")),
            Self::Sylius => Some(("taxonCodes", "boots")),
            Self::InstantSearch => Some(("categories.lvl1", "Outdoor > Boots")),
            Self::WooCommerce | Self::Medusa | Self::Lunar => None,
        }
    }

    /// What the storefront sends for a page, which counts from 0.
    pub fn request(self, listing: Listing, page: usize) -> Value {
        let size = self.page_size();
        let q = match listing {
            Listing::Search(words) => words,
            Listing::Category(_) => "",
        };
        let mut request = match self {
            Self::Magento => json!({"q": q, "facets": ["color"], "page": page + 1, "hitsPerPage": size}),
            Self::PrestaShop => json!({
                "q": q, "limit": 9999, "attributesToRetrieve": ["*"], "facets": ["*"],
                "filter": [["visibility = both"], ["available_for_order = true"]],
            }),
            Self::WooCommerce => {
                json!({"q": q, "page": page + 1, "hitsPerPage": size, "attributesToRetrieve": ["id"]})
            }
            Self::Sylius => {
                json!({"q": q, "facets": ["taxons"], "filter": [], "page": page + 1, "hitsPerPage": size})
            }
            Self::Medusa => json!({"q": q, "limit": size, "offset": page * size}),
            Self::Lunar => {
                json!({"q": q, "filter": r#"__soft_deleted=0 AND status="published""#, "page": page + 1, "hitsPerPage": size})
            }
            Self::InstantSearch => json!({
                "q": q, "attributesToHighlight": ["*"], "limit": size + 1, "offset": page * size,
                "highlightPreTag": "__ais-highlight__", "highlightPostTag": "__/ais-highlight__",
            }),
        };
        if let Listing::Category(category) = listing {
            self.add_category(&mut request, category);
        }
        request
    }

    fn add_category(self, request: &mut Value, category: &str) {
        request["filter"] = match self {
            Self::Magento => json!([format!("category_ids = {category}")]),
            Self::PrestaShop => {
                json!([request["filter"][0], request["filter"][1], format!("ids_category = {category}")])
            }
            Self::Sylius => json!([format!("taxonCodes = \"{category}\"")]),
            Self::InstantSearch => json!([[format!("\"categories.lvl1\"=\"{category}\"")]]),
            Self::WooCommerce | Self::Medusa | Self::Lunar => {
                panic!("{self:?} has no category pages that search")
            }
        };
        if self == Self::Magento {
            request["sort"] = json!([format!("position_category_{category}:asc")]);
        }
    }

    pub fn settings(self) -> Value {
        match self {
            Self::Magento => json!({
                "searchableAttributes": ["sku", "name", "manufacturer", "color"],
                "filterableAttributes": ["id", "category_ids", "visibility", "stock", "color", "manufacturer", "price_0", "price_1"],
                "sortableAttributes": ["name", "price_0", "price_1", "position_category_2", "position_category_12",
                                       "position_category_21", "position_category_31"],
            }),
            Self::PrestaShop => json!({
                "pagination": {"maxTotalHits": 9999},
                "rankingRules": ["sort", "words", "typo", "proximity", "attribute", "exactness"],
                "filterableAttributes": ["id_manufacturer", "out_of_stock", "condition", "ids_category", "quantity",
                                         "visibility", "available_for_order"],
                "sortableAttributes": ["name", "price", "date_add", "quantity", "sales"],
            }),
            Self::WooCommerce => json!({
                "searchableAttributes": ["title", "sku", "attr_color", "tax_product_cat"],
                "filterableAttributes": ["id", "tax_product_cat_ids", "attr_color", "price", "price_max", "in_stock", "stock_status"],
                "sortableAttributes": ["id", "price", "price_max", "total_sales", "date", "title"],
                "displayedAttributes": ["id", "post_type", "title", "permalink", "date", "thumbnail_url", "sku", "product_type",
                                        "price", "price_max", "regular_price", "in_stock", "stock_status", "tax_product_cat",
                                        "tax_product_cat_ids", "categories", "attr_color"],
            }),
            Self::Sylius => json!({
                "searchableAttributes": ["name", "taxons"],
                "filterableAttributes": ["taxonCodes", "taxons", "price", "onSale"],
                "sortableAttributes": ["createdAt", "price", "popularity"],
                "rankingRules": ["words", "typo", "proximity", "attribute", "sort", "exactness", "popularity:desc"],
            }),
            Self::Medusa => json!({
                "searchableAttributes": ["title", "variants.sku", "categories.name"],
                "filterableAttributes": ["id", "handle", "status", "is_giftcard", "collection_id", "categories.id",
                                         "categories.name", "categories.handle", "variants.sku", "created_at"],
                "sortableAttributes": ["title", "created_at"],
            }),
            Self::Lunar => json!({
                "filterableAttributes": ["__soft_deleted", "skus", "status"],
                "sortableAttributes": ["created_at", "updated_at", "skus", "status"],
            }),
            Self::InstantSearch => json!({
                "searchableAttributes": ["name", "brand"],
                "filterableAttributes": ["brand", "categories.lvl0", "categories.lvl1", "price"],
                "sortableAttributes": ["price"],
            }),
        }
    }

    pub fn document(self, product: &Product) -> Value {
        match self {
            Self::Magento => magento(product),
            Self::PrestaShop => prestashop(product),
            Self::WooCommerce => woocommerce(product),
            Self::Sylius => sylius(product),
            Self::Medusa => medusa(product),
            Self::Lunar => lunar(product),
            Self::InstantSearch => instant_search(product),
        }
    }
}

fn magento(product: &Product) -> Value {
    let picture = format!("/{}/{}/{}.jpg", &product.slug[..1], &product.slug[1..2], product.slug);
    json!({
        "id": 101 + product.number, "name": product.name, "sku": [product.sku(), format!("{}-M", product.sku())],
        "status": "Enabled", "visibility": "Catalog, Search", "manufacturer": product.brand,
        "color": format!("{}|1|{}", product.colour, product.colour_code), "url_key": format!("{}.html", product.slug),
        "image": picture, "small_image": picture, "thumbnail": picture,
        "price_0": product.price(), "price_1": product.price() * 0.9,
        "category_ids": [2, product.category_id], "position_category_2": 0,
        format!("position_category_{}", product.category_id): product.sales,
        // A product with variants has no quantity of its own.
        "stock": {"is_in_stock": product.quantity > 0, "qty": 0},
    })
}

fn prestashop(product: &Product) -> Value {
    json!({
        "id_product": 1 + product.number, "id_manufacturer": 1 + product.number % 3, "id_category_default": product.category_id,
        "quantity": product.quantity, "minimal_quantity": 1, "price": product.price(), "wholesale_price": product.price() / 2.0,
        // It is a policy for back orders, and says nothing about stock.
        "out_of_stock": 2,
        "reference": product.sku(), "active": true, "available_for_order": product.number % 11 != 9, "condition": "new",
        "visibility": if product.is_visible { "both" } else { "none" }, "date_add": "2026-01-01 09:00:00",
        "id_shop": 1, "id_lang": 1, "link_rewrite": product.slug, "meta_title": "", "name": product.name,
        "manufacturer_name": product.brand, "ids_category": [product.category_id, 2], "sales": product.sales,
    })
}

fn woocommerce(product: &Product) -> Value {
    json!({
        "id": 501 + product.number, "post_type": "product", "title": product.name, "date": CREATED + product.number,
        "permalink": format!("{SITE}/product/{}/", product.slug), "thumbnail_url": format!("{SITE}/{}-150x150.jpg", product.slug),
        "sku": product.sku(), "product_type": "simple",
        "price": product.price(), "price_max": product.price(), "regular_price": product.price() + 10.0,
        "in_stock": product.quantity > 0, "stock_status": if product.quantity > 0 { "instock" } else { "outofstock" },
        "stock_quantity": null, "total_sales": product.sales,
        "tax_product_cat": [product.category], "tax_product_cat_ids": [product.category_id],
        "categories": {"lvl0": [product.category]}, "attr_color": [product.colour],
    })
}

fn sylius(product: &Product) -> Value {
    let id = (301 + product.number).to_string();
    json!({
        "id": id, "entityId": id, "entityClass": "App\\Entity\\Product\\Product", "name": product.name,
        "createdAt": CREATED + product.number, "url": format!("/en_GB/products/{}", product.slug),
        "image": format!("/media/cache/resolve/sylius_shop_product_thumbnail/{}.jpg", product.slug),
        "taxonCodes": [product.category.to_lowercase(), "outdoor"], "taxons": [format!("Outdoor > {}", product.category)],
        "currency": "GBP", "price": product.price(), "originalPrice": null, "popularity": product.sales, "onSale": false,
    })
}

fn medusa(product: &Product) -> Value {
    let id = |kind: &str, number: u32| format!("{kind}_01KF{number:022}");
    json!({
        "id": id("prod", product.number), "title": product.name, "subtitle": null, "handle": product.slug, "status": "published",
        "thumbnail": format!("{SITE}/static/{}.png", product.slug), "is_giftcard": false, "discountable": true,
        "collection_id": id("pcol", 1), "created_at": "2026-01-01T09:00:00.000Z",
        "categories": [{"id": id("pcat", product.category_id), "name": product.category, "handle": product.category.to_lowercase()}],
        "variants": [{"id": id("variant", product.number), "title": format!("M / {}", product.colour), "sku": product.sku()}],
    })
}

fn lunar(product: &Product) -> Value {
    json!({
        "id": 1 + product.number, "status": "published", "product_type": product.category, "brand": product.brand,
        "created_at": CREATED + product.number, "name_de": format!("Artikel {}", product.number), "name_en": product.name,
        "thumbnail": format!("{SITE}/storage/{}-small.jpg", product.slug), "skus": [product.sku()],
        "__soft_deleted": u8::from(!product.is_visible),
    })
}

fn instant_search(product: &Product) -> Value {
    json!({
        "objectID": product.sku(), "name": product.name, "brand": product.brand, "price": product.price(),
        "image": format!("{SITE}/{}.jpg", product.slug),
        "categories": {"lvl0": "Outdoor", "lvl1": format!("Outdoor > {}", product.category)},
    })
}
