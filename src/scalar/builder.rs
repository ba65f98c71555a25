//! Builds formulas, sharing equal nodes and applying the laws that are exact for every value.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::probe::{is_sum, loop_shortcut, shortcut};
use super::{Formula, Node, NodeKind, Outcome, Term, Terms};
use crate::semiring::{ScalarOp, Semiring, Word};

#[derive(Default)]
pub(crate) struct FormulaBuilder {
    nodes: Vec<Node>,
    shared: FxHashMap<Node, Term>,
}

impl FormulaBuilder {
    pub fn with_params(rings: &[Semiring]) -> (FormulaBuilder, Vec<Term>) {
        let mut builder = FormulaBuilder::default();
        let params = rings.iter().map(|&ring| builder.param(ring)).collect();
        (builder, params)
    }

    /// A new unknown. [`Self::finish`] says which parameter it is.
    pub fn param(&mut self, ring: Semiring) -> Term {
        self.intern(NodeKind::Param(self.nodes.len()), &[], ring)
    }

    pub fn constant(&mut self, ring: Semiring, value: Word) -> Term {
        self.intern(NodeKind::Constant(value), &[], ring)
    }

    pub fn zero(&mut self, ring: Semiring) -> Term {
        self.constant(ring, ring.zero())
    }

    pub fn cast(&mut self, to: Semiring, term: Term) -> Term {
        self.op(ScalarOp::Cast(to), &[term])
    }

    /// `value` where `mask` is not zero, and zero elsewhere.
    pub fn masked(&mut self, mask: Term, value: Term) -> Term {
        let condition = self.cast(Semiring::Bool, mask);
        let zero = self.zero(self.ring(value));
        self.op(ScalarOp::Select, &[condition, value, zero])
    }

    pub fn differs(&mut self, a: Term, b: Term) -> Term {
        let equal = self.op(ScalarOp::Eq, &[a, b]);
        self.op(ScalarOp::Not, &[equal])
    }

    pub fn ring(&self, term: Term) -> Semiring {
        self.nodes[term.index()].ring
    }

    pub fn op(&mut self, op: ScalarOp, operands: &[Term]) -> Term {
        let rings: Vec<Semiring> = operands.iter().map(|&term| self.ring(term)).collect();
        let ring = op.result(&rings).expect("callers pass operands that the op takes");
        if let Some(outcome) = shortcut(op, rings[rings.len() - 1], &self.outcomes(operands)) {
            return self.term_of(outcome, ring);
        }
        self.simpler(op, operands).unwrap_or_else(|| {
            let mut operands = Terms::from(operands);
            if op.is_commutative() {
                operands.sort_by_key(|&term| (self.outcome(term).constant().is_some(), term));
            }
            self.intern(NodeKind::Op(op), &operands, ring)
        })
    }

    /// See [`NodeKind::Loop`]. A loop of no round or one, which is what a branch is, becomes a choice.
    pub fn repeat(&mut self, body: &Formula, result: usize, operands: &[Term]) -> Term {
        let ring = self.ring(operands[1 + result]);
        match loop_shortcut(body, result, &self.outcomes(operands)) {
            Some(outcome) => self.term_of(outcome, ring),
            None if let Some(condition) = self.indicator(operands[0])
                && !body.has_loop() =>
            {
                let starts = &operands[1..];
                let nexts = self.inline_results(body, starts);
                self.op(ScalarOp::Select, &[condition, nexts[result], starts[result]])
            }
            None => self.intern(NodeKind::Loop { body: body.clone(), result }, operands, ring),
        }
    }

    /// The first result of `formula` on `args`.
    pub fn inline(&mut self, formula: &Formula, args: &[Term]) -> Term {
        self.inline_nodes(formula, args)[formula.results()[0].index()]
    }

    /// Each result of `formula` on `args`.
    pub fn inline_results(&mut self, formula: &Formula, args: &[Term]) -> Vec<Term> {
        let terms = self.inline_nodes(formula, args);
        formula.results().iter().map(|result| terms[result.index()]).collect()
    }

    /// The term of each node of `formula` on `args`.
    pub fn inline_nodes(&mut self, formula: &Formula, args: &[Term]) -> Vec<Term> {
        let mut terms: Vec<Term> = Vec::with_capacity(formula.nodes().len());
        for node in formula.nodes() {
            let operands: Terms = node.operands.iter().map(|term| terms[term.index()]).collect();
            terms.push(self.copy(node, &operands, args));
        }
        terms
    }

    pub(super) fn copy(&mut self, node: &Node, operands: &[Term], args: &[Term]) -> Term {
        match &node.kind {
            NodeKind::Param(index) => args[*index],
            NodeKind::Constant(value) => self.constant(node.ring, *value),
            NodeKind::Op(op) => self.op(*op, operands),
            NodeKind::Loop { body, result } => self.repeat(body, *result, operands),
        }
    }

    /// The results of `formula` on `args`, with loops unrolled for as long as `room` lasts.
    pub(super) fn inline_unrolled(
        &mut self,
        formula: &Formula,
        args: &[Term],
        room: &mut usize,
    ) -> Option<Vec<Term>> {
        *room = room.checked_sub(formula.nodes().len())?;
        let mut terms: Vec<Term> = Vec::new();
        for node in formula.nodes() {
            let operands: Vec<Term> = node.operands.iter().map(|term| terms[term.index()]).collect();
            terms.push(match &node.kind {
                NodeKind::Loop { body, result } => self.unrolled_loop(body, *result, &operands, room)?,
                NodeKind::Param(_) | NodeKind::Constant(_) | NodeKind::Op(_) => {
                    self.copy(node, &operands, args)
                }
            });
        }
        Some(formula.results().iter().map(|term| terms[term.index()]).collect())
    }

    /// Every round is computed, and the result of the first that asks to stop is kept.
    fn unrolled_loop(
        &mut self,
        body: &Formula,
        result: usize,
        operands: &[Term],
        room: &mut usize,
    ) -> Option<Term> {
        let (&count, starts) = operands.split_first()?;
        let mut states = starts.to_vec();
        let (rounds, mut has_stopped) = match self.indicator(count) {
            Some(is_taken) => (1, self.op(ScalarOp::Not, &[is_taken])),
            None => (self.outcome(count).constant()? as i64, self.zero(Semiring::Bool)),
        };
        let mut kept = states[result];
        for _ in 0..rounds {
            let mut nexts = self.inline_unrolled(body, &states, room)?;
            let exit = nexts.pop()?;
            states[..nexts.len()].copy_from_slice(&nexts);
            kept = self.op(ScalarOp::Select, &[has_stopped, kept, states[result]]);
            has_stopped = self.op(ScalarOp::Add, &[has_stopped, exit]);
        }
        Some(kept)
    }

    /// Whether each term is needed for `results`, by index.
    pub fn needed(&self, results: &[Term]) -> Vec<bool> {
        let mut needed = vec![false; self.nodes.len()];
        for term in results {
            needed[term.index()] = true;
        }
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if needed[index] {
                for term in &node.operands {
                    needed[term.index()] = true;
                }
            }
        }
        needed
    }

    /// The formula from `params` to `results`, which must need no other unknown.
    pub fn finish(&self, params: &[Term], results: &[Term]) -> Formula {
        let mut renamed = vec![None; self.nodes.len()];
        let mut nodes = Vec::new();
        for (index, &term) in params.iter().enumerate() {
            renamed[term.index()] = Some(Term::new(index));
            nodes.push(Node { kind: NodeKind::Param(index), operands: Terms::new(), ring: self.ring(term) });
        }
        let rename = |renamed: &[Option<Term>], term: &Term| renamed[term.index()].expect("it is needed");
        for ((index, node), needed) in self.nodes.iter().enumerate().zip(self.needed(results)) {
            if needed && !matches!(node.kind, NodeKind::Param(_)) {
                let operands = node.operands.iter().map(|term| rename(&renamed, term)).collect();
                renamed[index] = Some(Term::new(nodes.len()));
                nodes.push(Node { operands, ..node.clone() });
            }
        }
        Formula::from_nodes(nodes, results.iter().map(|term| rename(&renamed, term)).collect())
    }

    /// The laws that look one op deeper than [`shortcut`] does.
    fn simpler(&mut self, op: ScalarOp, operands: &[Term]) -> Option<Term> {
        match (op, operands) {
            (ScalarOp::Not, &[a]) => self.operand_of(ScalarOp::Not, a),
            (ScalarOp::Min | ScalarOp::Max, &[a, _]) if is_sum(op, self.ring(a)) => {
                Some(self.op(ScalarOp::Add, operands))
            }
            (ScalarOp::Min | ScalarOp::Max, &[a, b]) => {
                let is_part_of = |part: Term, whole: Term| {
                    let node = &self.nodes[whole.index()];
                    node.kind == NodeKind::Op(op) && node.operands.contains(&part)
                };
                if is_part_of(a, b) { Some(b) } else { is_part_of(b, a).then_some(a) }
            }
            (ScalarOp::Select, &[condition, a, b]) => {
                let condition = self.operand_of(ScalarOp::Not, condition)?;
                Some(self.op(op, &[condition, b, a]))
            }
            (ScalarOp::Eq, &[a, b]) => {
                let zero = Outcome::Constant(self.ring(a).zero());
                let (other, _) = [(a, b), (b, a)].into_iter().find(|&(_, z)| self.outcome(z) == zero)?;
                let present = self.cast(Semiring::Bool, other);
                Some(self.op(ScalarOp::Not, &[present]))
            }
            (ScalarOp::Cast(Semiring::Bool), &[a]) => self.indicator(a),
            (ScalarOp::Mul, &[a, b]) => {
                let mut sides = [(a, b), (b, a)].into_iter();
                let (mask, value) = sides.find_map(|(a, b)| Some((self.indicator(a)?, b)))?;
                Some(self.masked(mask, value))
            }
            (ScalarOp::Decode(ring), &[a]) => {
                self.operand_of(ScalarOp::Encode, a).filter(|&inner| self.ring(inner) == ring)
            }
            _ => None,
        }
    }

    /// The `bool` of which `term` is a cast.
    fn indicator(&self, term: Term) -> Option<Term> {
        let inner = self.operand_of(ScalarOp::Cast(self.ring(term)), term)?;
        (self.ring(inner) == Semiring::Bool).then_some(inner)
    }

    fn operand_of(&self, op: ScalarOp, term: Term) -> Option<Term> {
        let node = &self.nodes[term.index()];
        (node.kind == NodeKind::Op(op)).then(|| node.operands[0])
    }

    fn outcome(&self, term: Term) -> Outcome {
        match self.nodes[term.index()].kind {
            NodeKind::Constant(value) => Outcome::Constant(value),
            _ => Outcome::Varies { term, reads: 0, non_zero: false },
        }
    }

    fn outcomes(&self, terms: &[Term]) -> Vec<Outcome> {
        terms.iter().map(|&term| self.outcome(term)).collect()
    }

    fn term_of(&mut self, outcome: Outcome, ring: Semiring) -> Term {
        match outcome {
            Outcome::Constant(value) => self.constant(ring, value),
            Outcome::Varies { term, .. } => term,
        }
    }

    fn intern(&mut self, kind: NodeKind, operands: &[Term], ring: Semiring) -> Term {
        let node = Node { kind, operands: operands.into(), ring };
        *self.shared.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Term::new(self.nodes.len() - 1)
        })
    }
}
