//! Matrix Market. The file is read a block at a time, and each block is parsed in parallel.

use rayon::prelude::*;

use super::stream::Stream;
use super::{Reading, counted, error_at, excerpt};
use crate::diagnostic::Error;
use crate::limits;
use crate::memory::Bytes;
use crate::semiring::{Domain, Semiring, Word, real_word};
use crate::sparse::{Mirror, Triples};

const BLOCK: usize = if cfg!(test) { 64 } else { 1 << 23 };
const PIECE: usize = BLOCK / 8;

/// The most text without a line's end. It stops a file that is no text from filling the memory.
const LONGEST_LINE: usize = 1 << 24;

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

#[derive(Clone, Copy)]
struct Header {
    is_array: bool,
    is_pattern: bool,
    symmetry: Symmetry,
    size: [usize; 2],
    entries: u128,
    /// The line that gives the size.
    line: usize,
}

pub(super) struct Market {
    pub size: [usize; 2],
    pub size_line: usize,
    pub parts: Vec<Triples>,
    pub mirror: Mirror,
    /// Entries that are listed with the value 0 and read as `true`.
    pub zero_weights: usize,
}

fn banner(line: &str) -> Option<String> {
    let line = line.trim().to_lowercase();
    let rest = line.strip_prefix('%')?.trim_start_matches(['%', ' ', '\t']).strip_prefix("matrixmarket")?;
    Some(rest.to_string())
}

/// Whether a banner stands among the comments at the start.
pub(super) fn has_banner(head: &[u8]) -> bool {
    let text = String::from_utf8_lossy(head);
    text.lines().take_while(|line| is_blank_or_comment(line.as_bytes())).any(|line| banner(line).is_some())
}

fn is_blank_or_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start().first(), None | Some(b'%' | b'#' | 0x1a))
}

struct Reader<'a> {
    stream: Stream<'a>,
    buffer: Vec<u8>,
    has_more: bool,
    /// The lines before `buffer`.
    line: usize,
}

impl Reader<'_> {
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
        error_at(self.stream.path, line, message)
    }

    fn header(&mut self) -> Result<Header, Error> {
        let mut kind = None;
        loop {
            let (whole, mut taken) = (self.fill()?, 0);
            for bytes in self.buffer[..whole].split_inclusive(|&byte| byte == b'\n') {
                (self.line, taken) = (self.line + 1, taken + bytes.len());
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

fn parse_banner(words: &str) -> Result<Header, String> {
    let words: Vec<&str> = words.split_whitespace().collect();
    let expected =
        |what: &str, word: &str| Err(format!("expected {what} in the banner, found `{}`", excerpt(word)));
    let ["matrix", layout, field, ref rest @ ..] = words[..] else {
        return expected("`matrix`, a layout, a field and a symmetry", &words.join(" "));
    };
    let symmetry = match (layout, field, rest.first().copied().unwrap_or("general")) {
        (_, "complex", _) => return Err("complex values are not supported: no semiring has them".to_string()),
        ("array", "pattern", _) => return Err("an array cannot be a pattern".to_string()),
        _ if !["coordinate", "array"].contains(&layout) => {
            return expected("`coordinate` or `array`", layout);
        }
        _ if !["pattern", "integer", "unsigned-integer", "real", "double"].contains(&field) => {
            return expected("`pattern`, `integer` or `real`", field);
        }
        (_, _, "general") => Symmetry::General,
        (_, _, "symmetric" | "hermitian") => Symmetry::Symmetric,
        (_, _, "skew-symmetric") => Symmetry::Skew,
        (_, _, other) => return expected("`general`, `symmetric` or `skew-symmetric`", other),
    };
    Ok(Header {
        is_array: layout == "array",
        is_pattern: field == "pattern",
        symmetry,
        size: [0; 2],
        entries: 0,
        line: 0,
    })
}

fn parse_size(kind: Header, text: &str, line: usize) -> Result<Header, String> {
    let fields = text.split('%').next().unwrap_or("").split_whitespace();
    let numbers: Option<Vec<u128>> = fields.map(|field| field.parse::<u64>().ok().map(u128::from)).collect();
    let (rows, cols, entries) = match (numbers.as_deref(), kind.is_array, kind.symmetry) {
        (Some(&[rows, cols, entries]), false, _) => (rows, cols, entries),
        (Some(&[rows, cols]), true, Symmetry::General) => (rows, cols, rows * cols),
        (Some(&[rows, cols]), true, Symmetry::Symmetric) => (rows, cols, rows * (rows + 1) / 2),
        (Some(&[rows, cols]), true, Symmetry::Skew) => (rows, cols, rows * rows.saturating_sub(1) / 2),
        _ => {
            let wanted = if kind.is_array { "rows and columns" } else { "rows, columns and entries" };
            return Err(format!("expected the numbers of {wanted}, found `{}`", excerpt(text.trim())));
        }
    };
    if rows.max(cols) > limits::DIMENSION as u128 {
        return Err(format!("{rows} × {cols} is past the limit of {} rows or columns", limits::DIMENSION));
    }
    if kind.symmetry != Symmetry::General && rows != cols {
        return Err(format!("a symmetric matrix is square, and this is {rows} × {cols}"));
    }
    Ok(Header { size: [rows as usize, cols as usize], entries, line, ..kind })
}

/// `is_vector` says that a value of 0 is absent when read as `bool`.
pub(super) fn read(
    mut stream: Stream,
    ring: Semiring,
    is_vector: bool,
    reading: &Reading,
) -> Result<Market, Error> {
    let mut reader = Reader { buffer: std::mem::take(&mut stream.head), stream, has_more: true, line: 0 };
    let header = reader.header()?;
    let [rows, cols] = header.size;
    let bytes = 12u128.saturating_mul(header.entries).saturating_add(16 * rows.max(cols) as u128);
    if bytes > reading.memory_limit as u128 {
        let (need, limit) = (Bytes(bytes), Bytes(reading.memory_limit as u128));
        let claim = format!("{rows} × {cols} with {}", counted(header.entries, "entry", "entries"));
        return Err(
            reader.error(header.line, format!("{claim} needs {need}, past the memory limit of {limit}"))
        );
    }
    let parser = Parser { header, ring, zero_is_absent: is_vector || header.is_array };
    let (mut parts, mut entries, mut zero_weights) = (Vec::new(), 0, 0);
    let (mut block, mut whole) = (Vec::new(), reader.fill()?);
    while whole > 0 {
        block.clear();
        block.extend_from_slice(&reader.buffer[whole..]);
        std::mem::swap(&mut block, &mut reader.buffer);
        let pieces = super::table::split_at_lines(&block[..whole], PIECE);
        let parse = || pieces.par_iter().map(|piece| parser.piece(piece, usize::MAX)).collect::<Vec<Piece>>();
        let (parsed, next) = rayon::join(parse, || reader.fill());
        for (mut piece, text) in parsed.into_iter().zip(pieces) {
            let room = (header.entries - entries) as usize;
            if piece.triples.positions.len() > room {
                piece = parser.piece(text, room);
            }
            if let Some(why) = piece.error {
                return Err(reader.error(reader.line + piece.lines, why));
            }
            (reader.line, zero_weights) = (reader.line + piece.lines, zero_weights + piece.zero_weights);
            entries += piece.triples.positions.len() as u128;
            parts.push(piece.triples);
        }
        whole = next?;
    }
    if entries < header.entries {
        let (found, line) = (counted(entries, "entry", "entries"), header.line);
        return Err(reader.error(
            reader.line,
            format!("the file ends after {found}, but line {line} declares {}", header.entries),
        ));
    }
    if header.is_array {
        place_array(&header, &mut parts);
    }
    if header.symmetry == Symmetry::Skew {
        parts.iter_mut().for_each(|part| part.mirror_negated(ring));
    }
    let mirror = if header.symmetry == Symmetry::Symmetric { Mirror::Symmetric } else { Mirror::None };
    Ok(Market { size: header.size, size_line: header.line, parts, mirror, zero_weights })
}

/// An array lists its values column by column, and of a symmetric matrix only the lower triangle.
fn place_array(header: &Header, parts: &mut [Triples]) {
    let [rows, cols] = header.size.map(|size| size as u32);
    let top = |col: u32| [0, col, col + 1][header.symmetry as usize];
    let places = (0..cols).flat_map(|col| (top(col)..rows).map(move |row| [row, col]));
    parts
        .iter_mut()
        .flat_map(|part| &mut part.positions)
        .zip(places)
        .for_each(|(position, place)| *position = place);
}

struct Parser {
    header: Header,
    ring: Semiring,
    zero_is_absent: bool,
}

#[derive(Default)]
struct Piece {
    triples: Triples,
    lines: usize,
    zero_weights: usize,
    /// What is wrong with the last of the lines.
    error: Option<String>,
}

/// The number of up to eight digits at `at`, and where it ends.
#[inline(always)]
fn short_number(text: &[u8], at: usize) -> Option<(u64, usize)> {
    let digits = u64::from_le_bytes(*text.get(at..)?.first_chunk()?) ^ 0x3030_3030_3030_3030;
    let others = (digits | digits.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080;
    let len = others.trailing_zeros() as usize / 8;
    // Neighbouring digits, then pairs and then fours are combined by one multiplication each.
    let pairs =
        digits.checked_shl(64 - 8 * len as u32)?.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, at + len))
}

impl Parser {
    /// Parses whole lines, which may hold `room` entries.
    fn piece(&self, text: &[u8], room: usize) -> Piece {
        let (mut piece, mut at, one) = (Piece::default(), 0, self.ring.one());
        piece.triples.positions.reserve_exact(memchr::memchr_iter(b'\n', text).count() + 1);
        while at < text.len() && piece.error.is_none() {
            piece.lines += 1;
            let entry = match self.plain_line(text, at) {
                Some((position, word, end)) => {
                    at = end;
                    Ok((position, word))
                }
                None => {
                    let line = text[at..].split_inclusive(|&byte| byte == b'\n').next().unwrap_or(&[]);
                    at += line.len();
                    if is_blank_or_comment(line) {
                        continue;
                    }
                    self.any_line(&String::from_utf8_lossy(line), &mut piece.zero_weights)
                }
            };
            match entry {
                _ if piece.triples.positions.len() == room => {
                    let (entries, line) = (self.header.entries, self.header.line);
                    piece.error =
                        Some(format!("there are more entries than the {entries} that line {line} declares"));
                }
                Ok((position, word)) => piece.triples.push(position, word, one),
                Err(why) => piece.error = Some(why),
            }
        }
        piece
    }

    /// A line as programs write them, and where it ends. `None` leaves it to [`Self::any_line`].
    #[inline(always)]
    fn plain_line(&self, text: &[u8], at: usize) -> Option<([u32; 2], Word, usize)> {
        let field = |at: usize| short_number(text, at + 1).filter(|_| text[at] == b' ');
        let (row, at) = short_number(text, at).filter(|_| !self.header.is_array)?;
        let (col, at) = field(at)?;
        let ends = |at: usize| match text.get(at..)? {
            [b'\n', ..] => Some(at + 1),
            [b'\r', b'\n', ..] => Some(at + 2),
            _ => None,
        };
        let whole = || field(at).and_then(|(number, at)| Some((number, ends(at)?)));
        let (word, end) = match self.ring.domain() {
            _ if self.header.is_pattern => (self.ring.one(), ends(at)?),
            Domain::Int => whole()?,
            domain => {
                let (real, end) = whole().map(|(number, end)| (number as i64 as f64, end)).or_else(|| {
                    let (real, len) =
                        fast_float2::parse_partial::<f64, _>(text.get(at..)?.strip_prefix(b" ")?).ok()?;
                    Some((real, ends(at + 1 + len)?)).filter(|_| real.is_finite())
                })?;
                (if domain == Domain::Real { real_word(real) } else { (real != 0.0).then_some(1)? }, end)
            }
        };
        let is_inside = |index: u64, axis: usize| index.wrapping_sub(1) < self.header.size[axis] as u64;
        (is_inside(row, 0) && is_inside(col, 1)).then(|| ([row as u32 - 1, col as u32 - 1], word, end))
    }

    #[cold]
    fn any_line(&self, line: &str, zero_weights: &mut usize) -> Result<([u32; 2], Word), String> {
        let fields: Vec<&str> = line.split('%').next().unwrap_or("").split_whitespace().collect();
        let index = |text: &str, axis: usize| {
            let (name, size) = (["row", "column"][axis], self.header.size[axis]);
            match text.parse::<i128>() {
                Ok(index) if (1..=size as i128).contains(&index) => Ok(index as u32 - 1),
                Ok(index) => Err(format!("{name} {index} is out of range: {name}s count from 1 to {size}")),
                Err(_) => Err(format!("`{}` is not a {name} number", excerpt(text))),
            }
        };
        let mut value =
            |text: &str| super::table::parse_value(self.ring, text, self.zero_is_absent, zero_weights);
        match (&fields[..], self.header.is_array, self.header.is_pattern) {
            ([text], true, _) => Ok(([0, 0], value(text)?)),
            ([row, col], false, true) => Ok(([index(row, 0)?, index(col, 1)?], self.ring.one())),
            ([row, col, text], false, false) => Ok(([index(row, 0)?, index(col, 1)?], value(text)?)),
            (_, is_array, is_pattern) => {
                let wanted = if is_array {
                    "one value"
                } else if is_pattern {
                    "a row and a column"
                } else {
                    "a row, a column and a value"
                };
                Err(format!("expected {wanted}, found `{}`", excerpt(line.trim())))
            }
        }
    }
}
