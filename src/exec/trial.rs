//! Tries the schedules of kernel IR that was read from text. The types of a schedule do not show that
//! it computes what its fallback does, so both run on a few small graphs and must agree. That is a
//! test and no proof, but IR that the compiler made always passes it.

use super::kernels::Kernels;
use super::liveness::Step;
use super::outcome::Failure;
use crate::diagnostic::Span;
use crate::ir::Op;
use crate::semiring::{Domain, Semiring, Word};
use crate::sparse::{Data, Stop};

/// Reals that were summed in another order agree to this share.
const TOLERANCE: f64 = 1e-9;

#[derive(Clone)]
pub(super) struct Trial {
    /// The ops that may still run. Loops within loops would take long even on small graphs.
    fuel: usize,
    /// The first schedule that gave another result than its fallback.
    pub mismatch: Option<Span>,
}

impl Trial {
    /// No loop runs longer. It is enough to cross the graphs that are tried.
    pub const MOST_ROUNDS: u64 = 8;

    pub fn new(fuel: usize) -> Trial {
        Trial { fuel, mismatch: None }
    }

    /// Takes over what a copy of it has spent and found.
    pub fn absorb(&mut self, copy: Trial) {
        self.fuel = self.fuel.min(copy.fuel);
        self.mismatch = self.mismatch.or(copy.mismatch);
    }

    /// Counts an op, and holds a schedule to as many rounds as its fallback may run.
    pub fn begin(&mut self, op: &Op, operands: &mut [Data]) -> Result<(), Failure> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Failure::Stopped(op.span, Stop::Cancelled))?;
        if op.scheduled_trips().is_some() {
            operands[0] = Data::Scalar(operands[0].scalar().min(Trial::MOST_ROUNDS));
        }
        Ok(())
    }

    pub fn compare(&mut self, kernels: &Kernels, step: &Step, scheduled: &[Data], defined: &[Data]) {
        for (at, &result) in step.op.results.iter().enumerate().filter(|&(at, _)| step.wanted[at]) {
            let ty = kernels.function.types[result];
            let [rows, cols] = kernels.sizes.shape(ty);
            let [a, b] = [scheduled, defined].map(|results| results[at].to_matrix(ty.ring, [rows, cols]));
            let agrees = (0..rows)
                .all(|row| (0..cols).all(|col| are_close(ty.ring, a.get(row, col), b.get(row, col))));
            if !agrees {
                self.mismatch.get_or_insert(step.op.span);
            }
        }
    }
}

fn are_close(ring: Semiring, a: Word, b: Word) -> bool {
    if a == b || ring.domain() != Domain::Real {
        return a == b;
    }
    let [a, b] = [a, b].map(f64::from_bits);
    a.is_nan() || b.is_nan() || (a - b).abs() <= TOLERANCE * a.abs().min(b.abs()).max(1.0)
}
