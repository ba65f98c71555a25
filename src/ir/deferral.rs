//! Which ops wait until their result is needed.
//!
//! The optimizer moves work out of loops, and a loop may never run. So an op that may cost far more
//! than its operands, and that only the insides of later ops need, is put off: a backend runs it when
//! one of those first asks. Each value is then computed at most once, and none in vain.

use cranelift_entity::EntitySet;

use super::{Block, Function, Kernel, Op, OpKind, Schedule, Value};

/// The results of the ops that wait.
pub(crate) struct Deferred(EntitySet<Value>);

impl Deferred {
    pub fn of(function: &Function) -> Deferred {
        let mut deferred = Deferred(EntitySet::new());
        deferred.add_block(function, &function.body);
        deferred
    }

    pub fn has_op(&self, op: &Op) -> bool {
        op.results.first().is_some_and(|&result| self.0.contains(result))
    }

    fn add_block(&mut self, function: &Function, block: &Block) {
        let surely_needed = surely_needed(block);
        let mut own = EntitySet::new();
        for op in &block.ops {
            if let Some(region) = &op.region {
                self.add_block(function, region);
            }
            if op.results.iter().any(|&result| surely_needed.contains(result)) {
                continue;
            }
            let mut waits = may_be_costly(function, op);
            op.for_each_use(&mut |value| waits |= own.contains(value));
            if waits {
                own.extend(op.results.iter().copied());
                self.0.extend(op.results.iter().copied());
            }
        }
    }
}

impl Op {
    /// The operand that counts the rounds of a schedule. Without any, it needs only its fallback.
    pub fn scheduled_trips(&self) -> Option<Value> {
        match self.kind {
            OpKind::Scheduled(Schedule::Frontier(_) | Schedule::Closure | Schedule::LeastLabels { .. }) => {
                Some(self.operands[0])
            }
            _ => None,
        }
    }
}

/// The values that `block` needs even if no region in it runs.
fn surely_needed(block: &Block) -> EntitySet<Value> {
    let mut needed = EntitySet::new();
    needed.extend(block.yields.iter().copied());
    for op in block.ops.iter().rev() {
        if !op.results.iter().any(|&result| needed.contains(result)) {
            continue;
        }
        match op.scheduled_trips() {
            Some(trips) => needed.extend([trips]),
            None => needed.extend(op.operands.iter().copied()),
        }
    }
    needed
}

/// Whether its work can be more than in step with its operands and their sizes.
fn may_be_costly(function: &Function, op: &Op) -> bool {
    if op.region.is_some() || op.kind.formulas().iter().any(|formula| formula.has_loop()) {
        return true;
    }
    let gives_matrix = function.types[op.results[0]].is_matrix();
    let repeats_vector = op.operands.iter().any(|&operand| function.types[operand].is_vector());
    match &op.kind {
        OpKind::MatMul | OpKind::Tril => gives_matrix,
        OpKind::Kernel(kernel) => match kernel {
            Kernel::MaskedMatmul { .. } => gives_matrix,
            Kernel::Map(_) => gives_matrix && repeats_vector,
            Kernel::MapTimes(_) | Kernel::MapPickAny(_) | Kernel::RowProduct(_) => true,
            Kernel::Positions | Kernel::PrefixSum { .. } | Kernel::ImprovingCycle => false,
        },
        _ => false,
    }
}
