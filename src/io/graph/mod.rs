//! Edges that are read and numbered once, and become a matrix of any semiring when a program wants one.

mod arrays;
mod edges;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use edges::{Edges, Fault};

use super::assembly::{Assembled, Direction, Listing};
use super::column::Column;
use super::ids::IdSet;
use super::reading::Reading;
use super::weights::{Tally, Weights};
use crate::diagnostic::Error;
use crate::semiring::{Semiring, Word};
use crate::sparse::Matrix;
use crate::text::excerpt;

/// Clones share the edges, and the matrices that have been made of them.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    edges: Arc<Edges>,
    direction: Direction,
    /// Those of the rows and the columns alike.
    pub ids: Option<Arc<IdSet>>,
    /// What the caller has given the edges without a value.
    pub missing: Option<String>,
    /// Why its values could not be read. It then serves only as `bool`.
    pub value_error: Option<Error>,
    /// The names of the columns that its ends were read from, in a frame or a Parquet file.
    pub end_columns: Option<[String; 2]>,
    /// The file that it came from.
    file: Option<String>,
    casts: Arc<Mutex<Vec<Cast>>>,
}

/// All of a parameter's [`Weights`] that its matrix depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
struct CastKey {
    ring: Semiring,
    missing: Word,
    zero_is_no_edge: bool,
}

#[derive(Clone, Debug)]
struct Cast {
    key: CastKey,
    assembled: Assembled,
    tally: Tally,
}

impl Graph {
    fn of(edges: Edges) -> Graph {
        Graph {
            edges: Arc::new(edges),
            direction: Direction::OneWay,
            ids: None,
            missing: None,
            value_error: None,
            end_columns: None,
            file: None,
            casts: Arc::default(),
        }
    }

    /// The values of `listing` are undecided ones of `ring`.
    pub(super) fn of_listing(
        listing: Listing,
        ring: Semiring,
        tally: Tally,
        ids: Arc<IdSet>,
        direction: Direction,
        file: Option<String>,
    ) -> Graph {
        let edges = Edges::of_listing(listing, ring, ids.len(), tally);
        Graph { direction, ids: Some(ids), file, ..Graph::of(edges) }
    }

    /// The offsets must ascend to the number of indices and of values, and the indices be below `cols`.
    pub fn of_rows(
        cols: usize,
        offsets: Vec<usize>,
        indices: Vec<u32>,
        values: Column,
    ) -> Result<Graph, Error> {
        let (edges, value_error) = arrays::of_rows(cols, offsets, indices, values)?;
        Ok(Graph { value_error, ..Graph::of(edges) })
    }

    pub fn of_cells(size: [usize; 2], values: Column) -> Result<Graph, Error> {
        arrays::of_cells(size, values).map(Graph::of)
    }

    pub fn size(&self) -> [usize; 2] {
        self.edges.size
    }

    /// How many entries its input has.
    pub fn listed(&self) -> usize {
        self.edges.len()
    }

    /// The same edges, each of which also stands for its reverse.
    pub fn undirected(&self) -> Graph {
        Graph { direction: Direction::BothWays, casts: Arc::default(), ..self.clone() }
    }

    /// The matrix for the parameter `name`, with the notes that reading its input for that would have made.
    pub(super) fn matrix(
        &self,
        name: &str,
        weights: Weights,
        reading: &mut Reading,
    ) -> Result<Matrix, Error> {
        if let Some(error) = self.value_error.as_ref().filter(|_| weights.ring != Semiring::Bool) {
            return Err(error.clone());
        }
        let weights = weights.with_missing(self.missing.as_deref(), name)?;
        let input = match &self.file {
            Some(file) => format!("`{name}` ({file})"),
            None => format!("`{name}`"),
        };
        let Cast { assembled, tally, .. } =
            self.cast(weights).map_err(|fault| self.explain(fault, &input))?;
        if self.listed() > 0 {
            tally.report_weights(weights, &input, reading);
        }
        tally.report_values(weights, &input, self.file.as_deref().unwrap_or(name), reading);
        assembled.report(&input, reading);
        Ok(assembled.matrix)
    }

    fn casts(&self) -> MutexGuard<'_, Vec<Cast>> {
        self.casts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn cast(&self, weights: Weights) -> Result<Cast, Fault> {
        let key = CastKey {
            ring: weights.ring,
            missing: weights.missing,
            zero_is_no_edge: weights.zero_is_no_edge,
        };
        let earlier = self.casts().clone();
        if let Some(cast) = earlier.iter().find(|cast| cast.key == key) {
            return Ok(cast.clone());
        }
        // No lock is held during the work, since the process may fork. Two threads may then both do it.
        let (mut assembled, tally) = self.edges.assemble(weights, self.direction)?;
        for cast in &earlier {
            assembled.matrix.share_pattern(&cast.assembled.matrix);
        }
        let cast = Cast { key, assembled, tally };
        let mut casts = self.casts();
        if casts.iter().all(|other| other.key != key) {
            casts.push(cast.clone());
        }
        Ok(cast)
    }

    fn explain(&self, Fault { position, cause }: Fault, input: &str) -> Error {
        let name = |at: u32| self.ids.as_ref().map_or(at.to_string(), |ids| excerpt(&ids.name(at as usize)));
        let [from, to] = position.map(name);
        Error::new(format!("{input}, at the edge from `{from}` to `{to}`: {cause}"))
    }
}
