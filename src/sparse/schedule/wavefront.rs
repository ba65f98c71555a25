//! A loop in which every vertex is an automaton that reacts once, to its first message.
//!
//! If all entries of the matrix are equal, and all vertices that start out of the ordinary start
//! alike, then all vertices at one distance from those go through the same states. So the formulas
//! run once for each level, and the rest is a breadth-first search.

use cranelift_entity::EntityRef;

use super::levels::Levels;
use crate::scalar::{Assumption, Formula, Outcome, Words};
use crate::semiring::Word;
use crate::sparse::vector::{List, union};
use crate::sparse::{Context, Matrix, Vector};

pub(crate) struct Wavefront<'a> {
    /// One round at one vertex. It takes the vertex's states, its entry of the product, and the
    /// scalar states. It gives the next states, the vertex's entry of the vector that is multiplied
    /// (which does not depend on the product), and its terms of the sums that `control` takes.
    pub vertex: &'a Formula,
    /// It takes the scalar states and those sums, and gives the next scalar states and an exit flag.
    pub control: &'a Formula,
    pub matrix: &'a Matrix,
    pub states: &'a [&'a Vector],
}

/// What `vertex` gives for states with a certain set of zeros, whatever else it is given.
struct Reaction {
    assumed: Vec<Assumption>,
    outputs: Vec<Outcome>,
}

impl Reaction {
    fn on(&self, state: &[Word]) -> Option<Words> {
        let value = |output: &Outcome| match *output {
            Outcome::Constant(word) => Some(word),
            Outcome::Varies { term, .. } => state.get(term.index()).copied(),
        };
        self.outputs.iter().map(value).collect()
    }
}

impl Wavefront<'_> {
    /// A function from the position of a state to its value after the loop.
    pub fn run(&self, context: &Context, trips: i64, scalars: &[Word]) -> Option<impl Fn(usize) -> Vector> {
        let (ring, weight, count) = (self.matrix.ring, self.matrix.weight()?, self.states.len());
        let (idle, seeds, mut newest) = self.start()?;
        let at_rest = self.outputs(|param| match idle.get(param) {
            Some(&word) => Assumption::Is(word),
            None if param == count => Assumption::Is(ring.zero()),
            None => Assumption::Any,
        });
        let at_rest = Reaction { assumed: Vec::new(), outputs: at_rest }.on(&idle)?;
        if at_rest[..count] != idle[..] || at_rest[count] != ring.zero() {
            return None;
        }
        let sum_rings = self.vertex.result_rings().split_off(count + 1);
        if !sum_rings.iter().all(|&ring| context.may_regroup(ring)) {
            return None;
        }
        let add_terms = |sums: &mut [Word], outputs: &[Word], vertices: usize| {
            for ((sum, ring), &term) in sums.iter_mut().zip(&sum_rings).zip(&outputs[count + 1..]) {
                *sum = ring.add(*sum, ring.repeated(term, vertices));
            }
        };

        let mut levels = Levels::new(self.matrix, &seeds);
        let (mut scalars, mut newest_count) = (Words::from(scalars), seeds.len());
        let mut settled_sums: Words = sum_rings.iter().map(|ring| ring.zero()).collect();
        let (mut finals, mut reactions) = (Vec::new(), Vec::new());
        for _ in 0..trips {
            if newest_count == 0 {
                break;
            }
            let settling = self.react(&mut reactions, &newest)?;
            let settled = self.react(&mut reactions, &settling[..count])?;
            let message = ring.mul(weight, settling[count]);
            // Messages that add up must not cancel. The formula then asks only whether there are any.
            let arrives = if ring.is_idempotent() { message != ring.zero() } else { message == ring.one() };
            if settled[..count] != settling[..count] || !arrives {
                return None;
            }
            finals.extend_from_slice(&settling[..count]);
            let args: Words = idle.iter().chain([&message]).chain(&scalars).copied().collect();
            let (woken, woken_count) = (self.vertex.eval_all(&args), levels.advance());

            let mut sums = settled_sums.clone();
            add_terms(&mut sums, &settling, newest_count);
            add_terms(&mut sums, &woken, woken_count);
            add_terms(&mut sums, &at_rest, self.matrix.size()[0] - levels.reached());
            add_terms(&mut settled_sums, &settled, newest_count);
            (newest, newest_count) = (Words::from(&woken[..count]), woken_count);
            scalars.extend(sums);
            scalars = self.control.eval_all(&scalars);
            if scalars.pop() != Some(0) {
                break;
            }
        }
        finals.extend(newest);
        Some(move |state: usize| {
            levels.to_vector((self.states[state].ring, idle[state]), |level| finals[level * count + state])
        })
    }

    /// The ordinary state, the vertices that start in another, and that other if it is one for all.
    fn start(&self) -> Option<(Words, Vec<u32>, Words)> {
        let lists: Vec<_> = self.states.iter().map(|state| state.list()).collect();
        let seeds = union(lists.iter().map(|list| list.indices.as_slice()));
        let seeded = |list: &List| match list.words.first() {
            None => Some(list.background),
            Some(&first) => (list.words.len() == seeds.len() && list.words.iter().all(|&word| word == first))
                .then_some(first),
        };
        let seeded = lists.iter().map(|list| seeded(list)).collect::<Option<_>>()?;
        Some((lists.iter().map(|list| list.background).collect(), seeds, seeded))
    }

    fn outputs(&self, assume: impl Fn(usize) -> Assumption) -> Vec<Outcome> {
        let nodes = self.vertex.probe_nodes(assume);
        self.vertex.results().iter().map(|term| nodes[term.index()]).collect()
    }

    /// The outputs of a vertex in `state`, if they depend on neither messages nor scalars.
    fn react(&self, known: &mut Vec<Reaction>, state: &[Word]) -> Option<Words> {
        let assumed = state.iter().zip(self.states).map(|(&word, vector)| match word == vector.ring.zero() {
            true => Assumption::Is(word),
            false => Assumption::NonZero,
        });
        if let Some(reaction) =
            known.iter().find(|reaction| reaction.assumed.iter().copied().eq(assumed.clone()))
        {
            return reaction.on(state);
        }
        let assumed: Vec<Assumption> = assumed.collect();
        let outputs = self.outputs(|param| assumed.get(param).copied().unwrap_or(Assumption::Any));
        known.push(Reaction { assumed, outputs });
        known.last()?.on(state)
    }
}
