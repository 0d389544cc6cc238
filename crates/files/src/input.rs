//! From a file to UTF-8, as a stream.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use endcap_api::{Error, Result};
use flate2::read::MultiGzDecoder;

use crate::Progress;

/// How much of a file's start is looked at to tell what it is.
const HEAD: u64 = 256 << 10;

const GUESSED_ENCODING: &str =
    "The file is not in UTF-8, and was read as Windows-1252. Check the accented letters.";

/// A file or a pasted text that can be read more than once.
#[derive(Clone)]
pub struct Input {
    origin: Origin,
    /// In bytes, both as stored and as unpacked.
    limit: u64,
    pub progress: Arc<Progress>,
}

#[derive(Clone)]
enum Origin {
    File(PathBuf),
    Memory(Arc<[u8]>),
}

pub(crate) trait Stored: Read + io::Seek {}

impl<T: Read + io::Seek> Stored for T {}

impl Input {
    /// Refuses at once a file of more than `megabytes`.
    pub fn file(path: &Path, megabytes: u64) -> Result<Self> {
        let unreadable = |cause| Error::bad_input(format!("{} could not be read: {cause}.", path.display()));
        let (metadata, limit) = (path.metadata().map_err(unreadable)?, megabytes << 20);
        let origin = if metadata.is_file() {
            Origin::File(path.into())
        } else {
            // A pipe can be read only once.
            let mut bytes = Vec::new();
            File::open(path)
                .and_then(|file| file.take(limit.min(256 << 20) + 1).read_to_end(&mut bytes))
                .map_err(unreadable)?;
            if bytes.len() as u64 > limit.min(256 << 20) {
                return Err(too_large(limit.min(256 << 20)));
            }
            Origin::Memory(bytes.into())
        };
        if metadata.len() > limit {
            Err(too_large(limit))
        } else {
            Ok(Self { origin, limit, progress: Arc::default() })
        }
    }

    pub fn bytes(bytes: impl Into<Arc<[u8]>>) -> Self {
        Self { origin: Origin::Memory(bytes.into()), limit: 256 << 20, progress: Arc::default() }
    }

    pub fn name(&self) -> String {
        match &self.origin {
            Origin::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            Origin::Memory(_) => String::new(),
        }
    }

    pub(crate) fn stored(&self) -> Result<(Box<dyn Stored>, u64)> {
        match &self.origin {
            Origin::File(path) => {
                let file = File::open(path).map_err(|cause| self.failed(cause))?;
                let size = file.metadata().map_err(|cause| self.failed(cause))?.len();
                Ok((Box::new(file), size))
            }
            Origin::Memory(bytes) => Ok((Box::new(Cursor::new(bytes.clone())), bytes.len() as u64)),
        }
    }

    pub fn is_workbook(&self) -> Result<bool> {
        let mut start = Vec::new();
        self.stored()?.0.take(4).read_to_end(&mut start).map_err(|cause| self.failed(cause))?;
        match &start[..] {
            [0xd0, 0xcf, 0x11, 0xe0] => Err(Error::bad_input(
                "This is an old or password-protected Excel file. Save it as .xlsx or CSV.",
            )),
            start => Ok(start == b"PK\x03\x04"),
        }
    }

    /// Unzipped, without a byte-order mark, and in UTF-8 if it was in UTF-16. Pass what is read through [`decode`].
    pub fn open(&self) -> Result<impl BufRead + use<>> {
        let (stored, size) = self.stored()?;
        self.progress.begin(size);
        let mut raw = BufReader::new(Watched { inner: stored, progress: self.progress.clone() });
        let is_gzip = raw.fill_buf().map_err(|cause| self.failed(cause))?.starts_with(&[0x1f, 0x8b]);
        let unzipped: Box<dyn Read> =
            if is_gzip { Box::new(MultiGzDecoder::new(raw)) } else { Box::new(raw) };
        let mut unzipped = BufReader::new(Limited { inner: unzipped, left: self.limit, limit: self.limit });
        let unmarked = match unzipped.fill_buf().map_err(|cause| self.failed(cause))? {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] => return Err(not_text()),
            [1..=0x7f, 0, ..] => Some(UTF_16LE),
            [0, 1..=0x7f, ..] => Some(UTF_16BE),
            _ => None,
        };
        let text = DecodeReaderBytesBuilder::new()
            .encoding(unmarked)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(unzipped);
        Ok(BufReader::with_capacity(1 << 16, text))
    }

    /// The start of the text, in whole lines unless the first is longer.
    pub fn head(&self) -> Result<String> {
        let mut bytes = Vec::new();
        self.open()?.take(HEAD).read_to_end(&mut bytes).map_err(|cause| self.failed(cause))?;
        if bytes.contains(&0) {
            return Err(not_text());
        }
        if let Some(end) =
            bytes.iter().rposition(|byte| *byte == b'\n').filter(|_| bytes.len() as u64 == HEAD)
        {
            bytes.truncate(end);
        }
        match decode(&bytes) {
            text if text.trim().is_empty() => Err(Error::bad_input("The file is empty.")),
            text => Ok(text.into_owned()),
        }
    }

    /// Says so if the start of the file is in an encoding that had to be guessed.
    pub fn encoding_remark(&self) -> Option<String> {
        let mut bytes = Vec::new();
        self.open().ok()?.take(HEAD).read_to_end(&mut bytes).ok()?;
        let is_guessed = std::str::from_utf8(&bytes).is_err_and(|error| error.error_len().is_some());
        (is_guessed && !self.is_workbook().ok()?).then(|| GUESSED_ENCODING.into())
    }

    pub fn text(&self) -> Result<String> {
        self.head()?;
        let mut bytes = Vec::new();
        self.open()?.read_to_end(&mut bytes).map_err(|cause| self.failed(cause))?;
        Ok(decode(&bytes).into_owned())
    }

    /// Turns a failure of [`Input::open`]'s reader into words.
    pub fn failed(&self, cause: io::Error) -> Error {
        cause
            .downcast::<Error>()
            .unwrap_or_else(|cause| Error::bad_input(format!("The file could not be read: {cause}.")))
    }
}

/// Bytes that are not UTF-8 are taken for Windows-1252. What is around them stays as it is.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let guess = |chunk: std::str::Utf8Chunk| {
        [chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0].concat()
    };
    std::str::from_utf8(bytes).map_or_else(|_| bytes.utf8_chunks().map(guess).collect(), Cow::Borrowed)
}

fn not_text() -> Error {
    Error::bad_input("The file is not text in UTF-8, UTF-16 or Windows-1252, nor an .xlsx workbook.")
}

pub(crate) fn too_large(limit: u64) -> Error {
    let size = if limit >= 1 << 30 { format!("{} GB", limit >> 30) } else { format!("{} MB", limit >> 20) };
    Error::bad_input(format!(
        "The file holds more than the {size} that Endcap reads of this kind. Split it into smaller ones."
    ))
}

struct Watched<R> {
    inner: R,
    progress: Arc<Progress>,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.progress.go_on().map_err(io::Error::other)?;
        self.inner.read(buffer).inspect(|size| self.progress.advance(*size as u64))
    }
}

struct Limited<R> {
    inner: R,
    left: u64,
    limit: u64,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = self.inner.read(buffer)?;
        self.left =
            self.left.checked_sub(size as u64).ok_or_else(|| io::Error::other(too_large(self.limit)))?;
        Ok(size)
    }
}
