//! The one style of programs. It changes only the space between tokens, and drops a comma before a `)`.
//!
//! The tokens become pieces that carry their comments. Those are cut into statements, and each
//! statement is set on as few lines as it fits.

mod layout;
mod pieces;
#[cfg(test)]
mod tests;

use layout::Page;
use pieces::{Piece, Pieces};

use super::function::parse;
use crate::diagnostic::SourceError;

/// `source` in the one style, with the line ends of its first line, unless it has syntax errors.
pub(crate) fn format(source: &str) -> Result<String, Vec<SourceError>> {
    let program = parse(source, 0);
    if !program.errors.is_empty() {
        return Err(program.errors);
    }
    let Pieces { all, last_comments } = pieces::of(source, &program.infixes);
    let mut page = Page::default();
    let mut depth = 0;
    let mut follows_import = false;
    for statement in all.chunk_by(|piece, next| !starts_statement(piece, next)) {
        let first = &statement[0];
        let last = &statement[statement.len() - 1];
        let is_import = depth == 0 && first.text == "import";
        if follows_import && !is_import {
            page.blank_line();
        }
        follows_import = is_import;

        // The comments before a closing brace belong to the block.
        page.comments(&first.leading, depth);
        if first.text == "}" {
            depth -= 1;
            page.no_blank_line();
        } else if first.follows_blank_line && !first.continues_block {
            page.blank_line();
        }
        page.statement(statement, depth);
        if last.text == "{" {
            depth += 1;
            page.open_block();
        } else if last.text == "}" && depth == 0 {
            page.blank_line();
        }
    }
    page.comments(&last_comments, 0);

    let has_carriage_returns = source.split('\n').next().is_some_and(|line| line.ends_with('\r'));
    let text = page.finish();
    Ok(if has_carriage_returns { text.replace('\n', "\r\n") } else { text })
}

/// Whether a line must end between two pieces. `} else {` and `} until c;` are one statement here.
fn starts_statement(previous: &Piece, next: &Piece) -> bool {
    match previous.text {
        ";" | "{" => true,
        "}" => !next.continues_block || previous.trailing.is_some() || !next.leading.is_empty(),
        _ => false,
    }
}
