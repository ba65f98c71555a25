//! A stream as text, a block of whole lines at a time.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::{Stream, encoding};
use crate::diagnostic::{Error, ErrorKind, Setting, message};
use crate::io::options;
use crate::io::reading::{Reading, error_at};
use crate::text::{Bytes, with_line_feeds};

/// The bytes that are read at once. Parsing them takes some milliseconds, and little memory.
const BLOCK: usize = if cfg!(test) { 64 } else { 1 << 22 };

/// The most text without a line's end. The neighbours of a hub with millions of them fit.
const LONGEST_LINE: usize = 1 << 26;

pub(in crate::io) struct Text {
    stream: Stream,
    named: Option<&'static Encoding>,
    /// Known from the first block that is not all ASCII.
    encoding: Option<&'static Encoding>,
    has_untold_guess: bool,
    /// The start of a line whose end has not been read.
    partial: Vec<u8>,
    lines: usize,
    memory_limit: usize,
    pub has_more: bool,
}

/// The length of the whole lines. A carriage return at the very end may be half of a line's end.
fn whole_lines(bytes: &[u8]) -> Option<usize> {
    let ends_line = |&at: &usize| bytes.get(at + 1).is_some_and(|&next| next != b'\r');
    let end = memchr::memrchr(b'\n', bytes).or_else(|| memchr::memrchr_iter(b'\r', bytes).find(ends_line));
    end.map(|at| at + 1)
}

impl Text {
    /// `named` is the encoding of text that is not UTF-8, if the caller has said.
    pub fn new(mut stream: Stream, named: Option<options::Encoding>, reading: &Reading) -> Text {
        Text {
            partial: std::mem::take(&mut stream.head),
            stream,
            named: named.map(|named| named.0),
            encoding: None,
            has_untold_guess: false,
            lines: 0,
            memory_limit: reading.memory_limit,
            has_more: true,
        }
    }

    pub fn name(&self) -> &str {
        &self.stream.name
    }

    /// The most that a line, or a record of several, may hold.
    pub fn longest_line(&self) -> usize {
        LONGEST_LINE.min(self.memory_limit / 4).max(BLOCK)
    }

    /// The next lines. They are empty only at the end.
    pub fn next_block(&mut self) -> Result<String, Error> {
        self.read_lines(self.longest_line())
    }

    fn read_lines(&mut self, longest: usize) -> Result<String, Error> {
        let mut bytes = std::mem::take(&mut self.partial);
        while self.has_more {
            let searched = bytes.len().saturating_sub(1);
            self.has_more = self.stream.read_more(&mut bytes, BLOCK)?;
            if !self.has_more {
                // Old Windows programs end a file with this.
                while bytes.pop_if(|byte| *byte == 0x1a).is_some() {}
            } else if let Some(end) = whole_lines(&bytes[searched..]) {
                self.partial = bytes.split_off(searched + end);
                break;
            } else if bytes.len() > longest {
                return Err(self.error_in(&bytes, bytes.len(), "this line is too long"));
            }
        }
        if let Some(at) = memchr::memchr(0, &bytes) {
            return Err(self.error_in(&bytes, at, "this is not text: it holds a zero byte"));
        }
        let text = self.decode(bytes)?;
        self.lines += memchr::memchr_iter(b'\n', text.as_bytes()).count();
        Ok(text)
    }

    fn error_in(&self, block: &[u8], at: usize, message: &str) -> Error {
        error_at(self.name(), self.lines + 1 + memchr::memchr_iter(b'\n', &block[..at]).count(), message)
    }

    fn decode(&mut self, bytes: Vec<u8>) -> Result<String, Error> {
        let bytes = match (String::from_utf8(bytes), self.encoding) {
            (Ok(text), None) => {
                self.encoding = (!text.is_ascii()).then_some(UTF_8);
                return Ok(text);
            }
            (Ok(text), Some(encoding)) if encoding == UTF_8 => return Ok(text),
            (Ok(text), Some(_)) => text.into_bytes(),
            (Err(error), _) => error.into_bytes(),
        };
        let encoding = match self.encoding.or(self.named) {
            Some(known) => known,
            None => {
                let guessed = encoding::guess(&bytes);
                self.has_untold_guess = guessed.is_some();
                guessed.unwrap_or(UTF_8)
            }
        };
        self.encoding = Some(encoding);
        let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes);
        if is_malformed {
            let at = text.find('\u{fffd}').unwrap_or(0);
            let error = self.error_in(text.as_bytes(), at, &format!("this is not valid {}", encoding.name()));
            return Err(
                error.help(message!["save the file as UTF-8, or name its encoding with ", Setting::Encoding])
            );
        }
        Ok(text.into_owned())
    }

    /// Says, once, which encoding was guessed.
    pub fn tell_guess(&mut self, reading: &mut Reading) {
        let Some(encoding) = self.encoding.filter(|_| std::mem::take(&mut self.has_untold_guess)) else {
            return;
        };
        let name = if encoding == WINDOWS_1252 { "Windows-1252" } else { encoding.name() };
        let guess = format!("{} is not UTF-8, and is read as {name}; ", self.name());
        reading.note(message![guess, Setting::Encoding, " names another"]);
    }

    /// Gives `visit` each line, without its end, and its number. Returns how many there were.
    pub fn each_line(
        mut self,
        reading: &mut Reading,
        visit: &mut dyn FnMut(&str, usize) -> Result<(), String>,
    ) -> Result<usize, Error> {
        let mut number = 0;
        while self.has_more {
            let block = with_line_feeds(self.next_block()?);
            self.tell_guess(reading);
            for line in block.lines() {
                number += 1;
                visit(line, number).map_err(|why| error_at(self.name(), number, why))?;
            }
        }
        Ok(number)
    }

    /// All of it, with line feeds.
    pub fn whole(mut self, reading: &mut Reading) -> Result<String, Error> {
        // The rest of the memory is for what is made of the text.
        let most = self.memory_limit / 2;
        let mut text = String::new();
        while self.has_more {
            text += &self.read_lines(most)?;
            if text.len() > most {
                let cause = format!(
                    "{} holds more than {} of text, which is past the limit",
                    self.name(),
                    Bytes(most as u128)
                );
                return Err(Error::new(cause).with_kind(ErrorKind::OutOfMemory));
            }
        }
        self.tell_guess(reading);
        Ok(with_line_feeds(text))
    }
}
