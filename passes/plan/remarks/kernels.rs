//! A remark for each kernel that does more than the op which it stands for.

use rustc_hash::FxHashSet;

use crate::diagnostic::Remarks;
use crate::fused::RowSink;
use crate::ir::{Block, Function, Kernel, Op, OpKind, Parts, Schedule, Value};
use crate::mechanism::{Mechanism, Mechanisms};
use crate::passes::plan::shapes::stays_within;
use crate::scalar::{Formula, NodeKind};

struct Describer<'a> {
    function: &'a Function,
    mechanisms: Mechanisms,
    remarks: &'a mut Remarks,
    /// The matrices that have at most one entry in each row or column, whose products stay small.
    thin: FxHashSet<Value>,
}

pub(super) fn describe(function: &Function, mechanisms: Mechanisms, remarks: &mut Remarks) {
    Describer { function, mechanisms, remarks, thin: FxHashSet::default() }.block(&function.body, None);
}

fn has_several_ops(formula: &Formula) -> bool {
    formula.nodes().iter().filter(|node| matches!(node.kind, NodeKind::Op(_))).count() > 1
}

fn of_schedule(schedule: &Schedule) -> &'static str {
    match schedule {
        Schedule::Frontier(_) => {
            "this loop has the `frontier` schedule: it runs as a breadth-first search, if all edges are alike \
             and each vertex reacts only to its first message"
        }
        Schedule::Closure => {
            "this loop has the `closure` schedule: it runs as delta-stepping or a search, if no weight \
             improves a path or there is no cycle"
        }
        Schedule::LeastLabels { both_ways: true } => {
            "this loop has the `least_labels` schedule: it runs as union-find"
        }
        Schedule::LeastLabels { both_ways: false } => {
            "this loop has the `least_labels` schedule: it runs as union-find, if the graph is undirected"
        }
        Schedule::Triangles(_) => {
            "this sum has the `triangles` schedule: it meets each triangle once, if its matrices are one \
             undirected graph with equal weights"
        }
    }
}

impl Describer<'_> {
    fn block(&mut self, block: &Block, within: Option<Parts>) {
        for op in block.first_choices() {
            self.op(op, within);
        }
    }

    /// The op runs `within` such parts of its matrices.
    fn op(&mut self, op: &Op, mut within: Option<Parts>) {
        let span = op.span;
        if within == Some(Parts::EachRow) && (op.as_repetition().is_some() || op.scheduled_trips().is_some())
        {
            let message =
                "each row of this loop's matrices runs as a loop of its own, side by side with the others";
            self.remarks.done(span, "rows", message);
        }
        match &op.kind {
            OpKind::Scheduled(schedule) => {
                return self.remarks.done(span, "schedules", of_schedule(schedule));
            }
            OpKind::Split(split) if split.parts == Parts::EachRow => within = Some(split.parts),
            OpKind::Split(_) => {
                let message = "this product is made and used a block at a time, and never stored whole";
                self.remarks.done(span, "streaming", message);
                within = Some(Parts::EachBlock);
            }
            OpKind::For(_) if self.follows_changes(op) => {
                let message = "in a round that changes few entries, this loop recomputes its vectors only where those reach";
                self.remarks.done(span, "incremental", message);
            }
            OpKind::MatMul if within.is_none() && self.may_fill_in(op) => {
                let message = "this product of matrices is stored whole, and where a vertex has many neighbours \
                    it is far larger than its factors";
                let help = "if not all of it is needed, mask it or reduce its rows";
                self.remarks.missed(span, "streaming", message, Some(help));
            }
            OpKind::Kernel(kernel) => self.kernel(op, kernel),
            _ => {}
        }
        self.note_if_thin(op);
        if let Some(region) = &op.region {
            self.block(region, within);
        }
    }

    fn kernel(&mut self, op: &Op, kernel: &Kernel) {
        let ty = self.function.types[op.results[0]];
        let (topic, message) = match kernel {
            Kernel::Map(formula) if !ty.is_scalar() && has_several_ops(formula) => (
                "fusion",
                "the pointwise operations that lead here run as one pass, with nothing stored between them",
            ),
            Kernel::MapTimes(formula) if ty.is_vector() || has_several_ops(formula) => (
                "fusion",
                "the pointwise operations that lead here run within the sum or product that reads them",
            ),
            Kernel::MapPickAny(_) => {
                ("fusion", "the pointwise operations that lead here run within the pick that reads them")
            }
            Kernel::MaskedMatmul { .. } => ("masks", "this product is computed only where it is read"),
            Kernel::RowProduct(fused) => match fused.sink {
                RowSink::Store => ("fusion", "each row of the product is mapped here as soon as it is made"),
                RowSink::Sum => {
                    ("fusion", "each row of the product is summed here as it is made, so none is stored")
                }
                RowSink::PickAny => {
                    ("fusion", "each row of the product is picked from here as it is made, so none is stored")
                }
            },
            Kernel::PrefixSum { .. } => ("fusion", "this product with a triangle runs as a running sum"),
            Kernel::Map(_) | Kernel::MapTimes(_) | Kernel::Positions | Kernel::ImprovingCycle => return,
        };
        self.remarks.done(op.span, topic, message);
    }

    fn follows_changes(&self, op: &Op) -> bool {
        let has_vector =
            |states: &[Value]| states.iter().any(|&state| self.function.types[state].is_vector());
        self.mechanisms.has(Mechanism::Incremental)
            && op.as_repetition().is_some_and(|view| has_vector(view.states))
    }

    fn may_fill_in(&self, product: &Op) -> bool {
        product
            .operands
            .iter()
            .all(|factor| self.function.types[*factor].is_square() && !self.thin.contains(factor))
    }

    fn note_if_thin(&mut self, op: &Op) {
        if let Some(view) = op.as_loop() {
            // Labels start thin, and are picked anew in each round.
            let is_picked = |next: &Value| view.body.maker_of(*next).is_some_and(makes_thin);
            for (at, next) in view.nexts.iter().enumerate() {
                if self.thin.contains(&view.inits[at]) && is_picked(next) {
                    self.thin.extend(op.results.get(at).into_iter().chain([&view.states[at]]));
                }
            }
            return;
        }
        if makes_thin(op) || stays_within(op, &self.thin) {
            self.thin.extend(&op.results);
        }
    }
}

fn makes_thin(op: &Op) -> bool {
    match &op.kind {
        OpKind::Kernel(Kernel::RowProduct(fused)) => fused.sink == RowSink::PickAny,
        other => matches!(
            other,
            OpKind::Diag | OpKind::Pointers | OpKind::PickAny | OpKind::Kernel(Kernel::MapPickAny(_))
        ),
    }
}
