//! The e-class analysis: type, constant value, symmetry, estimated entries, and place in the program.

use egg::{Analysis, DidMerge, Id};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::language::{Head, Node};
use crate::ir::{Dim, Type, Value};
use crate::passes::analysis::estimate::{Computed, Estimate, Model, Operand};
use crate::scalar::{Assumption, Formula};
use crate::semiring::{ScalarOp, Semiring, Word};

/// A class takes a new estimate only if that has less than this share of the old one's entries.
/// Otherwise the estimates of a cycle would creep downwards for ever.
const CLEARLY_FEWER: f64 = 0.75;

pub(super) type EGraph = egg::EGraph<Node, Knowledge>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Facts {
    pub ty: Type,
    /// The value at every position.
    pub constant: Option<Word>,
    pub symmetric: bool,
    /// Every value is zero or one.
    pub indicator: bool,
    pub estimate: Estimate,
    /// The earliest stage at which it can be computed. A stage begins wherever leaves appear: at
    /// the start of a block and after a loop.
    pub stage: usize,
}

impl Facts {
    pub fn leaf(ty: Type, estimate: Estimate, stage: usize) -> Facts {
        Facts {
            ty,
            constant: None,
            symmetric: ty.is_scalar(),
            indicator: ty.ring == Semiring::Bool,
            estimate,
            stage,
        }
    }

    pub fn operand(&self) -> Operand {
        Operand { ty: self.ty, estimate: self.estimate }
    }

    fn constant(ty: Type, word: Word) -> Facts {
        let estimate = Estimate::uniform(Some(word));
        let indicator = word == ty.ring.zero() || word == ty.ring.one();
        Facts { ty, constant: Some(word), symmetric: ty.rows == ty.cols, indicator, estimate, stage: 0 }
    }
}

pub(super) struct Knowledge {
    pub model: Model,
    pub leaves: FxHashMap<Value, Facts>,
    pub opaque: Vec<Formula>,
    /// The formula of each scalar op, by the semiring of its last operand.
    formulas: FxHashMap<(ScalarOp, Semiring), Formula>,
}

impl Knowledge {
    pub fn new(model: Model) -> Knowledge {
        Knowledge { model, leaves: FxHashMap::default(), opaque: Vec::new(), formulas: FxHashMap::default() }
    }

    /// What a pointwise node does to its operands. `None` for other nodes, and for ill-typed ones.
    pub fn formula(&mut self, head: Head, children: &[Facts]) -> Option<Formula> {
        let op = match head {
            Head::Opaque(index) => return Some(self.opaque[index].clone()),
            Head::Cast => ScalarOp::Cast(children[0].ty.ring),
            Head::Scalar(op) => op,
            _ => return None,
        };
        let operands = &children[head.first_operand()..];
        let rings: SmallVec<[Semiring; 3]> = operands.iter().map(|operand| operand.ty.ring).collect();
        op.result(&rings)?;
        let formula = self.formulas.entry((op, *rings.last()?)).or_insert_with(|| Formula::of_op(op, &rings));
        Some(formula.clone())
    }

    /// The facts of a node, and the work of computing it from its children. `None` if it is ill-typed.
    pub fn infer(&mut self, head: Head, children: &[Facts]) -> Option<(Facts, f64)> {
        let (mut facts, work) = match head {
            Head::Leaf(value) => return Some((self.leaves[&value], 0.0)),
            Head::Constant(ty, word) => return Some((Facts::constant(ty, word), 0.0)),
            Head::Ring(ring) => {
                return Some((Facts::leaf(Type::scalar(ring), Estimate::uniform(None), 0), 0.0));
            }
            Head::Cast | Head::Scalar(_) | Head::Opaque(_) => self.pointwise(head, children)?,
            Head::Transpose | Head::Diag | Head::Tril | Head::PickAny | Head::Pointers(_) | Head::MatMul => {
                self.structural(head, children)?
            }
            Head::Pin(stage) => return Some((Facts { stage, constant: None, ..children[0] }, 0.0)),
            Head::Derived(_) => return None,
        };
        facts.stage = children.iter().map(|child| child.stage).max().unwrap_or(0);
        facts.symmetric |= facts.ty.is_scalar();
        if let Some(word) = facts.constant {
            facts = Facts { stage: facts.stage, ..Facts::constant(facts.ty, word) };
        }
        Some((facts, work))
    }

    fn pointwise(&mut self, head: Head, children: &[Facts]) -> Option<(Facts, f64)> {
        let operands = &children[head.first_operand()..];
        let formula = self.formula(head, children)?;
        let ty = operands[0].ty.with_ring(formula.ring());
        if operands.iter().any(|operand| operand.ty.shape() != ty.shape()) {
            return None;
        }
        let estimates: SmallVec<[Estimate; 3]> = operands.iter().map(|operand| operand.estimate).collect();
        let Computed { estimate, work } = self.model.pointwise(ty, &formula, &estimates);
        let mut constant = None;
        if operands.iter().any(|operand| operand.constant.is_some()) {
            constant = formula.probe(|at| Assumption::from(operands[at].constant)).constant();
        }
        let symmetric = operands.iter().all(|operand| operand.symmetric);
        let indicator =
            ty.ring == Semiring::Bool || (head == Head::Cast && operands[0].ty.ring == Semiring::Bool);
        Some((Facts { ty, constant, symmetric, indicator, estimate, stage: 0 }, work))
    }

    fn structural(&self, head: Head, children: &[Facts]) -> Option<(Facts, f64)> {
        let types: SmallVec<[Type; 2]> = children.iter().map(|child| child.ty).collect();
        // With one child, these are both that one.
        let a = children[0];
        let b = children[children.len() - 1];
        let declared = if let Head::Pointers(cols) = head { Type { cols, ..a.ty } } else { a.ty };
        let ty = head.op_kind()?.result_type(&types, declared)?;
        let Computed { estimate, work } = match head {
            Head::Transpose => Computed { estimate: a.estimate, work: 0.0 },
            Head::Diag => self.model.diag(ty, a.operand()),
            Head::Tril => self.model.tril(a.operand()),
            Head::PickAny => self.model.pick_any(a.operand()),
            Head::Pointers(_) => self.model.pointers(ty, a.operand()),
            Head::MatMul => self.model.product(ty, a.operand(), b.operand()),
            _ => return None,
        };
        let zero = Some(ty.ring.zero());
        let constant = match head {
            _ if a.constant == zero || b.constant == zero => zero,
            Head::Transpose => a.constant,
            Head::MatMul if a.ty.cols == Dim::ONE => {
                a.constant.zip(b.constant).map(|(a, b)| ty.ring.mul(a, b))
            }
            _ => None,
        };
        let symmetric = head == Head::Diag || (head == Head::Transpose && a.symmetric);
        let indicator = ty.ring == Semiring::Bool || (head != Head::MatMul && a.indicator);
        Some((Facts { ty, constant, symmetric, indicator, estimate, stage: 0 }, work))
    }
}

pub(super) fn children_facts(egraph: &EGraph, node: &Node) -> SmallVec<[Facts; 3]> {
    node.children.iter().map(|&child| egraph[child].data).collect()
}

impl Analysis<Node> for Knowledge {
    type Data = Facts;

    fn make(egraph: &mut EGraph, node: &Node, _: Id) -> Facts {
        let children = children_facts(egraph, node);
        let (mut facts, _) = egraph.analysis.infer(node.head, &children).expect("only typed nodes are added");
        // `A (.+) A.T` and `A * A.T` are symmetric, whatever `A` is.
        let mirrors =
            matches!(node.head, Head::Scalar(op) if op.is_commutative()) || node.head == Head::MatMul;
        if mirrors && !facts.symmetric && facts.ty.rows == facts.ty.cols {
            let is_transpose =
                |a: Id, b: Id| egraph.lookup(Node::new(Head::Transpose, &[a])) == Some(egraph.find(b));
            let a = node.children[0];
            let b = node.children[1];
            facts.symmetric = is_transpose(a, b) || is_transpose(b, a);
        }
        facts
    }

    fn merge(&mut self, kept: &mut Facts, other: Facts) -> DidMerge {
        let before = *kept;
        kept.constant = kept.constant.or(other.constant);
        kept.symmetric |= other.symmetric;
        kept.indicator |= other.indicator;
        kept.stage = kept.stage.min(other.stage);
        if other.estimate.entries < CLEARLY_FEWER * kept.estimate.entries || other.constant.is_some() {
            kept.estimate = other.estimate;
        }
        DidMerge(*kept != before, *kept != other)
    }
}
