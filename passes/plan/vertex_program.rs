//! Finds loops that do the same at every vertex: one product of a fixed matrix and a vector, and
//! otherwise only pointwise ops and sums. The whole body is then two formulas, and what they compute
//! decides the schedule, however the program spelled them.

use cranelift_entity::EntityRef;

use super::{summed_rows, trips, with_fallback};
use crate::ir::{Builder, LoopView, Op, OpKind, Schedule, Value};
use crate::passes::fixpoint::tests_for_zero;
use crate::passes::fusion::Fusion;
use crate::scalar::{Assumption, Formula, Term};
use crate::semiring::Semiring;

/// A loop's state, or a value from outside it, which is a state that never changes.
#[derive(Clone, Copy)]
struct State {
    start: Value,
    current: Term,
    next: Term,
    /// Which of the loop's results it is.
    position: Option<usize>,
}

struct VertexProgram {
    matrix: Value,
    vectors: Vec<State>,
    scalars: Vec<State>,
    /// These two are as `sparse::schedule::Wavefront` describes them.
    vertex: Formula,
    control: Formula,
}

pub(super) fn schedule(builder: &mut Builder, op: &Op) -> Option<Vec<Value>> {
    let view = op.as_loop().filter(|view| view.states.len() == op.results.len())?;
    let program = extract(builder, view)?;
    let is_used = |state: &State| state.position.is_some_and(|at| builder.uses(op.results[at]) > 0);
    if program.scalars.iter().any(is_used) {
        return None;
    }
    let used: Vec<usize> = (0..program.vectors.len()).filter(|&at| is_used(&program.vectors[at])).collect();
    let (schedule, states, others) = match used[..] {
        [only] if program.is_closure(builder, only) => {
            (Schedule::Closure, vec![program.vectors[only]], vec![])
        }
        _ => {
            let schedule = Schedule::Frontier { vertex: program.vertex, control: program.control };
            (schedule, program.vectors, program.scalars)
        }
    };
    let starts = states.iter().chain(&others).map(|state| state.start);
    let operands: Vec<Value> = [trips(builder, view), program.matrix].into_iter().chain(starts).collect();
    let finals = with_fallback(builder, schedule, &operands, op, |results| {
        states.iter().map(|state| state.position.map_or(state.start, |at| results[at])).collect()
    });
    // The results that the schedule does not give are unused, so any value of their type will do.
    let mut results = view.inits.to_vec();
    states
        .iter()
        .zip(finals)
        .for_each(|(state, value)| state.position.into_iter().for_each(|at| results[at] = value));
    Some(results)
}

fn extract(builder: &Builder, view: LoopView) -> Option<VertexProgram> {
    let mut fusion = Fusion::default();
    let unknown = |fusion: &mut Fusion, value: Value| {
        let term = fusion.formula.param(builder.ty(value).ring);
        fusion.bind(value, term);
        term
    };
    let currents: Vec<Term> = view.states.iter().map(|&state| unknown(&mut fusion, state)).collect();
    let (mut product, mut summands, mut sums) = (None, Vec::new(), Vec::new());
    for op in &view.body.ops {
        let result = *op.results.first()?;
        match (&op.kind, op.operands.as_slice()) {
            (OpKind::Map(formula), operands) => {
                let term = fusion.inline(builder, formula, operands);
                fusion.bind(result, term);
            }
            (OpKind::Transpose, &[vector]) => {
                let term = fusion.term(builder, vector);
                fusion.bind(result, term);
            }
            (OpKind::MatMul, &[matrix, x])
                if builder.ty(matrix).is_matrix() && !builder.is_nested(matrix) =>
            {
                let found = (matrix, fusion.term(builder, x), unknown(&mut fusion, result));
                product.replace(found).is_none().then_some(())?;
            }
            (OpKind::MatMul, _) if builder.ty(result).is_scalar() => {
                summands.push(fusion.term(builder, summed_rows(builder, result)?));
                sums.push(unknown(&mut fusion, result));
            }
            _ => return None,
        }
    }
    let (matrix, sent, received) = product?;
    let square = builder.ty(matrix);
    let is_per_vertex = |value: &Value| {
        let ty = builder.ty(*value);
        ty.is_scalar() || (ty.is_vector() && ty.length() == square.rows)
    };
    let mut values =
        view.states.iter().chain(view.body.ops.iter().flat_map(|op| op.results.iter().chain(&op.operands)));
    if square.rows != square.cols || !values.all(|value| *value == matrix || is_per_vertex(value)) {
        return None;
    }

    let nexts: Vec<Term> = view.nexts.iter().map(|&next| fusion.term(builder, next)).collect();
    let exit = view
        .exit
        .map(|exit| fusion.term(builder, exit))
        .unwrap_or_else(|| fusion.formula.zero(Semiring::Bool));
    let (outer, outer_terms) = fusion.leaves(&[&nexts[..], &summands, &[sent, exit]].concat());
    let own = (0..nexts.len()).map(|at| State {
        start: view.inits[at],
        current: currents[at],
        next: nexts[at],
        position: Some(at),
    });
    let fixed = outer.into_iter().zip(outer_terms).map(|(start, term)| State {
        start,
        current: term,
        next: term,
        position: None,
    });
    let (vectors, scalars): (Vec<State>, Vec<State>) =
        own.chain(fixed).partition(|state| !builder.ty(state.start).is_scalar());
    let currents = |states: &[State]| states.iter().map(|state| state.current).collect::<Vec<Term>>();
    let nexts = |states: &[State]| states.iter().map(|state| state.next).collect::<Vec<Term>>();

    let outputs = [nexts(&vectors), vec![sent], summands].concat();
    let needed = fusion.formula.needed(&outputs);
    if sums.iter().any(|sum| needed[sum.index()]) || !vectors.iter().all(|state| is_per_vertex(&state.start))
    {
        return None;
    }
    let vertex =
        fusion.formula.finish(&[currents(&vectors), vec![received], currents(&scalars)].concat(), &outputs);
    let control =
        fusion.formula.finish(&[currents(&scalars), sums].concat(), &[nexts(&scalars), vec![exit]].concat());
    // Where sums count, a vertex may ask only whether it has a message.
    let heard =
        vertex.probe_nodes(|at| if at == vectors.len() { Assumption::NonZero } else { Assumption::Any });
    let counts = !square.ring.is_idempotent()
        && vertex.results().iter().any(|term| heard[term.index()].reads(vectors.len()));
    (!counts && !vertex.has_loop()).then_some(VertexProgram { matrix, vectors, scalars, vertex, control })
}

impl VertexProgram {
    /// Whether state `x` moves by `x += M * x`, with or without a second state that holds only the
    /// last changes, and whether the loop ends early only once nothing changes.
    fn is_closure(&self, builder: &Builder, x: usize) -> bool {
        let (ring, count) = (builder.ty(self.matrix).ring, self.vectors.len());
        let start = |state: &State| builder.untransposed(state.start).0;
        let others: Vec<usize> =
            (0..count).filter(|&at| at != x && self.vectors[at].position.is_some()).collect();
        let never_exits = self.control.arity() == 0 && self.control.eval(&[]) == 0;
        let exits_at_rest =
            self.control.arity() == 1 && self.scalars.is_empty() && tests_for_zero(&self.control, 0, 0);
        let starts_alike = self.vectors.iter().all(|state| start(state) == start(&self.vectors[x]));
        if !ring.is_tropical() || others.len() > 1 || !starts_alike || !(never_exits || exits_at_rest) {
            return false;
        }
        let absent = self.vertex.result_rings().get(count + 1).map(|ring| ring.zero());
        self.vertex.always(|args, outputs| {
            let (old, new) = (args[x], ring.add(args[x], args[count]));
            let change = if new == old { ring.zero() } else { new };
            // The other states start as `x` does, and hold only values that `x` has had.
            let is_reachable = args[..count].iter().all(|&other| ring.add(old, other) == old);
            let sends_enough = outputs[count] == old
                || others.iter().any(|&at| outputs[count] == args[at] && outputs[at] == change);
            !is_reachable
                || outputs[x] == new
                    && sends_enough
                    && others.iter().all(|&at| outputs[at] == change)
                    && absent.is_none_or(|absent| (outputs[count + 1] == absent) == (new == old))
        })
    }
}
