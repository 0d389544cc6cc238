//! One invented catalogue, in the shapes that shop plugins give it, with their storefronts' own requests.
//!
//! The field names, settings and requests follow each plugin's source. No plugin was run.

mod products;
mod shapes;

use anyhow::Result;
pub use products::Product;
use serde_json::{Value, json};

use crate::server::{Binary, Server, hit_ids};

/// A system that fills an index and searches it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plugin {
    Magento,
    PrestaShop,
    WooCommerce,
    Sylius,
    Medusa,
    Lunar,
    InstantSearch,
}

/// What a shopper is looking at.
#[derive(Clone, Copy, Debug)]
pub enum Listing<'a> {
    /// The results of typed words.
    Search(&'a str),
    /// The page of the category that has this value in the index.
    Category(&'a str),
}

impl Plugin {
    pub const ALL: [Self; 7] = [
        Self::Magento,
        Self::PrestaShop,
        Self::WooCommerce,
        Self::Sylius,
        Self::Medusa,
        Self::Lunar,
        Self::InstantSearch,
    ];

    /// A server with rules on, and the catalogue as this plugin indexes it.
    pub async fn start(self, binary: &Binary) -> Result<Server> {
        let server = Server::start(binary).await?;
        server.send("PATCH", "/experimental-features", json!({"dynamicSearchRules": true})).await?;
        self.load(&server, self.index()).await?;
        Ok(server)
    }

    /// Fills an index of this name.
    pub async fn load(self, server: &Server, index: &str) -> Result<()> {
        let documents = Product::all().iter().map(|product| self.document(product)).collect();
        server.load(index, self.primary_key(), &self.settings(), &documents).await
    }

    /// A product's primary key, as text.
    pub fn id(self, product: &Product) -> String {
        hit_ids(&json!({"hits": [self.document(product)]}), self.primary_key()).remove(0)
    }

    /// The products that a shopper sees on a page, which counts from 0, given the reply to its request.
    pub fn shown(self, reply: &Value, page: usize) -> Vec<String> {
        // PrestaShop fetches every result, and cuts the pages itself.
        let skipped = if self == Self::PrestaShop { page * self.page_size() } else { 0 };
        hit_ids(reply, self.primary_key()).into_iter().skip(skipped).take(self.page_size()).collect()
    }
}
