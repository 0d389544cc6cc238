//! From a rule file to JSON.

use std::path::Path;

use endcap_api::{Error, Result};
use endcap_files::Input;
use serde_json::Value;

const LARGEST_MEGABYTES: u64 = 64;

pub(crate) fn read_file(path: &Path) -> Result<Input> {
    Input::file(path, LARGEST_MEGABYTES)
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
