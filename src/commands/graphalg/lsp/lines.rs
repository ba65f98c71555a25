//! Offsets in bytes, and the protocol's positions: a line, and units of UTF-16 within it.

use std::ops::Range;

use lsp_types::Position;

pub struct Lines {
    text: String,
    starts: Vec<usize>,
}

impl Lines {
    pub fn new(text: String) -> Lines {
        let ends_line = |&(at, end): &(usize, &str)| end == "\n" || !text[at..].starts_with("\r\n");
        let later_starts = text.match_indices(['\n', '\r']).filter(ends_line).map(|(at, _)| at + 1);
        let starts = std::iter::once(0).chain(later_starts).collect();
        Lines { text, starts }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// A position past the end of its line, or of the text, stands for that end.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.starts.get(position.line as usize) else { return self.text.len() };
        let mut units = 0;
        for (at, character) in self.text[start..].char_indices() {
            units += character.len_utf16();
            if units > position.character as usize || matches!(character, '\r' | '\n') {
                return start + at;
            }
        }
        self.text.len()
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let units = self.text[self.starts[line]..offset].encode_utf16().count();
        Position::new(line as u32, units as u32)
    }

    pub fn range(&self, bytes: &Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    pub fn bytes(&self, range: lsp_types::Range) -> Range<usize> {
        let start = self.offset(range.start);
        start..self.offset(range.end).max(start)
    }

    pub fn end_of_line(&self, line: u32) -> Position {
        self.position(self.offset(Position::new(line, u32::MAX)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_counts_its_units_of_utf_16() {
        let lines = Lines::new("ö🙂x\n東y".to_string());
        for (offset, line, units) in
            [(0, 0, 0), (2, 0, 1), (6, 0, 3), (7, 0, 4), (8, 1, 0), (11, 1, 1), (12, 1, 2)]
        {
            assert_eq!(lines.position(offset), Position::new(line, units));
            assert_eq!(lines.offset(Position::new(line, units)), offset);
        }
        assert_eq!(lines.offset(Position::new(0, 2)), 2, "half a character is its start");
    }

    #[test]
    fn all_three_line_ends_count_and_none_is_within_a_line() {
        let lines = Lines::new("a\r\nb\rc\nd".to_string());
        assert_eq!([1, 2, 3].map(|line| lines.offset(Position::new(line, 0))), [3, 5, 7]);
        assert_eq!(lines.end_of_line(0), Position::new(0, 1));
        assert_eq!(lines.offset(Position::new(9, 0)), 8);
    }
}
