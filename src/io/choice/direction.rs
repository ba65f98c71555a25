//! Attributes that say of each edge whether it also stands for its reverse.

use super::attribute::Attribute;
use super::roles::normalized;

#[derive(Clone, Copy)]
pub(in crate::io) struct DirectionColumn {
    pub position: usize,
    /// What it holds for an edge that goes both ways.
    undirected: &'static [&'static str],
}

impl DirectionColumn {
    pub(super) fn of(position: usize, attribute: &Attribute) -> Option<DirectionColumn> {
        let undirected: &[&str] = match normalized(attribute.name).as_str() {
            // Gephi has the direction there, but other files the kind of an edge.
            "type" | "edgetype" => &["undirected"],
            "direction" => &["undirected", "both", "bidirectional", "mutual", "<->"],
            "directed" | "isdirected" => &["false", "0", "0.0", "no", "f", "n", "undirected"],
            _ => return None,
        };
        Some(DirectionColumn { position, undirected })
    }

    #[inline]
    pub fn goes_both_ways(self, cell: &str) -> bool {
        self.undirected.iter().any(|word| cell.eq_ignore_ascii_case(word))
    }
}
