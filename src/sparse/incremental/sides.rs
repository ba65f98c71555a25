//! The two sides of a comparison within a function of vectors: the left reads vectors, and the right scalars.

use crate::scalar::{Assumption, Formula, Side};
use crate::semiring::Word;
use crate::sparse::Data;

pub(super) fn side_of(operand: &Data) -> Side {
    if let Data::Scalar(_) = operand { Side::Right } else { Side::Left }
}

/// The value of a formula, if the scalars among its `operands` decide it.
pub(super) fn value_from_scalars(formula: &Formula, operands: &[Data]) -> Option<Word> {
    let known = |at: usize| {
        if let Data::Scalar(word) = operands[at] { Assumption::Is(word) } else { Assumption::Any }
    };
    formula.probe(known).constant()
}
