//! Running IR: the `kernel` dialect on the sparse backend, and the others by their definition.

mod audit;
pub(crate) mod dense;
mod fixpoint;
mod history;
mod kernels;
mod liveness;
mod machine;
mod outcome;
mod reach;
mod schedules;
mod sizes;
mod trial;

pub(crate) use audit::audit;
pub(crate) use history::{History, Stepping};
pub(crate) use machine::run;
pub(crate) use outcome::{Failure, Profile, Warnings};
pub(crate) use sizes::Sizes;
