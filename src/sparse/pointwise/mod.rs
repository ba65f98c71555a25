//! Pointwise kernels. Each probes its formula with the operands' actual backgrounds to find the
//! few positions where the result can differ from its own, and evaluates only those.

mod complement;
mod cover;
mod matrices;
mod pair;
pub(super) mod tile;
mod vectors;

pub(crate) use matrices::{map_matrices, map_pick_any, map_times};
pub(super) use vectors::count_non_zero;
pub(crate) use vectors::{map_vectors, sum_vectors};

use smallvec::SmallVec;

use super::{Matrix, Vector};
use crate::scalar::{Assumption, Formula, Outcome};
use crate::semiring::Word;

/// An operand of a kernel on matrices. All but a `Matrix` are repeated to fill the shape.
#[derive(Clone, Copy)]
pub(crate) enum Operand<'a> {
    Uniform(Word),
    Column(&'a Vector),
    Row(&'a Vector),
    Matrix(&'a Matrix),
}

/// An operand that is stored entries over a background.
#[derive(Clone, Copy)]
struct Sparse {
    param: usize,
    background: Word,
    entries: usize,
}

type Drivers = SmallVec<[Sparse; 4]>;

/// The result where all of `absent` are at their background, and `uniform` operands at their value.
fn probe_absent(formula: &Formula, uniform: &[Option<Word>], absent: &[Sparse]) -> Outcome {
    formula.probe(|param| {
        let background = absent.iter().find(|sparse| sparse.param == param).map(|sparse| sparse.background);
        uniform[param].or(background).map_or(Assumption::Any, Assumption::Is)
    })
}

/// The smallest operands whose absence is enough for `outcome`, which that of all gives.
fn fewest_drivers(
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
