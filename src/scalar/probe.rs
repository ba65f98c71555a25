//! Partial evaluation: what a formula gives when only some of its arguments are known.
//!
//! This answers the questions of support ("is the result constant where these operands are
//! absent?") and of demand ("is that operand read there?"), at compile time and at run time.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::{FOLDING_FUEL, Formula, NodeKind, Term, Words};
use crate::semiring::{ScalarOp, Semiring, Word};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Assumption {
    Is(Word),
    NonZero,
    Any,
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
    use Outcome::Constant;
    if let Some(values) = operands.iter().map(|operand| operand.constant()).collect::<Option<Words>>() {
        return Some(Constant(op.eval(ring, &values)));
    }
    let (zero, one) = (Constant(ring.zero()), Constant(ring.one()));
    let is_bool = ring == Semiring::Bool;
    let other_than = |known: Outcome| match *operands {
        [a, b] if a == known => Some(b),
        [a, b] if b == known => Some(a),
        _ => None,
    };
    match (op, operands) {
        (ScalarOp::Add, _) if is_bool && operands.contains(&one) => Some(one),
        (ScalarOp::Add, &[a, b]) if a == b && ring.is_idempotent() => Some(a),
        (ScalarOp::Add, _) => other_than(zero),
        (ScalarOp::Mul | ScalarOp::Div, _) if operands.contains(&zero) => Some(zero),
        (ScalarOp::Mul, &[a, b]) if a == b && is_bool => Some(a),
        (ScalarOp::Mul, _) => other_than(one),
        (ScalarOp::Div, &[a, b]) if b == one => Some(a),
        (ScalarOp::Sub, &[a, b]) if b == zero => Some(a),
        (ScalarOp::Sub, &[a, b]) if a == b && ring == Semiring::Int => Some(zero),
        (ScalarOp::Eq | ScalarOp::Le, &[a, b]) if a == b && ring != Semiring::Real => Some(Constant(1)),
        (ScalarOp::Lt, &[a, b]) if a == b => Some(Constant(0)),
        (ScalarOp::Eq, _) if is_bool => other_than(one),
        (ScalarOp::Eq, _) => other_than(zero).filter(|other| other.is_non_zero(ring)).map(|_| Constant(0)),
        (ScalarOp::Select, &[Constant(condition), a, b]) => Some(if condition != 0 { a } else { b }),
        (ScalarOp::Select, &[_, a, b]) if a == b => Some(a),
        (ScalarOp::Select, &[condition, a, b]) if is_bool && a == one && b == zero => Some(condition),
        (ScalarOp::Cast(to), &[a]) if to == ring => Some(a),
        (ScalarOp::Cast(Semiring::Bool), &[a]) if a.is_non_zero(ring) => Some(Constant(1)),
        (ScalarOp::Encode | ScalarOp::Decode(Semiring::Int), &[a]) if ring == Semiring::Int => Some(a),
        _ => None,
    }
}

impl Formula {
    /// The first result, when parameter `i` is as `assume(i)` says.
    pub fn probe(&self, assume: impl Fn(usize) -> Assumption) -> Outcome {
        self.probe_nodes(assume)[self.results()[0].index()]
    }

    /// The outcome of every node.
    pub fn probe_nodes(&self, assume: impl Fn(usize) -> Assumption) -> SmallVec<[Outcome; 24]> {
        let mut outcomes: SmallVec<[Outcome; 24]> = SmallVec::new();
        for (index, node) in self.nodes().iter().enumerate() {
            let operands: SmallVec<[Outcome; 3]> =
                node.operands.iter().map(|term| outcomes[term.index()]).collect();
            let term = Term::new(index);
            let known = match &node.kind {
                NodeKind::Param(param) => Some(match assume(*param) {
                    Assumption::Is(value) => Outcome::Constant(value),
                    Assumption::NonZero if node.ring == Semiring::Bool => Outcome::Constant(1),
                    other => {
                        Outcome::Varies { term, reads: bit(*param), non_zero: other == Assumption::NonZero }
                    }
                }),
                NodeKind::Constant(value) => Some(Outcome::Constant(*value)),
                NodeKind::Op(op) => shortcut(*op, self.operand_ring(node), &operands),
                NodeKind::Loop { body, result } => loop_shortcut(body, *result, &operands),
            };
            outcomes.push(known.unwrap_or_else(|| {
                let reads = operands.iter().fold(0, |reads, operand| reads | operand.read_set());
                Outcome::Varies { term, reads, non_zero: false }
            }));
        }
        outcomes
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
