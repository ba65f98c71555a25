//! The forms in which a graph keeps its edges, and the matrix that each gives.

use crate::io::assembly::{Assembled, Direction, Listing};
use crate::io::undecided::Undecided;
use crate::io::values::Values;
use crate::io::weights::{Tally, Weights};
use crate::semiring::{Semiring, Word};
use crate::sparse::{Matrix, Triples, Uncast, parallel};

/// The values that one thread converts at a time.
const PIECE: usize = if cfg!(test) { 8 } else { 1 << 16 };

#[derive(Debug)]
pub(super) struct Edges {
    pub size: [usize; 2],
    /// The semiring in which the values are kept undecided.
    pub ring: Semiring,
    pub form: Form,
    /// What was seen while they were read.
    pub tally: Tally,
}

#[derive(Debug)]
pub(super) enum Form {
    Listed(Listing),
    /// Compressed rows without repeats. Their words are plain values of the semiring that they are kept in.
    Rows(Uncast),
    /// A value for each position, row by row.
    Cells {
        words: Vec<Word>,
        non_zero: usize,
    },
}

/// A value that a semiring does not have.
pub(super) struct Fault {
    pub position: [u32; 2],
    pub cause: String,
}

impl Edges {
    pub fn of_listing(mut listing: Listing, ring: Semiring, vertices: usize, tally: Tally) -> Edges {
        if !tally.has_values {
            for part in listing.one_way.iter_mut().chain(&mut listing.both_ways) {
                part.words = Vec::new();
            }
        }
        Edges { size: [vertices; 2], ring, form: Form::Listed(listing), tally }
    }

    pub fn len(&self) -> usize {
        match &self.form {
            Form::Listed(listing) => {
                listing.one_way.iter().chain(&listing.both_ways).map(|part| part.positions.len()).sum()
            }
            Form::Rows(rows) => rows.len(),
            Form::Cells { non_zero, .. } => *non_zero,
        }
    }

    /// The matrix, and what its values were like.
    pub fn assemble(&self, weights: Weights, direction: Direction) -> Result<(Assembled, Tally), Fault> {
        let mut tally = self.tally.clone();
        let listing = match &self.form {
            Form::Listed(Listing { one_way, both_ways, is_half }) => {
                let mut decided = |parts: &[Triples]| {
                    in_pieces(parts.iter().collect(), weights, &mut tally, |part, values| {
                        self.decide_part(part, values, weights)
                    })
                };
                Listing { one_way: decided(one_way)?, both_ways: decided(both_ways)?, is_half: *is_half }
            }
            Form::Rows(rows) => {
                let matrix = self.decide_rows(rows, weights, &mut tally)?;
                if direction == Direction::OneWay {
                    return Ok((Assembled::of(matrix), tally));
                }
                Listing::of(Triples::of(&matrix))
            }
            Form::Cells { words, .. } => {
                let pieces = (0..).step_by(PIECE).zip(words.chunks(PIECE)).collect();
                let decide =
                    |(start, words), values: &mut Values| self.decide_cells(start, words, values, weights);
                Listing { one_way: in_pieces(pieces, weights, &mut tally, decide)?, ..Listing::default() }
            }
        };
        Ok((listing.assemble(weights.ring, self.size, direction), tally))
    }

    #[inline]
    fn value(&self, word: Word) -> Undecided {
        if self.tally.has_values { Undecided::of(word, self.ring) } else { Undecided::Missing }
    }

    fn decide_part(&self, part: &Triples, values: &mut Values, weights: Weights) -> Result<Triples, Fault> {
        let mut decided = Triples { positions: Vec::with_capacity(part.positions.len()), words: Vec::new() };
        for (at, &position) in part.positions.iter().enumerate() {
            let value = self.value(part.word(at, self.ring.one()));
            let word = values.decide(value).map_err(|cause| Fault { position, cause })?;
            if word != weights.ring.zero() || !matches!(value, Undecided::Cell(_)) {
                decided.push(position, word, weights.ring.one());
            }
        }
        Ok(decided)
    }

    fn decide_cells(
        &self,
        start: usize,
        words: &[Word],
        values: &mut Values,
        weights: Weights,
    ) -> Result<Triples, Fault> {
        let mut decided = Triples::default();
        for (at, &word) in (start..).zip(words) {
            let position = || [at / self.size[1], at % self.size[1]].map(|index| index as u32);
            let value = match self.value(word) {
                Undecided::Listed(item) => Undecided::Cell(item),
                other => other,
            };
            let word = values.decide(value).map_err(|cause| Fault { position: position(), cause })?;
            if word != weights.ring.zero() {
                decided.push(position(), word, weights.ring.one());
            }
        }
        Ok(decided)
    }

    fn decide_rows(&self, rows: &Uncast, weights: Weights, tally: &mut Tally) -> Result<Matrix, Fault> {
        let ring = weights.ring;
        if ring.domain() == self.ring.domain() {
            return Ok(rows.to_matrix(ring));
        }
        // A `bool` edge is true whatever number it has.
        if ring == Semiring::Bool {
            tally.zero_weights = rows.count(self.ring.zero());
            return Ok(rows.with_words(vec![ring.one()]).to_matrix(ring));
        }
        let mut decided = rows.words().to_vec();
        let decide = |(start, words): (usize, &mut [Word]), values: &mut Values| {
            for (at, word) in (start..).zip(words) {
                let fault = |cause| Fault { position: rows.position_of(at), cause };
                *word = values.decide(self.value(*word)).map_err(fault)?;
            }
            Ok(())
        };
        in_pieces((0..).step_by(PIECE).zip(decided.chunks_mut(PIECE)).collect(), weights, tally, decide)?;
        Ok(rows.with_words(decided).to_matrix(ring))
    }
}

/// Runs `decide` on the pieces side by side, and adds to `tally` what it made of their zeros.
fn in_pieces<P: Send, T: Send>(
    pieces: Vec<P>,
    weights: Weights,
    tally: &mut Tally,
    decide: impl Fn(P, &mut Values) -> Result<T, Fault> + Sync,
) -> Result<Vec<T>, Fault> {
    let outcomes = parallel::map(pieces, |piece| {
        // Whether there are weights was seen when the edges were read. The matrix is kept for any program.
        let mut values = Values::of_edges(Weights { are_read: true, are_checked: true, ..weights });
        Ok((decide(piece, &mut values)?, values.tally))
    });
    let mut results = Vec::new();
    for outcome in outcomes {
        let (result, seen) = outcome?;
        tally.add(seen, 0);
        results.push(result);
    }
    Ok(results)
}
