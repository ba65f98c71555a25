//! Other schedules for whole loops and sums, which give the same result by algebra.
//! Each checks its conditions on the actual operands, and says which has failed.

mod acyclic;
mod buckets;
mod closure;
mod components;
mod cycles;
mod flood;
mod levels;
mod triangles;
mod unmet;
mod watched;
mod wavefront;

pub(crate) use closure::closure;
pub(crate) use components::least_labels;
pub(crate) use cycles::never_settles;
pub(crate) use triangles::{triangle_rows, triangle_total};
pub(crate) use unmet::Unmet;
pub(crate) use wavefront::Wavefront;

/// Whether `trips` rounds carry a value along every simple path among `vertices`.
fn surely_converges(trips: i64, vertices: usize) -> bool {
    trips >= vertices as i64 - 1
}

/// A loop of fewer rounds than this is seldom meant to converge, and costs little as it is.
const LEAST_CONVERGING_TRIPS: i64 = if cfg!(test) { 3 } else { 32 };

/// Whether it is worth finding the fixpoint of a loop, in the hope that `trips` rounds reach it.
fn may_converge(trips: i64, vertices: usize) -> bool {
    trips >= LEAST_CONVERGING_TRIPS || surely_converges(trips, vertices)
}
