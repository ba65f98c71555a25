//! Runs a formula over batches of values: one vectorized loop for each op, not a walk for each value.

use cranelift_entity::EntityRef;
use multiversion::multiversion;

use super::{Assumption, Formula, NodeKind, Outcome, Words};
use crate::semiring::{ScalarOp, Semiring, Word};

/// Few enough values that all registers of a typical formula stay in the first-level cache.
pub(crate) const BATCH: usize = 256;

#[derive(Clone, Copy)]
enum Source {
    Input(usize),
    Register(usize),
}

#[derive(Clone)]
struct Step {
    node: usize,
    operands: Vec<Source>,
    register: usize,
}

#[derive(Clone)]
pub(crate) struct BatchEvaluator {
    formula: Formula,
    steps: Vec<Step>,
    registers: Vec<Word>,
    width: usize,
    result: Source,
}

impl BatchEvaluator {
    /// Parameters for which `uniform` gives a value are folded in, and need no input.
    /// `most` is a hint: the longest run that will be asked for.
    pub fn new(formula: &Formula, most: usize, uniform: &[Option<Word>]) -> BatchEvaluator {
        let outcomes = formula.probe_nodes(&|param| Assumption::from(uniform.get(param).copied().flatten()));
        let root = formula.results()[0].index();
        let representative = |index: usize| match outcomes[index] {
            Outcome::Varies { term, .. } => term.index(),
            Outcome::Constant(_) => index,
        };
        let mut needed = vec![false; outcomes.len()];
        needed[representative(root)] = true;
        for (index, node) in formula.nodes().iter().enumerate().rev() {
            if needed[index] && outcomes[index].constant().is_none() {
                for term in &node.operands {
                    needed[representative(term.index())] = true;
                }
            }
        }

        let width = most.clamp(1, BATCH);
        let mut steps = Vec::new();
        let mut registers = Vec::new();
        let mut sources = vec![Source::Input(0); outcomes.len()];
        for (index, node) in formula.nodes().iter().enumerate().filter(|&(index, _)| needed[index]) {
            let constant = outcomes[index].constant();
            let register = registers.len();
            if constant.is_none() && index < formula.arity() {
                sources[index] = Source::Input(index);
                continue;
            }
            sources[index] = Source::Register(register);
            registers.resize(register + width, constant.unwrap_or(0));
            if constant.is_none() {
                let operands = node.operands.iter().map(|term| sources[representative(term.index())]);
                steps.push(Step { node: index, operands: operands.collect(), register });
            }
        }
        BatchEvaluator {
            formula: formula.clone(),
            steps,
            registers,
            width,
            result: sources[representative(root)],
        }
    }

    /// Fills `out` from `inputs`: a slice as long as `out` for each parameter that is not uniform.
    pub fn run(&mut self, inputs: &[&[Word]], out: &mut [Word]) {
        for (batch, out) in out.chunks_mut(self.width).enumerate() {
            let start = batch * self.width;
            let len = out.len();
            for (position, step) in self.steps.iter().enumerate() {
                let (earlier, own) = self.registers.split_at_mut(step.register);
                let read = |source: Source| match source {
                    Source::Input(param) => &inputs[param][start..start + len],
                    Source::Register(at) => &earlier[at..at + len],
                };
                let target = if position + 1 == self.steps.len() { &mut *out } else { &mut own[..len] };
                let node = &self.formula.nodes()[step.node];
                match &node.kind {
                    NodeKind::Op(op) => {
                        let operand = |at: usize| read(step.operands[at.min(step.operands.len() - 1)]);
                        let ring = self.formula.operand_ring(node);
                        run_op(*op, ring, [operand(0), operand(1), operand(2)], target);
                    }
                    NodeKind::Loop { body, result } => {
                        for (lane, slot) in target.iter_mut().enumerate() {
                            let operands: Words = step.operands.iter().map(|&at| read(at)[lane]).collect();
                            *slot = body.iterate_to_end(&operands)[*result];
                        }
                    }
                    NodeKind::Param(_) | NodeKind::Constant(_) => unreachable!("these are not steps"),
                }
            }
            if self.steps.is_empty() {
                out.copy_from_slice(match self.result {
                    Source::Input(param) => &inputs[param][start..start + len],
                    Source::Register(at) => &self.registers[at..at + len],
                });
            }
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn run_op(op: ScalarOp, ring: Semiring, operands: [&[Word]; 3], out: &mut [Word]) {
    op.eval_slices(ring, operands, out);
}
