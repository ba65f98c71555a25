//! Ops on vectors within a loop, which cost what has changed since their last round.
//!
//! An op keeps its last result and the versions of its operands in a [`Memo`]. An array lists its
//! edits, so the op can ask each operand what has changed, and edit its own result in turn. Where much
//! has changed it computes everything, and compares that with its last result, so that the ops after
//! it may still follow. The result is the same either way.

mod demand;
mod equalities;
mod maps;
mod memo;
mod offers;
mod products;
mod ranked;
mod seen;
mod sides;
mod thresholds;
mod tournament;

pub(crate) use maps::{map, sum};
pub(crate) use memo::Memo;
pub(crate) use products::{map_times, matrix_vector};
