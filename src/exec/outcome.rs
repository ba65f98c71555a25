//! What a run tells beside its result: its warnings, where its time went, or why it stopped.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::history::History;
use crate::diagnostic::Span;
use crate::ir::CheckSite;
use crate::sparse::{Stop, Tally};

/// Why a run ended without a result.
#[derive(Clone, Debug)]
pub(crate) enum Failure {
    /// The op at this place could not go on.
    Stopped(Span, Stop),
    /// The program came to an error of its own.
    Raised(CheckSite),
}

/// The warnings that a run has come to, each once and in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings(pub Vec<CheckSite>);

impl Warnings {
    /// Notes a warning, and fails with an error.
    pub fn reach(&mut self, site: CheckSite) -> Result<(), Failure> {
        if site.check.is_error {
            return Err(Failure::Raised(site));
        }
        if !self.0.contains(&site) {
            self.0.push(site);
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    pub calls: u64,
    /// The entries stored in the results.
    pub entries: u64,
    pub time: Duration,
}

impl Cost {
    pub(super) fn add(&mut self, other: Cost) {
        self.calls += other.calls;
        self.entries += other.entries;
        self.time += other.time;
    }
}

/// By place and kernel.
pub(crate) type Costs = BTreeMap<(Span, &'static str), Cost>;

#[derive(Debug, Default)]
pub(crate) struct Profile {
    /// Where rows run side by side, the times of all threads are added.
    pub costs: Costs,
    pub tally: Arc<Tally>,
    /// It is kept only if one is there from the start.
    pub history: Option<History>,
}
