//! Drawing any shop's documents as product cards.

mod guess;

use endcap_api::{Card, Look};
use endcap_meili::Document;
use endcap_rules::model::ProductId;
pub(crate) use guess::{SPECIMENS, Specimens};

/// Those that [`card`] reads.
pub(crate) fn fields(look: &Look) -> [&str; 6] {
    let Look {
        title,
        brand,
        variant,
        picture,
        price,
        stock,
        picture_base: _,
        currency: _,
        stock_inverted: _,
        page_size: _,
    } = look;
    [title, brand, variant, picture, price, stock]
}

pub(crate) fn card(id: ProductId, document: &Document, look: &Look) -> Card {
    let text =
        |field: &str| Some(field).filter(|field| !field.is_empty()).and_then(|field| document.text(field));
    Card {
        title: text(&look.title).unwrap_or_else(|| Card::bare(id.clone()).title),
        brand: text(&look.brand).filter(|brand| !brand.trim().is_empty()),
        variant: text(&look.variant).filter(|variant| !variant.trim().is_empty()),
        picture: text(&look.picture).and_then(|address| picture(address.trim(), &look.picture_base)),
        price: text(&look.price).map(|amount| price(&amount, &look.currency)),
        sold_out: text(&look.stock)
            .and_then(|value| is_yes(&value))
            .is_some_and(|yes| yes == look.stock_inverted),
        id,
    }
}

fn picture(address: &str, base: &str) -> Option<String> {
    let lowercase = address.to_ascii_lowercase();
    if ["https://", "http://", "data:image/"].iter().any(|start| lowercase.starts_with(start)) {
        Some(address.into())
    } else if address.starts_with("//") {
        Some(format!("https:{address}"))
    } else {
        let whole = || format!("{}/{}", base.trim().trim_end_matches('/'), address.trim_start_matches('/'));
        base.trim().starts_with("http").then(whole)
    }
}

fn price(amount: &str, currency: &str) -> String {
    match amount.trim().parse::<f64>() {
        Ok(number) if number.fract() == 0.0 => format!("{currency}{number}"),
        Ok(number) => format!("{currency}{number:.2}"),
        // Already written for people, as in "12,50 €".
        Err(_) => amount.into(),
    }
}

fn is_yes(value: &str) -> Option<bool> {
    match squeezed(value).as_str() {
        _ if value.parse::<f64>().is_ok() => value.parse::<f64>().ok().map(|count| count > 0.0),
        "true" | "yes" | "instock" | "available" => Some(true),
        "false" | "no" | "outofstock" | "soldout" | "unavailable" => Some(false),
        _ => None,
    }
}

fn squeezed(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn drawn(documents: Value, primary_key: &str) -> Vec<Card> {
        let documents: Vec<Document> = serde_json::from_value(documents).unwrap();
        let look = Specimens::new(&documents).guess(primary_key);
        documents.iter().map(|document| card(document.id(primary_key).unwrap(), document, &look)).collect()
    }

    #[test]
    fn nested_fields_numeric_ids_and_missing_pictures_are_drawn() {
        let cards = drawn(
            json!([
                {"meta": {"sku": 7}, "brand": {"name": "Alder"}, "info": {"title": {"en": "Trail Boot"}}, "url": "https://shop.example/7",
                 "media": [{"src": "https://shop.example/7.jpg"}], "price": {"currency": "GBP", "value": 12.5}, "old_price": 20, "stock": 0},
                {"meta": {"sku": 8}, "media": [], "price": null, "stock": 3},
            ]),
            "meta.sku",
        );
        let picture = Some("https://shop.example/7.jpg".into());
        assert_eq!(
            cards[0],
            Card {
                id: "7".into(),
                title: "Trail Boot".into(),
                brand: Some("Alder".into()),
                variant: None,
                picture,
                price: Some("£12.50".into()),
                sold_out: true
            }
        );
        assert_eq!(cards[1], Card { id: "8".into(), title: "Product 8".into(), ..Card::default() });
    }

    #[test]
    fn a_price_as_text_a_picture_without_a_scheme_and_a_sold_out_flag_are_understood() {
        let shirt = json!({"id": "1", "designerName": "ALDER", "name": "Polo Shirt", "colour": "Red", "price": "850.00", "imageURL": "//shop.example/1.jpg", "outOfStock": false});
        let picture = Some("https://shop.example/1.jpg".into());
        assert_eq!(
            drawn(json!([shirt]), "id"),
            [Card {
                id: "1".into(),
                title: "Polo Shirt".into(),
                brand: Some("ALDER".into()),
                variant: Some("Red".into()),
                picture,
                price: Some("850".into()),
                sold_out: false
            }]
        );
    }

    #[test]
    fn a_brand_that_the_titles_already_name_is_not_repeated() {
        let phones = json!([
            {"id": 1, "name": "ALDER - Phone 7", "brand": "Alder"},
            {"id": 2, "name": "Cairn & Co Phone", "brand": "Cairn & Co."},
            {"id": 3, "name": "Charger", "brand": "Dunlin"},
        ]);
        assert_eq!(drawn(phones, "id").iter().filter_map(|card| card.brand.as_deref()).next(), None);
    }

    #[test]
    fn a_picture_is_only_ever_a_web_address() {
        assert_eq!(picture("file:///a.png", ""), None);
        assert_eq!(
            picture("/a.png", "https://shop.example/img/"),
            Some("https://shop.example/img/a.png".into())
        );
    }
}
