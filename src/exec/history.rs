//! How the kernels of a run went about their work, place by place.

use std::collections::BTreeMap;

use crate::diagnostic::Span;
use crate::ir::{Op, OpKind};
use crate::sparse::schedule::Unmet;
use crate::sparse::{Data, Rounds, Trace, Variant};

/// What the work of a loop is counted by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stepping {
    Rounds,
    /// The steps of the schedule of this name.
    Schedule(&'static str),
}

#[derive(Debug, Default)]
pub(crate) struct History {
    /// The calls that ran in each way.
    pub variants: BTreeMap<(Span, Variant), u64>,
    /// The calls of each schedule that it finished, or in which a condition failed.
    pub schedules: BTreeMap<(Span, &'static str, Result<(), Unmet>), u64>,
    /// The entries that each round has touched. Those of a loop that runs several times are added.
    pub rounds: BTreeMap<(Span, Stepping), Rounds>,
    /// The entries that all kernels have touched so far.
    pub(super) touched: u64,
}

impl History {
    /// Notes a call of `op`, whose operands stored so many entries as were `given`.
    pub(super) fn add_kernel(
        &mut self,
        op: &Op,
        given: usize,
        outcome: &Result<Vec<Data>, Unmet>,
        trace: Trace,
    ) {
        let Trace { variants, mut touched, steps } = trace;
        if let OpKind::Scheduled(schedule) = &op.kind {
            let ending = outcome.as_ref().map(drop).map_err(|&unmet| unmet);
            *self.schedules.entry((op.span, schedule.name(), ending)).or_default() += 1;
            if steps.count > 0 {
                touched = Some(steps.sums.iter().sum());
                self.rounds.entry((op.span, Stepping::Schedule(schedule.name()))).or_default().absorb(&steps);
            }
        }
        let Ok(results) = outcome else { return };
        self.add_variants(op.span, variants);
        // A transpose is only a flag.
        if op.kind != OpKind::Transpose {
            let made: usize = results.iter().map(Data::stored).sum();
            self.touched += touched.unwrap_or((given + made) as u64);
        }
    }

    /// Notes the ways of one call.
    pub(super) fn add_variants(&mut self, span: Span, mut variants: Vec<Variant>) {
        variants.sort();
        variants.dedup();
        for variant in variants {
            *self.variants.entry((span, variant)).or_default() += 1;
        }
    }

    /// Adds that of a thread which has worked on some of the rows.
    pub(super) fn absorb(&mut self, other: History) {
        for (way, calls) in other.variants {
            *self.variants.entry(way).or_default() += calls;
        }
        for (ending, calls) in other.schedules {
            *self.schedules.entry(ending).or_default() += calls;
        }
        for (place, rounds) in other.rounds {
            self.rounds.entry(place).or_default().absorb(&rounds);
        }
        self.touched += other.touched;
    }
}
