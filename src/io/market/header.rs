//! The banner and the size line.

use crate::limits;
use crate::text::excerpt;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Symmetry {
    General,
    Symmetric,
    Skew,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub is_array: bool,
    pub is_pattern: bool,
    pub symmetry: Symmetry,
    pub size: [usize; 2],
    pub entries: u128,
    /// The line that gives the size.
    pub line: usize,
}

pub(super) fn banner(line: &str) -> Option<String> {
    let line = line.trim().to_lowercase();
    let rest = line.strip_prefix('%')?.trim_start_matches(['%', ' ', '\t']).strip_prefix("matrixmarket")?;
    Some(rest.to_string())
}

/// Whether a banner stands among the comments at the start.
pub(super) fn has_banner(head: &[u8]) -> bool {
    let text = String::from_utf8_lossy(head);
    text.split(['\n', '\r'])
        .take_while(|line| is_blank_or_comment(line.as_bytes()))
        .any(|line| banner(line).is_some())
}

pub(super) fn is_blank_or_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start().first(), None | Some(b'%' | b'#' | 0x1a))
}

pub(super) fn parse_banner(words: &str) -> Result<Header, String> {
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

pub(super) fn parse_size(kind: Header, text: &str, line: usize) -> Result<Header, String> {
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
