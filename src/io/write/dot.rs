//! A result as a picture, in Graphviz's DOT: the input graph with a colour for each vertex's value
//! or label. Any other square result is drawn as a graph itself.

use std::io::{self, Write};

use super::listing::{Entry, Listing};
use crate::diagnostic::{Error, Setting, message};

use crate::text::printable;

/// Values run from a pale yellow to a strong red. Each pair is for the least and the greatest.
const HUES: [f64; 2] = [0.16, 0.02];
const SATURATIONS: [f64; 2] = [0.2, 0.85];

/// Steps of the golden ratio keep the hues of near labels apart.
const HUE_STEP: f64 = 0.618_034;
const LABEL_SATURATION: f64 = 0.45;

/// What a vertex shows below its id, and its colour.
#[derive(Clone)]
struct Mark {
    text: String,
    colour: String,
}

pub(super) fn check(listing: &Listing) -> Result<(), Error> {
    if listing.graph.is_some() || listing.ty.is_square() {
        return Ok(());
    }
    let needs = " needs a result for each vertex of a square input, or a square result";
    Err(Error::usage(message![Setting::Format("dot"), needs]))
}

/// Within quotes, Graphviz also reads backslashes as escapes and ampersands as entities.
fn quoted(lines: &[&str]) -> String {
    let escape =
        |line: &&str| printable(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join("\\n"))
}

pub(super) fn write(listing: &Listing, out: &mut dyn Write) -> io::Result<()> {
    let ty = listing.ty;
    let entries: Vec<Entry> = listing.entries().collect();
    let vertices = listing.id_columns()[0].ids;
    let graph = listing.graph.filter(|_| !ty.is_square() || listing.is_of_labels());
    let mut marks: Vec<Option<Mark>> = vec![None; vertices.len()];
    if ty.is_vector() {
        mark_values(listing, &entries, &mut marks);
    } else if graph.is_some() {
        mark_labels(listing, &entries, &mut marks);
    }

    let is_undirected = graph.is_some_and(|graph| graph.has_symmetric_pattern());
    let (keyword, arrow) = if is_undirected { ("graph", "--") } else { ("digraph", "->") };
    writeln!(out, "{keyword} {{\n  node [style=filled, fillcolor=white];")?;
    for (vertex, mark) in marks.iter().enumerate() {
        let id = vertices.name(vertex);
        match mark {
            Some(Mark { text, colour }) => {
                writeln!(out, "  {vertex} [label={}, fillcolor=\"{colour}\"];", quoted(&[&id, text]))?
            }
            None => writeln!(out, "  {vertex} [label={}];", quoted(&[&id]))?,
        }
    }
    if let Some(graph) = graph {
        for (from, to, _) in graph.entries(false).filter(|(from, to, _)| !is_undirected || from <= to) {
            writeln!(out, "  {from} {arrow} {to};")?;
        }
    } else {
        for Entry { row, col, word } in entries {
            writeln!(out, "  {row} -> {col} [label=\"{}\"];", ty.ring.show(word))?;
        }
    }
    writeln!(out, "}}")
}

fn mark_values(listing: &Listing, entries: &[Entry], marks: &mut [Option<Mark>]) {
    let ring = listing.ty.ring;
    let finite = entries.iter().map(|entry| ring.approximate(entry.word)).filter(|value| value.is_finite());
    let least = finite.clone().fold(f64::MAX, f64::min);
    let most = finite.fold(f64::MIN, f64::max);
    for &Entry { row, col, word } in entries {
        let share = (ring.approximate(word) - least) / (most - least);
        let share = if share.is_nan() { 1.0 } else { share.clamp(0.0, 1.0) };
        let between = |[low, high]: [f64; 2]| low + (high - low) * share;
        marks[row.max(col)] =
            Some(Mark { text: ring.show(word), colour: colour(between(HUES), between(SATURATIONS)) });
    }
}

/// A vertex's label is the column of its row's first entry.
fn mark_labels(listing: &Listing, entries: &[Entry], marks: &mut [Option<Mark>]) {
    for &Entry { row, col, .. } in entries {
        marks[row].get_or_insert_with(|| Mark {
            text: listing.col_ids.name(col),
            colour: colour((col as f64 * HUE_STEP).fract(), LABEL_SATURATION),
        });
    }
}

/// A bright colour, as `#rrggbb`. Both arguments run from 0 to 1.
fn colour(hue: f64, saturation: f64) -> String {
    let [red, green, blue] = [5.0, 3.0, 1.0].map(|offset| {
        let sector = (offset + 6.0 * hue) % 6.0;
        (255.0 * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}
