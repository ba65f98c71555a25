//! What a reader is asked for, and what it gives.

use super::options::{Layout, ReadOptions};
use super::weights::{Authority, Weights};
use crate::diagnostic::Setting;
use crate::semiring::Semiring;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    /// A matrix whose rows and columns are the same vertices.
    Graph,
    /// A matrix of two size symbols.
    Relation,
    Vector,
    /// A list of ids.
    Vertices,
}

#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub parameter: &'a str,
    pub shape: Shape,
    /// For a relation beside a graph, the axis that has the graph's vertices.
    pub vertex_axis: Option<usize>,
    pub weights: Weights,
    pub options: &'a ReadOptions,
}

impl Wanted<'_> {
    /// How many ids an entry has.
    pub fn ids(&self) -> usize {
        match self.shape {
            Shape::Graph | Shape::Relation => 2,
            Shape::Vector | Shape::Vertices => 1,
        }
    }

    pub fn is_matrix(&self) -> bool {
        self.ids() == 2
    }

    /// Whether the caller has asked for the edges of a matrix without their values, and has named no column.
    pub fn drops_values(&self) -> bool {
        self.is_matrix() && self.options.columns.len() == 2 && !self.options.names_an_end()
    }

    pub fn ring(&self) -> Semiring {
        self.weights.ring
    }

    /// The same for a column of 64-bit integers, which stay exact until their semiring is known.
    pub fn for_integers(self) -> Self {
        let keeps_integers = self.weights.is_undecided && self.weights.authority != Authority::Caller;
        let integers = Weights { are_read: false, ..Weights::plain(Semiring::Int) };
        if keeps_integers { Wanted { weights: integers, ..self } } else { self }
    }

    /// The layout that the caller has named for this parameter.
    pub fn layout(&self) -> Option<Layout> {
        self.options.layouts.iter().rfind(|(name, _)| name == self.parameter).map(|&(_, layout)| layout)
    }

    /// The setting that names `layout` for it.
    pub fn setting(&self, layout: Layout) -> Setting {
        Setting::Layout(self.parameter.to_string(), layout.name())
    }
}
