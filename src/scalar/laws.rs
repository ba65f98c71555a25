//! Algebraic properties of formulas, which decide where a rewrite or a schedule applies.

use cranelift_entity::EntityRef;

use super::{Assumption, Formula, NodeKind, Term};
use crate::semiring::{ScalarOp, Semiring, Word};

/// The most parameters whose orders are all tried. Four have 625, and five would have 7,776.
const MOST_ORDERED: usize = 4;

impl Formula {
    /// Whether the result is zero wherever parameter `param` is.
    pub fn vanishes_with(&self, param: usize) -> bool {
        let zero = self.nodes()[param].ring.zero();
        let outcome = self.probe(|at| if at == param { Assumption::Is(zero) } else { Assumption::Any });
        outcome.constant() == Some(self.ring().zero())
    }

    /// Whether the first result is true exactly if the first parameter is zero.
    pub fn is_test_for_zero(&self) -> bool {
        let result =
            |case: Assumption| self.probe(|at| if at == 0 { case } else { Assumption::Any }).constant();
        result(Assumption::Is(self.params()[0].zero())) == Some(1) && result(Assumption::NonZero) == Some(0)
    }

    /// Whether the result is zero or one, as that of a cast from `bool` is.
    pub fn is_indicator(&self) -> bool {
        let root = self.root();
        let is_zero_or_one = |&term: &Term| {
            [root.ring.zero(), root.ring.one()].map(NodeKind::Constant).contains(&self.node(term).kind)
        };
        match root.kind {
            NodeKind::Op(ScalarOp::Cast(_)) => self.operand_ring(root) == Semiring::Bool,
            NodeKind::Op(ScalarOp::Select) => root.operands[1..].iter().all(is_zero_or_one),
            _ => root.ring == Semiring::Bool,
        }
    }

    /// Whether the formula is parameter `param` times something that does not read it.
    pub fn is_multiple_of(&self, param: usize) -> bool {
        let mut reads: Vec<bool> = Vec::new();
        let mut multiple: Vec<bool> = Vec::new();
        for node in self.nodes() {
            let at = |operand: usize| node.operands[operand].index();
            let is_zero = |operand| self.nodes()[at(operand)].kind == NodeKind::Constant(node.ring.zero());
            let is_param = node.kind == NodeKind::Param(param);
            multiple.push(match node.kind {
                NodeKind::Op(ScalarOp::Mul) => {
                    (multiple[at(0)] && !reads[at(1)]) || (multiple[at(1)] && !reads[at(0)])
                }
                NodeKind::Op(ScalarOp::Select) => {
                    !reads[at(0)] && [1, 2].into_iter().all(|side| multiple[at(side)] || is_zero(side))
                }
                _ => is_param,
            });
            reads.push(is_param || node.operands.iter().any(|term| reads[term.index()]));
        }
        multiple[self.results()[0].index()]
    }

    /// Whether `holds(args, results)` for all arguments. A `false` may mean "not known".
    ///
    /// In an idempotent semiring, a formula that only adds, compares and selects cannot tell apart
    /// arguments that stand in the same order. Trying every order is then a proof, provided that
    /// `holds` sees no more than that order either.
    pub fn always(&self, holds: impl Fn(&[Word], &[Word]) -> bool) -> bool {
        let Some(&ring) = self.params().first() else { return false };
        let sees_only_order = self.nodes().iter().all(|node| match node.kind {
            NodeKind::Param(_) => node.ring == ring,
            NodeKind::Constant(value) => node.ring == Semiring::Bool || value == node.ring.zero(),
            NodeKind::Op(ScalarOp::Add) => node.ring.is_idempotent(),
            NodeKind::Op(ScalarOp::Eq | ScalarOp::Not | ScalarOp::Select) => true,
            NodeKind::Op(ScalarOp::Lt | ScalarOp::Le | ScalarOp::Min | ScalarOp::Max) => true,
            NodeKind::Op(ScalarOp::Mul) => node.ring == Semiring::Bool,
            NodeKind::Op(ScalarOp::Cast(to)) => {
                to == Semiring::Bool || (to != ring && self.operand_ring(node) == Semiring::Bool)
            }
            _ => false,
        });
        if !sees_only_order || !ring.is_idempotent() || self.arity() > MOST_ORDERED {
            return false;
        }
        let samples: Vec<Word> = (0..=self.arity())
            .map(|rank| ScalarOp::Cast(ring).eval(Semiring::Int, &[rank as Word]))
            .collect();
        let mut args = vec![0; self.arity()];
        (0..samples.len().pow(self.arity() as u32)).all(|mut choice| {
            for arg in &mut args {
                *arg = samples[choice % samples.len()];
                choice /= samples.len();
            }
            holds(&args, &self.eval_all(&args))
        })
    }

    /// Whether the formula is the idempotent sum of all its parameters, however it is spelled.
    pub fn is_idempotent_sum(&self) -> bool {
        let ring = self.ring();
        self.params().first() == Some(&ring)
            && self
                .always(|args, results| results[0] == args.iter().fold(ring.zero(), |a, &b| ring.add(a, b)))
    }

    /// Whether the formula is `op` on its parameters, and nothing more.
    pub fn is_op(&self, op: ScalarOp) -> bool {
        let root = self.root();
        root.kind == NodeKind::Op(op) && root.operands.iter().map(|term| term.index()).eq(0..self.arity())
    }
}
