//! The one place where a file becomes bytes to parse: compression, byte-order marks and UTF-16.

mod encoding;
mod text;

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use encoding::FromUtf16;
pub(super) use text::Text;

use super::compression::{Bytes, Compression};
use super::options::Encoding;
use super::reading::{Reading, display_name, is_standard_input};
use crate::diagnostic::Error;
use crate::monitor::Monitor;
use crate::text::with_line_feeds;

/// How much of a stream is looked at to tell what it is.
const HEAD: usize = 1 << 16;

/// A zip may hold a gzipped file. Deeper than that is no accident, and an archive can hold itself.
const MOST_LAYERS: usize = 2;

/// Unpacked bytes, in an encoding of which ASCII is a part.
pub(super) struct Stream {
    /// What messages call it.
    pub name: String,
    /// The ending of its name, in small letters, without that of a compression.
    pub ending: String,
    /// The first bytes, which `rest` does not repeat.
    pub head: Vec<u8>,
    /// Whether those are all.
    pub is_short: bool,
    /// They are those of a file as it lies, which can be opened again and read in any order.
    pub is_plain_file: bool,
    rest: Bytes,
}

/// Tells a monitor what is read, and stops when that is cancelled.
struct Watched {
    inner: Bytes,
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

/// Lines that end in a carriage return alone, as lines that end in a line feed.
struct FromCarriageReturns(Bytes);

impl Read for FromCarriageReturns {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        for byte in buffer[..count].iter_mut().filter(|byte| **byte == b'\r') {
            *byte = b'\n';
        }
        Ok(count)
    }
}

fn unreadable(name: &str, error: io::Error) -> Error {
    Error::new(format!("cannot read {name}: {error}"))
}

fn ending_of(name: &str) -> String {
    let (stem, _) = Compression::split_name(name);
    Path::new(stem).extension().map_or(String::new(), |ending| ending.to_string_lossy().to_lowercase())
}

impl Stream {
    /// `named` is the encoding that the caller has said.
    pub fn open(path: &Path, named: Option<Encoding>, reading: &Reading) -> Result<Stream, Error> {
        let name = display_name(path);
        let mut watched =
            Watched { inner: Box::new(io::stdin()), done: 0, total: 0, monitor: reading.monitor.clone() };
        let mut is_plain_file = false;
        if !is_standard_input(path) {
            let file = File::open(path).map_err(|error| unreadable(&name, error))?;
            watched.total = file.metadata().map_or(0, |metadata| metadata.len());
            is_plain_file = path.is_file();
            watched.inner = Box::new(file);
        }
        let ending = ending_of(&name);
        let mut stream = Stream {
            name,
            ending,
            head: Vec::new(),
            is_short: false,
            is_plain_file,
            rest: Box::new(watched),
        };
        stream.replace(|bytes| bytes)?;

        for _ in 0..MOST_LAYERS {
            let Some(compression) = Compression::of_head(&stream.head) else { break };
            let unpacked = compression.unpack(stream.take_all(), reading.memory_limit);
            let (bytes, own_name) = unpacked.map_err(|error| unreadable(&stream.name, error))?;
            stream.replace(|_| bytes)?;
            stream.is_plain_file = false;
            if let Some(own_name) = own_name {
                stream.ending = ending_of(&own_name);
            }
        }
        if let Some(wide) = encoding::wide(&stream.head, named) {
            stream.replace(|bytes| Box::new(FromUtf16::new(bytes, wide)))?;
        }
        let marks = stream.head.chunks(3).take_while(|&bytes| bytes == "\u{feff}".as_bytes()).count();
        stream.head.drain(..3 * marks);
        Ok(stream)
    }

    fn take_all(&mut self) -> Bytes {
        let rest = std::mem::replace(&mut self.rest, Box::new(io::empty()));
        Box::new(Cursor::new(std::mem::take(&mut self.head)).chain(rest))
    }

    /// Goes on with what `convert` makes of all its bytes.
    fn replace(&mut self, convert: impl FnOnce(Bytes) -> Bytes) -> Result<(), Error> {
        self.rest = convert(self.take_all());
        let mut head = Vec::new();
        self.is_short = !self.read_more(&mut head, HEAD)?;
        self.head = head;
        Ok(())
    }

    /// All of it.
    pub fn into_bytes(mut self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.take_all().read_to_end(&mut bytes).map_err(|error| unreadable(&self.name, error))?;
        Ok(bytes)
    }

    /// For a format that has no quotes, in which a carriage return could be anything but a line's end.
    pub fn use_line_feeds(&mut self) -> Result<(), Error> {
        if self.head.contains(&b'\r') && !self.head.contains(&b'\n') {
            self.replace(|bytes| Box::new(FromCarriageReturns(bytes)))?;
        }
        Ok(())
    }

    /// The whole lines among its first bytes, as far as they are text.
    pub fn first_lines(&self) -> String {
        let mut text = with_line_feeds(String::from_utf8_lossy(&self.head).into_owned());
        if !self.is_short
            && let Some(end) = text.rfind('\n')
        {
            text.truncate(end + 1);
        }
        text
    }

    /// Appends up to `most` bytes from after the head. Returns whether there may be more.
    pub fn read_more(&mut self, buffer: &mut Vec<u8>, most: usize) -> Result<bool, Error> {
        buffer.reserve(if self.is_short { 0 } else { most });
        let count = (&mut self.rest).take(most as u64).read_to_end(buffer);
        Ok(count.map_err(|error| unreadable(&self.name, error))? == most)
    }
}

/// The text of a program, from a file or from `-`.
pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    let mut reading = Reading::new(2 * crate::limits::SOURCE_BYTES, &Monitor::new());
    let stream = Stream::open(path, None, &reading)?;
    Text::new(stream, None, &reading).whole(&mut reading)
}
