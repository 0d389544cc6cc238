//! From a file's bytes to text, and from text to JSON.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use endcap_api::{Error, Result};
use serde_json::Value;

const LARGEST_MEGABYTES: u64 = 64;

pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take((LARGEST_MEGABYTES << 20) + 1).read_to_end(&mut bytes));
    match read {
        Err(cause) => Err(Error::bad_input(format!("{} could not be read: {cause}.", path.display()))),
        Ok(size) if size as u64 > LARGEST_MEGABYTES << 20 => Err(Error::bad_input(format!(
            "{} is larger than the {LARGEST_MEGABYTES} MB that a rule file may be.",
            path.display()
        ))),
        Ok(_) => Ok(bytes),
    }
}

/// Reads UTF-8, UTF-16 and, failing those, Windows-1252. The encoding is returned where it was a guess.
pub(super) fn decode(bytes: &[u8]) -> Result<(String, Option<&'static str>)> {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (_, [1..=255, 0, ..]) => UTF_16LE,
        (_, [0, 1..=255, ..]) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    match encoding.decode(bytes) {
        (_, _, true) => Err(Error::bad_input(format!(
            "The file is marked as {} but is not. Save it again as UTF-8.",
            encoding.name()
        ))),
        (text, _, false) => Ok((text.into_owned(), (encoding == WINDOWS_1252).then_some("Windows-1252"))),
    }
}

/// One JSON value, or several in a row as in JSON lines.
pub(super) fn json_values(text: &str) -> Result<Vec<Value>> {
    let values =
        serde_json::Deserializer::from_str(text).into_iter().collect::<serde_json::Result<Vec<Value>>>();
    match values.map_err(|cause| Error::bad_input(format!("The file is not valid JSON: {cause}.")))? {
        none if none.is_empty() => Err(Error::bad_input("The file is empty.")),
        values => Ok(values),
    }
}
