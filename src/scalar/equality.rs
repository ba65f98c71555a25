//! The equalities and other comparisons within a formula. Where the result is known wherever one is false, the formula need
//! only be evaluated where its two sides are equal, and a join or an index finds those places.

use cranelift_entity::EntityRef;

use super::{Formula, FormulaBuilder, NodeKind, Term, Terms};
use crate::semiring::ScalarOp;

/// Which side of an equality may read a parameter.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Left,
    Right,
    Either,
    Neither,
}

impl Side {
    /// The side that may read both.
    fn and(self, other: Side) -> Side {
        match (self, other) {
            (Side::Either, side) | (side, Side::Either) => side,
            _ if self == other => self,
            _ => Side::Neither,
        }
    }
}

/// A formula, taken apart at an equality. All three parts have its parameters.
pub(crate) struct Equality {
    pub left: Formula,
    pub right: Formula,
    /// The formula with one more parameter, last, in the place of the equality.
    pub rest: Formula,
}

/// A comparison of something that reads parameters of the left side, and something that reads those of
/// the right. Both have all the parameters of their formula.
pub(crate) struct Comparison {
    pub left: Formula,
    pub right: Formula,
    pub is_equality: bool,
}

/// A formula's comparisons, and for each parameter whether it is also read outside of those.
pub(crate) struct Comparisons {
    pub all: Vec<Comparison>,
    pub is_read_elsewhere: Vec<bool>,
}

/// The node of a comparison, and those of its sides.
struct Compared {
    term: Term,
    op: ScalarOp,
    left: Term,
    right: Term,
}

impl Formula {
    /// Each equality of something that reads parameters of the left side, and something that reads those
    /// of the right.
    pub fn equalities(&self, side_of: impl Fn(usize) -> Side) -> Vec<Equality> {
        let taken_apart = |found: Compared| Equality {
            left: self.up_to(found.left),
            right: self.up_to(found.right),
            rest: self.with_parameter_for(found.term),
        };
        self.compared(side_of).into_iter().filter(|found| found.op == ScalarOp::Eq).map(taken_apart).collect()
    }

    pub fn comparisons(&self, side_of: impl Fn(usize) -> Side) -> Comparisons {
        let compared = self.compared(side_of);
        let mut is_read = vec![false; self.nodes().len()];
        is_read[self.results()[0].index()] = true;
        for (index, node) in self.nodes().iter().enumerate().rev() {
            if is_read[index] && compared.iter().all(|found| found.term.index() != index) {
                for operand in &node.operands {
                    is_read[operand.index()] = true;
                }
            }
        }
        is_read.truncate(self.arity());
        let taken_apart = |found: Compared| Comparison {
            left: self.up_to(found.left),
            right: self.up_to(found.right),
            is_equality: found.op == ScalarOp::Eq,
        };
        Comparisons { all: compared.into_iter().map(taken_apart).collect(), is_read_elsewhere: is_read }
    }

    fn compared(&self, side_of: impl Fn(usize) -> Side) -> Vec<Compared> {
        let mut sides: Vec<Side> = Vec::new();
        let mut found = Vec::new();
        for (index, node) in self.nodes().iter().enumerate() {
            let side = |term: &Term| sides[term.index()];
            if let (&NodeKind::Op(op @ (ScalarOp::Eq | ScalarOp::Lt | ScalarOp::Le)), &[a, b]) =
                (&node.kind, &node.operands[..])
            {
                let [left, right] = if side(&a) == Side::Left { [a, b] } else { [b, a] };
                if side(&left) == Side::Left && side(&right) == Side::Right {
                    found.push(Compared { term: Term::new(index), op, left, right });
                }
            }
            sides.push(match node.kind {
                NodeKind::Param(param) => side_of(param),
                NodeKind::Constant(_) | NodeKind::Op(_) => {
                    node.operands.iter().map(side).fold(Side::Either, Side::and)
                }
                // A side is computed everywhere, and a loop may not end on values that the formula skips.
                NodeKind::Loop { .. } => Side::Neither,
            });
        }
        found
    }

    /// The formula whose result is `term`.
    fn up_to(&self, term: Term) -> Formula {
        Formula::build(&self.params(), |builder, params| builder.inline_nodes(self, params)[term.index()])
    }

    fn with_parameter_for(&self, replaced: Term) -> Formula {
        let (mut builder, params) =
            FormulaBuilder::with_params(&[self.params(), vec![self.node(replaced).ring]].concat());
        let mut terms: Vec<Term> = Vec::new();
        for (index, node) in self.nodes().iter().enumerate() {
            let operands: Terms = node.operands.iter().map(|term| terms[term.index()]).collect();
            let is_replaced = index == replaced.index();
            terms.push(if is_replaced {
                params[self.arity()]
            } else {
                builder.copy(node, &operands, &params)
            });
        }
        builder.finish(&params, &[terms[self.results()[0].index()]])
    }
}
