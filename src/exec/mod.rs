//! Running IR: the `kernel` dialect on the sparse backend, and the others by their definition.

pub(crate) mod dense;
mod kernels;
mod liveness;
mod machine;
mod outcome;
mod schedules;
mod sizes;

pub(crate) use machine::run;
pub(crate) use outcome::{Failure, Profile};
pub(crate) use sizes::Sizes;
