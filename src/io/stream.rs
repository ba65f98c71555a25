//! The one place where bytes become text: gzip, byte-order marks, UTF-16 and Windows-1252.

use std::fs::File;
use std::io::{self, Cursor, Read};

use std::path::Path;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::options::Encoding;
use super::reading::{Reading, display_name, error_at, is_standard_input};
use crate::diagnostic::{Error, ErrorKind, Setting, message};
use crate::monitor::Monitor;
use crate::text::Bytes;

/// How much of a stream is looked at to tell what it is.
const HEAD: usize = 1 << 14;

/// The bytes that are read between two checks of the memory limit.
const STEP: usize = 1 << 20;

const GZIP: [u8; 2] = [0x1f, 0x8b];

/// Decompressed bytes, in an encoding of which ASCII is a part, with lines that end in a line feed.
pub(super) struct Stream {
    /// What messages call it.
    pub name: String,
    /// The first bytes, which `rest` does not repeat.
    pub head: Vec<u8>,
    rest: Box<dyn Read + Send>,
}

/// Tells a monitor what is read, and stops when that is cancelled.
struct Watched {
    inner: Box<dyn Read + Send>,
    done: u64,
    total: u64,
    monitor: Monitor,
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.monitor.is_cancelled() {
            return Err(io::Error::other("it was cancelled"));
        }
        let count = self.inner.read(buffer)?;
        self.done += count as u64;
        self.monitor.report(self.done, self.total);
        Ok(count)
    }
}

fn unreadable(name: &str, error: io::Error) -> Error {
    Error::new(format!("cannot read {name}: {error}"))
}

impl Stream {
    pub fn open(path: &Path, reading: &Reading) -> Result<Stream, Error> {
        let name = display_name(path);
        let mut watched =
            Watched { inner: Box::new(io::stdin()), done: 0, total: 0, monitor: reading.monitor.clone() };
        if !is_standard_input(path) {
            let file = File::open(path).map_err(|error| unreadable(&name, error))?;
            watched.total = file.metadata().map_or(0, |metadata| metadata.len());
            watched.inner = Box::new(file);
        }
        let path = name.as_str();
        let mut stream = Stream::new(path, watched)?;
        if stream.head.starts_with(&GZIP) {
            stream = Stream::new(
                path,
                flate2::read::MultiGzDecoder::new(Cursor::new(stream.head).chain(stream.rest)),
            )?;
        }
        if stream.head.starts_with(b"PK\x03\x04") || stream.head.starts_with(b"\xd0\xcf\x11\xe0") {
            let error = error_at(path, 1, "this is a workbook or a zip archive, not text");
            return Err(error.help("save the sheet as CSV, or unpack the archive"));
        }
        if let Some(encoding) = wide_encoding(&stream.head) {
            let bytes = stream.into_bytes(reading.memory_limit)?;
            let (text, is_malformed) = encoding.decode_with_bom_removal(&bytes);
            if is_malformed {
                return Err(error_at(path, line_of(&text, '\u{fffd}'), "this is not valid UTF-16"));
            }
            stream = Stream::new(path, Cursor::new(text.into_owned()))?;
        }
        while stream.head.starts_with("\u{feff}".as_bytes()) {
            stream.head.drain(..3);
        }
        if stream.head.contains(&b'\r') && !stream.head.contains(&b'\n') {
            let bytes = stream.into_bytes(reading.memory_limit)?;
            stream = Stream::new(path, Cursor::new(with_line_feeds(bytes)))?;
        }
        Ok(stream)
    }

    fn new(name: &str, rest: impl Read + Send + 'static) -> Result<Stream, Error> {
        let mut stream = Stream { name: name.to_string(), head: Vec::new(), rest: Box::new(rest) };
        let mut head = Vec::new();
        stream.read_more(&mut head, HEAD)?;
        Ok(Stream { head, ..stream })
    }

    /// The ending of its name, in small letters, without that of a compression.
    pub fn ending(&self) -> String {
        let name = self.name.to_lowercase();
        name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, ending)| ending).to_string()
    }

    /// Appends up to `most` bytes from after the head. Returns whether there may be more.
    pub fn read_more(&mut self, buffer: &mut Vec<u8>, most: usize) -> Result<bool, Error> {
        let count = (&mut self.rest).take(most as u64).read_to_end(buffer);
        Ok(count.map_err(|error| unreadable(&self.name, error))? == most)
    }

    fn into_bytes(mut self, limit: usize) -> Result<Vec<u8>, Error> {
        let mut bytes = std::mem::take(&mut self.head);
        while self.read_more(&mut bytes, STEP)? {
            // The rest of the memory is for what is made of the text.
            if bytes.len() > limit / 2 {
                let most = Bytes(limit as u128 / 2);
                let error = Error::new(format!(
                    "{} holds more than {most} of text, which is past the limit",
                    self.name
                ));
                return Err(error.with_kind(ErrorKind::OutOfMemory));
            }
        }
        Ok(bytes)
    }

    /// `legacy` is the encoding of text that is not UTF-8, if the user has said.
    pub fn into_text(self, legacy: Option<Encoding>, reading: &mut Reading) -> Result<String, Error> {
        let name = self.name.clone();
        let mut text = match String::from_utf8(with_line_feeds(self.into_bytes(reading.memory_limit)?)) {
            Ok(text) => text,
            Err(error) => decode_legacy(&name, error.as_bytes(), legacy, reading)?,
        };
        // Old Windows programs end a file with this.
        text.truncate(text.trim_end_matches('\u{1a}').len());
        if text.contains('\0') {
            return Err(error_at(&name, line_of(&text, '\0'), "this is not text: it holds a zero byte"));
        }
        Ok(text)
    }
}

fn decode_legacy(
    name: &str,
    bytes: &[u8],
    legacy: Option<Encoding>,
    reading: &mut Reading,
) -> Result<String, Error> {
    // Text with some good UTF-8 in it is damaged, and not in another encoding.
    let is_mixed = || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    let encoding =
        legacy.map_or_else(|| if is_mixed() { UTF_8 } else { WINDOWS_1252 }, |Encoding(known)| known);
    let (text, is_malformed) = encoding.decode_without_bom_handling(bytes);
    if is_malformed {
        let error =
            error_at(name, line_of(&text, '\u{fffd}'), format!("this is not valid {}", encoding.name()));
        return Err(
            error.help(message!["save the file as UTF-8, or name its encoding with ", Setting::Encoding])
        );
    }
    if legacy.is_none() {
        reading.note(message![
            name,
            " is not UTF-8, and is read as Windows-1252; ",
            Setting::Encoding,
            " names another"
        ]);
    }
    Ok(text.into_owned())
}

fn line_of(text: &str, wanted: char) -> usize {
    1 + text.split(wanted).next().map_or(0, |before| before.matches('\n').count())
}

/// Turns each carriage return that ends a line by itself into a line feed.
fn with_line_feeds(mut bytes: Vec<u8>) -> Vec<u8> {
    let mut from = 0;
    while let Some(found) = memchr::memchr(b'\r', &bytes[from..]) {
        from += found + 1;
        if !matches!(bytes.get(from), Some(b'\n' | b'\r')) {
            bytes[from - 1] = b'\n';
        }
    }
    bytes
}

/// UTF-16, by its mark or by the zero bytes of ASCII in it.
fn wide_encoding(head: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match head {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The text of a program, from a file or from `-`.
pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    let mut reading = Reading::new(2 * crate::limits::SOURCE_BYTES, &Monitor::new());
    Stream::open(path, &reading)?.into_text(None, &mut reading)
}
