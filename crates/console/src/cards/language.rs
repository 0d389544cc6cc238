//! The language that an index's name tells, and what follows from it.

use endcap_rules::model::IndexName;
use endcap_rules::model::PriceFormat::{self, Dutch, English, French, German, Swiss};

use super::words;

const LANGUAGES: [(&str, &str, PriceFormat); 26] = [
    ("ar", "Arabic", English),
    ("bg", "Bulgarian", French),
    ("cs", "Czech", French),
    ("da", "Danish", German),
    ("de", "German", German),
    ("el", "Greek", German),
    ("en", "English", English),
    ("es", "Spanish", German),
    ("fi", "Finnish", French),
    ("fr", "French", French),
    ("he", "Hebrew", English),
    ("hr", "Croatian", German),
    ("hu", "Hungarian", French),
    ("it", "Italian", German),
    ("ja", "Japanese", English),
    ("ko", "Korean", English),
    ("nb", "Norwegian", French),
    ("nl", "Dutch", Dutch),
    ("pl", "Polish", French),
    ("pt", "Portuguese", French),
    ("ro", "Romanian", German),
    ("ru", "Russian", French),
    ("sk", "Slovak", French),
    ("sv", "Swedish", French),
    ("tr", "Turkish", German),
    ("zh", "Chinese", English),
];

/// A language, with the country if one is named beside it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Language {
    /// Such as "fr".
    pub code: &'static str,
    /// Such as "French".
    pub name: &'static str,
    pub country: Option<String>,
    usual_price_format: PriceFormat,
}

impl Language {
    /// The first language that these words name, as in `products`, `fr`, `ch`.
    pub fn among(words: &[String]) -> Option<Self> {
        words.iter().enumerate().find_map(|(n, word)| {
            let &(code, name, usual_price_format) = LANGUAGES.iter().find(|(code, ..)| code == word)?;
            let is_country = |next: &&String| next.len() == 2 && next.chars().all(char::is_alphabetic);
            let country = words.get(n + 1).filter(is_country).cloned();
            Some(Self { code, name, country, usual_price_format })
        })
    }

    pub fn of_index(index: &IndexName) -> Option<Self> {
        Self::among(&words(index.as_str()))
    }

    pub fn of_this_computer() -> Option<Self> {
        Self::among(&words(&sys_locale::get_locale()?))
    }

    pub fn price_format(&self) -> PriceFormat {
        match self.country.as_deref() {
            Some("ch") => Swiss,
            Some("br" | "at") => Dutch,
            Some("mx" | "us") => English,
            _ => self.usual_price_format,
        }
    }
}
