//! What an index's embedder can search by.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Embedder {
    #[serde(default)]
    source: String,
    /// Templates that a search's `q` and `media` are written into. The shop names the fields.
    search_fragments: Option<BTreeMap<String, Value>>,
}

impl Embedder {
    /// Whether the server turns a search into a vector. Otherwise the storefront brings its own.
    pub fn takes_text(&self) -> bool {
        self.source != "userProvided"
    }

    /// A search's `media` for a picture, in the fields that the embedder's template reads. `None` if it reads no picture.
    pub fn media_for(&self, mime: &str, base64: &str) -> Option<Value> {
        const HINTS: [&str; 7] = ["image", "img", "picture", "photo", "poster", "mime", "base64"];
        let templates =
            self.search_fragments.iter().flatten().map(|(name, fragment)| (name, fragment.to_string()));
        let mut with_media = templates.filter(|(_, template)| !media_paths(template).is_empty());
        let (_, template) = with_media.find(|(name, template)| {
            HINTS.iter().any(|hint| format!("{name}{template}").to_lowercase().contains(hint))
        })?;
        let mut media = json!({});
        for path in media_paths(&template) {
            let name = path.rsplit('.').next().unwrap_or_default().to_lowercase();
            let is_bare = template.contains("base64,")
                || ["data", "base64", "b64", "bytes"].iter().any(|hint| name.contains(hint));
            let value = match () {
                () if name.contains("mime") || name.ends_with("type") => mime.to_owned(),
                () if is_bare => base64.to_owned(),
                () => format!("data:{mime};base64,{base64}"),
            };
            let place = path.split('.').try_fold(&mut media, |place, name| {
                (place.is_object() || place.is_null()).then(|| &mut place[name])
            });
            *place? = value.into();
        }
        Some(media)
    }
}

/// "image.data" for each `{{ media.image.data }}`.
fn media_paths(template: &str) -> Vec<&str> {
    let paths = template
        .split("{{")
        .skip(1)
        .filter_map(|tag| tag.trim_start_matches([' ', '-']).strip_prefix("media."));
    paths
        .filter_map(|rest| rest.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '.').next())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_picture_goes_into_the_fields_that_the_template_reads() {
        let media = |value: &str| {
            let embedder = json!({"source": "rest", "searchFragments": {"a": {"value": "{{q}}"}, "b": {"value": value}}});
            serde_json::from_value::<Embedder>(embedder).unwrap().media_for("image/png", "QQ==")
        };
        assert_eq!(
            media("data:{{media.image.mime}};base64,{{ media.image.data }}"),
            Some(json!({"image": {"mime": "image/png", "data": "QQ=="}}))
        );
        assert_eq!(media("{{media.poster}}"), Some(json!({"poster": "data:image/png;base64,QQ=="})));
        assert_eq!([media("{{media.audio}}"), media("{{media.image}} {{media.image.data}}")], [None, None]);
    }
}
