//! What can be told about a program without running it. The cost model and `plan` both ask.

pub(super) mod demand;
pub(super) mod estimate;
pub(super) mod support;
