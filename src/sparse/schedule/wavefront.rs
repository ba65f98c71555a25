//! A loop in which every vertex is an automaton that reacts once, to its first message.
//!
//! If all entries of the matrix are equal, and all vertices that start out of the ordinary start
//! alike, then all vertices at one distance from those go through the same states. So the formulas
//! run once for each level, and the rest is a breadth-first search.
//!
//! A vertex is *idle* until a message *wakes* it. In the next round it sends its own message and
//! *settles*, and from then on it must keep its state.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::levels::Levels;
use super::unmet::{Unmet, one_weight};
use super::watched::Watched;
use crate::fused::{ControlInputs, ControlOutputs, VertexInputs, VertexOutputs, VertexProgram};
use crate::scalar::{Assumption, Outcome, Words};
use crate::semiring::{Semiring, Word};
use crate::sparse::list::{List, union};
use crate::sparse::{Context, Matrix, Variant, Vector};

pub(crate) struct Wavefront<'a> {
    pub program: &'a VertexProgram,
    pub matrix: &'a Matrix,
    pub states: &'a [&'a Vector],
    /// Whether the final scalars are needed, for which the rounds after the last level count too.
    pub gives_scalars: bool,
}

/// The states before the loop.
struct Start {
    /// Those of an ordinary vertex.
    idle: Words,
    /// The other vertices, and the states that they all have.
    seeds: Vec<u32>,
    seeded: Words,
}

/// The states after the loop.
pub(crate) struct Finals<'a> {
    levels: Levels<'a>,
    rings: Vec<Semiring>,
    idle: Words,
    /// Those of each level's vertices, one level after another.
    by_level: Vec<Word>,
    pub scalars: Words,
}

impl Finals<'_> {
    /// The number of vertices that have woken.
    pub fn reached(&self) -> usize {
        self.levels.reached()
    }
    pub fn state(&self, at: usize) -> Vector {
        self.levels
            .to_vector(self.rings[at], self.idle[at], &|level| self.by_level[level * self.rings.len() + at])
    }
}

/// What the vertex formula gives for states with a certain set of zeros, whatever else it is given.
struct Reaction {
    assumed: Vec<Assumption>,
    outputs: Vec<Outcome>,
}

/// The values of `outputs`, if each is a constant or one of `states`.
fn values_of(outputs: &[Outcome], states: &[Word]) -> Option<Words> {
    let value = |output: &Outcome| match *output {
        Outcome::Constant(word) => Some(word),
        Outcome::Varies { term, .. } => states.get(term.index()).copied(),
    };
    outputs.iter().map(value).collect()
}

/// The sums over all vertices that the control formula takes.
#[derive(Clone)]
struct Sums<'a> {
    rings: &'a [Semiring],
    words: Words,
}

impl Sums<'_> {
    /// Adds the terms of so many vertices that all have the same.
    fn add(&mut self, terms: &[Word], vertices: usize) {
        for ((sum, ring), &term) in self.words.iter_mut().zip(self.rings).zip(terms) {
            *sum = ring.add(*sum, ring.repeated(term, vertices));
        }
    }
}

impl<'a> Wavefront<'a> {
    /// Fails if the loop turns out not to be of this kind.
    pub fn run(&self, context: &Context, trips: i64, scalars: &[Word]) -> Result<Finals<'a>, Unmet> {
        let ring = self.matrix.ring;
        let weight = one_weight(self.matrix)?;
        let Start { idle, seeds, seeded } = self.start().ok_or(Unmet::UnequalStarts)?;
        let at_rest = self.at_rest(&idle, scalars.len()).ok_or(Unmet::ActsUnreached)?;
        let at_rest = self.split(&at_rest);
        let output_rings = self.program.vertex.result_rings();
        let sum_rings = self.split(&output_rings).terms;
        let stays_idle = *at_rest.states == *idle && at_rest.sent == ring.zero();
        if !stays_idle {
            return Err(Unmet::ActsUnreached);
        }
        if !sum_rings.iter().all(|&ring| context.may_regroup(ring)) {
            return Err(Unmet::StrictSums);
        }

        let mut levels = Levels::new(self.matrix, &seeds);
        let mut scalars = Words::from(scalars);
        let mut newest = seeded;
        let mut newest_count = seeds.len();
        let mut settled_sums =
            Sums { rings: sum_rings, words: sum_rings.iter().map(|ring| ring.zero()).collect() };
        let mut by_level = Vec::new();
        let mut reactions = Vec::new();
        let mut watched =
            Watched::new(self.program, self.states.len(), self.matrix.stored() + self.matrix.rows());

        for _ in 0..trips {
            let is_over = newest_count == 0;
            if is_over && !self.gives_scalars && watched.is_empty() {
                break;
            }
            if context.monitor.is_cancelled() || !watched.stay_settled(&scalars) {
                return Err(Unmet::ChangesAgain);
            }
            let mut sums = settled_sums.clone();
            if !is_over {
                let settling =
                    self.react(&mut reactions, &newest).or_else(|| self.react_now(&newest, &scalars));
                let settling = settling.ok_or(Unmet::ChangesAgain)?;
                let settling = self.split(&settling);
                let message = ring.mul(weight, settling.sent);
                // Messages that add up must not cancel. The formula then asks only whether there are any.
                let arrives =
                    if ring.is_idempotent() { message != ring.zero() } else { message == ring.one() };
                if !arrives {
                    return Err(Unmet::NoPlainMessage);
                }
                let terms = self
                    .settle(context, &mut reactions, &mut watched, settling.states)
                    .ok_or(Unmet::ChangesAgain)?;
                settled_sums.add(&terms, newest_count);
                sums.add(settling.terms, newest_count);
                by_level.extend_from_slice(settling.states);

                let inputs = VertexInputs { states: &idle, received: message, scalars: &scalars };
                let woken = self.program.vertex.eval_all(&inputs.join());
                let woken = self.split(&woken);
                newest = Words::from(woken.states);
                newest_count = levels.advance();
                sums.add(woken.terms, newest_count);
            }
            sums.add(at_rest.terms, self.matrix.rows() - levels.reached());

            let control =
                self.program.control.eval_all(&ControlInputs { scalars: &scalars, sums: &sums.words }.join());
            let control = ControlOutputs::split(&control).expect("the verifier asks for an exit flag");
            let is_at_fixpoint = is_over && *control.scalars == *scalars;
            scalars = Words::from(control.scalars);
            if control.exit != 0 || is_at_fixpoint {
                break;
            }
        }
        by_level.extend(newest);
        let rings = self.states.iter().map(|state| state.ring).collect();
        levels.trace(context);
        Ok(Finals { levels, rings, idle, by_level, scalars })
    }

    /// The terms that a vertex in `states` adds to the sums of all later rounds. If the formula does not
    /// show that it keeps those states whatever the scalars are, it is watched.
    fn settle(
        &self,
        context: &Context,
        known: &mut Vec<Reaction>,
        watched: &mut Watched,
        states: &[Word],
    ) -> Option<Words> {
        let outputs = self.split(self.reaction(known, states));
        let terms = values_of(outputs.terms, states)?;
        if let Some(kept) = values_of(outputs.states, states) {
            return (*kept == *states).then_some(terms);
        }
        let received = states.len();
        if outputs.states.iter().any(|state| state.reads(received)) {
            return None;
        }
        context.count(Variant::SettledStatesWatched);
        watched.add(states);
        Some(terms)
    }

    /// The outputs of a vertex in `states` with these scalars, if they do not depend on messages.
    fn react_now(&self, states: &[Word], scalars: &[Word]) -> Option<Words> {
        let known =
            |words: &[Word]| words.iter().map(|&word| Assumption::Is(word)).collect::<SmallVec<[_; 8]>>();
        let assumed =
            VertexInputs { states: &known(states), received: Assumption::Any, scalars: &known(scalars) }
                .join();
        values_of(&self.program.vertex.probe_results(|param| assumed[param]), states)
    }

    fn split<'b, T: Copy>(&self, outputs: &'b [T]) -> VertexOutputs<'b, T> {
        VertexOutputs::split(outputs, self.states.len()).expect("the verifier has counted the outputs")
    }

    /// `None` unless all vertices that are not ordinary start alike.
    fn start(&self) -> Option<Start> {
        let lists: Vec<_> = self.states.iter().map(|state| state.list()).collect();
        let seeds = union(lists.iter().map(|list| list.indices.as_slice()));
        let at_seeds = |list: &List| {
            let Some(&first) = list.words.first() else { return Some(list.background) };
            let is_one_for_all =
                list.words.len() == seeds.len() && list.words.iter().all(|&word| word == first);
            is_one_for_all.then_some(first)
        };
        let seeded = lists.iter().map(|list| at_seeds(list)).collect::<Option<_>>()?;
        Some(Start { idle: lists.iter().map(|list| list.background).collect(), seeds, seeded })
    }

    /// The outputs of an idle vertex that has no message, if they do not depend on the scalars.
    fn at_rest(&self, idle: &[Word], scalar_count: usize) -> Option<Words> {
        let states: Vec<Assumption> = idle.iter().map(|&word| Assumption::Is(word)).collect();
        let received = Assumption::Is(self.matrix.ring.zero());
        let assumed =
            VertexInputs { states: &states, received, scalars: &vec![Assumption::Any; scalar_count] }.join();
        values_of(&self.program.vertex.probe_results(|param| assumed[param]), idle)
    }

    /// The outputs of a vertex in `states`, if they depend on neither messages nor scalars.
    fn react(&self, known: &mut Vec<Reaction>, states: &[Word]) -> Option<Words> {
        values_of(self.reaction(known, states), states)
    }

    /// What the formula shows of the outputs from which of `states` are zero.
    fn reaction<'b>(&self, known: &'b mut Vec<Reaction>, states: &[Word]) -> &'b [Outcome] {
        let assumed = states.iter().zip(self.states).map(|(&word, vector)| {
            if word == vector.ring.zero() { Assumption::Is(word) } else { Assumption::NonZero }
        });
        if let Some(at) =
            known.iter().position(|reaction| assumed.clone().eq(reaction.assumed.iter().copied()))
        {
            return &known[at].outputs;
        }
        let assumed: Vec<Assumption> = assumed.collect();
        let outputs =
            self.program.vertex.probe_results(|param| assumed.get(param).copied().unwrap_or(Assumption::Any));
        &known.push_mut(Reaction { assumed, outputs }).outputs
    }
}
