//! The formats of graph tools.

pub(super) mod dimacs;
pub(super) mod gml;
pub(super) mod graphml;
pub(super) mod metis;
pub(super) mod pajek;
pub(super) mod sif;

use crate::text::excerpt;

/// The position of the vertex that `text` numbers, from 1 to `vertices`.
fn position(text: &str, vertices: usize) -> Result<u32, String> {
    match text.parse::<usize>() {
        Ok(number) if (1..=vertices).contains(&number) => Ok(number as u32 - 1),
        _ => Err(format!("`{}` is no vertex: they count from 1 to {vertices}", excerpt(text))),
    }
}

/// Counts the lines of a text up to offsets that only grow.
struct Lines<'a> {
    text: &'a str,
    counted_to: usize,
    line: usize,
}

impl<'a> Lines<'a> {
    fn new(text: &'a str) -> Lines<'a> {
        Lines { text, counted_to: 0, line: 1 }
    }

    fn at(&mut self, offset: usize) -> usize {
        let offset = offset.clamp(self.counted_to, self.text.len());
        self.line += memchr::memchr_iter(b'\n', &self.text.as_bytes()[self.counted_to..offset]).count();
        self.counted_to = offset;
        self.line
    }
}
