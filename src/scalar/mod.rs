//! Pointwise functions. A [`Formula`] is the scalar region of an op: a closed list of scalar ops.
//!
//! It is a plain value, compared by structure, so that passes can hash it and kernels can run it
//! without knowing the IR around it.

mod batch;
mod builder;
mod equality;
mod laws;
mod probe;
#[cfg(test)]
mod tests;

use std::sync::{Arc, LazyLock};

pub(crate) use batch::{BATCH, BatchEvaluator};
pub(crate) use builder::FormulaBuilder;
use cranelift_entity::{EntityRef, entity_impl};
pub(crate) use equality::{Comparison, Comparisons, Equality, Side};
pub(crate) use probe::{Assumption, Outcome};
use smallvec::SmallVec;

use crate::monitor::Monitor;
use crate::semiring::{Operator, ScalarOp, Semiring, Word};

/// The value of one node of a formula.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(u32);
entity_impl!(Term, "%");

pub(crate) type Terms = SmallVec<[Term; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum NodeKind {
    Param(usize),
    Constant(Word),
    Op(ScalarOp),
    /// The operands are a trip count and then the body's parameters. The body gives new values for
    /// the first of those, and last an exit flag. The node's value is the final state `result`.
    Loop {
        body: Formula,
        result: usize,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node {
    pub kind: NodeKind,
    pub operands: Terms,
    pub ring: Semiring,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Parts {
    arity: usize,
    /// The parameters come first, and operands precede their uses.
    nodes: Vec<Node>,
    results: Vec<Term>,
    size: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Formula(Arc<Parts>);

impl Formula {
    /// Takes well-typed nodes as they are. [`FormulaBuilder`] simplifies.
    pub fn from_nodes(nodes: Vec<Node>, results: Vec<Term>) -> Formula {
        let arity = nodes.iter().take_while(|node| matches!(node.kind, NodeKind::Param(_))).count();
        let size = nodes[arity..].iter().fold(0usize, |size, node| match &node.kind {
            NodeKind::Loop { body, .. } => size.saturating_add(body.size()).saturating_add(1),
            _ => size.saturating_add(1),
        });
        Formula(Arc::new(Parts { arity, nodes, results, size }))
    }

    pub fn build(params: &[Semiring], body: impl FnOnce(&mut FormulaBuilder, &[Term]) -> Term) -> Formula {
        let (mut builder, params) = FormulaBuilder::with_params(params);
        let result = body(&mut builder, &params);
        builder.finish(&params, &[result])
    }

    pub fn of_op(op: ScalarOp, params: &[Semiring]) -> Formula {
        Formula::build(params, |builder, params| builder.op(op, params))
    }

    /// `a * b`. Kernels ask for it in each round, so it is built once.
    pub fn product(ring: Semiring) -> &'static Formula {
        static PRODUCTS: LazyLock<[Formula; Semiring::ALL.len()]> =
            LazyLock::new(|| Semiring::ALL.map(|ring| Formula::of_op(ScalarOp::Mul, &[ring; 2])));
        &PRODUCTS[ring as usize]
    }

    /// What a source operator means in `ring`, which it must accept.
    pub fn of_operator(operator: Operator, ring: Semiring) -> Formula {
        Formula::build(&[ring; 2][..operator.arity()], |builder, params| match (operator, params) {
            (Operator::Ne, &[a, b]) => builder.differs(a, b),
            (Operator::Gt | Operator::Ge, &[a, b]) => builder.op(operator.scalar_op(), &[b, a]),
            (Operator::Neg, &[a]) => {
                let zero = builder.zero(ring);
                builder.op(ScalarOp::Sub, &[zero, a])
            }
            _ => builder.op(operator.scalar_op(), params),
        })
    }

    pub fn identity(ring: Semiring) -> Formula {
        Formula::build(&[ring], |_, params| params[0])
    }

    /// `tril`, of a position's row, its column and its value.
    pub fn below_diagonal(ring: Semiring) -> Formula {
        Formula::build(&[Semiring::Int, Semiring::Int, ring], |formula, params| {
            let is_below = formula.op(ScalarOp::Lt, &[params[1], params[0]]);
            formula.masked(is_below, params[2])
        })
    }

    /// This formula times a new, last parameter.
    pub fn times_param(&self) -> Formula {
        Formula::build(&[self.params(), vec![self.ring()]].concat(), |builder, params| {
            let value = builder.inline(self, params);
            builder.op(ScalarOp::Mul, &[value, params[self.arity()]])
        })
    }

    pub fn constant(ring: Semiring, value: Word) -> Formula {
        Formula::build(&[], |builder, _| builder.constant(ring, value))
    }

    pub fn arity(&self) -> usize {
        self.0.arity
    }

    pub fn params(&self) -> Vec<Semiring> {
        self.nodes()[..self.arity()].iter().map(|node| node.ring).collect()
    }

    pub fn nodes(&self) -> &[Node] {
        &self.0.nodes
    }

    pub fn node(&self, term: Term) -> &Node {
        &self.0.nodes[term.index()]
    }

    pub fn results(&self) -> &[Term] {
        &self.0.results
    }

    pub fn result_rings(&self) -> Vec<Semiring> {
        self.results().iter().map(|&term| self.node(term).ring).collect()
    }

    /// The node of the first result, which in a pointwise function is the only one.
    pub fn root(&self) -> &Node {
        self.node(self.results()[0])
    }

    pub fn ring(&self) -> Semiring {
        self.root().ring
    }

    /// The number of ops, those in loops included.
    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn has_loop(&self) -> bool {
        self.nodes().iter().any(|node| matches!(node.kind, NodeKind::Loop { .. }))
    }

    /// The semiring that selects the meaning of `node`'s op: that of its last operand.
    pub fn operand_ring(&self, node: &Node) -> Semiring {
        node.operands.last().map_or(node.ring, |&term| self.node(term).ring)
    }

    /// The formula without loops, if their counts are constants and it stays within `most` ops.
    pub fn unrolled(&self, most: usize) -> Option<Formula> {
        let (mut builder, params) = FormulaBuilder::with_params(&self.params());
        let mut room = most;
        let results = builder.inline_unrolled(self, &params, &mut room)?;
        Some(builder.finish(&params, &results))
    }

    pub fn eval(&self, args: &[Word]) -> Word {
        self.eval_all(args)[0]
    }

    pub fn eval_all(&self, args: &[Word]) -> Words {
        let mut unlimited = u64::MAX;
        self.eval_with_fuel(args, &mut unlimited).expect("2^64 steps are never reached")
    }

    /// Gives up once loops have used up `fuel`, so that compile time stays bounded.
    fn eval_with_fuel(&self, args: &[Word], fuel: &mut u64) -> Option<Words> {
        let mut values: SmallVec<[Word; 32]> = SmallVec::new();
        for node in self.nodes() {
            let operands = node.operands.as_slice();
            let value_of = |term: &Term| values[term.index()];
            let value = match &node.kind {
                NodeKind::Param(index) => args[*index],
                NodeKind::Constant(value) => *value,
                NodeKind::Op(op) => {
                    op.eval(self.operand_ring(node), &padded(operands, value_of)[..operands.len()])
                }
                NodeKind::Loop { body, result } => {
                    body.iterate(&operands.iter().map(value_of).collect::<Words>(), fuel)?[*result]
                }
            };
            values.push(value);
        }
        Some(self.results().iter().map(|term| values[term.index()]).collect())
    }

    /// Runs this formula as the body of a loop with the given operands.
    fn iterate(&self, operands: &[Word], fuel: &mut u64) -> Option<Words> {
        let mut state = Words::from(&operands[1..]);
        for round in 0..operands[0] as i64 {
            heed_cancelling(round);
            *fuel = fuel.checked_sub(self.size() as u64 + 1)?;
            let next = self.eval_with_fuel(&state, fuel)?;
            let (&exit, next) = next.split_last()?;
            state[..next.len()].copy_from_slice(next);
            if exit != 0 {
                break;
            }
        }
        Some(state)
    }
}

/// Called in each round of a loop within a formula.
#[inline]
fn heed_cancelling(round: i64) {
    /// So many rounds of a whole batch take about a millisecond.
    const ROUNDS_BETWEEN_LOOKS: i64 = 256;
    if round % ROUNDS_BETWEEN_LOOKS == 0 {
        Monitor::leave_if_cancelled();
    }
}

/// What `convert` makes of the operands of an op, which are one to three. The last is repeated to fill the array.
#[inline(always)]
fn padded<T, U>(operands: &[T], convert: impl Fn(&T) -> U) -> [U; 3] {
    let last = operands.len() - 1;
    [convert(&operands[0]), convert(&operands[last.min(1)]), convert(&operands[last])]
}

pub(crate) type Words = SmallVec<[Word; 8]>;

/// The most scalar steps that folding one loop may take.
const FOLDING_FUEL: u64 = 20_000;
