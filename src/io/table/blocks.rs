//! Cuts text where records end, which is where lines do unless a quoted field holds the line's end.

use super::fields::{self, BadQuote, Fields, first_line, is_comment};
use crate::diagnostic::{Error, Message};
use crate::io::reading::{Reading, error_at};
use crate::io::stream::Text;

/// The bytes that one thread parses at a time: about a millisecond of work.
const PIECE: usize = if cfg!(test) { 16 } else { 1 << 17 };

/// Whole records, in pieces.
#[derive(Default)]
pub(super) struct Block {
    text: String,
    ends: Vec<usize>,
}

impl Block {
    pub fn pieces(&self) -> Vec<&str> {
        let starts = [0].iter().chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.text[start..end]).collect()
    }
}

pub(super) struct Blocks {
    pub text: Text,
    delimiter: u8,
    /// Text that starts at a record, and has been in no block.
    left: String,
    has_begun: bool,
}

/// Whether `lines`, which start at a record, plainly end outside quotes: their last quote follows
/// text, so it opens nothing, and closes what may be open.
fn end_outside_quotes(lines: &str, delimiter: u8) -> bool {
    let bytes = lines.as_bytes();
    let Some(last) = memchr::memrchr(b'"', bytes) else { return true };
    bytes[..last].last().is_some_and(|&before| before > b'"' && before != delimiter)
}

/// The length of the first records of `text` that make up about a piece. It is 0 if the first is cut short.
fn piece_length(text: &str, delimiter: u8) -> usize {
    let from = text.ceil_char_boundary(PIECE);
    let goal = from + first_line(&text[from..]).len();
    if end_outside_quotes(&text[..goal], delimiter) {
        return goal;
    }
    let mut fields = Fields::new();
    let mut at = 0;
    while at < goal {
        let rest = &text[at..];
        at += match fields::record(rest, delimiter, &mut fields) {
            _ if is_comment(rest) => first_line(rest).len(),
            Ok(extent) => extent.bytes,
            Err(BadQuote::NeverClosed) => break,
            // The parser will stop there, and say so.
            Err(BadQuote::FollowedByText) => return text.len(),
        };
    }
    at
}

impl Blocks {
    /// `first` has been read from `text` already, and starts at a record.
    pub fn new(text: Text, first: String, delimiter: u8) -> Blocks {
        Blocks { text, delimiter, left: first, has_begun: false }
    }

    pub fn next(&mut self) -> Result<Option<Block>, Error> {
        let mut text = std::mem::take(&mut self.left);
        if std::mem::replace(&mut self.has_begun, true) {
            if text.is_empty() && !self.text.has_more {
                return Ok(None);
            }
            let more = self.text.next_block()?;
            text = if text.is_empty() { more } else { text + &more };
        }
        let mut ends = Vec::new();
        let mut at = 0;
        while at < text.len() {
            let len = piece_length(&text[at..], self.delimiter);
            if len == 0 && self.text.has_more && text.len() - at <= self.text.longest_line() {
                self.left = text.split_off(at);
                break;
            }
            at = if len == 0 { text.len() } else { at + len };
            ends.push(at);
        }
        Ok(Some(Block { text, ends }))
    }

    /// Gives `visit` the fields, the text and the line of each record that is no comment and not blank.
    pub fn each_record(
        mut self,
        mut lines: usize,
        reading: &mut Reading,
        visit: &mut dyn FnMut(&Fields, &str, usize) -> Result<(), Message>,
    ) -> Result<(), Error> {
        while let Some(block) = self.next()? {
            self.text.tell_guess(reading);
            let mut text = block.text.as_str();
            let mut fields = Fields::new();
            while !text.is_empty() {
                if is_comment(text) {
                    lines += 1;
                    text = &text[first_line(text).len()..];
                    continue;
                }
                let at_line = |why: Message| error_at(self.text.name(), lines + 1, why);
                let extent = fields::record(text, self.delimiter, &mut fields)
                    .map_err(|bad| at_line(bad.message().into()))?;
                if !fields.is_empty() {
                    visit(&fields, &text[..extent.bytes], lines + 1).map_err(at_line)?;
                }
                lines += extent.lines;
                text = &text[extent.bytes..];
            }
        }
        Ok(())
    }
}
