//! The one place where bytes become text: gzip, byte-order marks, UTF-16 and Windows-1252.

use std::fs::File;
use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Reading, display_name, error_at};
use crate::diagnostic::Error;
use crate::memory::Bytes;
use crate::monitor::Monitor;

/// How much of a stream is looked at to tell what it is.
const HEAD: usize = 1 << 14;

/// Decompressed bytes, in an encoding of which ASCII is a part, with lines that end in a line feed.
pub(super) struct Stream<'a> {
    pub path: &'a str,
    /// The first bytes, which `rest` does not repeat.
    pub head: Vec<u8>,
    rest: Box<dyn Read + Send + 'a>,
}

struct Counted<'a, R> {
    inner: R,
    done: u64,
    total: u64,
    monitor: &'a Monitor,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.done += count as u64;
        self.monitor.report(self.done, self.total);
        Ok(count)
    }
}

fn unreadable(path: &str, error: io::Error) -> Error {
    Error::new(format!("cannot read {}: {error}", display_name(path)))
}

impl<'a> Stream<'a> {
    pub fn open(path: &'a str, reading: &Reading<'a>) -> Result<Stream<'a>, Error> {
        let (inner, total): (Box<dyn Read + Send>, u64) = match path {
            "-" => (Box::new(io::stdin()), 0),
            _ => {
                let file = File::open(path).map_err(|error| unreadable(path, error))?;
                let total = file.metadata().map_or(0, |metadata| metadata.len());
                (Box::new(file), total)
            }
        };
        let mut stream = Stream::new(path, Counted { inner, done: 0, total, monitor: reading.monitor })?;
        if stream.head.starts_with(&[0x1f, 0x8b]) {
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

    fn new(path: &'a str, rest: impl Read + Send + 'a) -> Result<Stream<'a>, Error> {
        let (mut stream, mut head) = (Stream { path, head: Vec::new(), rest: Box::new(rest) }, Vec::new());
        stream.read_more(&mut head, HEAD)?;
        Ok(Stream { head, ..stream })
    }

    /// Appends up to `most` bytes from after the head. Returns whether there may be more.
    pub fn read_more(&mut self, buffer: &mut Vec<u8>, most: usize) -> Result<bool, Error> {
        let count = (&mut self.rest).take(most as u64).read_to_end(buffer);
        Ok(count.map_err(|error| unreadable(self.path, error))? == most)
    }

    fn into_bytes(mut self, limit: usize) -> Result<Vec<u8>, Error> {
        let mut bytes = std::mem::take(&mut self.head);
        while self.read_more(&mut bytes, 1 << 20)? {
            if bytes.len() > limit / 2 {
                let (name, limit) = (display_name(self.path), Bytes(limit as u128 / 2));
                return Err(Error::new(format!(
                    "{name} holds more than {limit} of text, which is past the limit"
                )));
            }
        }
        Ok(bytes)
    }

    /// `legacy` is the encoding of text that is not UTF-8, if the user has said.
    pub fn into_text(
        self,
        legacy: Option<&'static Encoding>,
        reading: &mut Reading,
    ) -> Result<String, Error> {
        let path = self.path;
        let mut text =
            String::from_utf8(with_line_feeds(self.into_bytes(reading.memory_limit)?)).or_else(|error| {
                let bytes = error.into_bytes();
                let is_mixed = legacy.is_none() && bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
                let encoding = legacy.unwrap_or(if is_mixed { UTF_8 } else { WINDOWS_1252 });
                let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes);
                if is_malformed {
                    let error = error_at(
                        path,
                        line_of(&text, '\u{fffd}'),
                        format!("this is not valid {}", encoding.name()),
                    );
                    return Err(error.help("save the file as UTF-8, or name its encoding with `--encoding`"));
                }
                let guess = format!(
                    "{} is not UTF-8, and is read as Windows-1252; `--encoding` names another",
                    display_name(path)
                );
                reading.notes.extend(legacy.is_none().then_some(guess));
                Ok(text.into_owned())
            })?;
        // Old Windows programs end a file with this.
        text.truncate(text.trim_end_matches('\u{1a}').len());
        match text.contains('\0') {
            true => Err(error_at(path, line_of(&text, '\0'), "this is not text: it holds a zero byte")),
            false => Ok(text),
        }
    }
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
fn wide_encoding(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The text of a program, from a file or from `-`.
pub(crate) fn read_text(path: &str) -> Result<String, Error> {
    let monitor = Monitor::default();
    let mut reading =
        Reading { memory_limit: 2 * crate::limits::SOURCE_BYTES, monitor: &monitor, notes: Vec::new() };
    Stream::open(path, &reading)?.into_text(None, &mut reading)
}
