//! A graph whose vertices and edges have named attributes. Which of them are wanted shows only once all
//! have been seen, so the readers of such formats gather the whole file here.

mod attributes;
mod vertices;

use attributes::Attributes;
pub(super) use vertices::Vertices;

use super::choice::{Attribute, Choice};
use super::keyed::{Rows, Table};
use super::reading::{Reading, error_at};
use super::values::Values;
use super::wanted::{Shape, Wanted};
use super::weights::Tally;
use crate::diagnostic::{Error, message};

/// What the ends of an edge are called among its attributes.
const ENDS: [&str; 2] = ["source", "target"];

/// The name of a value that a format gives by its place.
pub(super) const WEIGHT: &str = "weight";

pub(super) struct Edge {
    /// Positions among the vertices.
    pub ends: [u32; 2],
    pub goes_both_ways: bool,
    pub line: usize,
}

#[derive(Default)]
pub(super) struct Network {
    pub vertices: Vertices,
    pub edges: Vec<Edge>,
    /// The attributes of the edges, by their positions.
    pub attributes: Attributes,
    /// The attributes of a vertex that are its id by the custom of the format, best first.
    pub labels: &'static [&'static str],
}

impl Network {
    /// Gives the newest edge an attribute.
    pub fn set(&mut self, name: &str, text: &str) {
        self.attributes.set(self.edges.len() - 1, name, text.trim());
    }

    /// The table of the file `name`. A vertex without edges is kept only in a graph, since of two size
    /// symbols it is not known which one it belongs to.
    pub fn into_table(self, name: &str, wanted: &Wanted, reading: &mut Reading) -> Result<Table, Error> {
        let mut table = self.into_table_of_all_vertices(name, wanted, reading)?;
        if wanted.shape == Shape::Relation {
            table.declared = Default::default();
        }
        Ok(table)
    }

    /// The table in which both columns have all vertices, in the order of the file.
    pub fn into_table_of_all_vertices(
        self,
        name: &str,
        wanted: &Wanted,
        reading: &mut Reading,
    ) -> Result<Table, Error> {
        let (rows, tally) = self.rows(name, wanted)?;
        let ids = match &wanted.options.id_attribute {
            Some(attribute) => self.vertices.ids_in(attribute, name)?,
            None => self.vertices.usual_ids(self.labels, name, reading),
        };
        let mut table = Table::of_labels(name, wanted, rows, [&ids; 2]);
        table.check_room()?;
        table.tally = tally;
        if wanted.options.id_attribute.is_some() {
            // igraph keeps all numbers as floats.
            table.review_ids(reading)?;
        }
        Ok(table)
    }

    fn rows(&self, name: &str, wanted: &Wanted) -> Result<(Rows, Tally), Error> {
        let ends = ENDS.map(|end| Attribute::new(end, Vec::new()));
        let attributes: Vec<Attribute> = ends.into_iter().chain(self.attributes.described()).collect();
        let choice = Choice::of_attributes(&attributes, wanted)
            .map_err(|why| Error::new(message![format!("in {name}, "), why]))?;
        let column = |position: usize| {
            let Some(own) = position.checked_sub(ENDS.len()) else {
                return Err(Error::new(format!("in {name}, `{}` is an end, and no value", ENDS[position])));
            };
            let column = self.attributes.column(own, self.edges.len());
            column.map_err(|conflict| error_at(name, self.edges[conflict.row].line, conflict.cause))
        };
        let texts = match choice.value.map(column).transpose() {
            Err(_) if !wanted.weights.are_checked => None,
            texts => texts?,
        };
        let mut directions = Vec::new();
        for direction in &choice.directions {
            directions.push((direction, column(direction.position)?));
        }

        let mut values = Values::new(wanted);
        let mut rows = Rows::default();
        for (at, edge) in self.edges.iter().enumerate() {
            let word = match &texts {
                Some(texts) => {
                    values.optional(texts[at], edge.line).map_err(|why| error_at(name, edge.line, why))?
                }
                None => wanted.weights.missing,
            };
            rows.push(
                [edge.ends[choice.ids[0]], edge.ends[choice.ids[1]]],
                word,
                wanted.ring().one(),
                edge.line,
            );
            let is_called_undirected = directions
                .iter()
                .any(|(direction, cells)| cells[at].is_some_and(|cell| direction.goes_both_ways(cell)));
            if edge.goes_both_ways || is_called_undirected {
                rows.mark_both_ways();
            }
        }
        Ok((rows, Tally { unchosen: choice.unchosen, ..values.tally }))
    }
}
