//! DIMACS: a line `p KIND VERTICES EDGES`, and then `a FROM TO [VALUE]` for arcs or `e` for edges.

use super::position;
use crate::diagnostic::Error;
use crate::io::placed::{Entries, Placed, check_claim};
use crate::io::reading::{Reading, error_at};
use crate::io::stream::{Stream, Text};
use crate::io::values::Values;
use crate::io::wanted::Wanted;
use crate::sparse::{Mirror, Triples};
use crate::text::{counted, excerpt};

#[derive(Clone, Copy)]
struct Problem {
    vertices: usize,
    edges: usize,
    line: usize,
}

fn is_comment(line: &str) -> bool {
    line.trim().is_empty() || line.trim_start().starts_with('c')
}

fn problem(text: &str, line: usize) -> Option<Problem> {
    let ["p", kind, vertices, edges] = text.split_whitespace().collect::<Vec<_>>()[..] else { return None };
    let problem = Problem { vertices: vertices.parse().ok()?, edges: edges.parse().ok()?, line };
    kind.bytes().all(|letter| letter.is_ascii_alphabetic()).then_some(problem)
}

pub(in crate::io) fn recognizes(_: &Stream, first_lines: &str) -> bool {
    first_lines.lines().find(|line| !is_comment(line)).is_some_and(|line| problem(line, 0).is_some())
}

pub(in crate::io) fn read(stream: Stream, wanted: &Wanted, reading: &mut Reading) -> Result<Entries, Error> {
    let name = stream.name.clone();
    let first_lines = stream.first_lines();
    let declared =
        first_lines.lines().zip(1..).find_map(|(text, line)| problem(text, line)).expect("it was recognized");
    check_claim(&name, declared.line, [declared.vertices; 2], declared.edges as u128, reading)?;

    let mut values = Values::new(wanted);
    let mut triples = Triples::default();
    let mut is_undirected = None;
    let text = Text::new(stream, wanted.options.encoding, reading);
    let lines = text.each_line(reading, &mut |text, line| {
        let fields: Vec<&str> = text.split_whitespace().collect();
        let (goes_both_ways, edge) = match fields[..] {
            // The lines `n` and `v` describe vertices.
            ["n" | "v", ..] => return Ok(()),
            _ if is_comment(text) => return Ok(()),
            ["p", ..] if line == declared.line => return Ok(()),
            ["a", ref edge @ ..] => (false, edge),
            ["e", ref edge @ ..] => (true, edge),
            // The PACE challenges list edges without a letter.
            ref edge => (true, edge),
        };
        let ([from, to] | [from, to, _]) = edge else {
            return Err(format!(
                "expected two vertices and at most one value, found `{}`",
                excerpt(text.trim())
            ));
        };
        if *is_undirected.get_or_insert(goes_both_ways) != goes_both_ways {
            return Err("this file has both arcs and edges".to_string());
        }
        let ends = [position(from, declared.vertices)?, position(to, declared.vertices)?];
        triples.push(ends, values.optional(edge.get(2).copied(), line)?, wanted.ring().one());
        Ok(())
    })?;

    // Some files list each edge both ways, and some count it twice.
    let found = triples.positions.len();
    let is_undirected = is_undirected == Some(true);
    if found != declared.edges
        && !(is_undirected && (found == 2 * declared.edges || 2 * found == declared.edges))
    {
        let found = counted(found, "edge", "edges");
        return Err(error_at(
            &name,
            lines,
            format!("the file has {found}, but line {} declares {}", declared.line, declared.edges),
        ));
    }
    Ok(Entries::Placed(Placed {
        size: [declared.vertices; 2],
        size_line: declared.line,
        parts: vec![triples],
        mirror: if is_undirected { Mirror::Undirected } else { Mirror::None },
        tally: values.tally,
    }))
}
