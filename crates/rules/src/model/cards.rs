//! Which fields of a shop's documents make a product card.

use serde::{Deserialize, Serialize};

use super::is_default;

/// How to draw an index's documents as products. An empty field name means "none".
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
pub struct CardFields {
    /// The field with the product's name.
    #[serde(skip_serializing_if = "is_default")]
    pub title: String,
    /// The field with its brand.
    #[serde(skip_serializing_if = "is_default")]
    pub brand: String,
    /// The field that tells products of one title apart, such as the colour.
    #[serde(skip_serializing_if = "is_default")]
    pub variant: String,
    /// The field with its picture's address or path.
    #[serde(skip_serializing_if = "is_default")]
    pub picture: String,
    /// The address that goes before a picture which is only a path.
    #[serde(skip_serializing_if = "is_default")]
    pub picture_base: String,
    /// The field with its price.
    #[serde(skip_serializing_if = "is_default")]
    pub price: String,
    /// Whether the price field counts cents, and not euros or dollars.
    #[serde(skip_serializing_if = "is_default")]
    pub price_in_minor_units: bool,
    /// The currency's sign or code.
    #[serde(skip_serializing_if = "is_default")]
    pub currency: String,
    /// How the shop writes a price.
    #[serde(skip_serializing_if = "is_default")]
    pub price_format: PriceFormat,
    /// The field that says whether it is in stock, or how many there are.
    #[serde(skip_serializing_if = "is_default")]
    pub stock: String,
    /// Whether the stock field is true when the product is sold out.
    #[serde(skip_serializing_if = "is_default")]
    pub stock_inverted: bool,
    /// Further fields to show, such as sales or margin.
    #[serde(skip_serializing_if = "is_default")]
    pub extras: Vec<String>,
}

impl CardFields {
    /// How many further fields a card has room for.
    pub const MOST_EXTRAS: usize = 3;

    /// The fields that a card is made from.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        let usual = [&self.title, &self.brand, &self.variant, &self.picture, &self.price, &self.stock];
        usual.into_iter().chain(&self.extras).map(String::as_str).filter(|field| !field.is_empty())
    }
}

/// A way of writing a price. In a rule file each goes by an example, where `¤` is the currency.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum PriceFormat {
    /// As in Britain and the United States.
    #[default]
    #[serde(rename = "¤1,234.50")]
    English,
    /// As in Germany, Italy and Spain.
    #[serde(rename = "1.234,50 ¤")]
    German,
    /// As in France, Poland and Scandinavia.
    #[serde(rename = "1 234,50 ¤")]
    French,
    /// As in the Netherlands and Brazil.
    #[serde(rename = "¤ 1.234,50")]
    Dutch,
    /// As in Switzerland.
    #[serde(rename = "¤ 1'234.50")]
    Swiss,
}

impl PriceFormat {
    /// Every format, in the order in which they are offered.
    pub const ALL: [Self; 5] = [Self::English, Self::German, Self::French, Self::Dutch, Self::Swiss];
}
