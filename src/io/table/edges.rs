//! Edge lists, vector files and lists of vertices. While one block of text is parsed in parallel, the
//! next is read.

use super::blocks::{Block, Blocks};
use super::fields::WHITESPACE;
use super::format::RowFormat;
use super::rows;
use crate::diagnostic::{Error, Setting, message};
use crate::io::keyed::Table;
use crate::io::reading::{Reading, error_at};
use crate::io::values::Values;
use crate::io::wanted::Wanted;
use crate::io::weights::Tally;
use crate::sparse::parallel;
use crate::text::excerpt;

struct Loader<'a> {
    format: &'a RowFormat,
    wanted: &'a Wanted<'a>,
    table: Table,
    values: Values,
    lines: usize,
    comment_like_row: Option<(usize, String)>,
}

pub(super) fn read(
    mut blocks: Blocks,
    format: &RowFormat,
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<Table, Error> {
    let table = Table::new(blocks.text.name(), wanted);
    let mut loader = Loader {
        format,
        wanted,
        table,
        values: Values::new(wanted),
        lines: format.start.lines,
        comment_like_row: None,
    };
    let mut next = blocks.next()?;
    while let Some(block) = next {
        blocks.text.tell_guess(reading);
        let (added, read) = rayon::join(|| loader.add(&block), || blocks.next());
        added?;
        next = read?;
    }
    loader.finish(reading)
}

impl Loader<'_> {
    fn add(&mut self, block: &Block) -> Result<(), Error> {
        let dictionary = &self.table.dictionary;
        let parsed =
            parallel::map(block.pieces(), |text| rows::parse(text, self.format, self.wanted, dictionary));
        let (mut pieces, unknown): (Vec<_>, Vec<_>) = parsed.into_iter().unzip();
        let keys = pieces.iter_mut().map(|piece| piece.rows.keys_mut());
        self.table.dictionary.add_all(unknown.into_iter().zip(keys).collect());

        for mut piece in pieces {
            if let Some(problem) = piece.problem {
                let error = error_at(&self.table.name, self.lines + piece.lines, problem.message);
                return Err(problem.help.into_iter().fold(error, Error::help));
            }
            if self.comment_like_row.is_none() {
                self.comment_like_row = piece.comment_like_row.map(|(line, text)| (self.lines + line, text));
            }
            self.values.add(piece.values, self.lines);
            piece.rows.lines_before = self.lines;
            piece.rows.triples.words.shrink_to_fit();
            self.lines += piece.lines;
            self.table.parts.push(piece.rows);
        }
        self.table.check_room()
    }

    /// Checks what only the whole file can tell.
    fn finish(mut self, reading: &mut Reading) -> Result<Table, Error> {
        let format = self.format;
        self.check_first_row(reading)?;
        if self.table.len() == 0 {
            reading.note_at(&self.table.name, format.start.lines + 1, "the file has no rows");
        }
        self.values.check_marks(&self.table.name, format.delimiter)?;
        self.check_comments(reading)?;
        self.table.review_ids(reading)?;
        if let Some(kinds) = &format.kinds {
            self.table.rename(&|column, id| format!("{}:{id}", kinds[column]));
            let [from, to] = kinds.each_ref().map(|kind| excerpt(kind));
            let start = format!(
                "{} has two kinds of vertex, so its ids are read as `{from}:ID` and `{to}:ID`; ",
                self.table.name
            );
            reading.note(message![start, Setting::Directed, " reads them as they stand"]);
        }
        self.table.is_undirected = format.is_undirected;
        self.table.tally = Tally { unchosen: format.choice.unchosen.clone(), ..self.values.tally };
        Ok(self.table)
    }

    fn check_first_row(&self, reading: &mut Reading) -> Result<(), Error> {
        let Some(doubt) = &self.format.doubt else { return Ok(()) };
        let mut counts = doubt.ids.iter().map(|id| self.table.occurrences(id));
        let is_doubtful = if doubt.is_taken_as_header {
            counts.any(|count| count > 0)
        } else {
            self.table.len() > 1 && counts.all(|count| count == 1)
        };
        if !is_doubtful {
            return Ok(());
        }
        let name = &self.table.name;
        let doubt_text = format!("`{}` may be a header or an edge", excerpt(&doubt.ids.join(" ")));
        if doubt.is_taken_as_header || self.format.delimiter != WHITESPACE {
            let help = message!["say which: ", Setting::Header(true), " or ", Setting::Header(false)];
            return Err(error_at(name, doubt.line, doubt_text).help(help));
        }
        reading.note_at(
            name,
            doubt.line,
            message![doubt_text, ", and is read as an edge; ", Setting::Header(true), " skips it"],
        );
        Ok(())
    }

    fn check_comments(&self, reading: &mut Reading) -> Result<(), Error> {
        let Some((line, text)) = &self.comment_like_row else { return Ok(()) };
        let Table { name, dictionary, .. } = &self.table;
        let mark = &text[..1];
        if dictionary.names().any(|(_, id)| id.starts_with(mark)) {
            let error = error_at(name, *line, format!("`{}` may be a comment or a row", excerpt(text)));
            return Err(error.help(format!(
                "quote an id that starts with `{mark}`, or put a space after a comment's `{mark}`"
            )));
        }
        if dictionary.names().next().is_some() {
            reading.note_at(
                name,
                *line,
                format!("`{}` is skipped as a comment; quote the id if it is one", excerpt(text)),
            );
        }
        Ok(())
    }
}
