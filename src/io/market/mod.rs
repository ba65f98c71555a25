//! Matrix Market. The file is read a block at a time, and each block is parsed in parallel.

mod entries;
mod header;

use super::placed::{Placed, check_claim};
use super::reading::{Reading, error_at};
use super::stream::Stream;
use super::wanted::Wanted;
use super::weights::Tally;
use crate::diagnostic::Error;
use crate::sparse::{Mirror, Triples, parallel};
use crate::text::counted;
use entries::{Parser, Piece};
use header::{Header, Symmetry, banner, has_banner, is_blank_or_comment, parse_banner, parse_size};

/// The bytes that are read while the last so many are parsed, and those that one thread parses.
const BLOCK: usize = if cfg!(test) { 64 } else { 1 << 23 };
const PIECE: usize = BLOCK / 8;

/// The most text without a line's end. It stops a file that is no text from filling the memory.
const LONGEST_LINE: usize = 1 << 24;

/// Pieces of about `each` bytes that end where a line does.
fn split_at_lines(mut text: &[u8], each: usize) -> Vec<&[u8]> {
    let mut pieces = Vec::new();
    while !text.is_empty() {
        let line_end = text.get(each..).and_then(|rest| memchr::memchr(b'\n', rest));
        pieces.extend(text.split_off(..line_end.map_or(text.len(), |at| each + at + 1)));
    }
    pieces
}

pub(super) fn recognizes(stream: &Stream) -> bool {
    has_banner(&stream.head) || stream.ending == "mtx"
}

struct Reader {
    stream: Stream,
    buffer: Vec<u8>,
    has_more: bool,
    /// The lines before `buffer`.
    line: usize,
}

impl Reader {
    /// Reads on, and returns how much of the buffer is whole lines.
    fn fill(&mut self) -> Result<usize, Error> {
        loop {
            self.has_more = self.has_more && self.stream.read_more(&mut self.buffer, BLOCK)?;
            match memchr::memrchr(b'\n', &self.buffer) {
                _ if !self.has_more => return Ok(self.buffer.len()),
                Some(last) => return Ok(last + 1),
                None if self.buffer.len() > LONGEST_LINE => {
                    return Err(self.error(self.line + 1, "this line is too long"));
                }
                None => {}
            }
        }
    }

    fn error(&self, line: usize, message: impl std::fmt::Display) -> Error {
        error_at(&self.stream.name, line, message)
    }

    fn header(&mut self) -> Result<Header, Error> {
        let mut kind = None;
        loop {
            let whole = self.fill()?;
            let mut taken = 0;
            for bytes in self.buffer[..whole].split_inclusive(|&byte| byte == b'\n') {
                self.line += 1;
                taken += bytes.len();
                let text = String::from_utf8_lossy(bytes).into_owned();
                if let (None, Some(words)) = (kind, banner(&text)) {
                    kind = Some(parse_banner(&words).map_err(|why| self.error(self.line, why))?);
                } else if let (Some(kind), false) = (kind, is_blank_or_comment(bytes)) {
                    self.buffer.drain(..taken);
                    return parse_size(kind, &text, self.line).map_err(|why| self.error(self.line, why));
                }
            }
            self.buffer.drain(..whole);
            if !self.has_more {
                return Err(self.error(self.line, "the file ends before it gives its size"));
            }
        }
    }
}

pub(super) fn read(mut stream: Stream, wanted: &Wanted, reading: &Reading) -> Result<Placed, Error> {
    stream.use_line_feeds()?;
    if !has_banner(&stream.head) {
        let error = error_at(&stream.name, 1, "a Matrix Market file starts with a banner, and this has none");
        return Err(error.help("it reads like `%%MatrixMarket matrix coordinate real general`"));
    }
    let ring = wanted.ring();
    let mut reader = Reader { buffer: std::mem::take(&mut stream.head), stream, has_more: true, line: 0 };
    let header = reader.header()?;
    check_claim(&reader.stream.name, header.line, header.size, header.entries, reading)?;
    let parser = Parser { header, ring, wanted };
    let mut parts = Vec::new();
    let mut entries = 0;
    let mut tally = Tally { has_values: !header.is_pattern, ..Tally::default() };
    let mut block = Vec::new();
    let mut whole = reader.fill()?;
    while whole > 0 {
        block.clear();
        block.extend_from_slice(&reader.buffer[whole..]);
        std::mem::swap(&mut block, &mut reader.buffer);
        let pieces = split_at_lines(&block[..whole], PIECE);
        let parse =
            || -> Vec<Piece> { parallel::map(pieces.clone(), |piece| parser.piece(piece, usize::MAX)) };
        let (parsed, next) = rayon::join(parse, || reader.fill());
        for (mut piece, text) in parsed.into_iter().zip(pieces) {
            let room = (header.entries - entries) as usize;
            if piece.triples.positions.len() > room {
                piece = parser.piece(text, room);
            }
            if let Some(why) = piece.error {
                return Err(reader.error(reader.line + piece.lines, why));
            }
            reader.line += piece.lines;
            tally.add(piece.values.tally, 0);
            entries += piece.triples.positions.len() as u128;
            parts.push(piece.triples);
        }
        whole = next?;
    }
    if entries < header.entries {
        let found = counted(entries, "entry", "entries");
        let line = header.line;
        return Err(reader.error(
            reader.line,
            format!("the file ends after {found}, but line {line} declares {}", header.entries),
        ));
    }
    if header.is_array {
        place_array(&header, &mut parts);
    }
    if header.symmetry == Symmetry::Skew {
        for part in &mut parts {
            part.mirror_negated(ring);
        }
    }
    let mirror = if header.symmetry == Symmetry::Symmetric { Mirror::Symmetric } else { Mirror::None };
    Ok(Placed { size: header.size, size_line: header.line, parts, mirror, tally })
}

/// An array lists its values column by column, and of a symmetric matrix only the lower triangle.
fn place_array(header: &Header, parts: &mut [Triples]) {
    let [rows, cols] = header.size.map(|size| size as u32);
    let top = |col: u32| match header.symmetry {
        Symmetry::General => 0,
        Symmetry::Symmetric => col,
        Symmetry::Skew => col + 1,
    };
    let places = (0..cols).flat_map(|col| (top(col)..rows).map(move |row| [row, col]));
    for (position, place) in parts.iter_mut().flat_map(|part| &mut part.positions).zip(places) {
        *position = place;
    }
}
