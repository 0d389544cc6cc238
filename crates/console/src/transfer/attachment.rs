//! A table or a chart as a file's bytes.

use base64::Engine;
use endcap_api::{Attachment, Error, Result};

use crate::desktop::FileKind;

pub(crate) fn attachment(attachment: Attachment) -> Result<(FileKind, Vec<u8>)> {
    Ok(match attachment {
        Attachment::Csv(rows) => (FileKind { name: "Spreadsheet", extensions: &["csv"] }, csv(&rows)?),
        Attachment::Svg(text) => (FileKind { name: "Drawing", extensions: &["svg"] }, text.into_bytes()),
        Attachment::Png(text) => {
            let bytes = base64::prelude::BASE64_STANDARD
                .decode(text)
                .map_err(|_| Error::bad_input("The chart could not be turned into a picture."))?;
            (FileKind { name: "Picture", extensions: &["png"] }, bytes)
        }
    })
}

pub(super) fn csv(rows: &[Vec<String>]) -> Result<Vec<u8>> {
    let unwritable =
        |cause: &dyn std::fmt::Display| Error::bad_input(format!("The table could not be written: {cause}."));
    // Without the mark, Excel takes the file for Windows-1252. Quotes keep a cell whole where Excel splits at semicolons.
    let mut writer = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::NonNumeric)
        .from_writer("\u{feff}".as_bytes().to_vec());
    for row in rows {
        // A shopper's search must not run as a formula.
        let as_text = |cell: &String| {
            if cell.trim_start().starts_with(['=', '+', '-', '@', '\'']) {
                format!("'{cell}")
            } else {
                cell.clone()
            }
        };
        writer.write_record(row.iter().map(as_text)).map_err(|cause| unwritable(&cause))?;
    }
    writer.into_inner().map_err(|cause| unwritable(&cause))
}
