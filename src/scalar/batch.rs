//! Runs a formula over batches of values: one vectorized loop for each op, not a walk for each value.

use cranelift_entity::EntityRef;
use multiversion::multiversion;
use smallvec::SmallVec;

use super::probe::Outcomes;
use super::{Assumption, Formula, NodeKind, Outcome, heed_cancelling};
use crate::semiring::{ScalarOp, Semiring, Word};

/// Few enough values that all registers of a typical formula stay in the first-level cache.
pub(crate) const BATCH: usize = 256;

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Input(usize),
    /// Where its values start in the registers.
    Register(usize),
}

enum Action {
    /// The semiring is that of the operands.
    Op(ScalarOp, Semiring),
    Loop(Box<BatchLoop>),
}

struct Step {
    action: Action,
    operands: SmallVec<[Source; 3]>,
    register: usize,
}

pub(crate) struct BatchEvaluator {
    steps: Vec<Step>,
    registers: Vec<Word>,
    width: usize,
    results: SmallVec<[Source; 2]>,
}

impl BatchEvaluator {
    /// Parameters for which `uniform` gives a value are folded in, and need no input.
    /// `most` is a hint: the longest run that will be asked for.
    pub fn new(formula: &Formula, most: usize, uniform: &[Option<Word>]) -> BatchEvaluator {
        let mut outcomes = Outcomes::new();
        formula.probe_nodes(&|param| Assumption::from(uniform.get(param).copied().flatten()), &mut outcomes);
        let representative = |index: usize| match outcomes[index] {
            Outcome::Varies { term, .. } => term.index(),
            Outcome::Constant(_) => index,
        };
        let mut needed: SmallVec<[bool; 32]> = SmallVec::from_elem(false, outcomes.len());
        for result in formula.results() {
            needed[representative(result.index())] = true;
        }
        for (index, node) in formula.nodes().iter().enumerate().rev() {
            if needed[index] && outcomes[index].constant().is_none() {
                for term in &node.operands {
                    needed[representative(term.index())] = true;
                }
            }
        }

        let width = most.clamp(1, BATCH);
        let mut steps = Vec::new();
        let mut registers = Vec::with_capacity(width * needed.iter().filter(|&&is_needed| is_needed).count());
        let mut sources: SmallVec<[Source; 32]> = SmallVec::from_elem(Source::Input(0), outcomes.len());
        for (index, node) in formula.nodes().iter().enumerate().filter(|&(index, _)| needed[index]) {
            let constant = outcomes[index].constant();
            let register = registers.len();
            if constant.is_none() && index < formula.arity() {
                sources[index] = Source::Input(index);
                continue;
            }
            sources[index] = Source::Register(register);
            registers.resize(register + width, constant.unwrap_or(0));
            if constant.is_some() {
                continue;
            }
            let action = match &node.kind {
                NodeKind::Op(op) => Action::Op(*op, formula.operand_ring(node)),
                NodeKind::Loop { body, result } => {
                    Action::Loop(Box::new(BatchLoop::new(body, *result, width)))
                }
                NodeKind::Param(_) | NodeKind::Constant(_) => unreachable!("these are inputs or constants"),
            };
            let operands = node.operands.iter().map(|term| sources[representative(term.index())]);
            steps.push(Step { action, operands: operands.collect(), register });
        }
        let results = formula.results().iter().map(|result| sources[representative(result.index())]);
        BatchEvaluator { steps, registers, width, results: results.collect() }
    }

    /// Fills `out` with the only result. `inputs` has a slice as long as `out` for each parameter that
    /// is not uniform.
    pub fn run(&mut self, inputs: &[&[Word]], out: &mut [Word]) {
        debug_assert_eq!(self.results.len(), 1);
        let width = self.width;
        for (batch, out) in out.chunks_mut(width).enumerate() {
            let window = Window { inputs, start: batch * width, len: out.len() };
            let Some((last, earlier)) = self.steps.split_last_mut() else {
                out.copy_from_slice(window.read(self.results[0], &self.registers));
                continue;
            };
            window.run_into_registers(earlier, &mut self.registers);
            window.run(last, &self.registers, out);
        }
    }

    /// Replaces each of `outs` by `len` values of its result.
    pub fn run_all(&mut self, inputs: &[&[Word]], len: usize, outs: &mut [Vec<Word>]) {
        for out in outs.iter_mut() {
            out.clear();
        }
        for start in (0..len).step_by(self.width) {
            let window = Window { inputs, start, len: self.width.min(len - start) };
            window.run_into_registers(&mut self.steps, &mut self.registers);
            for (out, &result) in outs.iter_mut().zip(&self.results) {
                out.extend_from_slice(window.read(result, &self.registers));
            }
        }
    }
}

/// One batch of the inputs.
#[derive(Clone, Copy)]
struct Window<'a> {
    inputs: &'a [&'a [Word]],
    start: usize,
    len: usize,
}

impl<'a> Window<'a> {
    #[inline(always)]
    fn read(self, source: Source, registers: &'a [Word]) -> &'a [Word] {
        match source {
            Source::Input(param) => &self.inputs[param][self.start..self.start + self.len],
            Source::Register(at) => &registers[at..at + self.len],
        }
    }

    #[inline]
    fn run_into_registers(self, steps: &mut [Step], registers: &mut [Word]) {
        for step in steps {
            let (earlier, own) = registers.split_at_mut(step.register);
            self.run(step, earlier, &mut own[..self.len]);
        }
    }

    #[inline]
    fn run(self, step: &mut Step, registers: &[Word], out: &mut [Word]) {
        let sources = &step.operands;
        match &mut step.action {
            Action::Op(op, ring) => {
                let operand = |at: usize| self.read(sources[at.min(sources.len() - 1)], registers);
                run_op(*op, *ring, [operand(0), operand(1), operand(2)], out);
            }
            Action::Loop(repeated) => {
                let operands: Vec<&[Word]> = sources.iter().map(|&at| self.read(at, registers)).collect();
                repeated.run(operands[0], &operands[1..], out);
            }
        }
    }
}

/// A loop within a formula, run for a whole batch at once. A value leaves the batch when its loop ends.
struct BatchLoop {
    body: BatchEvaluator,
    result: usize,
    /// By parameter of the body, the values of the lanes that still run.
    states: Vec<Vec<Word>>,
    /// By result of the body. The last is the exit flag.
    nexts: Vec<Vec<Word>>,
    /// Where in the batch each lane that still runs belongs.
    lanes: Vec<usize>,
}

impl BatchLoop {
    fn new(body: &Formula, result: usize, width: usize) -> BatchLoop {
        BatchLoop {
            body: BatchEvaluator::new(body, width, &[]),
            result,
            states: vec![Vec::new(); body.arity()],
            nexts: vec![Vec::new(); body.results().len()],
            lanes: Vec::new(),
        }
    }

    fn run(&mut self, trips: &[Word], starts: &[&[Word]], out: &mut [Word]) {
        for (state, start) in self.states.iter_mut().zip(starts) {
            state.clear();
            state.extend_from_slice(start);
        }
        self.lanes.clear();
        self.lanes.extend(0..out.len());
        let flag = self.nexts.len() - 1;
        self.nexts[flag].clear();
        self.nexts[flag].resize(out.len(), 0);

        let mut fewest_trips = 0;
        for round in 0.. {
            heed_cancelling(round);
            let exits = self.nexts[flag].iter().fold(0, |any, &exit| any | exit);
            if round >= fewest_trips || exits != 0 {
                self.retire(round, trips, out);
                let Some(fewest) = self.lanes.iter().map(|&lane| trips[lane] as i64).min() else { return };
                fewest_trips = fewest;
            }
            let inputs: SmallVec<[&[Word]; 8]> = self.states.iter().map(Vec::as_slice).collect();
            self.body.run_all(&inputs, self.lanes.len(), &mut self.nexts);
            drop(inputs);
            for (state, next) in self.states.iter_mut().zip(&mut self.nexts[..flag]) {
                std::mem::swap(state, next);
            }
        }
    }

    /// Writes the results of the lanes that end after so many rounds, and closes their gaps.
    fn retire(&mut self, rounds: i64, trips: &[Word], out: &mut [Word]) {
        let exits = &self.nexts[self.nexts.len() - 1];
        let mut kept = 0;
        for (at, &exit) in exits.iter().enumerate() {
            let lane = self.lanes[at];
            if exit != 0 || rounds >= trips[lane] as i64 {
                out[lane] = self.states[self.result][at];
                continue;
            }
            self.lanes[kept] = lane;
            for state in &mut self.states {
                state[kept] = state[at];
            }
            kept += 1;
        }
        self.lanes.truncate(kept);
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
fn run_op(op: ScalarOp, ring: Semiring, operands: [&[Word]; 3], out: &mut [Word]) {
    op.eval_slices(ring, operands, out);
}
