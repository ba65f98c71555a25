//! Sparse conditional constant propagation. A loop's state is taken to keep its starting constant
//! until a round shows otherwise, and a loop that never runs is not looked at.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::{Context, Known, fusion};
use crate::ir::{Block, Builder, Dim, Function, LoopView, Op, OpKind, Trips, Value};
use crate::scalar::Assumption;
use crate::semiring::Word;

struct Solver<'a> {
    function: &'a Function,
    /// The value at every position.
    constants: SecondaryMap<Value, Option<Word>>,
    /// States known to vary. This only grows, which bounds the work in nested loops.
    varying: EntitySet<Value>,
}

pub(super) fn run(function: &mut Function, context: &mut Context) {
    let mut solver = Solver { function, constants: SecondaryMap::new(), varying: EntitySet::new() };
    for (position, &arg) in function.body.args.iter().enumerate() {
        if let Some(Known::Scalar(word)) = context.argument(function, position) {
            solver.constants[arg] = Some(word);
        }
    }
    solver.block(&function.body);
    let constants = solver.constants;
    function.rewrite(|builder, op| {
        let is_constant = |value: &Value| constants[*value].is_some();
        let is_spelled_as_one = match op.kind {
            OpKind::Transpose => builder.is_ones(op.operands[0]),
            _ => op.operands.is_empty() && op.region.is_none(),
        };
        if is_spelled_as_one || !op.results.iter().chain(&op.operands).any(is_constant) {
            return None;
        }
        let spelled = |builder: &mut Builder, value: Value| match constants[value] {
            Some(word) if builder.constant_of(value).is_none() => builder.constant(builder.ty(value), word),
            _ => value,
        };
        if !op.results.iter().all(is_constant) {
            let operands: Vec<Value> = op.operands.iter().map(|&value| spelled(builder, value)).collect();
            if let OpKind::Apply(formula) = &op.kind {
                return Some(vec![fusion::pointwise(builder, &operands, |fused, args| {
                    fused.inline(formula, args)
                })]);
            }
            builder.keep(Op { operands, ..op.clone() });
        }
        Some(op.results.iter().map(|&result| spelled(builder, result)).collect())
    });
}

impl Solver<'_> {
    fn block(&mut self, block: &Block) {
        for op in &block.ops {
            match op.as_loop() {
                Some(view) => self.repeat(op, view),
                None => self.constants[op.results[0]] = self.op(op),
            }
        }
    }

    fn op(&self, op: &Op) -> Option<Word> {
        let ty = self.function.types[op.results[0]];
        let operand = |at: usize| self.constants[op.operands[at]];
        let has_zero_operand = (0..op.operands.len()).any(|at| operand(at) == Some(ty.ring.zero()));
        match &op.kind {
            OpKind::Apply(formula) => formula.probe(|at| Assumption::from(operand(at))).constant(),
            OpKind::Ones => Some(ty.ring.one()),
            OpKind::Pointers => operand(0).filter(|&target| target as i64 <= 0).map(|_| ty.ring.zero()),
            kind if kind.keeps_zero() && has_zero_operand => Some(ty.ring.zero()),
            OpKind::Transpose => operand(0),
            OpKind::Diag | OpKind::PickAny if ty.cols == Dim::ONE => operand(0),
            OpKind::MatMul if self.function.types[op.operands[0]].cols == Dim::ONE => {
                Some(ty.ring.mul(operand(0)?, operand(1)?))
            }
            _ => None,
        }
    }

    fn repeat(&mut self, op: &Op, view: LoopView) {
        let start = |solver: &Self, at: usize| match view.inits.get(at) {
            Some(&init) => solver.constants[init],
            None => Some(solver.function.types[view.states[at]].ring.zero()),
        };
        let starts: Vec<Option<Word>> = (0..view.states.len()).map(|at| start(self, at)).collect();
        if matches!(view.form.trips, Trips::Count | Trips::If)
            && self.constants[view.range[0]].is_some_and(|count| count as i64 <= 0)
        {
            for (&result, start) in op.results.iter().zip(starts) {
                self.constants[result] = start;
            }
            return;
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (&state, &start) in view.states.iter().zip(&starts) {
                self.constants[state] = start.filter(|_| !self.varying.contains(state));
            }
            self.block(view.body);
            for (&state, &next) in view.states.iter().zip(view.nexts) {
                if self.constants[state].is_some() && self.constants[next] != self.constants[state] {
                    has_changed |= self.varying.insert(state);
                }
            }
        }
        for (&result, &state) in op.results.iter().zip(view.states) {
            self.constants[result] = self.constants[state];
        }
    }
}
