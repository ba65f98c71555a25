//! What a run tells beside its result: where its time went, or why it stopped.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::diagnostic::Span;
use crate::sparse::Stop;

/// A run that ended without a result, at the op of `span`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure {
    pub span: Span,
    pub stop: Stop,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    pub calls: u64,
    /// The entries stored in the results.
    pub entries: u64,
    pub time: Duration,
}

/// By place and kernel.
pub(crate) type Profile = BTreeMap<(Span, &'static str), Cost>;
