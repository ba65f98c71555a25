//! A result as a picture, in Graphviz's DOT: the input graph with a colour for each vertex's value
//! or label. Any other square result is drawn as a graph itself.

use std::io::{self, Write};

use super::Listing;
use super::output::Entry;
use super::terminal::printable;

/// Within quotes, Graphviz also reads backslashes as escapes and ampersands as entities.
fn quoted(lines: &[&str]) -> String {
    let escape =
        |line: &&str| printable(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join("\\n"))
}

pub(super) fn write(listing: &Listing, out: &mut dyn Write) -> io::Result<()> {
    let (ring, entries) = (listing.ty.ring, listing.entries().collect::<Vec<Entry>>());
    let vertices = listing.ids[listing.id_columns()[0].1];
    let mut marks: Vec<Option<(String, String)>> = vec![None; vertices.len()];
    let is_labelling = listing.ty.is_matrix() && entries.windows(2).all(|pair| pair[0].0 != pair[1].0);
    let graph = listing
        .graph
        .filter(|_| listing.ty.is_vector() || is_labelling || listing.ty.rows != listing.ty.cols);
    if listing.ty.is_vector() {
        let finite = entries.iter().map(|entry| ring.approximate(entry.2)).filter(|value| value.is_finite());
        let (least, most) =
            finite.fold((f64::MAX, f64::MIN), |(least, most), value| (least.min(value), most.max(value)));
        for &(row, col, word) in &entries {
            let share = (ring.approximate(word) - least) / (most - least);
            let share = if share.is_nan() { 1.0 } else { share.clamp(0.0, 1.0) };
            marks[row.max(col)] = Some((ring.show(word), colour(0.16 - 0.14 * share, 0.2 + 0.65 * share)));
        }
    } else if graph.is_some() {
        for &(row, col, _) in entries.iter().rev() {
            // Steps of the golden ratio keep the hues of near labels apart.
            marks[row] = Some((listing.ids[1].name(col), colour((col as f64 * 0.618_034).fract(), 0.45)));
        }
    }

    let is_undirected = graph.is_some_and(|graph| graph.has_symmetric_pattern());
    let (keyword, arrow) = if is_undirected { ("graph", "--") } else { ("digraph", "->") };
    writeln!(out, "{keyword} {{\n  node [style=filled, fillcolor=white];")?;
    for (vertex, mark) in marks.iter().enumerate() {
        match (vertices.name(vertex), mark) {
            (id, Some((text, colour))) => {
                writeln!(out, "  {vertex} [label={}, fillcolor=\"{colour}\"];", quoted(&[&id, text]))?
            }
            (id, None) => writeln!(out, "  {vertex} [label={}];", quoted(&[&id]))?,
        }
    }
    match graph {
        Some(graph) => {
            let mut edges = graph.entries(false).filter(|edge| !is_undirected || edge.0 <= edge.1);
            edges.try_for_each(|(from, to, _)| writeln!(out, "  {from} {arrow} {to};"))?
        }
        None => entries.iter().try_for_each(|&(from, to, word)| {
            writeln!(out, "  {from} -> {to} [label=\"{}\"];", ring.show(word))
        })?,
    }
    writeln!(out, "}}")
}

/// A bright colour, as `#rrggbb`. Both arguments run from 0 to 1.
fn colour(hue: f64, saturation: f64) -> String {
    let [red, green, blue] = [5.0, 3.0, 1.0].map(|offset| {
        let sector = (offset + 6.0 * hue) % 6.0;
        (255.0 * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}
