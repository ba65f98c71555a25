//! The levels of a search whose vertices may or may not keep their states, depending on the scalars.
//! `h = min(h, round)` keeps `h` only because the rounds go up. So that is checked in each round.

use crate::fused::{VertexInputs, VertexProgram};
use crate::scalar::{BATCH, BatchEvaluator};
use crate::semiring::Word;

/// Checking a level takes about as long as searching one entry in this many.
const CHECKS_PER_ENTRY: usize = 8;

pub(super) struct Watched<'a> {
    program: &'a VertexProgram,
    /// The vertex formula without a message, once a level is watched.
    evaluator: Option<BatchEvaluator>,
    /// For each scalar, its value once for each level.
    scalars: Vec<Vec<Word>>,
    /// For each state, its value in each level.
    states: Vec<Vec<Word>>,
    outputs: Vec<Vec<Word>>,
    /// The checks that are left before they would cost more than the search.
    budget: usize,
}

impl<'a> Watched<'a> {
    /// The search has so many `entries`.
    pub fn new(program: &'a VertexProgram, state_count: usize, entries: usize) -> Watched<'a> {
        let states = vec![Vec::new(); state_count];
        Watched {
            program,
            evaluator: None,
            scalars: Vec::new(),
            outputs: states.clone(),
            states,
            budget: CHECKS_PER_ENTRY * entries,
        }
    }

    fn levels(&self) -> usize {
        self.states.first().map_or(0, Vec::len)
    }

    pub fn is_empty(&self) -> bool {
        self.levels() == 0
    }

    /// The next states of this level must not depend on what its vertices receive.
    pub fn add(&mut self, states: &[Word]) {
        for (values, &word) in self.states.iter_mut().zip(states) {
            values.push(word);
        }
    }

    /// Whether all keep their states in a round with these scalars.
    pub fn stay_settled(&mut self, scalars: &[Word]) -> bool {
        let levels = self.levels();
        if levels == 0 {
            return true;
        }
        let Some(budget) = self.budget.checked_sub(levels) else { return false };
        self.budget = budget;

        self.scalars.resize(scalars.len(), Vec::new());
        for (repeated, &word) in self.scalars.iter_mut().zip(scalars) {
            repeated.clear();
            repeated.resize(levels, word);
        }
        let evaluator = self.evaluator.get_or_insert_with(|| {
            let vertex = &self.program.vertex;
            let no_message = vertex.nodes()[self.states.len()].ring.zero();
            let uniform = VertexInputs {
                states: &vec![None; self.states.len()],
                received: Some(no_message),
                scalars: &[],
            };
            BatchEvaluator::new(vertex, BATCH, &uniform.join())
        });
        let [states, scalars] =
            [&self.states, &self.scalars].map(|all| all.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let inputs = VertexInputs { states: &states, received: &[], scalars: &scalars };
        evaluator.run_all(&inputs.join(), levels, &mut self.outputs);
        self.outputs == self.states
    }
}
