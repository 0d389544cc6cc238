//! Product pictures, which many indexes hold only as a path.

use endcap_api::{Error, Result};
use endcap_rules::model::CardFields;
use url::Url;

use super::Samples;

/// The address to load a picture from. It is only ever a web address, or the picture itself.
pub(super) fn address(value: &str, base: &str) -> Option<String> {
    let (value, base) = (value.trim(), base.trim());
    if is_complete(value) {
        return Some(if value.starts_with("//") { format!("https:{value}") } else { value.into() });
    }
    // Magento's word for a product that has no picture.
    if value == "no_selection" || !base.starts_with("http") {
        return None;
    }
    Some(format!("{}/{}", base.trim_end_matches('/'), value.trim_start_matches('/')))
}

fn is_complete(value: &str) -> bool {
    let lowercase = value.to_ascii_lowercase();
    ["https://", "http://", "data:image/", "//"].iter().any(|start| lowercase.starts_with(start))
}

pub(super) fn is_picture_file(text: &str) -> bool {
    let lowercase = text.to_lowercase();
    let endings = [".jpg", ".jpeg", ".png", ".webp", ".avif", ".gif", ".svg"];
    !text.contains('<') && endings.iter().any(|ending| lowercase.contains(ending))
}

/// Whether most pictures cannot be shown until she says where they are.
pub(crate) fn needs_base(samples: &Samples, fields: &CardFields) -> bool {
    let is_lost = |value: &serde_json::Value| {
        value.as_str().is_some_and(|text| !text.is_empty() && address(text, &fields.picture_base).is_none())
    };
    samples.share(&fields.picture, is_lost) > 0.5
}

/// What goes before the index's paths, from the whole address of any one picture on the site.
pub(crate) fn base_from_example(example: &str, paths: &[&str]) -> Result<String> {
    let refusal = |why: &str| Error::bad_input(why).at("picture");
    let url = Url::parse(example.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url = url.ok_or_else(|| refusal("Paste a picture's whole address, which starts with https://."))?;
    if !is_picture_file(url.path()) {
        return Err(refusal(
            "That is not the address of a picture. On your site, right-click a product's picture and choose “Copy image address”.",
        ));
    }
    let segments = |path: &str| -> Vec<String> {
        path.split('/').filter(|part| !part.is_empty()).map(Into::into).collect()
    };
    let mut own = segments(url.path());
    // Magento serves resized copies from cache/<hash>, and makes each only when a page needs it.
    let is_hash = |part: &String| part.len() == 32 && part.chars().all(|c| c.is_ascii_hexdigit());
    if let Some(n) = own.windows(2).position(|pair| pair[0] == "cache" && is_hash(&pair[1])) {
        own.drain(n..n + 2);
    }

    let known: Vec<_> =
        paths.iter().filter(|path| is_picture_file(path)).map(|path| segments(path)).collect();
    let same_picture = known.iter().find(|path| own.ends_with(path));
    let depth = same_picture.map(Vec::len).or_else(|| usual_depth(&known)).unwrap_or(1);
    let same_start = |path: &Vec<String>| own.iter().position(|part| path.len() > 3 && *part == path[0]);
    // A long path starts with the same folder for every product, which marks where the base ends.
    let by_start = known.first().filter(|_| same_picture.is_none()).and_then(same_start);
    let length = by_start.or(own.len().checked_sub(depth)).ok_or_else(|| {
        refusal(
            "That address does not look like those of this index's pictures. Try another product's picture.",
        )
    })?;
    let folders: String = own[..length].iter().map(|folder| format!("/{folder}")).collect();
    Ok(format!("{}{folders}", url.origin().ascii_serialization()))
}

fn usual_depth(paths: &[Vec<String>]) -> Option<usize> {
    let mut depths: Vec<_> = paths.iter().map(Vec::len).collect();
    depths.sort_unstable();
    depths.get(depths.len() / 2).copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_picture_is_only_ever_a_web_address() {
        assert_eq!(address("file:///a.png", ""), None);
        assert_eq!(
            address("/a.png", "https://shop.example/img/"),
            Some("https://shop.example/img/a.png".into())
        );
    }

    #[test]
    fn any_products_picture_tells_where_all_of_them_are() {
        let hash = "0123456789abcdef0123456789abcdef";
        let magento = ["/r/i/ridge.jpg", "no_selection", "/t/a/tarn.jpg"];
        let sylius = ["/media/cache/resolve/thumb/ab/cd/boot.jpg"];
        for (example, paths, base) in [
            ("/media/catalog/product/r/i/ridge.jpg?w=2".into(), &magento[..], "/media/catalog/product"),
            ("/media/catalog/product/x/y/other.jpg".into(), &magento, "/media/catalog/product"),
            (
                format!("/media/catalog/product/cache/{hash}/x/y/other.jpg"),
                &magento,
                "/media/catalog/product",
            ),
            ("/media/cache/large/ef/01/tent.jpg".into(), &sylius, ""),
            ("/img/7.png".into(), &["3.png"], "/img"),
        ] {
            let found = base_from_example(&format!("https://shop.example{example}"), paths);
            assert_eq!(found, Ok(format!("https://shop.example{base}")), "{example}");
        }
    }

    #[test]
    fn what_is_no_pictures_address_is_refused() {
        for example in [
            "",
            "ridge.jpg",
            "file:///ridge.jpg",
            "https://shop.example/boots.html",
            "https://shop.example/a.jpg",
        ] {
            assert!(base_from_example(example, &["/r/i/ridge.jpg"]).is_err(), "{example}");
        }
    }
}
