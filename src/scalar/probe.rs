//! Partial evaluation: what a formula gives when only some of its arguments are known.
//!
//! Probing `m * (a + b)` with `m` known to be zero gives the constant zero, without reading `a` or
//! `b`. So the result has entries only where `m` has, and `a` and `b` are needed only there. The
//! passes ask this at compile time, and the kernels again with the values that they are given.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::{FOLDING_FUEL, Formula, NodeKind, Term, Words, padded};
use crate::semiring::{Addition, ScalarOp, Semiring, Word};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Assumption {
    Is(Word),
    NonZero,
    Any,
}

/// A value that may or may not be known.
impl From<Option<Word>> for Assumption {
    fn from(known: Option<Word>) -> Assumption {
        known.map_or(Assumption::Any, Assumption::Is)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outcome {
    Constant(Word),
    /// The value of `term`, which depends on the parameters in the bit set `reads`.
    Varies {
        term: Term,
        reads: u64,
        non_zero: bool,
    },
}

pub(super) type Outcomes = SmallVec<[Outcome; 32]>;

/// Parameters past the 63rd share a bit, which errs towards "is read".
fn bit(param: usize) -> u64 {
    1 << param.min(63)
}

impl Outcome {
    pub fn constant(self) -> Option<Word> {
        match self {
            Outcome::Constant(value) => Some(value),
            Outcome::Varies { .. } => None,
        }
    }

    pub fn reads(self, param: usize) -> bool {
        self.read_set() & bit(param) != 0
    }

    pub fn is_param(self, param: usize) -> bool {
        matches!(self, Outcome::Varies { term, .. } if term.index() == param)
    }

    fn read_set(self) -> u64 {
        match self {
            Outcome::Constant(_) => 0,
            Outcome::Varies { reads, .. } => reads,
        }
    }

    fn is_non_zero(self, ring: Semiring) -> bool {
        match self {
            Outcome::Constant(value) => value != ring.zero(),
            Outcome::Varies { non_zero, .. } => non_zero,
        }
    }
}

/// The result of `op` where it needs no computing. Every case is exact, for NaN and infinity too.
pub(super) fn shortcut(op: ScalarOp, ring: Semiring, operands: &[Outcome]) -> Option<Outcome> {
    if operands.iter().all(|operand| operand.constant().is_some()) {
        let values = padded(operands, |operand| operand.constant().unwrap_or_default());
        return Some(Outcome::Constant(op.eval(ring, &values[..operands.len()])));
    }
    let zero = Outcome::Constant(ring.zero());
    let one = Outcome::Constant(ring.one());
    let is_bool = ring == Semiring::Bool;
    // With one operand, these are both that one.
    let a = operands[0];
    let b = operands[operands.len() - 1];
    let other_than = |known: Outcome| {
        if a == known {
            return Some(b);
        }
        (b == known).then_some(a)
    };
    let equals_itself = a == b && ring != Semiring::Real;
    match op {
        ScalarOp::Add if is_bool && operands.contains(&one) => Some(one),
        ScalarOp::Add if a == b && ring.is_idempotent() => Some(a),
        ScalarOp::Add => other_than(zero),
        ScalarOp::Mul | ScalarOp::Div if operands.contains(&zero) => Some(zero),
        ScalarOp::Mul if a == b && is_bool => Some(a),
        ScalarOp::Mul => other_than(one),
        ScalarOp::Div => (b == one).then_some(a),
        ScalarOp::Sub if b == zero => Some(a),
        ScalarOp::Sub => equals_itself.then_some(zero),
        ScalarOp::Eq if equals_itself => Some(TRUE),
        ScalarOp::Eq if is_bool => other_than(one),
        ScalarOp::Eq => other_than(zero)?.is_non_zero(ring).then_some(FALSE),
        ScalarOp::Le => equals_itself.then_some(TRUE),
        // Nothing lies beyond a tropical zero.
        ScalarOp::Lt if a == zero && ring.addition() == Addition::Min => Some(FALSE),
        ScalarOp::Lt if b == zero && ring.addition() == Addition::Max => Some(FALSE),
        ScalarOp::Lt => (a == b).then_some(FALSE),
        ScalarOp::Min | ScalarOp::Max if a == b => Some(a),
        ScalarOp::Min | ScalarOp::Max if is_sum(op, ring) => other_than(zero),
        // A tropical zero is at the far end from what the semiring's sum chooses.
        ScalarOp::Min | ScalarOp::Max => (ring.is_tropical() && operands.contains(&zero)).then_some(zero),
        ScalarOp::FloorDiv | ScalarOp::Rem if operands.contains(&zero) => Some(zero),
        ScalarOp::FloorDiv | ScalarOp::Pow => (b == one).then_some(a),
        ScalarOp::Rem => (b == one).then_some(zero),
        ScalarOp::Not | ScalarOp::Abs | ScalarOp::Sqrt | ScalarOp::Exp | ScalarOp::Log => None,
        ScalarOp::Select => select_shortcut(ring, operands),
        ScalarOp::Cast(to) if to == ring => Some(a),
        ScalarOp::Cast(to) => (to == Semiring::Bool && a.is_non_zero(ring)).then_some(TRUE),
        ScalarOp::Encode => (ring == Semiring::Int).then_some(a),
        ScalarOp::Decode(to) => (to == Semiring::Int).then_some(a),
    }
}

/// Whether `op` is another name for the addition of `ring`.
pub(super) fn is_sum(op: ScalarOp, ring: Semiring) -> bool {
    matches!((op, ring.addition()), (ScalarOp::Min, Addition::Min) | (ScalarOp::Max, Addition::Max))
}

const TRUE: Outcome = Outcome::Constant(1);
const FALSE: Outcome = Outcome::Constant(0);

fn select_shortcut(ring: Semiring, operands: &[Outcome]) -> Option<Outcome> {
    let &[condition, then, otherwise] = operands else { return None };
    if let Some(condition) = condition.constant() {
        return Some(if condition != 0 { then } else { otherwise });
    }
    if then == otherwise {
        return Some(then);
    }
    (ring == Semiring::Bool && then == TRUE && otherwise == FALSE).then_some(condition)
}

impl Formula {
    /// The first result, when parameter `i` is as `assume(i)` says.
    pub fn probe(&self, assume: impl Fn(usize) -> Assumption) -> Outcome {
        let mut nodes = Outcomes::new();
        self.probe_nodes(&assume, &mut nodes);
        nodes[self.results()[0].index()]
    }

    /// The same for every result.
    pub fn probe_results(&self, assume: impl Fn(usize) -> Assumption) -> Vec<Outcome> {
        let mut nodes = Outcomes::new();
        self.probe_nodes(&assume, &mut nodes);
        self.results().iter().map(|term| nodes[term.index()]).collect()
    }

    /// Appends the outcome of every node. Kernels probe in each round, so this moves and allocates little.
    pub(super) fn probe_nodes(&self, assume: &dyn Fn(usize) -> Assumption, outcomes: &mut Outcomes) {
        for (index, node) in self.nodes().iter().enumerate() {
            let term = Term::new(index);
            let earlier = outcomes.as_slice();
            let operands = node.operands.as_slice();
            let outcome_of = |term: &Term| earlier[term.index()];
            let known = match &node.kind {
                NodeKind::Param(param) => Some(match assume(*param) {
                    Assumption::Is(value) => Outcome::Constant(value),
                    Assumption::NonZero if node.ring == Semiring::Bool => Outcome::Constant(1),
                    other => {
                        Outcome::Varies { term, reads: bit(*param), non_zero: other == Assumption::NonZero }
                    }
                }),
                NodeKind::Constant(value) => Some(Outcome::Constant(*value)),
                NodeKind::Op(op) => {
                    shortcut(*op, self.operand_ring(node), &padded(operands, outcome_of)[..operands.len()])
                }
                NodeKind::Loop { body, result } => {
                    loop_shortcut(body, *result, &operands.iter().map(outcome_of).collect::<Vec<_>>())
                }
            };
            let outcome = known.unwrap_or_else(|| {
                let reads = operands.iter().fold(0, |reads, operand| reads | outcome_of(operand).read_set());
                Outcome::Varies { term, reads, non_zero: false }
            });
            outcomes.push(outcome);
        }
    }
}

pub(super) fn loop_shortcut(body: &Formula, result: usize, operands: &[Outcome]) -> Option<Outcome> {
    if operands[0].constant().is_some_and(|trips| trips as i64 <= 0) {
        return Some(operands[1 + result]);
    }
    let values: Words = operands.iter().map(|operand| operand.constant()).collect::<Option<_>>()?;
    let mut fuel = FOLDING_FUEL;
    Some(Outcome::Constant(body.iterate(&values, &mut fuel)?[result]))
}
