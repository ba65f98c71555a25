//! Drivers: the operands whose entries say where a pointwise function must be evaluated.
//! In `m * (a + b)`, either `m` alone will do, or `a` and `b` together.

use smallvec::SmallVec;

use crate::scalar::{Assumption, Formula, Outcome};
use crate::semiring::Word;

/// An operand that is stored entries over a background.
#[derive(Clone, Copy)]
pub(in crate::sparse) struct Sparse {
    pub param: usize,
    pub background: Word,
    pub entries: usize,
}

pub(in crate::sparse) type Drivers = SmallVec<[Sparse; 4]>;

/// The result where all of `absent` are at their background, and `uniform` operands at their value.
pub(in crate::sparse) fn probe_absent(
    formula: &Formula,
    uniform: &[Option<Word>],
    absent: &[Sparse],
) -> Outcome {
    formula.probe(|param| {
        let background = absent.iter().find(|sparse| sparse.param == param).map(|sparse| sparse.background);
        Assumption::from(uniform[param].or(background))
    })
}

/// The smallest operands whose absence is enough for `outcome`, which that of all gives.
pub(in crate::sparse) fn fewest_drivers(
    formula: &Formula,
    uniform: &[Option<Word>],
    mut drivers: Drivers,
    outcome: Outcome,
) -> Drivers {
    drivers.sort_by_key(|driver| driver.entries);
    for at in (0..drivers.len()).rev() {
        let removed = drivers.remove(at);
        if drivers.is_empty() || probe_absent(formula, uniform, &drivers) != outcome {
            drivers.insert(at, removed);
        }
    }
    drivers
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::semiring::{ScalarOp, Semiring};

    /// The drivers of `m * (a + b)`, whose operands have so many entries.
    fn drivers(entries: [usize; 3]) -> Vec<usize> {
        let formula = Formula::build(&[Semiring::Int; 3], |formula, params| {
            let sum = formula.op(ScalarOp::Add, &params[1..]);
            formula.op(ScalarOp::Mul, &[params[0], sum])
        });
        let all = (0..3).map(|param| Sparse { param, background: 0, entries: entries[param] }).collect();
        let drivers = fewest_drivers(&formula, &[None; 3], all, Outcome::Constant(0));
        drivers.iter().map(|driver| driver.param).collect()
    }

    #[test]
    fn the_largest_operands_that_can_be_spared_are() {
        assert_eq!(drivers([5, 100, 200]), [0]);
        assert_eq!(drivers([500, 1, 2]), [1, 2]);
    }
}
