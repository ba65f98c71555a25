//! Other schedules for whole loops and sums, which give the same result by algebra.
//! Each checks its conditions on the actual operands, and returns `None` where they fail.

mod buckets;
mod closure;
mod components;
mod levels;
mod oriented;
mod triangles;
mod watched;
mod wavefront;

pub(crate) use closure::closure;
pub(crate) use components::least_labels;
pub(crate) use triangles::{triangle_rows, triangle_total};
pub(crate) use wavefront::Wavefront;

/// Whether `trips` rounds carry a value along every simple path among `vertices`.
fn surely_converges(trips: i64, vertices: usize) -> bool {
    trips >= vertices as i64 - 1
}
