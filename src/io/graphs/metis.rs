//! METIS: a line `VERTICES EDGES [FORMAT [WEIGHTS]]`, and then the neighbours of each vertex on a line
//! of their own. Each edge is listed at both of its ends. The format has no self-loops, but NetworKit
//! writes them, and lists each once.

use rustc_hash::FxHashSet;

use super::position;
use crate::diagnostic::Error;
use crate::io::placed::{Entries, Placed, check_claim};
use crate::io::reading::{Reading, error_at};
use crate::io::stream::{Stream, Text};
use crate::io::values::Values;
use crate::io::wanted::Wanted;
use crate::sparse::{Mirror, Triples};

#[derive(Clone, Copy)]
struct Header {
    vertices: usize,
    edges: usize,
    /// The numbers about a vertex itself that come before its neighbours.
    skipped: usize,
    has_edge_weights: bool,
    line: usize,
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('%')
}

impl Header {
    fn find(first_lines: &str) -> Option<Header> {
        let (text, line) =
            first_lines.lines().zip(1..).find(|(text, _)| !is_comment(text) && !text.trim().is_empty())?;
        let numbers: Vec<usize> =
            text.split_whitespace().map(|number| number.parse().ok()).collect::<Option<_>>()?;
        let (vertices, edges, format, vertex_weights) = match numbers[..] {
            [vertices, edges] => (vertices, edges, 0, 1),
            [vertices, edges, format] => (vertices, edges, format, 1),
            [vertices, edges, format, vertex_weights] => (vertices, edges, format, vertex_weights),
            _ => return None,
        };
        // Its digits say whether there are sizes of vertices, weights of vertices, and weights of edges.
        let [sizes, weights, edge_weights] = [format / 100, format / 10 % 10, format % 10];
        let skipped = weights.checked_mul(vertex_weights)?.checked_add(sizes)?;
        let header = Header { vertices, edges, skipped, has_edge_weights: edge_weights == 1, line };
        (sizes.max(weights).max(edge_weights) <= 1).then_some(header)
    }

    /// Gives `visit` each neighbour in a vertex's line, with the weight of the edge if there is one.
    fn neighbours(
        &self,
        text: &str,
        mut visit: impl FnMut(u32, Option<&str>) -> Result<(), String>,
    ) -> Result<(), String> {
        let mut fields = text.split_whitespace().skip(self.skipped);
        while let Some(neighbour) = fields.next() {
            let mut weight = None;
            if self.has_edge_weights {
                weight = Some(fields.next().ok_or("the last neighbour has no weight")?);
            }
            visit(position(neighbour, self.vertices)?, weight)?;
        }
        Ok(())
    }
}

/// It has no signature, and an edge list may have the same ending. So the first lines must agree with
/// each other as only this format's do, and either the ending or their lengths must speak against an edge list.
pub(in crate::io) fn recognizes(stream: &Stream, first_lines: &str) -> bool {
    let Some(header) = Header::find(first_lines) else { return false };
    let rows: Vec<&str> = first_lines.lines().skip(header.line).filter(|line| !is_comment(line)).collect();
    let mut arcs = FxHashSet::default();
    for (vertex, row) in rows.iter().enumerate() {
        let note = |neighbour: u32, _: Option<&str>| {
            arcs.insert([vertex, neighbour as usize]);
            Ok(())
        };
        if header.neighbours(row, note).is_err() {
            return stream.ending == "metis";
        }
    }
    let is_mutual =
        |&[from, to]: &[usize; 2]| from < header.vertices && (to >= rows.len() || arcs.contains(&[to, from]));
    let is_consistent = arcs.iter().any(|[from, to]| from != to) && arcs.iter().all(is_mutual);
    let loops = arcs.iter().filter(|[from, to]| from == to).count();
    let is_complete = stream.is_short
        && arcs.len() + loops == header.edges.saturating_mul(2)
        && arcs.iter().all(|&[_, to]| to < rows.len());
    let widths: FxHashSet<usize> =
        rows.iter().map(|row| row.split_whitespace().count()).filter(|&width| width > 0).collect();
    let has_wide_row = widths.iter().any(|&width| width > 3);
    match stream.ending.as_str() {
        "metis" => true,
        "graph" if is_complete => is_consistent,
        "graph" if stream.is_short => is_consistent && (has_wide_row || widths.len() > 1),
        "graph" => is_consistent && (has_wide_row || arcs.iter().any(|&[_, to]| to < rows.len())),
        _ if stream.is_short => is_consistent && is_complete && widths.len() > 1,
        _ => is_consistent && has_wide_row && widths.len() > 1,
    }
}

pub(in crate::io) fn read(stream: Stream, wanted: &Wanted, reading: &mut Reading) -> Result<Entries, Error> {
    let name = stream.name.clone();
    let header = Header::find(&stream.first_lines()).expect("it was recognized");
    let listings = 2 * header.edges as u128;
    check_claim(&name, header.line, [header.vertices; 2], listings, reading)?;

    let mut values = Values::new(wanted);
    let mut triples = Triples::default();
    let mut vertex = 0;
    let text = Text::new(stream, wanted.options.encoding, reading);
    let lines = text.each_line(reading, &mut |text, line| {
        if line <= header.line || is_comment(text) {
            return Ok(());
        }
        if vertex >= header.vertices && !text.trim().is_empty() {
            return Err(format!(
                "this METIS file has more than the {} vertices that it declares",
                header.vertices
            ));
        }
        header.neighbours(text, |neighbour, weight| {
            triples.push([vertex as u32, neighbour], values.optional(weight, line)?, wanted.ring().one());
            Ok(())
        })?;
        vertex += 1;
        Ok(())
    })?;
    let found = triples.positions.len();
    let loops = triples.positions.iter().filter(|[from, to]| from == to).count();
    if found as u128 != listings && (found + loops) as u128 != listings {
        let cause = format!(
            "this METIS file lists {found} neighbours, but its {} edges make {listings}",
            header.edges
        );
        return Err(error_at(&name, lines, cause));
    }
    Ok(Entries::Placed(Placed {
        size: [header.vertices; 2],
        size_line: header.line,
        parts: vec![triples],
        mirror: Mirror::None,
        tally: values.tally,
    }))
}
