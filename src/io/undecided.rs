//! Values that have been read before their semiring is known.
//!
//! They are kept as `int` if their column has that type, and else as `real`. NaN is never a valid
//! input, so its spare bit patterns stand for what a number cannot say.

use super::item::Item;
use crate::semiring::{Domain, Semiring, Word};

const NAN: Word = 0x7ff8 << 48;

/// An edge without a value.
pub(super) const MISSING: Word = NAN | 1;
/// A 0 in a matrix that is written out in full, which may or may not be an edge.
pub(super) const ZERO_CELL: Word = NAN | 2;
const TRUE: Word = NAN | 3;
const FALSE: Word = NAN | 4;
/// A `false` in a full matrix, which unlike one in a list is no entry at all.
pub(super) const FALSE_CELL: Word = NAN | 5;

pub(super) fn of_truth(truth: bool) -> Word {
    if truth { TRUE } else { FALSE }
}

#[derive(Clone, Copy)]
pub(super) enum Undecided {
    Missing,
    /// The value of an edge in a list.
    Listed(Item<'static>),
    /// That at one position of a full matrix.
    Cell(Item<'static>),
}

impl Undecided {
    /// What `word` stands for, which was kept in `ring`.
    #[inline]
    pub fn of(word: Word, ring: Semiring) -> Undecided {
        match (ring.domain(), word) {
            (Domain::Bool, _) => Undecided::Listed(Item::Truth(word != 0)),
            (Domain::Int, _) => Undecided::Listed(Item::Whole((word as i64).into())),
            (Domain::Real, MISSING) => Undecided::Missing,
            (Domain::Real, ZERO_CELL) => Undecided::Cell(Item::Whole(0)),
            (Domain::Real, FALSE_CELL) => Undecided::Cell(Item::Truth(false)),
            (Domain::Real, TRUE | FALSE) => Undecided::Listed(Item::Truth(word == TRUE)),
            (Domain::Real, _) => Undecided::Listed(Item::Real(f64::from_bits(word))),
        }
    }
}
