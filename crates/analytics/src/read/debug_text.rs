//! Rust's debug text, in which Meilisearch logs a search and its result.

/// Each `name: value` in order, at any depth. Text within strings is never taken for a field,
/// so a shopper cannot forge one by typing it.
pub(super) fn fields(text: &str) -> impl Iterator<Item = (&str, Value<'_>)> {
    let (mut rest, mut name) = (text, None);
    std::iter::from_fn(move || {
        loop {
            rest = &rest[rest.find(|c: char| c == '"' || c.is_ascii_alphanumeric())?..];
            if let Some(quoted) = rest.strip_prefix('"') {
                let end = end_of_text(quoted)?;
                rest = &quoted[end + 1..];
                if let Some(name) = name.take() {
                    return Some((name, Value::Text(&quoted[..end])));
                }
                continue;
            }
            let word;
            (word, rest) = rest
                .split_at(rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len()));
            match rest.as_bytes().first() {
                Some(b':') => name = Some(word),
                // A wrapper, such as Some(…).
                Some(b'(') => {}
                _ if name.is_some() => return name.take().map(|name| (name, Value::Bare(word))),
                _ => {}
            }
        }
    })
}

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    /// Still escaped.
    Text(&'a str),
    Bare(&'a str),
}

impl Value<'_> {
    pub fn number(self) -> Option<u64> {
        if let Self::Bare(word) = self { word.parse().ok() } else { None }
    }

    pub fn text(self) -> Option<String> {
        if let Self::Text(escaped) = self { unescape(escaped) } else { None }
    }
}

/// Where a string's closing quotation mark is, given what follows its opening one.
pub(super) fn end_of_text(quoted: &str) -> Option<usize> {
    let mut is_escaped = false;
    quoted.find(|c| {
        let ends = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        ends
    })
}

/// The text that a string's inside stands for. Line breaks and tabs become spaces.
pub(super) fn unescape(escaped: &str) -> Option<String> {
    let (mut text, mut chars) = (String::with_capacity(escaped.len()), escaped.chars());
    while let Some(c) = chars.next() {
        text.push(match (c, if c == '\\' { chars.next() } else { None }) {
            (_, Some('n' | 'r' | 't' | '0')) => ' ',
            (_, Some('u')) => {
                let code: String = chars.by_ref().skip(1).take_while(|c| *c != '}').collect();
                char::from_u32(u32::from_str_radix(&code, 16).ok()?)?
            }
            (_, Some(escaped)) => escaped,
            (plain, None) => plain,
        });
    }
    Some(text)
}
